"""Which wires a site's drivers take."""

from collections.abc import Mapping, Sequence
from typing import Any

from wayside.errors import Place, PlacedError, check_known
from wayside.site.drivers import SCI, DriverEntry
from wayside.site.layout import Layout
from wayside.wire.claims import Claims
from wayside.wire.terminal import Terminal


def claims_by_driver(layout: Layout) -> dict[str, Claims]:
    if not any(entry.use == SCI for entry in layout.site.drivers):
        return {}
    from wayside.sci.claims import claims_of

    return claims_of(layout)


class Bindings:
    """The id of the driver that drives each bound wire, and of those that follow each."""

    def __init__(self, drivers: Sequence[DriverEntry]) -> None:
        self.driven_by: dict[str, str] = {}
        self.followed_by: dict[str, list[str]] = {}
        self._places: list[tuple[Place, str]] = []
        for index, entry in enumerate(drivers):
            if not entry.inputs and not entry.outputs and entry.use != SCI:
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

    def claim(self, name: str, driver: str, place: Place) -> None:
        """Have a driver drive a wire that it does not list."""
        if self.driven_by.setdefault(name, driver) != driver:
            raise PlacedError(place, f"driver {self.driven_by[name]!r} drives {name} too")

    def check(self, terminals: Mapping[str, Terminal[Any]]) -> None:
        """Raise `PlacedError` for a name that is no wire, or no wire that hardware may have."""
        for place, name in self._places:
            check_known("wire", name, terminals, place)
            terminal = terminals[name]
            if terminal.timing == "event" or terminal.is_truth or name.startswith("operator/"):
                raise PlacedError(place, "this is no wire of the field, so it cannot be bound")
