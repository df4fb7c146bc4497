"""The devices of one process, with no notion of how their wires travel."""

import heapq
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import msgpack

from wayside.errors import StateError
from wayside.runtime.device import Device, Inputs, Setup
from wayside.runtime.device_state import restore, state_of
from wayside.wire.frame import pack_payload
from wayside.wire.terminal import Message, Port
from wayside.wire.terminals.operator import FAULTS, Faults
from wayside.wire.wiring import DeviceName, Wire, Wiring

Build = Callable[[DeviceName, Setup], Device]
Change = tuple[Wire, Message]


class Store(Protocol):
    """Where devices' saved state outlives them."""

    def load(self, device: DeviceName) -> Mapping[str, Any] | None: ...

    def save(self, device: DeviceName, state: Mapping[str, Any]) -> None: ...


@dataclass
class MemoryStore:
    """Outlives a device, but not its process."""

    states: dict[DeviceName, Mapping[str, Any]] = field(default_factory=dict)

    def load(self, device: DeviceName) -> Mapping[str, Any] | None:
        return self.states.get(device)

    def save(self, device: DeviceName, state: Mapping[str, Any]) -> None:
        self.states[device] = state


@dataclass(eq=False)
class _Slot:
    name: DeviceName
    device: Device | None = None
    inputs: Inputs = field(default_factory=Inputs)
    boots: int = 0
    wake_at_s: float = math.inf
    saved: Mapping[str, Any] | None = None


