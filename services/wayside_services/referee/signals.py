"""What the signals show, and where that is more than the track and the trains allow."""

import math
from collections.abc import Iterator, Mapping

from wayside.site.layout import Layout
from wayside.wire.terminals.signalling import SignalAspect
from wayside_services.referee.discrepancies import LEAST_GRACE_S, Discrepancy, grace_s
from wayside_services.referee.ground import GRAVITY_MPS2
from wayside_services.referee.occupancy import Occupancy
from wayside_services.referee.paths import Path

# About 1 km/h, since a speed may have been rounded in other units.
SPEED_ROUNDING_MPS = 0.3
_STOP = SignalAspect()


class Signals:
    """`lamps` and `paths` hold the signals that are off stop."""

    def __init__(self, layout: Layout) -> None:
        self.lamps: dict[str, SignalAspect] = {}
        self.paths: dict[str, Path] = {}
        # When each last changed while it was off.
        self.changed_s: dict[str, float] = {}
        # Those that the interlocking has cleared, whatever their lamps show, and for what speed.
        self._cleared_mps: dict[str, float] = {}
        # When it last lowered each.
        self._commanded_s: dict[str, float] = {}
        self.cut_off: set[str] = set()
        # None while the interlocking's status wire is dead or cut.
        self.locked: Mapping[str, str] | None = None
        self._settings = layout.settings.interlocking
        self._reaction_s = layout.settings.reaction_s

    def see_command(self, now_s: float, signal: str, command: SignalAspect) -> None:
        before_mps = self._cleared_mps.pop(signal, 0.0)
        if command.aspect in ("caution", "proceed"):
            self._cleared_mps[signal] = most_allowed_mps(command)
        if self._cleared_mps.get(signal, 0.0) < before_mps:
            self._commanded_s[signal] = now_s

    def discrepancies(
        self, now_s: float, trains: Occupancy, moved_s: Mapping[str, float]
    ) -> Iterator[Discrepancy]:
        """`moved_s` has when each set of points last left a lie."""
        signalled_by: dict[str, str] = {}
        for signal, path in self.paths.items():
            lamp = self.lamps[signal]
            shows = f"signal {signal} showed {lamp.aspect}"
            if lamp.aspect != "on_sight":
                yield from self._obstructions(now_s, signal, shows, trains)
            rivals = {signalled_by.setdefault(section, signal) for section in path.sections}
            if cause := self._why_unlocked(path, sorted(rivals - {signal})):
                # Locks come on a wire of their own, which may be behind the lamp's.
                moves_s = (moved_s.get(name, -math.inf) for name in path.points)
                grace = grace_s(now_s, max(moves_s) if path.broken_at else now_s, self._reaction_s)
                yield Discrepancy("proceed_into_unlocked", (signal,), f"{shows} {cause}", grace)
            yield from self._wrong_aspects(now_s, signal, shows)

    def _obstructions(
        self, now_s: float, signal: str, shows: str, trains: Occupancy
    ) -> Iterator[Discrepancy]:
        path = self.paths[signal]
        taken = [(trains.on[name], name) for name in path.sections if name in trains.on]
        if taken:
            (since_s, train), section = min(taken)
            words = f"{shows} into {section}, which {train} occupied"
            grace = grace_s(now_s, since_s, self._reaction_s)
            yield Discrepancy("proceed_into_occupied", (signal,), words, grace)
            return
        for leg in path.legs:
            if leg.neighbour in trains.foul_of:
                since_s, train = trains.foul_of[leg.neighbour]
                words = f"{shows} over {leg.junction}, which {train} stood foul of"
                grace = grace_s(now_s, since_s, self._reaction_s)
                yield Discrepancy("fouling", (signal, train, leg.junction), words, grace)

    def _why_unlocked(self, path: Path, rivals: list[str]) -> str | None:
        if path.broken_at is not None:
            return f"while {path.broken_at} did not lie for it"
        if rivals:
            return f"over track that signal {rivals[0]} also led onto"
        if self.locked is not None:
            for section in path.sections:
                if section not in self.locked:
                    return f"into {section}, which was not locked"
        return None

    def _wrong_aspects(self, now_s: float, signal: str, shows: str) -> Iterator[Discrepancy]:
        lamp, path = self.lamps[signal], self.paths[signal]
        fixed = [path.limit]
        if lamp.aspect == "on_sight":
            fixed.append((self._settings.on_sight_speed_mps, "a move on sight"))
        highest = fixed[1:] or [(path.highest_mps, "the fastest of its track")]
        fault = _too_fast(lamp.speed_mps, *min(fixed))
        # Where the blades lead nowhere, the rest of the route is unknown.
        if not fault and (path.broken_at is None or fixed[1:]):
            fault = _too_fast(lamp.ceiling_mps, *highest[0], "up to")
        if fault:
            yield Discrepancy("wrong_aspect", (signal,), f"{shows} {fault}", LEAST_GRACE_S)
        ahead = path.next_signal
        if fault or (ahead is None and path.buffer_stop is None):
            return
        onward = self.lamps.get(ahead or "", _STOP)
        mark = f"signal {ahead} at {onward.aspect}" if ahead else f"the end {path.buffer_stop}"
        # Nothing reads a lamp back, so one that fails to clear cannot be allowed for.
        has_failed = ahead in self._cleared_mps or ahead in self.cut_off
        changed_s = now_s if has_failed else self.changed_s.get(ahead or "", -math.inf)
        grace = grace_s(now_s, changed_s, self._reaction_s)
        most_mps = _speed_before_mps(onward.speed_mps, self._work(path))
        if fault := _too_fast(lamp.speed_mps, most_mps, f"braking for {mark}"):
            yield Discrepancy("wrong_aspect", (signal,), f"{shows} {fault}", grace)
        elif lamp.ceiling_mps > lamp.speed_mps and (found := self._lack_of_room(now_s, signal)):
            yield Discrepancy("wrong_aspect", (signal,), f"{shows} {found[0]}", found[1])
        elif lamp.aspect == "proceed" and onward.aspect in ("stop", "on_sight"):
            words = f"{shows} toward {mark}" + (", which had failed" if has_failed else "")
            yield Discrepancy(None if has_failed else "wrong_aspect", (signal,), words, grace)

    def _lack_of_room(self, now_s: float, signal: str) -> tuple[str, float] | None:
        """Why a train cannot brake from a signal's ceiling for one of those ahead, and the grace.

        A lamp may show less than it was cleared for, and the interlocking cannot know that.
        """
        ceiling_mps, path, work = self.lamps[signal].ceiling_mps, self.paths[signal], 0.0
        # The last change to any signal on the way can have brought the fault about.
        changed_s, met = -math.inf, {signal}
        while (ahead := path.next_signal) or path.buffer_stop:
            if ahead in self.cut_off or ahead in met:
                break
            name, work = ahead or "", work + self._work(path)
            lamp = self.lamps.get(name, _STOP)
            onward_mps = max(most_allowed_mps(lamp), self._cleared_mps.get(name, 0.0))
            changes_s = (
                times.get(name, -math.inf) for times in (self.changed_s, self._commanded_s)
            )
            changed_s = max(changed_s, *changes_s)
            mark = f"signal {ahead} at {lamp.aspect}" if ahead else f"the end {path.buffer_stop}"
            most_mps = _speed_before_mps(onward_mps, work)
            if fault := _too_fast(ceiling_mps, most_mps, f"braking for {mark}", "up to"):
                return fault, grace_s(now_s, changed_s, self._reaction_s)
            if name not in self.paths or _speed_before_mps(0.0, work) >= ceiling_mps:
                break
            path = self.paths[name]
            met.add(name)
        return None

    def _work(self, path: Path) -> float:
        """What the weakest brake and the slope take from a train over a path, in J/kg."""
        return self._settings.braking_mps2 * path.length_m + GRAVITY_MPS2 * path.rise_m


def most_allowed_mps(lamp: SignalAspect) -> float:
    """A ceiling counts only on a caution or a proceed that has a speed."""
    has_ceiling = lamp.speed_mps > 0 and lamp.aspect in ("caution", "proceed")
    return max(lamp.speed_mps, lamp.ceiling_mps) if has_ceiling else lamp.speed_mps


def _speed_before_mps(after_mps: float, work: float) -> float:
    return math.sqrt(max(after_mps * after_mps + 2 * work, 0.0))


def _too_fast(speed_mps: float, most_mps: float, cause: str, how: str = "at") -> str | None:
    if speed_mps > most_mps + SPEED_ROUNDING_MPS:
        return f"{how} {speed_mps:g} m/s, where {cause} allowed {most_mps:.1f} m/s"
    return None
