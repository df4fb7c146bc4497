"""The devices of a site and the wires between them, worked out from its families' declarations."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, NamedTuple

from wayside.equipment.installed import installed
from wayside.errors import InputError, unknown
from wayside.site.layout import Layout
from wayside.wire.bindings import Bindings, claims_by_driver
from wayside.wire.claims import ClaimedPorts
from wayside.wire.terminal import Port, Terminal
from wayside.wire.terminals.hand_working import CLIPS
from wayside.wire.terminals.signalling import BLADES
from wayside.wire.terminals.truth import TRAIN_WIRES
from wayside.wire.topics import escape, site_prefix, unescape


class DeviceName(NamedTuple):
    """Ids are unique only within a kind: a train's two units both bear its id."""

    kind: str
    id: str

    def __str__(self) -> str:
        return f"{self.kind}/{self.id}"


DRIVER = "driver"
SIMULATOR = DeviceName("simulator", "SIM")
INTERLOCKING = DeviceName("interlocking", "IX")
DISPATCHER = DeviceName("dispatcher", "D")
# Operators that are no person.
OPERATOR_DEVICES = {"dispatcher": DISPATCHER, "maintainer": SIMULATOR}


@dataclass(frozen=True, eq=False)
class Wire:
    """One topic, with one device that drives it. `name` is the topic less the site's prefix."""

    port: Port
    name: str
    topic: str
    source: DeviceName
    readers: tuple[DeviceName, ...]
    # The interlocking's end of a link that loops back to our own field. Observers pass it over,
    # since the field's end is on the same port.
    is_private: bool = False

    @property
    def terminal(self) -> Terminal[Any]:
        return self.port[0]


