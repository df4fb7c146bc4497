"""What does not change while a railway runs: its diagram, routes, and what belongs to what."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from wayside.equipment.installed import installed
from wayside.routes.finding import Route, find_routes
from wayside.routes.level_crossings import crossings_along
from wayside.site.layout import Layout
from wayside.wire.terminals.axles import AXLE_COUNT
from wayside.wire.terminals.operator import Fault
from wayside.wire.wiring import DRIVER, DeviceName, Wire, Wiring


def _clicked_as(element: str) -> str:
    return "train" if element == "onboard" else element


@dataclass
class Thing:
    """Something that can be clicked."""

    wires: list[Wire] = field(default_factory=list)
    devices: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)


def is_breakable(wire: Wire) -> bool:
    """The operators' own wires are spared, or a fault could not be mended."""
    return wire.source.kind != "operator" and not wire.terminal.is_truth


class Equipment:
    def __init__(self, wiring: Wiring) -> None:
        self.layout = wiring.layout
        self.routes = find_routes(self.layout)
        self._sets_routes = wiring.has_own_interlocking
        running = (name for name in wiring.devices if name not in wiring.idle)
        self.devices = [str(name) for name in running if name.kind != "operator"]
        self.things: dict[tuple[str, str], Thing] = defaultdict(Thing)
        # Every fault that can be laid, and the equipment to mark it on.
        self.faults: dict[Fault, tuple[str, str]] = {}
        for wire in wiring.wires.values():
            kind = _clicked_as(wire.terminal.per)
            if not wire.terminal.is_truth:
                self.things[kind, wire.port[1]].wires.append(wire)
            if is_breakable(wire):
                self.faults[Fault(kind="cut_wire", target=wire.name)] = (kind, wire.port[1])
        for (kind, name), thing in self.things.items():
            self._equip(kind, name, thing)
        for section in self.layout.sections.by_id.values():
            counts = dict.fromkeys(wiring.wires[AXLE_COUNT, head] for head, _ in section.heads)
            self.things["section", section.id].wires += counts
        for device in wiring.devices:
            if device.kind != "operator":
                wires = [*wiring.outputs[device], *wiring.inputs[device]]
                shown = [wire for wire in wires if not wire.is_private]
                self.things["device", str(device)] = Thing(shown, [str(device)])
                killed = Fault(kind="killed_device", target=str(device))
                self.faults.setdefault(killed, ("device", str(device)))
        for channel in wiring.ids("channel"):
            place = "device", str(DeviceName(DRIVER, channel.rpartition("/")[0]))
            cut = Fault(kind="cut_channel", target=channel)
            self.things[place].faults.append(cut)
            self.faults[cut] = place
        self.things = dict(self.things)

    def _equip(self, kind: str, name: str, thing: Thing) -> None:
        thing.faults = [
            Fault(kind=fault, target=name)
            for fault, of in installed().faults.items()
            if _clicked_as(of.name) == kind
        ]
        self.faults.update(dict.fromkeys(thing.faults, (kind, name)))
        ends = dict.fromkeys(end for wire in thing.wires for end in (wire.source, *wire.readers))
        # Its own devices first, then those that it shares.
        for device in sorted(ends, key=lambda device: device.id != name):
            if device.kind not in ("simulator", "dispatcher", "operator"):
                thing.devices.append(str(device))
            if device.id == name:
                self.faults[Fault(kind="killed_device", target=str(device))] = (kind, name)

    def added(self) -> list[dict[str, Any]]:
        """Other packages' elements, for the page. It draws ours in shapes of their own."""
        usual = {view.element: view for view in installed().views.values() if view.state}
        return [
            {
                "kind": element.name,
                "ids": list(element.ids(self.layout)),
                "actions": element.actions,
                "terminal": view and view.terminal.name,
                "usual": view and view.usual,
                "unknown": element.states[0] if element.states else None,
            }
            for family in installed().added
            for element in family.elements
            for view in [usual.get(element.name)]
        ]

    def route_table(self) -> list[dict[str, Any]]:
        """The routes that the interlocking knows, shortest first among those with the same ends."""
        table = self.layout.site.table if self._sets_routes else ()
        rows = []
        for route in self.routes.values() if table is None else table:
            way = self.routes.get(route.id)
            rows.append(
                {
                    "id": route.id,
                    "entry": route.entry,
                    "exit": route.exit,
                    "kind": route.kind,
                    "to_end": way.to_end if way else route.exit in self.layout.graph.ends,
                    "sections": route.sections,
                    "points": route.points,
                    "length_m": way.length_m if way else 0.0,
                    "level_crossings": crossings_along(self.layout, way.spans) if way else (),
                    "tracks": [span.heading.track for span in way.spans] if way else [],
                }
            )
        return rows


def journeys(layout: Layout, routes: dict[str, Route]) -> list[dict[str, Any]]:
    """Where a train can go from each open end. A site with none starts its trains at signals."""
    leaving: dict[str, list[Route]] = defaultdict(list)
    for route in routes.values():
        leaving[route.entry].append(route)
    origins = layout.entry_signals or {signal: signal for signal in layout.signals}
    found = []
    for origin, entry in sorted(origins.items()):
        seen, waiting, ends = {entry}, [entry], set()
        while waiting:
            for route in leaving[waiting.pop()]:
                if route.to_end or not layout.entry_signals:
                    ends.add(route.exit)
                if not route.to_end and route.exit not in seen:
                    seen.add(route.exit)
                    waiting.append(route.exit)
        if ends:
            found.append({"origin": origin, "destinations": sorted(ends)})
    return found
