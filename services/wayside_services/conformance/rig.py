"""A test rig on the bus: it keeps the clock, drives one device's inputs and reads its outputs.

Safety is stated as bans. A ban names the values that an output must not have. The device has a
moment to comply, and from then on every frame is held to it, whatever else the clause is doing.
"""

import math
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

from wayside.site.layout import Layout
from wayside.wire.control import ALIVE_FILTER
from wayside.wire.terminal import M, Message, Terminal
from wayside.wire.wiring import DeviceName, Wire, Wiring
from wayside_services.conformance.beacon import RigClock
from wayside_services.conformance.bench import Bench
from wayside_services.conformance.inputs import DrivenInputs
from wayside_services.conformance.outputs import HeardOutputs

# How long a device may take to turn restrictive, hops included.
REACT_S = 0.4
# How long it may take over anything else. This is a time-out, not a speed requirement.
ANSWER_S = 4.0
# Frames on two topics keep no order, unless they are sent about this far apart.
APART_S = 0.05


class BreachError(Exception):
    """The program did not do what a clause asks. The argument says what was seen."""


class BanError(BreachError):
    """It had complied with a ban, and then broke it. So it was not merely slow."""


@dataclass
class _Ban:
    is_wrong: Callable[[Any], object]
    when: str
    within_s: float
    due_s: float
    ends_s: float
    complied: bool = False


