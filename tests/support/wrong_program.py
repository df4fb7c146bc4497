"""One of the wrong devices, run as a program on a real broker: NAME."""

import os
import sys
from pathlib import Path

from tests.support.virtual_bench import wiring_of
from tests.support.wrong_devices import WRONG_DEVICES
from wayside.runtime.connection import connection_to, site_key
from wayside.runtime.guard import new_boot
from wayside.runtime.node import BusLoop
from wayside.runtime.store import FileStore

if __name__ == "__main__":
    wrong = WRONG_DEVICES[sys.argv[1]]
    loop = BusLoop(connection_to(os.environ["WAYSIDE_BROKER"], site_key()))
    store = FileStore(Path(os.environ["WAYSIDE_STATE"]), wiring_of(wrong.kind).layout)
    key = loop.connection.key
    loop.nodes.append(wrong.make_host(wrong.kind, key, new_boot(), loop.publish, store))
    loop.connect()
    while True:
        loop.turn()
