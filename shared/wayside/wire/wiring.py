"""The devices of a site and the wires between them, worked out from the catalogue."""

from dataclasses import dataclass
from typing import Any, NamedTuple, get_args

from wayside.errors import InputError, unknown
from wayside.site.layout import Layout
from wayside.wire.bindings import Bindings
from wayside.wire.catalogue import CATALOGUE
from wayside.wire.terminal import SITE, Per, Port, Terminal
from wayside.wire.terminals.operator import Operator
from wayside.wire.terminals.signalling import BLADES
from wayside.wire.terminals.truth import TRAIN_TRUTH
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
_ONE_TO_A_SITE = {name.kind: name for name in (SIMULATOR, INTERLOCKING, DISPATCHER)}
# What hardware can replace, from the interlocking outward: each is needed only by those before it.
_REPLACEABLE = ("axle-evaluator", "axle-head", "distance-sensor", "cable-receiver", "simulator")
_OPERATOR_DEVICES = {"dispatcher": DISPATCHER, "maintainer": SIMULATOR}


@dataclass(frozen=True, eq=False)
class Wire:
    """One topic, with one device that drives it. `name` is the topic less the site's prefix."""

    port: Port
    name: str
    topic: str
    source: DeviceName
    readers: tuple[DeviceName, ...]

    @property
    def terminal(self) -> Terminal[Any]:
        return self.port[0]


class Wiring:
    """Every wire of a layout. Trains come and go, so their truth wires are made on first use."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.prefix = site_prefix(layout.site.name)
        self.wires: dict[Port, Wire] = {}
        self.inputs: dict[DeviceName, list[Wire]] = {}
        self.outputs: dict[DeviceName, list[Wire]] = {}
        # The device that would drive each wire that a driver drives.
        self.displaced: dict[Wire, DeviceName] = {}
        self._bindings = Bindings(layout.site.drivers)
        self._by_topic: dict[str, Wire] = {}
        self._yard_of = {track.id: yard.id for yard in layout.site.yards for track in yard.tracks}
        subjects = self._subjects()
        for terminal in CATALOGUE.values():
            for subject in subjects[terminal.per]:
                self._add(terminal, subject)
        self._bindings.check({wire.name: wire.terminal for wire in self.wires.values()})
        self.devices = sorted(self.inputs)
        # Devices that hardware has wholly replaced, and that need not run.
        self.idle = self._idle_devices() if self.displaced else set()

    def wire(self, port: Port) -> Wire:
        """The wire on a port. Raises `KeyError` if the site has none."""
        if port[0] is TRAIN_TRUTH and port not in self.wires:
            self._add(*port)
        return self.wires[port]

    def on_topic(self, topic: str) -> Wire | None:
        """The wire that a full topic belongs to, if any."""
        wire = self._by_topic.get(topic)
        if wire is None and topic.startswith(self.prefix):
            match topic.removeprefix(self.prefix).split("/"):
                case ["truth", train, "position"] if escape(unescape(train)) == train:
                    return self.wire((TRAIN_TRUTH, unescape(train)))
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

    def _idle_devices(self) -> set[DeviceName]:
        """Those whose every vital output is now a driver's, or is read only by idle devices."""
        idle: set[DeviceName] = set()
        for kind in _REPLACEABLE:
            for device in [device for device in self.devices if device.kind == kind]:
                vital = [wire for wire in self.outputs[device] if wire.terminal.timing == "vital"]
                if all(idle.issuperset(wire.readers) for wire in vital):
                    idle.add(device)
        return idle | {DISPATCHER} if SIMULATOR in idle else idle

    def _subjects(self) -> dict[Per, list[str]]:
        layout, site = self.layout, self.layout.site
        operators = list(get_args(Operator))
        sections = layout.sections.by_id
        return {
            "site": [SITE],
            "head": list(layout.heads),
            "section": list(sections),
            "evaluator": sorted({section.evaluator for section in sections.values()}),
            "points": list(layout.graph.node_of_points),
            "signal": list(layout.signals),
            "platform": [platform.id for platform in site.platforms],
            "onboard": [unit.id for unit in site.onboard],
            "yard": [yard.id for yard in site.yards],
            "yard-track": list(self._yard_of),
            "operator": operators,
            "tester": [name for name in operators if name not in _OPERATOR_DEVICES],
            "train": [],
        }

    def _devices_for(self, kind: str, per: Per, subject: str) -> list[DeviceName]:
        """The devices of one kind that deal with one thing."""
        if kind in _ONE_TO_A_SITE:
            return [_ONE_TO_A_SITE[kind]]
        if kind == "operator":
            return [_OPERATOR_DEVICES.get(subject, DeviceName(kind, subject))]
        if kind == "axle-evaluator" and per != "evaluator":
            sections = self.layout.sections
            if per == "head":
                served = [section for section in sections.beside[subject] if section]
            else:
                served = (
                    [sections.by_id[subject]] if per == "section" else [*sections.by_id.values()]
                )
            return sorted({DeviceName(kind, section.evaluator) for section in served})
        return [DeviceName(kind, self._yard_of[subject] if per == "yard-track" else subject)]

    def _add(self, terminal: Terminal[Any], subject: str) -> None:
        (source,) = self._devices_for(terminal.source, terminal.per, subject)
        readers = tuple(
            reader
            for kind in terminal.readers
            for reader in self._devices_for(kind, terminal.per, subject)
        )
        name = terminal.topic.format(id=escape(subject), device=escape(source.id))
        readers += tuple(
            DeviceName(DRIVER, id_) for id_ in self._bindings.followed_by.get(name, ())
        )
        usual = source
        if name in self._bindings.driven_by:
            source = DeviceName(DRIVER, self._bindings.driven_by[name])
            # Simulated trains must run over real points the way that those lie.
            readers += (SIMULATOR,) if terminal is BLADES else ()
        wire = Wire((terminal, subject), name, self.prefix + name, source, readers)
        if source != usual:
            self.displaced[wire] = usual
        if self._by_topic.setdefault(wire.topic, wire) is not wire:
            raise InputError(f"two wires would share the topic {name}; rename {subject!r}")
        self.wires[wire.port] = wire
        for device in (usual, source, *readers):
            self.inputs.setdefault(device, [])
            self.outputs.setdefault(device, [])
        self.outputs[source].append(wire)
        for reader in readers:
            self.inputs[reader].append(wire)