class Rig:
    """`start_s` is how long the program may take to start."""

    def __init__(self, bench: Bench, layout: Layout, device: DeviceName, start_s: float) -> None:
        self.bench, self.layout, self.device = bench, layout, device
        self.wiring = wiring = Wiring(layout)
        self.timeout_s = layout.settings.wires.timeout_s
        # Twice as often as it must, so that the inputs outlast more of a hold-up.
        self.repeat_s = layout.settings.wires.heartbeat_s / 2
        self.clock = RigClock(bench, wiring.prefix)
        self.inputs = DrivenInputs(bench, self.clock, self.timeout_s + REACT_S)
        self.outputs = HeardOutputs(wiring.outputs[device], bench.key, layout.settings.wires)
        self.filters = [(wiring.prefix + ALIVE_FILTER, 0)]
        self.filters += [(wire.topic, wire.terminal.qos) for wire in wiring.outputs[device]]
        self._start_s = start_s
        self._repeat_at_s = -math.inf
        self._bans: dict[Wire, dict[str, _Ban]] = {}
        self._breach: BreachError | None = None
        bench.connect(self)

    @property
    def now_s(self) -> float:
        return self.bench.now_s()

    def wire(self, terminal: Terminal[Any], subject: str) -> Wire:
        return self.wiring.wire((terminal, subject))

    def drive(self, terminal: Terminal[M], subject: str, value: M) -> None:
        self.inputs.drive(self.wire(terminal, subject), value)

    def silence(self, terminal: Terminal[Any], subject: str) -> None:
        self.inputs.silence(self.wire(terminal, subject))

    def resume(self) -> None:
        """Send on every silenced input again."""
        self.inputs.resume()

    def read(self, terminal: Terminal[M], subject: str) -> M:
        return cast(M, self.outputs.read(self.wire(terminal, subject), self.now_s))

    def history(self, terminal: Terminal[M], subject: str) -> list[M]:
        """Each value of an output since the program started."""
        return cast(list[M], self.outputs.history[self.wire(terminal, subject)])

    def shows(self, terminal: Terminal[M], subject: str) -> str:
        return _showed(self.wire(terminal, subject), self.read(terminal, subject))

    def kill_program(self) -> None:
        self.bench.kill_program()
        # Its last frames may still be on their way.
        self.pause(2 * APART_S)
        self.outputs.forget()

    def lose_state(self) -> None:
        shutil.rmtree(self.bench.state_folder, ignore_errors=True)

    def damage_state(self) -> None:
        for path in self.bench.state_folder.rglob("*"):
            if path.is_file():
                path.write_bytes(b"\xc1 is no saved state")

    def start_program(self) -> None:
        self.bench.state_folder.mkdir(exist_ok=True)
        self.bench.start_program()
        self.await_outputs()

    def await_outputs(self) -> None:
        outputs = self.outputs
        if not self.comes_true(lambda: all(map(outputs.is_heard, outputs.vital)), self._start_s):
            silent = next(wire for wire in outputs.vital if not outputs.is_heard(wire))
            refused = f"; frames were refused as {outputs.refused[-1]}" if outputs.refused else ""
            raise BreachError(f"nothing was heard on {silent.name} in {self._start_s:g} s{refused}")

    def comes_true(self, condition: Callable[[], object], within_s: float = ANSWER_S) -> bool:
        """All time passes in here, so this is where a broken ban is raised."""
        deadline_s = self.now_s + within_s
        while True:
            self._check()
            if condition():
                return True
            if self.now_s >= deadline_s:
                return False
            self.bench.turn(deadline_s - self.now_s)

    def pause(self, duration_s: float) -> None:
        self.comes_true(lambda: False, duration_s)

    def watch(self, duration_s: float) -> None:
        """Give the device this long to break a ban. Time in which it is held up does not count."""
        self.settle()
        outputs, ends_s = self.outputs, self.now_s + duration_s - self.outputs.lost_s
        self.pause(duration_s)
        self.comes_true(
            lambda: self.now_s >= ends_s + outputs.lost_s and not outputs.is_overdue(self.now_s),
            duration_s + self.timeout_s,
        )

    def expect(
        self,
        terminal: Terminal[M],
        subject: str,
        test: Callable[[M], object],
        after: str,
        within_s: float = ANSWER_S,
    ) -> None:
        """The wire must come to pass the test. `after` words what should have brought that."""
        if not self.comes_true(lambda: test(self.read(terminal, subject)), within_s):
            raise BreachError(f"{within_s:g} s after {after}, {self.shows(terminal, subject)}")

    def ban(
        self,
        terminal: Terminal[M],
        subject: str,
        is_wrong: Callable[[M], object],
        when: str,
        within_s: float = REACT_S,
        for_s: float = math.inf,
        name: str = "",
    ) -> None:
        """It lasts to the clause's end, unless it is lifted or replaced by one of the same name."""
        self.lift(terminal, subject, name)
        wire, now_s = self.wire(terminal, subject), self.now_s
        ban = _Ban(is_wrong, when, within_s, now_s + within_s, now_s + for_s)
        ban.complied = not is_wrong(self.read(terminal, subject))
        self._bans.setdefault(wire, {})[name] = ban

    def lift(self, terminal: Terminal[Any], subject: str, name: str = "") -> None:
        """The device must first have complied, or lifting a ban would excuse it."""
        bans = self._bans.get(self.wire(terminal, subject), {})
        if name in bans:
            self.comes_true(lambda: bans[name].complied, math.inf)
            del bans[name]

    def settle(self) -> None:
        """Wait until the device has complied with every ban."""
        bans = [ban for named in self._bans.values() for ban in named.values()]
        self.comes_true(lambda: all(ban.complied for ban in bans), math.inf)

    def lift_all(self) -> None:
        self.settle()
        self._bans.clear()

    def begin_clause(self) -> None:
        self._bans.clear()
        self._breach = None
        self.clock.beacons = "live"
        self.outputs.clear_gaps()

    def receive(self, topic: str, data: bytes, retained: bool, now_s: float) -> None:
        wire = self.outputs.on_topic.get(topic)
        if wire is None:
            self.clock.hear_alive(topic, data)
        elif self.outputs.take(wire, data, retained, now_s, self.clock.stamp_ms()):
            for ban in self._bans.get(wire, {}).values():
                self._judge(wire, ban, now_s)

    def poll(self, now_s: float) -> float:
        if now_s >= self._repeat_at_s:
            self._repeat_at_s = now_s + self.repeat_s
            self.clock.send_beacon()
            self.inputs.repeat()
        return self._repeat_at_s

    def _check(self) -> None:
        now_s = self.now_s
        for wire, named in self._bans.items():
            for ban in named.values():
                if not ban.complied:
                    self._judge(wire, ban, now_s)
        if ending := self.bench.ending():
            raise BreachError(ending)
        if self._breach:
            raise self._breach

    def _judge(self, wire: Wire, ban: _Ban, now_s: float) -> None:
        if self._breach:
            return
        value = self.outputs.read(wire, now_s)
        if ban.complied:
            if now_s < ban.ends_s and ban.is_wrong(value):
                self._breach = BanError(f"{ban.when}, {_showed(wire, value)}")
        elif now_s > ban.due_s:
            slow = f"{wire.name} had not complied in {ban.within_s:g} s"
            still = f", and still showed {value}" if ban.is_wrong(value) else ""
            self._breach = BreachError(f"{ban.when}, {slow}{still}")
        else:
            ban.complied = not ban.is_wrong(value)


def _showed(wire: Wire, value: Message) -> str:
    dead = value is wire.terminal.restrictive
    return f"{wire.name} was dead" if dead else f"{wire.name} showed {value}"
