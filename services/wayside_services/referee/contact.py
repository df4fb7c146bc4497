"""Trains that touch: on one track, on one junction, or side by side inside its clearance."""

from collections.abc import Mapping
from itertools import combinations

from wayside.wire.terminals.truth import TrainTruth
from wayside_services.referee.authorities import Authorities
from wayside_services.referee.body import Body
from wayside_services.referee.findings import Findings
from wayside_services.referee.ground import Leg

# A brisk walk. A coupling that is any faster is a collision.
GENTLE_MPS = 1.5
# How much further two trains may move, once they touch to couple or have been parted.
_BUFFERS_M = 0.5


class Contact:
    """Each meeting is reported once, however long it lasts."""

    def __init__(self, authorities: Authorities, findings: Findings) -> None:
        self._authorities, self._findings = authorities, findings
        self._collided: set[tuple[str, str]] = set()
        # Pairs that touch as they may, and the sum of their odometers when they began to.
        self._touching_m: dict[tuple[str, str], float] = {}
        self._foul: set[tuple[str, str, str]] = set()

    def look_for_collisions(self, now_s: float, bodies: Mapping[str, Body]) -> None:
        touching_m, self._touching_m = self._touching_m, {}
        for (one, other), where in _meetings(bodies).items():
            run_m = _odometers_m(bodies[one], bodies[other])
            if (one, other) in touching_m:
                self._touching_m[one, other] = touching_m[one, other]
                if run_m > touching_m[one, other] + _BUFFERS_M:
                    self._collide(now_s, one, other, where)
                continue
            # If both move, they are taken to meet head on.
            speed_mps = bodies[one].truth.speed_mps + bodies[other].truth.speed_mps
            if self._are_authorised(one, other, bodies) and bodies[one].overlaps(bodies[other]):
                self._judge_speed(now_s, one, other, where, speed_mps)
                self._touching_m[one, other] = run_m
            else:
                self._collide(now_s, one, other, where)

    def see_split(self, now_s: float, train: str, host: str, bodies: Mapping[str, Body]) -> None:
        """The portion's truth may come before its host's, and they then seem to overlap."""
        one, other = sorted((train, host))
        self._findings.event(now_s, f"{train} was detached from {host} {_place(bodies[train])}")
        if host in bodies:
            self._touching_m[one, other] = _odometers_m(bodies[train], bodies[host])

    def see_coupling(
        self, now_s: float, train: str, truth: TrainTruth, bodies: Mapping[str, Body]
    ) -> None:
        """Call it with a train's last truth, before its body takes that."""
        host, where = truth.joined_to, _place(bodies[train])
        one, other = sorted((train, host))
        if (one, other) not in self._touching_m and not self._are_authorised(one, other, bodies):
            self._collide(now_s, one, other, where)
        self._judge_speed(now_s, one, other, where, truth.joined_at_mps)
        if (one, other) not in self._collided:
            words = f"{train} coupled to {host} {where} at {truth.joined_at_mps:.1f} m/s"
            self._findings.event(now_s, words)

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

    def _are_authorised(self, one: str, other: str, bodies: Mapping[str, Body]) -> bool:
        """Whether the train that moved last was let in to couple; or both, if both moved."""
        moved_s = {train: bodies[train].last_moved_s for train in (one, other) if train in bodies}
        movers = (train for train in moved_s if moved_s[train] == max(moved_s.values()))
        return all(map(self._authorities.may_couple, movers))

    def _judge_speed(
        self, now_s: float, one: str, other: str, where: str, speed_mps: float
    ) -> None:
        if speed_mps > GENTLE_MPS:
            cause = f"they met at {speed_mps:.1f} m/s, and a coupling allows {GENTLE_MPS:g} m/s"
            self._collide(now_s, one, other, f"{where}: {cause}")

    def _collide(self, now_s: float, one: str, other: str, where: str) -> None:
        if (one, other) not in self._collided:
            self._collided.add((one, other))
            words = f"{one} and {other} collided {where}"
            self._findings.hazard(now_s, "collision", words, one, other)


def _meetings(bodies: Mapping[str, Body]) -> dict[tuple[str, str], str]:
    """Each pair of trains that touch, and where."""
    on_track: dict[str, list[str]] = {}
    on_node: dict[str, list[str]] = {}
    for train, body in bodies.items():
        for track, _, _ in body.spans:
            on_track.setdefault(track, []).append(train)
        for node in body.nodes():
            on_node.setdefault(node, []).append(train)
    found: dict[tuple[str, str], str] = {}
    for node, trains in on_node.items():
        for one, other in combinations(sorted(set(trains)), 2) if len(trains) > 1 else ():
            found.setdefault((one, other), f"at {node}")
    for trains in on_track.values():
        for one, other in combinations(sorted(set(trains)), 2) if len(trains) > 1 else ():
            if where := bodies[one].overlaps(bodies[other]):
                found.setdefault((one, other), f"on {where}")
    return found


def _odometers_m(one: Body, other: Body) -> float:
    return one.truth.distance_m + other.truth.distance_m


def _place(body: Body) -> str:
    return f"on {body.spans[-1][0]}" if body.spans else "outside the site"
