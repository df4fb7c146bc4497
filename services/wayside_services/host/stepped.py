"""A real-time host whose clock and bus are a harness's, by the protocol in docs/lockstep.md."""

import math
import os
import socket
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from wayside.errors import BusError, InputError
from wayside.logs import log
from wayside.runtime import turns
from wayside.runtime.guard import Publish
from wayside.runtime.node import Node
from wayside.runtime.rack import Build, Rack
from wayside.runtime.realtime import RealtimeHost
from wayside.runtime.store import FileStore
from wayside.wire.wiring import DeviceName, Wiring

_LONGEST_SLEEP_S = 60.0
# A host asks to be polled a microsecond late, which must not cost it a whole millisecond.
_ROUNDING_MS = 0.01


def is_stepped() -> bool:
    return bool(os.environ.get(turns.VARIABLE))


def serve_stepped(
    wiring: Wiring, devices: Sequence[DeviceName], build: Build, key: bytes, state: Path | None
) -> None:
    name = log.context["host"] = wiring.host_name(devices)
    store = None if state is None else FileStore(state, wiring.layout)

    def make(boot: int, publish: Publish) -> Node:
        rack = Rack(wiring, devices, build, store, first_boot=boot)
        return RealtimeHost(rack, name, key, boot, publish)

    take_turns(make)
    if store is not None:
        store.close()


def take_turns(make: Callable[[int, Publish], Node]) -> None:
    """Run a node until the harness closes the connection. `make` takes its boot number."""
    published: turns.Mail = []
    with _connect() as link, link.makefile("rb") as stream, suppress(EOFError, ConnectionError):
        try:
            boot, _ = turns.boot_and_time_in(turns.read(stream))
            node = make(boot, lambda topic, data, _qos: published.append((topic, data)))
            filters = [pattern for pattern, _ in node.filters]
            link.sendall(turns.pack({"lockstep": turns.VERSION, "subscribe": filters}))
            while True:
                now_ms, arrived = turns.time_and_mail_in(turns.read(stream))
                now_s = now_ms / 1000
                for topic, data in arrived:
                    node.receive(topic, data, False, now_s)
                due_s = min(max(node.poll(now_s), now_s), now_s + _LONGEST_SLEEP_S)
                link.sendall(turns.pack([math.ceil(1000 * due_s - _ROUNDING_MS), published]))
                published.clear()
        except turns.GarbageError as error:
            raise BusError(f"the harness at {turns.VARIABLE} sent {error}") from None


def _connect() -> socket.socket:
    address = os.environ[turns.VARIABLE]
    host, _, port = address.rpartition(":")
    if not (host == "127.0.0.1" and port.isdecimal() and int(port) < 2**16):
        raise InputError(f"{turns.VARIABLE} is {address!r}, and must be 127.0.0.1:PORT")
    try:
        link = socket.create_connection((host, int(port)))
    except OSError as error:
        raise BusError(f"no harness at {turns.VARIABLE}={address}: {error.strerror}") from None
    link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return link
