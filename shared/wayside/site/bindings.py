"""Which wires a site's drivers take, and which devices that leaves with nothing to do."""

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING

from wayside.errors import Place, PlacedError, unknown
from wayside.site.drivers import DriverEntry

if TYPE_CHECKING:
    from wayside.site.wiring import DeviceName, Wire

# From the interlocking outward, since each is needed only by those before it.
_REPLACEABLE = ("axle-evaluator", "axle-head", "distance-sensor", "cable-receiver", "simulator")


class Bindings:
    """The id of the driver that drives each bound wire, and of those that follow each."""

    def __init__(self, drivers: Sequence[DriverEntry]) -> None:
        self.driven_by: dict[str, str] = {}
        self.followed_by: dict[str, list[str]] = {}
        self._places: list[tuple[Place, str]] = []
        for index, entry in enumerate(drivers):
            if not entry.inputs and not entry.outputs:
                raise PlacedError(("drivers", index), "a driver needs `inputs` or `outputs`")
            for name in entry.inputs:
                place = ("drivers", index, "inputs", name)
                if name in self.driven_by:
                    raise PlacedError(
                        place, f"driver {self.driven_by[name]!r} drives this wire too"
                    )
                if name in entry.outputs:
                    raise PlacedError(place, "a wire cannot be a driver's input and its output")
                self.driven_by[name] = entry.id
                self._places.append((place, name))
            for name in entry.outputs:
                self.followed_by.setdefault(name, []).append(entry.id)
                self._places.append((("drivers", index, "outputs", name), name))

    def check(self, wires: Collection["Wire"]) -> None:
        """Raise `PlacedError` for a name that is no wire, or no wire that hardware may have."""
        if not self._places:
            return
        by_name = {wire.name: wire for wire in wires}
        for place, name in self._places:
            if name not in by_name:
                raise PlacedError(place, unknown("wire", name, by_name))
            terminal = by_name[name].terminal
            if terminal.timing == "event" or name.startswith(("truth/", "operator/")):
                raise PlacedError(place, "this is no wire of the field, so it cannot be bound")


def idle_devices(
    outputs: Mapping["DeviceName", Sequence["Wire"]], displaced: Collection["DeviceName"]
) -> frozenset["DeviceName"]:
    """Those whose every vital output is now a driver's, or is read only by idle devices."""
    idle: set[DeviceName] = set()
    for kind in _REPLACEABLE if displaced else ():
        for device in [device for device in outputs if device.kind == kind]:
            vital = [wire for wire in outputs[device] if wire.terminal.timing == "vital"]
            if all(idle.issuperset(wire.readers) for wire in vital):
                idle.add(device)
    if any(device.kind == "simulator" for device in idle):
        idle.update(device for device in outputs if device.kind == "dispatcher")
    return frozenset(idle)
