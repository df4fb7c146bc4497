"""Whether trains obey: signals passed at stop, and speeds over a limit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from wayside.wire.terminals.signalling import SignalAspect
from wayside_services.referee.body import Body
from wayside_services.referee.findings import Findings
from wayside_services.referee.ground import GRAVITY_MPS2, Ground
from wayside_services.referee.lamps import most_allowed_mps
from wayside_services.referee.paths import Path

# A train is too fast only when it is over a limit by both of these.
OVERSPEED_MPS, OVERSPEED_SHARE = 0.5, 0.05
# For the cycle in which a train passes a signal, and a nose that is ahead of its first axle.
_BRAKING_SLACK_M = 2.0
_NO_LIMIT = (math.inf, "")


class _Motion(NamedTuple):
    distance_m: float = 0.0
    speed_mps: float = 0.0
    height_m: float = 0.0


class _Drop(NamedTuple):
    """A signal's change to stop or to a lower speed: its path then, and how each train ran."""

    time_s: float
    path: Path
    trains: dict[str, _Motion]


@dataclass
class _Limits:
    """What binds one train, each as a speed and its name."""

    track: tuple[float, str] = _NO_LIMIT
    authority: tuple[float, str] = _NO_LIMIT
    # Its signal dropped too late to obey, so it may be over its authority while it brakes.
    caught_out: bool = False
    # When the reaction time after that drop is over, and it must be braking.
    brakes_by_s: float = 0.0
    # Up to this speed there is nothing to look at.
    quiet_mps: float = math.inf
    # By this reading of its odometer, an end of it may have met another line speed.
    review_at_m: float = math.inf
    reported: set[str] = field(default_factory=set)


