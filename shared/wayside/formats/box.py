"""A rectangle on the map, for cutting one station out of a large file."""

from typing import NamedTuple

from wayside.errors import InputError


class Box(NamedTuple):
    """Degrees of longitude and latitude."""

    west: float
    south: float
    east: float
    north: float

    def holds(self, longitude: float, latitude: float) -> bool:
        return self.west <= longitude <= self.east and self.south <= latitude <= self.north

    def __str__(self) -> str:
        return ",".join(f"{degrees:.5f}".rstrip("0").rstrip(".") for degrees in self)


def parse_box(text: str) -> Box:
    """Read `WEST,SOUTH,EAST,NORTH`."""
    try:
        box = Box(*(float(part) for part in text.replace(",", " ").split()))
    except (TypeError, ValueError):
        raise InputError(f"--bbox {text!r}: give four numbers, WEST,SOUTH,EAST,NORTH") from None
    if not (-180 <= box.west < box.east <= 180 and -90 <= box.south < box.north <= 90):
        cause = "give WEST,SOUTH,EAST,NORTH in degrees, with WEST below EAST and SOUTH below NORTH"
        raise InputError(f"--bbox {text!r}: {cause}")
    return box


def nothing_in(box: Box, places: list[tuple[float, float]]) -> str:
    """Word an empty cut, with where the track does lie."""
    if not places:
        return "--bbox needs coordinates, and the file's track has none"
    longitudes, latitudes = zip(*places, strict=True)
    extent = Box(min(longitudes), min(latitudes), max(longitudes), max(latitudes))
    return f"no track lies in --bbox {box}; the track spans {extent} (WEST,SOUTH,EAST,NORTH)"
