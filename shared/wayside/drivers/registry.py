"""Finds drivers by entry point, and makes those of a site."""

from collections.abc import Mapping
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from wayside.drivers.driver import Binding, Driver, DriverSetup
from wayside.errors import Place, PlacedError, unknown
from wayside.wire.wiring import DRIVER, DeviceName, Wiring

GROUP = "wayside.drivers"


def make_drivers(wiring: Wiring) -> dict[str, Driver]:
    """Each of the site's drivers by its id, checked and not yet open."""
    drivers: dict[str, Driver] = {}
    for index, entry in enumerate(wiring.layout.site.drivers):
        place = ("drivers", index)
        inputs = _bindings(wiring, entry.inputs, (*place, "inputs"))
        outputs = _bindings(wiring, entry.outputs, (*place, "outputs"))
        if entry.id in wiring.claims:
            name = DeviceName(DRIVER, entry.id)
            inputs = tuple(Binding(wire, None, place) for wire in wiring.outputs[name])
            outputs = tuple(Binding(wire, None, place) for wire in wiring.inputs[name])
        setup = DriverSetup(
            id=entry.id,
            layout=wiring.layout,
            settings=entry.settings,
            inputs=inputs,
            outputs=outputs,
            folder=Path(entry.folder or ""),
            place=place,
        )
        drivers[entry.id] = _find(entry.use, (*place, "use"))(setup)
    return drivers


def _bindings(wiring: Wiring, given: Mapping[str, Any], place: Place) -> tuple[Binding, ...]:
    return tuple(
        Binding(wiring.find_wire(name), value, (*place, name)) for name, value in given.items()
    )


def _find(name: str, place: Place) -> type[Driver]:
    installed = entry_points(group=GROUP)
    if name not in installed.names:
        raise PlacedError(place, unknown("driver", name, sorted(installed.names)))
    try:
        found = installed[name].load()
    except (ImportError, AttributeError) as error:
        raise PlacedError(place, f"cannot load {installed[name].value}: {error}") from None
    if not (isinstance(found, type) and issubclass(found, Driver)):
        raise PlacedError(place, f"{installed[name].value} is not a subclass of wayside.Driver")
    return found
