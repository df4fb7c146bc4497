"""A stepped program as a `Device`, so that it takes part in a lockstep run on either bus."""

import tempfile
from collections import defaultdict, deque
from collections.abc import Mapping
from contextlib import ExitStack
from functools import cache, partial
from pathlib import Path

from wayside.runtime import turns
from wayside.runtime.device import CYCLES_PER_S, Device, Inputs, Setup, Step
from wayside.runtime.guard import Sender
from wayside.runtime.rack import Build
from wayside.wire.control import BEACON_TOPIC, CLOCK, Beacon
from wayside.wire.frame import pack_payload
from wayside.wire.terminal import Message
from wayside.wire.terminals.operator import FAULTS
from wayside.wire.wiring import DeviceName, Wire, Wiring
from wayside_services.launch.network import matches
from wayside_services.launch.program import ProgramFiles
from wayside_services.launch.program_outputs import ProgramOutputs, check_heard
from wayside_services.launch.stepped_program import SteppedProgram

_KEY = b"the key of a program in lockstep"
# Any time of day will do; it must only be the same in each run.
_TIME_OF_DAY_MS = 1_800_000_000_000
_SENDERS_BOOT = 1
_CYCLE_MS = 1000 // CYCLES_PER_S
# A program that answers each of its own echoes must not stop the clock.
_MOST_TURNS_IN_A_CYCLE = 8
_JOIN_MS = 3000


def with_programs(
    stack: ExitStack,
    wiring: Wiring,
    commands: Mapping[DeviceName, str],
    start_s: float,
    build_others: Build,
) -> Build:
    """Starts the programs, which end when `stack` closes, and wires the faults to them."""
    if not commands:
        return build_others
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="wayside-")))
    files = {name: ProgramFiles(folder, wiring, name) for name in commands}
    running: dict[DeviceName, SteppedProgram] = {}
    greeted: set[DeviceName] = set()

    def start(name: DeviceName) -> None:
        running[name] = SteppedProgram(f"the program for {name}", commands[name], files[name], _KEY)

    def kill(name: DeviceName) -> None:
        running[name].kill()

    def build(name: DeviceName, setup: Setup) -> Device:
        if name not in commands:
            return build_others(name, setup)
        if name in greeted:
            # A `killed_device` fault is over. It has had no turn since that began.
            kill(name)
            start(name)
        greeted.add(name)
        return ProgramDevice(setup, wiring, name, running[name], start_s)

    # All start at once, since starting is what takes the time.
    for name in commands:
        start(name)
        stack.callback(kill, name)
        wiring.inputs[name] += [wire for wire in wiring.wires.values() if wire.terminal is FAULTS]
    return build


