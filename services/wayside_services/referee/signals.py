"""Signals that are off into a path which is not clear, not locked or not protected."""

import math
from collections.abc import Iterator, Mapping, Set

from wayside_services.referee.discrepancies import LEAST_GRACE_S, Discrepancy, grace_s
from wayside_services.referee.ground import Ground
from wayside_services.referee.lamps import MAIN_ASPECTS, Lamps
from wayside_services.referee.occupancy import Occupancy
from wayside_services.referee.paths import Path
from wayside_services.referee.points import Points
from wayside_services.referee.protection import Protection


class Signals:
    """Judges the path of each signal that is off."""

    def __init__(self, ground: Ground, lamps: Lamps, points: Points) -> None:
        # None while the interlocking's status wire is dead or cut.
        self.locked: Mapping[str, str] | None = None
        self._ground, self._lamps, self._points = ground, lamps, points
        self._protection = Protection(ground, points.lies)
        self._reaction_s = ground.layout.settings.reaction_s

    def discrepancies(
        self, now_s: float, trains: Occupancy, vacant: Set[str]
    ) -> Iterator[Discrepancy]:
        """`vacant` has the sections that are shown so."""
        signalled_by: dict[str, str] = {}
        for signal, path in self._lamps.paths.items():
            shows = self._lamps.shows(signal)
            if self._lamps.off[signal].aspect != "on_sight":
                yield from self._obstructions(now_s, signal, trains)
                yield from self._open_flanks(now_s, signal)
            rivals = {signalled_by.setdefault(section, signal) for section in path.sections}
            if cause := self._why_unlocked(path, sorted(rivals - {signal})):
                # Locks come on a wire of their own, which may be behind the lamp's.
                moves_s = (self._points.moved_s.get(name, -math.inf) for name in path.points)
                grace = grace_s(now_s, max(moves_s) if path.broken_at else now_s, self._reaction_s)
                yield Discrepancy("proceed_into_unlocked", (signal,), f"{shows} {cause}", grace)
            if cause := self._why_wrong_way(path):
                yield Discrepancy("wrong_direction", (signal,), f"{shows} {cause}", LEAST_GRACE_S)
            if cause := self._why_not_permissive(signal, trains, vacant):
                words = f"{shows} {cause}"
                yield Discrepancy("wrong_permissive", (signal,), words, self._reaction_s)

    def _obstructions(self, now_s: float, signal: str, trains: Occupancy) -> Iterator[Discrepancy]:
        path, shows = self._lamps.paths[signal], self._lamps.shows(signal)
        is_main = self._lamps.off[signal].aspect in MAIN_ASPECTS
        may_end_on_vehicles = not is_main and self._ground.is_plain(path.sections[-1])
        sections = path.sections[:-1] if may_end_on_vehicles else path.sections
        if taken := [(trains.on[name], name) for name in sections if name in trains.on]:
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
        overlap = self._protection.overlap(path) if is_main else ()
        if taken := [(trains.axle_in[name], name) for name in overlap if name in trains.axle_in]:
            (since_s, train), section = min(taken)
            words = f"{shows} with {train} in {section}, the overlap of signal {path.next_signal}"
            grace = grace_s(now_s, since_s, self._reaction_s)
            yield Discrepancy("overlap_occupied", (signal,), words, grace)

    def _open_flanks(self, now_s: float, signal: str) -> Iterator[Discrepancy]:
        for trap, junction in self._protection.flank_traps(self._lamps.paths[signal]):
            if self._points.lies.get(trap, "normal") != "normal":
                words = f"{self._lamps.shows(signal)} over {junction}, and trap {trap} was not open"
                grace = grace_s(now_s, self._points.moved_s.get(trap, -math.inf), self._reaction_s)
                yield Discrepancy("flank_unprotected", (signal, trap), words, grace)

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

    def _why_wrong_way(self, path: Path) -> str | None:
        if path.open_end is not None and path.open_end.use == "entry":
            return f"out at {path.open_end.id}, where trains may only enter"
        # A shunt move may go against the traffic, but must then stop within the site.
        if path.is_shunt and path.open_end is None:
            return None
        against = next(filter(self._ground.is_against_traffic, path.headings), None)
        return None if against is None else f"against the traffic on {against.track}"

    def _why_not_permissive(self, signal: str, trains: Occupancy, vacant: Set[str]) -> str | None:
        """A train driver who is let in behind a train could take its signal for their own."""
        aspect, path = self._lamps.off[signal].aspect, self._lamps.paths[signal]
        if aspect not in ("shunt", "call_on") or path.broken_at is not None:
            return None
        last, beyond = path.sections[-1], self._lamps.off.get(path.next_signal or "")
        # A section that is not shown vacant may hold a train, for all that an interlocking knows.
        if aspect == "call_on" and last in vacant and last not in trains.on:
            return f"into {last}, which was empty"
        if beyond is None:
            return None
        if aspect == "call_on" or (last in trains.on and beyond.aspect in MAIN_ASPECTS):
            return f"into {last} while signal {path.next_signal} beyond it showed {beyond.aspect}"
        return None
