"""What one train holds of the railway, and so when another's routes can clear behind it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from wayside.routes.clearance import Clearances
from wayside.routes.control_table import held_lies
from wayside.routes.network import Link, trail_along
from wayside.routes.protection import Surroundings
from wayside.routes.table import TableRoute
from wayside.routes.timings import Timings
from wayside.site.layout import Layout
from wayside_services.judge.locking import Locking, SectionTimes
from wayside_services.judge.trace import Trace
from wayside_services.simulator.maintainer import EMPTY_FOR_S, LOOK_EVERY_S

# The maintainer resets the track where a train was put on or taken off after this long.
RESET_S = EMPTY_FOR_S + LOOK_EVERY_S
# From a change of the track to the lamp, by way of the dispatcher and the interlocking.
REACTION_S = 0.3


def setting_s(layout: Layout, throws_points: bool) -> float:
    return REACTION_S + throws_points * layout.settings.interlocking.point_throw_s


class Claim(NamedTuple):
    """A train's hold on a section, points or a route. `how` is the points' lie, or the use."""

    how: str
    row: TableRoute | None
    from_s: float
    # Until when the train is in it, and until when it is locked.
    cleared_s: float
    released_s: float
    # The section that it goes with.
    section: str


class Clearing(NamedTuple):
    """When a route can first be set, the section that it waits for, and whether points move."""

    free_s: float
    section: str
    throws_points: bool


Claims = dict[tuple[str, str], list[Claim]]


class Holdings:
    """Reads the control table only for the routes that were used."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._around, self._clearances = Surroundings(layout), Clearances(layout)
        self.timings = Timings(layout, self._around)
        self._track_locking = cache(self._clearances.track_locking)
        self.claims_of = cache(self._claims_of)

    def section_ends_m(self, link: Link) -> Iterator[tuple[str, float]]:
        route = link.route
        for section, left_m in trail_along(self._layout, route.spans, route.sections[-1]):
            yield section, route.length_m - left_m

    def beside(self, locking: Locking) -> Iterator[tuple[str, str, float | None]]:
        """Each section off a route that is kept clear for it, its use, and when that ended."""
        row = locking.link.row
        for section in row.overlap:
            yield section, "overlap", locking.overlap_released_s
        fouled = self._clearances.fouling(locking.link.route, set()) if row.fouling else {}
        for section in row.fouling:
            yield section, "fouling", _times_of(locking, fouled.get(section))[1].released_s

    def clearings(self, ahead: Trace, behind: Trace, before_s: list[float]) -> list[Clearing]:
        """For each route of the train behind. It waits only for claims made before `before_s`."""
        claims, found = self.claims_of(ahead), []
        own_lies: dict[str, str] = {}
        for passing, until_s in zip(behind.passings, before_s, strict=True):
            row, throws = passing.locking.link.row, False
            waits = [(-math.inf, ""), *self._track_waits(claims, row, until_s)]
            for points, lie in held_lies(row):
                held = _made(claims, "points", points, until_s)
                left = next((one.how for one in reversed(held) if one.how != "either"), None)
                lay = own_lies.get(points, left)
                own_lies.update(dict.fromkeys(self._layout.linked_points[points], lie))
                if points in passing.locking.thrown if lay is None else lay != lie:
                    throws = True
                    waits += self._points_waits(claims, row, points, lie, until_s)
            found.append(Clearing(*max(waits, key=lambda wait: wait[0]), throws))
        return found

    def berth_clearing(self, ahead: Trace, behind: Trace, before_s: float) -> Clearing:
        """When the train behind can be put on the track."""
        waits = [
            (max(claim.cleared_s, claim.released_s), section)
            for section in behind.berth
            for claim in _made(self.claims_of(ahead), "section", section, before_s)
            if claim.how in ("route", "berth")
        ]
        return Clearing(*max(waits, default=(-math.inf, "")), throws_points=False)

    def _track_waits(
        self, claims: Claims, row: TableRoute, until_s: float
    ) -> Iterator[tuple[float, str]]:
        for section in row.sections:
            for claim in _made(claims, "section", section, until_s):
                # A route takes over the overlap beyond its own signal.
                if claim.row is None or claim.how == "route" or claim.row.exit != row.entry:
                    # A train is called on while the one ahead is still there.
                    goes_in = row.kind == "call_on" and section in row.permissive
                    yield max(-math.inf if goes_in else claim.cleared_s, claim.released_s), section
        for section in (*row.overlap, *row.fouling, *row.turnback):
            for claim in _made(claims, "section", section, until_s):
                # Overlaps may be shared. The dispatcher waits for any other lock to go.
                if claim.how in ("route", "berth"):
                    yield max(claim.cleared_s, claim.released_s), section
        for route in (row.id, *row.opposing):
            yield from (
                (one.released_s, one.section) for one in _made(claims, "route", route, until_s)
            )

    def _points_waits(
        self, claims: Claims, row: TableRoute, points: str, lie: str, until_s: float
    ) -> Iterator[tuple[float, str]]:
        for claim in _made(claims, "points", points, until_s):
            swings = claim.how == "either" and claim.row is not None and claim.row.exit == row.entry
            if claim.how != lie and not swings:
                yield claim.released_s, claim.section
        steady_s = self._layout.settings.interlocking.steady_clear_s
        for each in self._layout.linked_points[points]:
            for section in self._track_locking(each):
                for claim in _made(claims, "section", section, until_s):
                    yield claim.cleared_s + steady_s, section

    def _claims_of(self, trace: Trace) -> Claims:
        claims: Claims = defaultdict(list)
        steady_s = self._layout.settings.interlocking.steady_clear_s
        # A run ends before the maintainer has reset the track of a train that was taken off.
        gone_s = math.inf if trace.ended_s is None else trace.ended_s + RESET_S

        def freed_s(times: SectionTimes) -> tuple[float, float]:
            cleared_s = times.cleared_s or times.released_s or gone_s
            return cleared_s, times.released_s or cleared_s + steady_s

        for section, times in trace.berth.items():
            claim = Claim("berth", None, trace.due_s, freed_s(times)[0], -math.inf, section)
            claims["section", section].append(claim)
        for locking in (passing.locking for passing in trace.passings):
            row, from_s = locking.link.row, locking.locked_s
            for section, times in locking.sections.items():
                claims["section", section].append(
                    Claim("route", row, from_s, *freed_s(times), section)
                )
            last, times = _times_of(locking, None)
            idle_s = freed_s(times)[1]
            claims["route", row.id].append(Claim("route", row, from_s, -math.inf, idle_s, last))
            for section, use, released_s in self.beside(locking):
                claim = Claim(use, row, from_s, -math.inf, released_s or idle_s, section)
                claims["section", section].append(claim)
            for points, lie, freed_with in self._point_locks(locking):
                section, times = _times_of(locking, freed_with)
                released_s = freed_s(times)[1]
                if points in row.overlap_points:
                    released_s = locking.overlap_released_s or idle_s
                for each in self._layout.linked_points[points]:
                    claims["points", each].append(
                        Claim(lie, row, from_s, -math.inf, released_s, section)
                    )
        return claims

    def _point_locks(self, locking: Locking) -> Iterator[tuple[str, str, str | None]]:
        """Each set of points that a route locks, its lie, and the section that it is freed with."""
        link = locking.link
        for points, lie in link.row.points.items():
            yield points, lie, self._track_locking(points)[0]
        guards = self._around.guards(link.route) if link.row.flank else ()
        guarded = {guard.points: guard.section for guard in guards}
        for points, lie in link.row.flank.items():
            yield points, lie, guarded.get(points)
        for points, overlap_lie in link.row.overlap_points.items():
            yield points, overlap_lie, None


def _made(claims: Claims, kind: str, name: str, before_s: float) -> list[Claim]:
    return [claim for claim in claims.get((kind, name), ()) if claim.from_s < before_s]


def _times_of(locking: Locking, section: str | None) -> tuple[str, SectionTimes]:
    """A section of the route, or else its last."""
    if section is None or section not in locking.sections:
        section = next(reversed(locking.sections), "")
    return section, locking.sections.get(section) or SectionTimes(
        released_s=locking.overlap_released_s
    )
