"""Whether an aspect and its speeds suit the signal, the line and the signals ahead."""

import math
from collections.abc import Iterator

from wayside.site.layout import Layout
from wayside.track.plan import Signal
from wayside.wire.terminals.signalling import Aspect, SignalAspect
from wayside_services.referee.discrepancies import LEAST_GRACE_S, Discrepancy, grace_s
from wayside_services.referee.ground import GRAVITY_MPS2
from wayside_services.referee.lamps import MAIN_ASPECTS, Lamps, most_allowed_mps
from wayside_services.referee.paths import Path

# About 1 km/h, since a speed may have been rounded in other units.
SPEED_ROUNDING_MPS = 0.3
_STOP = SignalAspect()


class Aspects:
    """Each signal gives at most one discrepancy, the plainest."""

    def __init__(self, layout: Layout, lamps: Lamps) -> None:
        self._layout, self._lamps = layout, lamps
        self._settings = settings = layout.settings.interlocking
        self._reaction_s = layout.settings.reaction_s
        self._sight_limits = {
            "on_sight": (settings.on_sight_speed_mps, "a move on sight"),
            "shunt": (settings.shunt_speed_mps, "a shunt move"),
            "call_on": (settings.shunt_speed_mps, "calling on"),
        }

    def discrepancies(self, now_s: float) -> Iterator[Discrepancy]:
        for signal, lamp in self._lamps.off.items():
            post = self._layout.all_signals[signal]
            if not _has_aspect(post, lamp.aspect):
                yield self._wrong(signal, "but has no such aspect", LEAST_GRACE_S)
            elif post.kind == "distant":
                yield from self._out_of_sequence(now_s, signal, self._layout.repeats[signal])
            elif fault := self._too_fast_for_path(signal):
                yield self._wrong(signal, fault, LEAST_GRACE_S)
            else:
                yield from self._wrong_for_what_is_ahead(now_s, signal)

    def _wrong(self, signal: str, fault: str, grace: float) -> Discrepancy:
        return Discrepancy("wrong_aspect", (signal,), f"{self._lamps.shows(signal)} {fault}", grace)

    def _too_fast_for_path(self, signal: str) -> str | None:
        lamp, path = self._lamps.off[signal], self._lamps.paths[signal]
        sight = self._sight_limits.get(lamp.aspect)
        fault = _too_fast(lamp.speed_mps, *min(path.limit, sight or path.limit))
        # Where the blades lead nowhere, the rest of the route is unknown.
        if not fault and (path.broken_at is None or sight):
            highest = sight or (path.highest_mps, "the fastest of its track")
            fault = _too_fast(lamp.ceiling_mps, *highest, "up to")
        return fault

    def _wrong_for_what_is_ahead(self, now_s: float, signal: str) -> Iterator[Discrepancy]:
        lamps = self._lamps
        lamp, path = lamps.off[signal], lamps.paths[signal]
        if path.next_signal is None and path.buffer_stop is None:
            return
        ahead = path.next_signal or ""
        most_mps = _speed_before_mps(lamps.off.get(ahead, _STOP).speed_mps, self._work(path))
        if fault := _too_fast(lamp.speed_mps, most_mps, f"braking for {self._mark(path)}"):
            yield self._wrong(signal, fault, self._grace_s(now_s, ahead, MAIN_ASPECTS))
        elif lamp.ceiling_mps > lamp.speed_mps and (found := self._lack_of_room(now_s, signal)):
            yield self._wrong(signal, *found)
        else:
            yield from self._out_of_sequence(now_s, signal, ahead)

    def _out_of_sequence(self, now_s: float, signal: str, ahead: str) -> Iterator[Discrepancy]:
        """With no signal `ahead`, there is a buffer stop."""
        lamps, post = self._lamps, self._layout.all_signals[signal]
        aspect, onward = lamps.off[signal].aspect, lamps.off.get(ahead, _STOP).aspect
        if aspect not in ("preliminary_caution", "proceed"):
            return
        promises_two = aspect == "proceed" and post.kind == "main" and post.aspects == 4
        promised = MAIN_ASPECTS[1:] if promises_two else MAIN_ASPECTS
        if onward in promised:
            return
        mark = f"signal {ahead} at {onward}" if ahead else self._mark(lamps.paths[signal])
        found = self._wrong(signal, f"toward {mark}", self._grace_s(now_s, ahead, promised))
        if lamps.has_failed(ahead, promised):
            found = found._replace(kind=None, words=f"{found.words}, which had failed")
        yield found

    def _grace_s(self, now_s: float, ahead: str, counted_on: tuple[Aspect, ...]) -> float:
        has_failed = self._lamps.has_failed(ahead, counted_on)
        changed_s = now_s if has_failed else self._lamps.changed_s.get(ahead, -math.inf)
        return grace_s(now_s, changed_s, self._reaction_s)

    def _mark(self, path: Path) -> str:
        """What a path ends at, in words."""
        if path.next_signal is None:
            return f"the end {path.buffer_stop}"
        return f"signal {path.next_signal} at {self._lamps.off.get(path.next_signal, _STOP).aspect}"

    def _lack_of_room(self, now_s: float, signal: str) -> tuple[str, float] | None:
        """Why a train cannot brake from a signal's ceiling for one of those ahead, and the grace.

        A lamp may show less than it was cleared for, and the interlocking cannot know that.
        """
        lamps, work = self._lamps, 0.0
        ceiling_mps, path = lamps.off[signal].ceiling_mps, lamps.paths[signal]
        # The last change to any signal on the way can have brought the fault about.
        changed_s, met = -math.inf, {signal}
        while (ahead := path.next_signal) or path.buffer_stop:
            if ahead in lamps.cut_off or ahead in met:
                break
            name, work = ahead or "", work + self._work(path)
            onward_mps = max(most_allowed_mps(lamps.off.get(name, _STOP)), lamps.cleared_mps(name))
            changes_s = (times.get(name, -math.inf) for times in (lamps.changed_s, lamps.lowered_s))
            changed_s = max(changed_s, *changes_s)
            most_mps, cause = _speed_before_mps(onward_mps, work), f"braking for {self._mark(path)}"
            if fault := _too_fast(ceiling_mps, most_mps, cause, "up to"):
                return fault, grace_s(now_s, changed_s, self._reaction_s)
            if name not in lamps.paths or _speed_before_mps(0.0, work) >= ceiling_mps:
                break
            path = lamps.paths[name]
            met.add(name)
        return None

    def _work(self, path: Path) -> float:
        """What the weakest brake and the slope take from a train over a path, in J/kg."""
        return self._settings.braking_mps2 * path.length_m + GRAVITY_MPS2 * path.rise_m


def _has_aspect(post: Signal, aspect: Aspect) -> bool:
    if post.kind == "shunt":
        return aspect in ("shunt", "on_sight")
    if post.kind == "distant":
        return aspect in ("caution", "proceed")
    extras = {"shunt": post.shunt, "call_on": post.calling_on}
    return post.aspects == 4 if aspect == "preliminary_caution" else extras.get(aspect, True)


def _speed_before_mps(after_mps: float, work: float) -> float:
    return math.sqrt(max(after_mps * after_mps + 2 * work, 0.0))


def _too_fast(speed_mps: float, most_mps: float, cause: str, how: str = "at") -> str | None:
    if speed_mps > most_mps + SPEED_ROUNDING_MPS:
        return f"{how} {speed_mps:g} m/s, where {cause} allowed {most_mps:.1f} m/s"
    return None