class Rack:
    """Steps devices when they have cause, and reports which of their outputs changed.

    It also carries out the faults that concern a host: a cut wire or a killed device's wires are
    put in `silenced`, and whoever carries the wires must then send nothing on them.
    """

    def __init__(
        self,
        wiring: Wiring,
        devices: Iterable[DeviceName],
        build: Build,
        store: Store | None = None,
        first_boot: int = 1,
    ) -> None:
        self.wiring = wiring
        self._build = build
        self._store = store or MemoryStore()
        self._first_boot = first_boot
        self.devices = sorted(set(devices))
        self._slots = {name: _Slot(name) for name in self.devices}
        self._readers: dict[Wire, list[_Slot]] = {}
        self._due: dict[DeviceName, _Slot] = {}
        self._wakes: list[tuple[float, DeviceName]] = []
        self._faults: dict[str, Faults] = {}
        self._input_values: dict[Wire, Message] = {}
        self.output_values: dict[Wire, Message] = {}
        self.silenced: set[Wire] = set()
        for slot in self._slots.values():
            for wire in wiring.inputs[slot.name]:
                self._readers.setdefault(wire, []).append(slot)
            self._start(slot, 0.0)
        for wire in wiring.wires.values():
            if wire.terminal is FAULTS:
                self._readers.setdefault(wire, [])
        self.input_wires = list(self._readers)

    def reads(self, wire: Wire) -> bool:
        return wire in self._readers

    def has_unread(self, wire: Wire) -> bool:
        """Whether a device has yet to step on this wire's last change."""
        return any(wire.port in slot.inputs.changed for slot in self._readers[wire])

    def deliver(self, wire: Wire, value: Message, sent_s: float) -> None:
        """Put a changed value on an input."""
        terminal, subject = wire.port
        if terminal.timing != "event":
            self._input_values[wire] = value
        for slot in self._readers[wire]:
            if slot.device is not None:
                slot.inputs.put(terminal, subject, value, sent_s)
                self._due[slot.name] = slot
        if isinstance(value, Faults):
            self._faults[subject] = value
            self._apply_faults(sent_s)

    def request_step(self, name: DeviceName) -> bool:
        """Have a device stepped though no input has changed. False if it is not yet running."""
        slot = self._slots[name]
        if slot.device is not None and slot.wake_at_s != math.inf:
            self._due[name] = slot
            return True
        return False

    def next_step_s(self) -> float:
        """When a device next needs stepping: minus infinity for now, infinity for never."""
        if self._due:
            return -math.inf
        while self._wakes and self._slots[self._wakes[0][1]].wake_at_s != self._wakes[0][0]:
            heapq.heappop(self._wakes)
        return self._wakes[0][0] if self._wakes else math.inf

    def step(self, now_s: float) -> list[Change]:
        """Step each device that has a new input or whose time has come."""
        due, self._due = self._due, {}
        while self._wakes and self._wakes[0][0] <= now_s:
            wake_at_s, name = heapq.heappop(self._wakes)
            slot = self._slots[name]
            if slot.wake_at_s == wake_at_s:
                slot.wake_at_s = math.inf
                due[name] = slot
        changes: list[Change] = []
        for slot in due.values():
            self._step_device(slot, now_s, changes)
        return changes

    def describe(self, check_time: Callable[[], None] = lambda: None) -> dict[str, Any]:
        """All that another rack needs to go on from here, as plain data. Call it after a step."""
        devices = {}
        for name, slot in self._slots.items():
            try:
                state = slot.device and state_of(slot.device, slot.inputs)
            # A flaw in a device's `hand_over` must not stop the process that runs it.
            except Exception as error:
                raise StateError(f"{name} cannot be handed over: {_cause(error)}") from None
            saved = None if slot.saved is None else dict(slot.saved)
            devices[str(name)] = {"state": state, "wake_at_s": slot.wake_at_s, "saved": saved}
            check_time()
        inputs, outputs = (
            {wire.name: pack_payload(value) for wire, value in values.items()}
            for values in (self._input_values, self.output_values)
        )
        return {"devices": devices, "inputs": inputs, "outputs": outputs}

    def restore(self, described: Mapping[str, Any]) -> None:
        """Go on from where another rack of the same devices was. This saves nothing."""
        if described["devices"].keys() != set(map(str, self._slots)):
            raise StateError("it runs other devices; name just the same ones")
        self._input_values, self.output_values = (
            self._values_in(described[which]) for which in ("inputs", "outputs")
        )
        self._faults = {w.port[1]: v for w, v in self._input_values.items() if type(v) is Faults}
        self._apply_faults(0.0)
        for name, slot in self._slots.items():
            theirs = described["devices"][str(name)]
            slot.wake_at_s, slot.saved = theirs["wake_at_s"], theirs["saved"]
            try:
                if slot.device is not None:
                    slot.inputs = restore(slot.device, theirs["state"])
            except Exception as error:
                raise StateError(f"{name}: {_cause(error)}") from None
        self._due = {}
        waking = (slot for slot in self._slots.values() if slot.wake_at_s != math.inf)
        self._wakes = sorted((slot.wake_at_s, slot.name) for slot in waking)

    def save_all(self) -> None:
        """After `restore`, bring the store up to what the devices last asked to save."""
        for slot in self._slots.values():
            if slot.saved is not None:
                self._store.save(slot.name, slot.saved)

    def start_afresh(self, only_stale: bool) -> None:
        """Before the first step, make every device again, or those whose saved state is newer."""
        self._input_values, self.output_values, self._faults = {}, {}, {}
        self.silenced, self._wakes = set(), []
        for slot in self._slots.values():
            if not only_stale or self._store.load(slot.name) != slot.saved:
                slot.wake_at_s = math.inf
                self._start(slot, 0.0)

    def _values_in(self, payloads: Mapping[str, bytes]) -> dict[Wire, Message]:
        wires = ((self.wiring.on_topic(self.wiring.prefix + name), name) for name in payloads)
        return {
            wire: wire.terminal.model.model_validate(msgpack.unpackb(payloads[name]))
            for wire, name in wires
            if wire is not None
        }

    def _step_device(self, slot: _Slot, now_s: float, changes: list[Change]) -> None:
        if slot.device is None:
            return
        step = slot.device.step(now_s, slot.inputs)
        slot.inputs.settle()
        if step.save is not None:
            slot.saved = step.save
            self._store.save(slot.name, step.save)
        wake_at_s = math.inf if step.wake_at_s is None else step.wake_at_s
        if wake_at_s != slot.wake_at_s:
            slot.wake_at_s = wake_at_s
            if wake_at_s != math.inf:
                heapq.heappush(self._wakes, (wake_at_s, slot.name))
        for port, value in step.outputs.items():
            wire = self._own_wire(slot, port, value)
            if wire is None:
                continue
            if port[0].timing != "event":
                last = self.output_values.get(wire)
                if last is value or (last is not None and last.__dict__ == value.__dict__):
                    continue
                self.output_values[wire] = value
            changes.append((wire, value))

    def _own_wire(self, slot: _Slot, port: Port, value: Message) -> Wire | None:
        """None for a wire that a driver has taken over."""
        try:
            wire = self.wiring.wires.get(port) or self.wiring.wire(port)
        except KeyError:
            raise ValueError(f"{slot.name} set {port}, which is no wire of this site") from None
        if wire.source != slot.name:
            wire = self.wiring.private.get((slot.name, port), wire)
        if wire.source != slot.name:
            if self.wiring.displaced.get(wire) == slot.name:
                return None
            raise ValueError(f"{slot.name} set {wire.name}, which {wire.source} drives")
        if not isinstance(value, port[0].model):
            raise TypeError(f"{slot.name} put a {type(value).__name__} on {wire.name}")
        return wire

    def _start(self, slot: _Slot, now_s: float) -> None:
        boot = self._first_boot + slot.boots
        slot.saved = self._store.load(slot.name)
        setup = Setup(slot.name.id, self.wiring.layout, boot, slot.saved)
        slot.device, slot.inputs = self._build(slot.name, setup), Inputs()
        slot.boots += 1
        for wire in self.wiring.inputs[slot.name]:
            if wire in self._input_values:
                slot.inputs.put(*wire.port, self._input_values[wire], now_s)
        self._due[slot.name] = slot

    def _apply_faults(self, now_s: float) -> None:
        active = {
            (fault.kind, fault.target) for held in self._faults.values() for fault in held.faults
        }
        self.silenced = set()
        for slot in self._slots.values():
            outputs = self.wiring.outputs[slot.name]
            if ("killed_device", str(slot.name)) in active:
                slot.device, slot.inputs, slot.wake_at_s = None, Inputs(), math.inf
                self.silenced.update(outputs)
                for wire in outputs:
                    self.output_values.pop(wire, None)
                continue
            if slot.device is None:
                self._start(slot, now_s)
            self.silenced.update(wire for wire in outputs if ("cut_wire", wire.name) in active)


def _cause(error: Exception) -> str:
    return str(error) if isinstance(error, StateError) else repr(error)
