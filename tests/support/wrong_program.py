"""One of the wrong devices as a program: NAME, and `--only-on-a-broker` to be right in lockstep."""

import os
import sys
from pathlib import Path

from tests.support.virtual_bench import our_host, wiring_of
from tests.support.wrong_devices import WRONG_DEVICES
from wayside.runtime.connection import connection_to, site_key
from wayside.runtime.guard import new_boot
from wayside.runtime.node import BusLoop
from wayside.runtime.store import FileStore
from wayside_services.host.stepped import is_stepped, take_turns

if __name__ == "__main__":
    wrong, key = WRONG_DEVICES[sys.argv[1]], site_key()
    store = FileStore(Path(os.environ["WAYSIDE_STATE"]), wiring_of(wrong.kind).layout)
    if is_stepped():
        make = our_host if "--only-on-a-broker" in sys.argv else wrong.make_host
        take_turns(lambda boot, publish: make(wrong.kind, key, boot, publish, store))
        sys.exit()
    loop = BusLoop(connection_to(os.environ["WAYSIDE_BROKER"], key))
    loop.nodes.append(wrong.make_host(wrong.kind, key, new_boot(), loop.publish, store))
    loop.connect()
    while True:
        loop.turn()