class Wiring:
    """Every wire of a layout. Trains come and go, so their truth wires are made on first use."""

    def __init__(self, layout: Layout, simulator: bool = True) -> None:
        self.layout = layout
        self.prefix = site_prefix(layout.site.name)
        self.wires: dict[Port, Wire] = {}
        self.inputs: dict[DeviceName, list[Wire]] = {}
        self.outputs: dict[DeviceName, list[Wire]] = {}
        # The device that would drive each wire that a driver drives.
        self.displaced: dict[Wire, DeviceName] = {}
        self._bindings = Bindings(layout.site.drivers)
        self.claims = claims_by_driver(layout)
        self._claimed = ClaimedPorts(self.claims)
        # By the device that drives each.
        self.private: dict[tuple[DeviceName, Port], Wire] = {}
        self._by_topic: dict[str, Wire] = {}
        self._ids: dict[str, Collection[str]] = {}
        self._readers = {one: installed().readers_of(one) for one in installed().terminals.values()}
        for terminal in self._readers:
            for subject in self.ids(terminal.per):
                self._add(terminal, subject)
        for port in self._claimed.driven_by:
            if port not in self.wires:
                self._add(*port)
        self._bindings.check({wire.name: wire.terminal for wire in self.wires.values()})
        self.devices = sorted(self.inputs)
        # Devices that do not run: those that hardware has wholly replaced, and the dispatcher if
        # it has no simulator or no interlocking.
        replaced = {
            DeviceName(kind, name or installed().kinds[kind].id)
            for claims in self.claims.values()
            for kind, name in claims.replaces
        }
        self.idle = self._idle_devices(replaced if simulator else {*replaced, SIMULATOR})

    @property
    def has_own_interlocking(self) -> bool:
        """False where someone else's works the field, over SCI."""
        return INTERLOCKING not in self.idle

    def wire(self, port: Port) -> Wire:
        """The wire on a port. Raises `KeyError` if the site has none."""
        if port[0] in TRAIN_WIRES and port not in self.wires:
            self._add(*port)
        return self.wires[port]

    def on_topic(self, topic: str) -> Wire | None:
        """The wire that a full topic belongs to, if any."""
        wire = self._by_topic.get(topic)
        if wire is None and topic.startswith(self.prefix):
            match topic.removeprefix(self.prefix).split("/"):
                case ["truth", train, _] if escape(unescape(train)) == train:
                    for terminal in TRAIN_WIRES:
                        if topic == self.prefix + terminal.topic.format(id=train):
                            return self.wire((terminal, unescape(train)))
        return wire

    def find_wire(self, name: str) -> Wire:
        """The wire that a user named, with or without the site's prefix."""
        wire = self._by_topic.get(self.prefix + name.removeprefix(self.prefix))
        if wire is None:
            raise InputError(unknown("wire", name, (known.name for known in self.wires.values())))
        return wire

    def find_device(self, text: str, kind: str | None = None) -> DeviceName:
        """The device that a user named, as `KIND/ID`, or as `ID` where that is enough."""
        among = [name for name in self.devices if kind in (None, name.kind)]
        found = [name for name in among if text == str(name)]
        found = found or [name for name in among if text == name.id]
        if len(found) > 1:
            raise InputError(f"{text!r} could be {' or '.join(map(str, found))}; say which")
        if not found:
            known = [str(name) if "/" in text else name.id for name in among]
            raise InputError(unknown(kind or "device", text, dict.fromkeys(known)))
        return found[0]

    def host_name(self, devices: Collection[DeviceName]) -> str:
        """The kind, for a host of every device of that kind; otherwise its first device's name."""
        first = min(devices)
        whole = sum(name.kind == first.kind for name in self.devices) == len(devices)
        return first.kind if whole else str(first)

    def _idle_devices(self, idle: set[DeviceName]) -> set[DeviceName]:
        """Adds those whose every vital output is now a driver's, or is read by none that runs."""
        replaceable = {kind.name for kind in installed().kinds.values() if kind.replaceable}
        vital = {
            device: [wire for wire in self.outputs[device] if wire.terminal.must_be_heard]
            for device in self.devices
            if device.kind in replaceable and self.displaced
        }
        while more := {
            device
            for device in vital.keys() - idle
            if all(idle.issuperset(wire.readers) for wire in vital[device])
        }:
            idle |= more
        return idle if idle.isdisjoint((SIMULATOR, INTERLOCKING)) else idle | {DISPATCHER}

    def ids(self, element: str) -> Collection[str]:
        """The id of each such thing on the site."""
        if element not in self._ids:
            self._ids[element] = installed().elements[element].ids(self.layout)
        return self._ids[element]

    def _devices_for(self, kind_name: str, element: str, subject: str) -> list[DeviceName]:
        """The devices of one kind that deal with one thing."""
        if kind_name == "operator":
            return [OPERATOR_DEVICES.get(subject, DeviceName(kind_name, subject))]
        kind = installed().kinds[kind_name]
        if element in kind.serves:
            ids = sorted(set(kind.serves[element](self.layout, subject)))
        else:
            ids = [subject] if element == kind.per else [*self.ids(kind.per)]
        return [DeviceName(kind_name, kind.id or name) for name in ids]

    def _add(self, terminal: Terminal[Any], subject: str) -> None:
        sources = self._devices_for(terminal.source, terminal.per, subject)
        if not sources:
            # A site's one wire, from a kind of device that this site does not have.
            return
        if len(sources) > 1:
            raise InputError(f"{sources[0]} and {sources[1]} would drive one {terminal.name} wire")
        (source,) = sources
        readers = tuple(
            reader
            for kind in self._readers[terminal]
            for reader in self._devices_for(kind, terminal.per, subject)
        )
        name = terminal.topic.format(id=escape(subject), device=escape(source.id))
        readers += tuple(
            DeviceName(DRIVER, id_) for id_ in self._bindings.followed_by.get(name, ())
        )
        port, usual = (terminal, subject), source
        readers += tuple(DeviceName(DRIVER, id_) for id_ in self._claimed.followed_by.get(port, ()))
        if id_ := self._claimed.driven_by.get(port):
            self._bindings.claim(name, id_, self.claims[id_].place)
        if id_ := self._claimed.private_to.get(port):
            self._add_private(port, DeviceName(DRIVER, id_), is_command=usual == INTERLOCKING)
            readers = tuple(reader for reader in readers if reader != INTERLOCKING)
        if name in self._bindings.driven_by:
            source = DeviceName(DRIVER, self._bindings.driven_by[name])
            # Simulated trains must run over real points the way that those lie.
            readers += (SIMULATOR,) if terminal in (BLADES, CLIPS) else ()
        wire = self.wires[port] = Wire(port, name, self.prefix + name, source, readers)
        if source != usual and usual.kind != "operator":
            self.displaced[wire] = usual
        self._connect(wire)

    def _add_private(self, port: Port, driver: DeviceName, is_command: bool) -> None:
        source, reader = (INTERLOCKING, driver) if is_command else (driver, INTERLOCKING)
        name = f"link/{escape(driver.id)}/{port[0].name}/{escape(port[1])}"
        wire = Wire(port, name, self.prefix + name, source, (reader,), is_private=True)
        self.private[source, port] = wire
        self._connect(wire)

    def _connect(self, wire: Wire) -> None:
        if self._by_topic.setdefault(wire.topic, wire) is not wire:
            raise InputError(
                f"two wires would share the topic {wire.name}; rename {wire.port[1]!r}"
            )
        for device in (self.displaced.get(wire, wire.source), wire.source, *wire.readers):
            self.inputs.setdefault(device, [])
            self.outputs.setdefault(device, [])
        self.outputs[wire.source].append(wire)
        for reader in wire.readers:
            self.inputs[reader].append(wire)
