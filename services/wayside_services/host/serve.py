"""One process on the bus: some devices, or the site clock."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from wayside.drivers.device import DriverDevice, DriverPoller
from wayside.drivers.registry import make_drivers
from wayside.drivers.worker import Worker
from wayside.equipment.installed import installed
from wayside.errors import BusError
from wayside.logs import log
from wayside.runtime.connection import Connection
from wayside.runtime.guard import new_boot
from wayside.runtime.health import HealthFile
from wayside.runtime.lockstep import LockstepHost
from wayside.runtime.node import BusLoop
from wayside.runtime.rack import Build, Change, Rack
from wayside.runtime.realtime import RealtimeHost
from wayside.runtime.site_clock import ClockKeeper
from wayside.runtime.store import FileStore
from wayside.wire.control import ClockMode
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.signalling import LAMP
from wayside.wire.wiring import SIMULATOR, DeviceName, Wiring
from wayside_services.host.tapped_rack import TappedRack

NO_CLOCK_WARNING_S = 5.0
# Tells a child of ours to end when its standard input closes.
SUPERVISED = "WAYSIDE_SUPERVISED"


def serve_devices(
    wiring: Wiring,
    devices: Sequence[DeviceName],
    build: Build,
    connection: Connection,
    clock: ClockMode,
    state: Path | None,
    wait_s: float,
) -> None:
    name = log.context["host"] = wiring.host_name(devices)
    boot, loop = new_boot(), BusLoop(connection)
    if clock == "lockstep":
        rack = Rack(wiring, devices, build)
        loop.nodes.append(LockstepHost(rack, name, connection.key, boot, loop.publish))
        # A cycle may take any time, so the broker must not expect to hear from this host.
        _serve(loop, wait_s, keepalive_s=0)
        return
    store = None if state is None else FileStore(state, wiring.layout)
    hazards = None
    if SIMULATOR in devices and not is_supervised():
        rack = tapped = TappedRack(wiring, devices, build, store, first_boot=boot)
        added = (t for family in installed().added for t in family.terminals if not t.is_truth)
        read = (terminal for terminal in added if terminal.source != SIMULATOR.kind)
        tapped.tap, hazards = _logging_referee(wiring)
        tapped.as_read = (LAMP, SECTION, *read)
    else:
        rack = Rack(wiring, devices, build, store, first_boot=boot)
    host = RealtimeHost(rack, name, connection.key, boot, loop.publish)
    host.endpoint.hazards = hazards
    loop.nodes.append(host)
    _serve(loop, wait_s, host=host)
    if store is not None:
        store.close()


def _logging_referee(wiring: Wiring) -> tuple[Callable[[list[Change]], None], Mapping[str, int]]:
    """With no harness, the referee sits beside the truth, where no bus fault can blind it.

    Gives what to show the changes to, and the running count of hazards.
    """
    from wayside_services.referee.referee import Referee

    referee, began_s = Referee(wiring.layout), time.monotonic()

    def watch(changes: list[Change]) -> None:
        referee(time.monotonic() - began_s, changes)
        while referee.hazards:
            hazard = referee.hazards.pop(0)
            log.error("hazard", kind=hazard.kind, description=hazard.description)

    return watch, referee.hazard_counts


def serve_drivers(
    wiring: Wiring, devices: Sequence[DeviceName], connection: Connection, wait_s: float
) -> None:
    name = log.context["host"] = wiring.host_name(devices)
    boot, loop = new_boot(), BusLoop(connection)
    drivers = make_drivers(wiring)
    workers = {one: Worker(drivers[one.id], lambda: loop.link.wake()) for one in devices}
    for worker in workers.values():
        worker.driver.check_machine()
    rack = Rack(
        wiring, devices, lambda one, setup: DriverDevice(setup, workers[one]), first_boot=boot
    )
    host = RealtimeHost(rack, name, connection.key, boot, loop.publish)
    loop.nodes += [DriverPoller(rack, workers), host]
    try:
        _serve(loop, wait_s, host=host)
    finally:
        for worker in workers.values():
            worker.stop()


def serve_clock(wiring: Wiring, connection: Connection, wait_s: float) -> None:
    loop, settings = BusLoop(connection), wiring.layout.settings.wires
    now = time.time(), time.monotonic()
    keeper = ClockKeeper(wiring.prefix, settings, connection.key, new_boot(), loop.publish, *now)
    loop.nodes.append(keeper)
    _serve(loop, wait_s)


def stop_flag() -> threading.Event:
    """Set by SIGTERM, by Ctrl-C, or when the harness that started this process is gone."""
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())

    def follow_harness() -> None:
        while os.read(sys.stdin.fileno(), 1024):
            pass
        stop.set()

    if is_supervised():
        threading.Thread(target=follow_harness, daemon=True).start()
    return stop


def is_supervised() -> bool:
    return bool(os.environ.get(SUPERVISED))


def _serve(
    loop: BusLoop, wait_s: float, keepalive_s: int = 5, host: RealtimeHost | None = None
) -> None:
    stop = stop_flag()
    loop.nodes.append(HealthFile(host.endpoint.in_touch if host else lambda _: loop.link.ready))
    loop.connect(keepalive_s)
    link, began_s = loop.link, time.monotonic()
    warned = is_supervised()
    try:
        while not stop.is_set():
            loop.turn(0.1)
            waited_s = time.monotonic() - began_s
            if not link.ready and not link.losses and waited_s > wait_s:
                raise BusError(f"cannot use the broker at {link.connection.url}: {link.trouble}")
            if not warned and host and host.started_s is None and waited_s > NO_CLOCK_WARNING_S:
                warned = True
                log.warning("no site clock yet; `run`, `up` or `serve clock` keeps one")
    finally:
        loop.close()
