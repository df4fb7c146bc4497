"""One process on the bus: some devices, or the site clock."""

import math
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
from wayside.logs import log
from wayside.runtime.clock_duty import ClockDuty
from wayside.runtime.connection import Connection
from wayside.runtime.guard import new_boot
from wayside.runtime.health import HealthFile
from wayside.runtime.host_duty import HostDuty
from wayside.runtime.lockstep import LockstepHost
from wayside.runtime.node import BusLoop
from wayside.runtime.rack import Build, Change, Rack
from wayside.runtime.realtime import RealtimeHost
from wayside.runtime.site_clock import ClockKeeper
from wayside.runtime.store import FileStore
from wayside.runtime.take_over import TakeOver
from wayside.wire.control import BEACON_TOPIC, CLOCK, ClockMode, host_topic
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.signalling import LAMP
from wayside.wire.wiring import SIMULATOR, DeviceName, Wiring
from wayside_services.host.shift import Shift, check_broker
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
    shift: Shift,
) -> None:
    name = log.context["host"] = wiring.host_name(devices)
    if clock == "lockstep":
        loop, rack = BusLoop(connection), Rack(wiring, devices, build)
        loop.nodes.append(LockstepHost(rack, name, connection.key, new_boot(), loop.publish))
        loop.nodes.append(HealthFile(lambda _: loop.link.ready))
        # A cycle may take any time, so the broker must not expect to hear from this host.
        _turn(loop, shift, lambda: not shift.stop.is_set(), keepalive_s=0)
        return

    def serve_once() -> TakeOver:
        boot, loop = new_boot(), BusLoop(connection)
        store = None if state is None else FileStore(state, wiring.layout)
        hazards = None
        rack: Rack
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
        front = _serve_host(loop, host, HostDuty(host, store, shift.take_over), shift)
        if store is not None:
            store.close()
        return front

    shift.work(serve_once, connection, wiring.prefix + host_topic(name, "alive"))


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
    wiring: Wiring, devices: Sequence[DeviceName], connection: Connection, shift: Shift
) -> None:
    name = log.context["host"] = wiring.host_name(devices)

    def serve_once() -> TakeOver:
        boot, loop = new_boot(), BusLoop(connection)
        drivers = make_drivers(wiring)
        workers = {one: Worker(drivers[one.id], lambda: loop.link.wake()) for one in devices}
        for worker in workers.values():
            worker.driver.check_machine()
        rack = Rack(
            wiring, devices, lambda one, setup: DriverDevice(setup, workers[one]), first_boot=boot
        )
        host = RealtimeHost(rack, name, connection.key, boot, loop.publish)
        poller = DriverPoller(rack, workers)
        duty = HostDuty(host, None, shift.take_over, lambda now_s: poller.let_go(host, now_s))
        loop.nodes.append(poller)
        front = None
        try:
            front = _serve_host(loop, host, duty, shift)
            return front
        finally:
            for worker in workers.values():
                worker.stop()
                if front is None or front.phase != "relieved":
                    worker.take_back()

    shift.work(serve_once, connection, wiring.prefix + host_topic(name, "alive"))


def serve_clock(wiring: Wiring, connection: Connection, shift: Shift) -> None:
    def serve_once() -> TakeOver:
        boot, loop = new_boot(), BusLoop(connection)
        bus = connection.key, boot, loop.publish
        now = time.time(), time.monotonic()
        keeper = ClockKeeper(wiring.prefix, wiring.layout.settings.wires, *bus, *now)
        duty = ClockDuty(keeper, wiring, *bus)
        duty.is_connected = lambda: loop.link.ready
        front = TakeOver(duty, wiring, CLOCK, *bus, shift.take_over)
        loop.nodes += [front, HealthFile(lambda _: duty.is_running and loop.link.ready)]
        _turn(loop, shift, lambda: shift.goes_on(front))
        return front

    shift.work(serve_once, connection, wiring.prefix + BEACON_TOPIC)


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


def _serve_host(loop: BusLoop, host: RealtimeHost, duty: HostDuty, shift: Shift) -> TakeOver:
    endpoint = host.endpoint
    who = endpoint.name, loop.connection.key, endpoint.sender.boot
    front = TakeOver(duty, host.rack.wiring, *who, loop.publish, shift.take_over)
    loop.nodes += [front, HealthFile(lambda now_s: duty.is_running and endpoint.in_touch(now_s))]
    warn_at_s = math.inf if is_supervised() else time.monotonic() + NO_CLOCK_WARNING_S

    def goes_on() -> bool:
        nonlocal warn_at_s
        if not duty.is_running and endpoint.held is None and time.monotonic() > warn_at_s:
            warn_at_s = math.inf
            log.warning("no site clock yet; `run`, `up` or `serve clock` keeps one")
        return shift.goes_on(front)

    _turn(loop, shift, goes_on)
    return front


def _turn(loop: BusLoop, shift: Shift, goes_on: Callable[[], bool], keepalive_s: int = 5) -> None:
    loop.connect(keepalive_s)
    began_s = time.monotonic()
    try:
        while goes_on():
            loop.turn(0.1)
            check_broker(loop.link, time.monotonic() - began_s, shift.wait_s)
    finally:
        loop.close()
