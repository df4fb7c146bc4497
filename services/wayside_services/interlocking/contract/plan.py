"""What the manual asks of each route on `site.yaml`.

It is written out from the drawing, so that it shares no fault with a derived control table.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import TypeVar

from wayside.track.plan import Lie

T = TypeVar("T")

OPEN_END, BUFFER = "an open end", "a buffer stop"
SECTION_OF_POINTS = {"P1": "Z3", "P2": "Z7", "P3": "X2", "P4": "X6", "P5": "X7", "P6": "X3"}
LINKED = {"P5": "P6", "P6": "P5"}


@dataclass(frozen=True, eq=False)
class PlannedRoute:
    id: str
    # The next signal, `OPEN_END` or `BUFFER`.
    exit: str
    length_m: float
    # The lowest of its tracks' and turnouts' limits.
    limit_mps: float
    # The section behind its signal. None at an open end.
    berth: str | None
    sections: tuple[str, ...]
    points: Mapping[str, Lie] = field(default_factory=dict)
    overlap: tuple[str, ...] = ()
    overlap_points: Mapping[str, Lie] = field(default_factory=dict)
    # Each with the points of the route that it protects.
    flank: Mapping[str, tuple[Lie, str]] = field(default_factory=dict)

    @property
    def entry(self) -> str:
        return self.id.partition("-")[0]

    @property
    def flank_points(self) -> dict[str, Lie]:
        return {name: lie for name, (lie, _) in self.flank.items()}

    @property
    def lies(self) -> dict[str, Lie]:
        return {**self.points, **self.overlap_points, **self.flank_points}


_N: Lie = "normal"
_R: Lie = "reverse"
_LOOP = (
    PlannedRoute("A-C", "C", 220, 40, "Z2", ("Z3", "Z4", "Z5"), {"P1": _N}, ("Z7",), {"P2": _N}),
    PlannedRoute("G-West", OPEN_END, 300, 12, "Z6", ("Z3", "Z2", "Z1"), {"P1": _R}),
    PlannedRoute("E-G", "G", 220, 15, "Z8", ("Z7", "Z6"), {"P2": _R}, ("Z3",), {"P1": _R}),
    PlannedRoute("C-East", OPEN_END, 300, 40, "Z5", ("Z7", "Z8"), {"P2": _N}),
    PlannedRoute("A-D", "D", 220, 12, "Z2", ("Z3", "Z6"), {"P1": _R}, ("Z7",), {"P2": _R}),
    PlannedRoute("E-F", "F", 220, 40, "Z8", ("Z7", "Z5", "Z4"), {"P2": _N}, ("Z3",), {"P1": _N}),
    PlannedRoute("D-East", OPEN_END, 300, 15, "Z6", ("Z7", "Z8"), {"P2": _R}),
    PlannedRoute("F-West", OPEN_END, 300, 40, "Z4", ("Z3", "Z2", "Z1"), {"P1": _N}),
)
_NORTH: dict[str, Lie] = {"P3": _N, "P6": _N}
_SOUTH: dict[str, Lie] = {"P4": _N, "P5": _N}
_NORTH_FLANK = {"P4": (_N, "P3"), "P5": (_N, "P6")}
_SOUTH_FLANK = {"P3": (_N, "P4"), "P6": (_N, "P5")}
_OVER_LINK_1: dict[str, Lie] = {"P3": _R, "P4": _R, "P5": _N}
_OVER_LINK_2: dict[str, Lie] = {"P4": _N, "P5": _R, "P6": _R}
_CROSSOVERS = (
    PlannedRoute("M-Bay1", BUFFER, 420, 40, "X1", ("X2", "X3", "X4"), _NORTH, flank=_NORTH_FLANK),
    PlannedRoute("T-Spur1", BUFFER, 480, 10, "X4", ("X7", "X6", "X2", "X1"), _OVER_LINK_1),
    PlannedRoute("T-Spur2", BUFFER, 480, 25, "X4", ("X7", "X6", "X5"), _SOUTH, flank=_SOUTH_FLANK),
    PlannedRoute("N-Bay1", BUFFER, 420, 25, "X5", ("X6", "X7", "X3", "X4"), _OVER_LINK_2),
    PlannedRoute("N-Bay2", BUFFER, 420, 25, "X5", ("X6", "X7", "X4"), _SOUTH, flank=_SOUTH_FLANK),
    PlannedRoute("M-Bay2", BUFFER, 420, 10, "X1", ("X2", "X6", "X7", "X4"), _OVER_LINK_1),
)
_SINGLE_LINE = (
    PlannedRoute("J-K", "K", 45, 40, "S1", ("S2",), overlap=("S3", "S4")),
    PlannedRoute("L-Left", OPEN_END, 385, 40, "S7", ("S6", "S5", "S4", "S3", "S2", "S1")),
    PlannedRoute("K-Right", OPEN_END, 340, 40, "S2", ("S3", "S4", "S5", "S6", "S7")),
)
# The routes of each railway that a cancel frees at once, so that trials follow each other quickly.
RAILWAYS = (_LOOP, _CROSSOVERS, _SINGLE_LINE)
_OTHERS = (
    PlannedRoute("West-A", "A", 220, 40, None, ("Z1", "Z2"), overlap=("Z3",)),
    PlannedRoute("East-E", "E", 220, 40, None, ("Z8",), overlap=("Z7",)),
    PlannedRoute("Right-L", "L", 160, 40, None, ("S7",), overlap=("S6", "S5")),
    PlannedRoute("Quay-U", "U", 160, 40, None, ("D1",), overlap=("D2",)),
    PlannedRoute("Pier-V", "V", 160, 40, None, ("D3",), overlap=("D2",)),
    PlannedRoute("V-Slip", BUFFER, 60, 40, "D3", ("D2",)),
    PlannedRoute("R-Spur1", BUFFER, 480, 40, "X4", ("X3", "X2", "X1"), _NORTH, flank=_NORTH_FLANK),
)
ROUTES = {route.id: route for routes in (*RAILWAYS, _OTHERS) for route in routes}


def routes(*names: str) -> list[PlannedRoute]:
    return [ROUTES[name] for name in names]


def other(lie: Lie) -> Lie:
    return "reverse" if lie == "normal" else "normal"


def abreast(lanes: Iterable[Sequence[T]]) -> Iterator[list[T]]:
    """The first of each lane, then the second of each, and so on."""
    for row in zip_longest(*lanes):
        yield [one for one in row if one is not None]
