"""A test rig on the bus: it keeps the clock, drives one device's inputs and reads its outputs."""

import os
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from wayside.runtime.connection import connection_to, new_key
from wayside.runtime.guard import new_boot
from wayside.runtime.observer import Observer
from wayside.runtime.site_clock import ClockKeeper
from wayside.site.layout import Layout
from wayside.site.wiring import DeviceName, Wire, Wiring
from wayside.wire.frame import Frame, RejectedError, unseal
from wayside.wire.terminal import M, Message, Terminal
from wayside_services.harness.railway.broker import PrivateBroker
from wayside_services.harness.railway.processes import SUPERVISED, Processes, watched

# For anything that the contract gives no time of its own. It is patience, and no measure of speed.
ANSWER_S = 4.0
_PROGRAM = "program"
_TURN_S = 0.02
_LAST_WORDS = 400


class BreachError(Exception):
    """The program did not do what a clause asks. The argument says what was seen."""


class Heard(NamedTuple):
    time_s: float
    frame: Frame


class Rig:
    """What it starts is ended when `stack` closes."""

    def __init__(
        self, stack: ExitStack, layout: Layout, device: DeviceName, command: str, url: str | None
    ) -> None:
        self.wiring = wiring = Wiring(layout)
        self.device = device
        self.settings = layout.settings.wires
        self.outputs = [wire for wire in wiring.outputs[device] if wire.terminal.timing == "vital"]
        # Good frames on each vital output, and the reason for each bad one.
        self.heard: dict[Wire, list[Heard]] = defaultdict(list)
        self.bad_frames: list[str] = []
        self.broker = None if url else stack.enter_context(PrivateBroker())
        self.connection = (
            connection_to(self.broker.url, new_key(), {})
            if self.broker
            else connection_to(str(url), new_key())
        )
        self.observer = Observer(wiring, self.connection, "conform")
        stack.callback(self.observer.close)
        self.filters: list[tuple[str, int]] = []
        board, now = self.observer.switchboard, (time.time(), time.monotonic())
        key = self.connection.key
        clock = ClockKeeper(wiring.prefix, self.settings, key, new_boot(), board.publish, *now)
        board.nodes += [clock, self]
        self._folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="wayside-")))
        (self._folder / "site.json").write_text(layout.site.model_dump_json(), encoding="utf-8")
        self._log = stack.enter_context((self._folder / "stderr").open("ab"))
        self._command = command
        self._processes = Processes()
        stack.callback(self.kill_program)
        self.observer.connect()
        board.link.wait_until_ready()
        self.comes_true(lambda: self.observer.live)

    def start_program(self) -> None:
        variables = self.connection.as_variables() | {
            "WAYSIDE_SITE": str(self._folder / "site.json"),
            "WAYSIDE_DEVICE": self.device.id,
            "WAYSIDE_STATE": str(self._folder / "state"),
            SUPERVISED: "",
            "PATH": os.pathsep.join([*os.get_exec_path(), str(Path(sys.executable).parent)]),
        }
        self.heard.clear()
        command = watched(["sh", "-c", self._command])
        self._processes.start(_PROGRAM, command, variables, self._log.fileno())

    def kill_program(self) -> None:
        if self._processes.pids:
            self._processes.kill(_PROGRAM)

    @property
    def has_ended(self) -> bool:
        return bool(self._processes.dead())

    def check_program(self) -> None:
        """Raise `BreachError` if it has ended."""
        for how in self._processes.dead().values():
            said = (self._folder / "stderr").read_text(errors="replace").strip()[-_LAST_WORDS:]
            raise BreachError(f"the program {how}" + (f", having said: {said}" if said else ""))

    def drive(self, terminal: Terminal[M], subject: str, value: M) -> None:
        self.observer.send(terminal, subject, value)

    def read(self, terminal: Terminal[M], subject: str) -> M:
        return self.observer.read(terminal, subject)

    @property
    def silenced(self) -> set[Wire]:
        """The inputs on which the rig sends nothing."""
        return self.observer.endpoint.outputs.silenced

    def comes_true(self, condition: Callable[[], object], within_s: float = ANSWER_S) -> bool:
        deadline_s = time.monotonic() + within_s
        while True:
            self.observer.turn(_TURN_S)
            self.check_program()
            if condition():
                return True
            if time.monotonic() > deadline_s:
                return False

    def wait(self, duration_s: float) -> None:
        self.comes_true(lambda: False, duration_s)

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

    def hold(
        self,
        terminal: Terminal[M],
        subject: str,
        test: Callable[[M], object],
        during: str,
        for_s: float = 1.0,
    ) -> None:
        """Every value on the wire must pass the test for a while."""
        wire, seen = self.wiring.wire((terminal, subject)), [self.read(terminal, subject)]

        def note(_now_s: float, changes: list[tuple[Wire, Message]]) -> None:
            seen.extend(self.read(terminal, subject) for one, _ in changes if one is wire)

        self.observer.watchers.append(note)
        try:
            broken = self.comes_true(lambda: not all(map(test, seen)), for_s)
        finally:
            self.observer.watchers.remove(note)
        if broken:
            wrong = next(value for value in seen if not test(value))
            raise BreachError(f"{during}, {wire.name} showed {wrong}")

    def shows(self, terminal: Terminal[M], subject: str) -> str:
        value, name = self.read(terminal, subject), self.wiring.wire((terminal, subject)).name
        return f"{name} was dead" if value is terminal.restrictive else f"{name} showed {value}"

    def receive(self, topic: str, data: bytes, retained: bool, now_s: float) -> None:
        wire = self.wiring.on_topic(topic)
        if wire is not None and wire in self.outputs:
            try:
                self.heard[wire].append(Heard(now_s, unseal(self.connection.key, topic, data)))
            except RejectedError as error:
                self.bad_frames.append(error.args[0])

    def poll(self, now_s: float) -> float:
        return float("inf")