class Driving:
    """A train is not blamed for a signal that dropped too late, if it then did all it could."""

    def __init__(self, ground: Ground, findings: Findings) -> None:
        self._ground, self._findings = ground, findings
        self._settings = ground.layout.settings
        self._drops: dict[str, _Drop] = {}
        self._limits: dict[str, _Limits] = {}

    def see_drop(self, now_s: float, signal: str, path: Path, bodies: Mapping[str, Body]) -> None:
        trains = {
            train: _Motion(body.truth.distance_m, body.truth.speed_mps, body.height_m())
            for train, body in bodies.items()
        }
        self._drops[signal] = _Drop(now_s, path, trains)

    def path_before_drop(self, signal: str) -> Path | None:
        return self._drops[signal].path if signal in self._drops else None

    def see_track(self, train: str, body: Body, turned: bool) -> None:
        """Call it when the tracks under a train have changed, or its length has."""
        if not body.headings:
            self._limits.pop(train, None)
            return
        limits = self._limits.setdefault(train, _Limits())
        self._review_track(limits, body)
        if turned:
            limits.authority = _NO_LIMIT

    def see_authority(self, train: str, body: Body, signal: str, lamp: SignalAspect) -> None:
        """A train has passed a signal that was off."""
        limits = self._limits[train]
        speed_mps = most_allowed_mps(lamp) or self._settings.interlocking.on_sight_speed_mps
        limits.authority, limits.quiet_mps = (speed_mps, f"its authority from {signal}"), 0.0
        limits.caught_out = self._blame_for_speed(train, body, signal, speed_mps) is None
        if limits.caught_out:
            limits.brakes_by_s = self._drops[signal].time_s + self._settings.reaction_s

    def see_overrun(
        self,
        now_s: float,
        train: str,
        body: Body,
        signal: str,
        moved_s: Mapping[str, float],
        locked: Mapping[str, str] | None,
    ) -> None:
        """A train has passed a signal at stop. `moved_s` has when each set of points last moved."""
        self._limits[train].authority = _NO_LIMIT
        words = f"{train} passed signal {signal} at stop"
        blame = self._blame_for_speed(train, body, signal, 0.0)
        blame = blame or _blame_for_route(self._drops[signal], moved_s, locked)
        if blame is None:
            excuse = "it dropped inside the braking distance, and the route stayed locked"
            self._findings.event(now_s, f"{words}; {excuse}")
        else:
            self._findings.hazard(
                now_s, "signal_passed_at_stop", f"{words}: {blame}", signal, train
            )

    def see_speed(self, now_s: float, train: str, body: Body) -> None:
        limits, speed_mps = self._limits.get(train), body.truth.speed_mps
        if limits is None:
            return
        if body.truth.distance_m >= limits.review_at_m:
            self._review_track(limits, body)
        if speed_mps <= limits.quiet_mps:
            return
        is_obeying = body.truth.braking or now_s <= limits.brakes_by_s
        limits.caught_out &= is_obeying and speed_mps > limits.authority[0]
        binding = [limits.track] if limits.caught_out else [limits.track, limits.authority]
        for limit_mps, name in binding:
            excess_mps = max(OVERSPEED_MPS, OVERSPEED_SHARE * limit_mps)
            if speed_mps <= limit_mps:
                limits.reported.discard(name)
            elif speed_mps > limit_mps + excess_mps and name not in limits.reported:
                limits.reported.add(name)
                words = f"{train} ran at {speed_mps:.1f} m/s, over {name} of {limit_mps:.4g} m/s"
                self._findings.hazard(now_s, "overspeed", words, train)
        limits.reported &= {name for _, name in binding}
        settled = not limits.reported and not limits.caught_out
        limits.quiet_mps = min(binding)[0] if settled else 0.0

    def _review_track(self, limits: _Limits, body: Body) -> None:
        """Find the lowest limit under any part of a train."""
        ground, line_speeds = self._ground, self._ground.line_speeds
        # A short train can have run right over a short stretch since its last report.
        unseen_m = max(body.truth.distance_m - limits.review_at_m, 0.0)
        found, free_run_m = [_NO_LIMIT], math.inf
        for heading, (_, *ends_m) in zip(body.headings, body.spans, strict=True):
            back_m, front_m = (ground.layout.graph.along_m(heading, at_m) for at_m in ends_m)
            from_m = min(back_m, front_m - unseen_m) if len(body.spans) == 1 else back_m
            for speed_mps, place in line_speeds.between(heading, from_m, front_m):
                found.append((speed_mps, f"the line speed on {place}"))
            changes_m = (line_speeds.to_next_change_m(heading, m) for m in (back_m, front_m))
            free_run_m = min(free_run_m, *changes_m) if from_m == back_m else 0.0
        for turnout in filter(None, (ground.turnout_limit(*way) for way in body.crossings())):
            found.append((turnout[0], f"the turnout speed of {turnout[1]}"))
        limits.track, limits.quiet_mps = min(found), 0.0
        # With only a hair of it on the track, it is looked at again in the next report.
        limits.review_at_m = body.truth.distance_m + (free_run_m if len(found) > 1 else 0.0)

    def _blame_for_speed(self, train: str, body: Body, signal: str, to_mps: float) -> str | None:
        """Why the train should have been down to a speed by the signal, if it should."""
        drop = self._drops.get(signal)
        if drop is None:
            return "it had not been clear for this train"
        # A train that was not yet on the site had its whole way to run.
        then, reaction_s = drop.trains.get(train, _Motion()), self._settings.reaction_s
        crest_s, crest_mps = body.crest
        speed_mps = crest_mps if 0 <= crest_s - drop.time_s <= reaction_s else then.speed_mps
        fallen_m = max(then.height_m - body.height_m(), 0.0)
        energy = (speed_mps**2 - to_mps**2) / 2 + GRAVITY_MPS2 * fallen_m
        needed_m = speed_mps * reaction_s + energy / self._settings.interlocking.braking_mps2
        had_m = body.truth.distance_m - body.signals_behind_m[signal] - then.distance_m
        if had_m > needed_m + _BRAKING_SLACK_M:
            return "it had dropped early enough to stop"
        if body.last_not_braking_s > drop.time_s + reaction_s:
            return "the train did not brake at once"
        return None


def _blame_for_route(
    drop: _Drop, moved_s: Mapping[str, float], locked: Mapping[str, str] | None
) -> str | None:
    if any(moved_s.get(points, -math.inf) > drop.time_s for points in drop.path.points):
        return "its points had moved since it dropped"
    if locked is not None and any(section not in locked for section in drop.path.sections):
        return "its route had been released"
    return None
