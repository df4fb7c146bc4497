"""Trains that touch: on one track, on one junction, or side by side inside its clearance."""

from collections.abc import Mapping
from itertools import combinations

from wayside_services.referee.body import Body
from wayside_services.referee.findings import Findings
from wayside_services.referee.ground import Leg


class Contact:
    """Each meeting is reported once, however long it lasts."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._collided: set[tuple[str, str]] = set()
        self._foul: set[tuple[str, str, str]] = set()

    def look_for_collisions(self, now_s: float, bodies: Mapping[str, Body]) -> None:
        on_track: dict[str, list[str]] = {}
        on_node: dict[str, list[str]] = {}
        for train, body in bodies.items():
            for track, _, _ in body.spans:
                on_track.setdefault(track, []).append(train)
            for node in body.nodes():
                on_node.setdefault(node, []).append(train)
        for node, trains in on_node.items():
            for one, other in combinations(sorted(set(trains)), 2) if len(trains) > 1 else ():
                self._collide(now_s, one, other, f"at {node}")
        for trains in on_track.values():
            for one, other in combinations(sorted(set(trains)), 2) if len(trains) > 1 else ():
                if where := bodies[one].overlaps(bodies[other]):
                    self._collide(now_s, one, other, f"on {where}")

    def look_for_fouling(self, now_s: float, bodies: Mapping[str, Body]) -> None:
        inside: dict[Leg, list[str]] = {}
        for train, body in bodies.items():
            for leg in body.fouling:
                inside.setdefault(leg, []).append(train)
        foul = {
            (one, other, leg.junction)
            for leg, trains in inside.items()
            for one in trains
            for other in inside.get(leg.neighbour, ())
            if one < other
        }
        for one, other, junction in sorted(foul - self._foul):
            words = f"{one} and {other} fouled each other, inside the clearance of {junction}"
            self._findings.hazard(now_s, "fouling", words, one, other, junction)
        self._foul = foul

    def _collide(self, now_s: float, one: str, other: str, where: str) -> None:
        if (one, other) not in self._collided:
            self._collided.add((one, other))
            words = f"{one} and {other} collided {where}"
            self._findings.hazard(now_s, "collision", words, one, other)