class ProgramDevice(Device):
    """Plays a real-time bus to one life of a program: frames, heartbeats and the site clock.

    Lockstep turns a cut wire restrictive for its readers. Here it falls silent instead, so the
    program has to time it out for itself.
    """

    def __init__(
        self,
        setup: Setup,
        wiring: Wiring,
        name: DeviceName,
        program: SteppedProgram,
        start_s: float,
    ) -> None:
        super().__init__(setup)
        self._wiring, self._name, self._program = wiring, name, program
        self._subscribes = cache(partial(matches, program.greet(setup.boot, 0, start_s)))
        self._outputs = ProgramOutputs(program, wiring, name, _KEY)
        self._sender = Sender(_KEY, _SENDERS_BOOT, self._post)
        heartbeat_ms = round(1000 * wiring.layout.settings.wires.heartbeat_s)
        self._heartbeat_ms = max(heartbeat_ms - heartbeat_ms % _CYCLE_MS, _CYCLE_MS)
        self._mail: turns.Mail = []
        # The value on each input that is being repeated.
        self._payloads: dict[Wire, bytes] = {}
        self._faults: dict[str, set[tuple[str, str]]] = {}
        self._cut: set[Wire] = set()
        self._events: dict[Wire, deque[Message]] = defaultdict(deque)
        self._wake_ms = self._beat_ms = 0
        self._began_ms: int | None = None
        self._has_spoken = False

    def step(self, now_s: float, inputs: Inputs) -> Step:
        now_ms = round(1000 * now_s)
        if self._began_ms is None:
            self._began_ms = now_ms
            # It joins first, so that it misses no event of this cycle.
            self._take_turns(now_ms)
            self._follow_faults(inputs, now_ms)
        self._send_changes(inputs)
        self._follow_faults(inputs, now_ms)
        if now_ms >= self._beat_ms:
            self._beat(now_ms)
        if self._mail or now_ms >= self._wake_ms:
            self._take_turns(now_ms)
        if not self._has_spoken and now_ms >= self._began_ms + _JOIN_MS:
            self._has_spoken = True
            outputs, wires = self._outputs, self._wiring.outputs[self._name]
            when = f"in its first {_JOIN_MS / 1000:g} s"
            check_heard(self._program, wires, outputs.heard, outputs.boot is not None, when)
        return self._answer(now_ms)

    def _send_changes(self, inputs: Inputs) -> None:
        for port, value in inputs.changed.items():
            wire = self._wiring.wire(port)
            if wire.terminal is not FAULTS and wire not in self._cut:
                payload = pack_payload(value)
                self._send(wire, payload, round(1000 * inputs.sent_s(*port)))
                if wire.terminal.timing != "event":
                    self._payloads[wire] = payload

    def _follow_faults(self, inputs: Inputs, now_ms: int) -> None:
        if not (changes := dict(inputs.changes(FAULTS))):
            return
        for tester, held in changes.items():
            self._faults[tester] = {(fault.kind, fault.target) for fault in held.faults}
        active = {fault for faults in self._faults.values() for fault in faults}
        self._cut = {
            wire
            for wire in self._wiring.inputs[self._name]
            if wire.terminal.timing != "event"
            and active & {("cut_wire", wire.name), ("killed_device", str(wire.source))}
        }
        for wire in [wire for wire in self._payloads if wire in self._cut]:
            # It ends on a frame, so that it times out when it does for every other reader.
            self._send(wire, self._payloads.pop(wire), now_ms)

    def _beat(self, now_ms: int) -> None:
        self._beat_ms = now_ms + self._heartbeat_ms
        boot, topic = self._outputs.boot, self._wiring.prefix + BEACON_TOPIC
        beacon = Beacon(boots=() if boot is None else (boot,))
        self._sender.say(topic, CLOCK, _TIME_OF_DAY_MS + now_ms, beacon)
        for wire, payload in self._payloads.items():
            self._send(wire, payload, now_ms)

    def _take_turns(self, now_ms: int) -> None:
        for _ in range(_MOST_TURNS_IN_A_CYCLE):
            mail, self._mail, boot = self._mail, [], self._outputs.boot
            self._wake_ms, published = self._program.turn(now_ms, mail)
            for topic, data in published:
                self._outputs.take(topic, data, now_ms, _TIME_OF_DAY_MS + now_ms)
                self._post(topic, data, 0)
            if self._outputs.boot != boot:
                self._beat(now_ms)
            if not self._mail:
                return

    def _answer(self, now_ms: int) -> Step:
        """A wire takes one value in a cycle: the last, or the oldest event that is waiting."""
        step = Step()
        for wire, value in self._outputs.changes(now_ms):
            if wire.terminal.timing == "event":
                self._events[wire].append(value)
            else:
                step.set(*wire.port, value)
        for wire, waiting in self._events.items():
            if waiting:
                step.set(*wire.port, waiting.popleft())
        is_busy = self._mail or any(self._events.values())
        due_ms = now_ms if is_busy else min(self._wake_ms, self._beat_ms, self._outputs.due_ms)
        step.wake_by(max(due_ms, now_ms + 1) / 1000)
        return step

    def _send(self, wire: Wire, payload: bytes, sent_ms: int) -> None:
        self._sender.send(wire.topic, str(wire.source), _TIME_OF_DAY_MS + sent_ms, payload)

    def _post(self, topic: str, data: bytes, _qos: int) -> None:
        if self._subscribes(topic):
            self._mail.append((topic, data))
