"""What the signals show, and where that is more than the track and the trains allow."""

import math
from collections.abc import Iterator, Mapping

from wayside.site.layout import Layout
from wayside.wire.terminals.signalling import SignalAspect
from wayside_services.harness.referee.ground import GRAVITY_MPS2, Leg
from wayside_services.harness.referee.lasting import Untruth
from wayside_services.harness.referee.paths import Path

# About 1 km/h, since a speed may have been rounded in other units.
SPEED_ROUNDING_MPS = 0.3
_STOP = SignalAspect()


class Signals:
    """`lamps` and `paths` hold the signals that are off stop."""

    def __init__(self, layout: Layout) -> None:
        self.lamps: dict[str, SignalAspect] = {}
        self.paths: dict[str, Path] = {}
        # Those that the interlocking has cleared, or may have, whatever their lamps show.
        self.cleared: set[str] = set()
        self.cut_off: set[str] = set()
        # None while the interlocking's word on its locks cannot be had.
        self.locked: Mapping[str, str] | None = None
        self._settings = layout.settings.interlocking
        self._reaction_s = layout.settings.reaction_s

    def untruths(self, train_in: Mapping[str, str], foul: Mapping[Leg, str]) -> Iterator[Untruth]:
        """`train_in` gives a train for each section that has one, and `foul` for each leg."""
        signalled_by: dict[str, str] = {}
        for signal, path in self.paths.items():
            lamp, grace_s = self.lamps[signal], self._reaction_s
            shows = f"signal {signal} showed {lamp.aspect}"
            taken = next((section for section in path.sections if section in train_in), None)
            if taken is not None and lamp.aspect != "on_sight":
                words = f"{shows} into {taken}, which {train_in[taken]} occupied,"
                yield Untruth("proceed_into_occupied", (signal,), words, grace_s)
            for leg in path.legs if taken is None and lamp.aspect != "on_sight" else ():
                if (train := foul.get(leg.neighbour)) is not None:
                    words = f"{shows} over {leg.junction}, which {train} stood foul of,"
                    yield Untruth("fouling", (signal, train, leg.junction), words, grace_s)
            rivals = {signalled_by.setdefault(section, signal) for section in path.sections}
            if cause := self._why_unlocked(path, sorted(rivals - {signal})):
                yield Untruth("proceed_into_unlocked", (signal,), f"{shows} {cause}", grace_s)
            yield from self._wrong_aspects(signal, lamp, path)

    def _why_unlocked(self, path: Path, rivals: list[str]) -> str | None:
        if path.broken_at is not None:
            return f"while {path.broken_at} did not lie for it"
        if rivals:
            return f"over track that signal {rivals[0]} also led onto"
        if self.locked is not None:
            for section in path.sections:
                if section not in self.locked:
                    return f"into {section}, which was not locked,"
        return None

    def _wrong_aspects(self, signal: str, lamp: SignalAspect, path: Path) -> Iterator[Untruth]:
        shows, ahead = f"signal {signal} showed {lamp.aspect}", path.next_signal
        limits = [path.limit]
        if lamp.aspect == "on_sight":
            limits.append((self._settings.on_sight_speed_mps, "a move on sight"))
        wrong = []
        if ahead is not None or path.buffer_stop is not None:
            onward = self.lamps.get(ahead or "", _STOP)
            mark = f"signal {ahead} at {onward.aspect}" if ahead else f"the end {path.buffer_stop}"
            limits.append((self._braking_speed_mps(path, onward.speed_mps), f"braking for {mark}"))
            if lamp.aspect == "proceed" and onward.aspect in ("stop", "on_sight"):
                if ahead in self.cleared or ahead in self.cut_off:
                    # Nothing reads a lamp back. The speed must still let a train stop at it.
                    words = f"{shows} toward {mark}, which had failed,"
                    yield Untruth(None, (signal,), words, self._reaction_s)
                else:
                    wrong.append(f"toward {mark}")
        most_mps, cause = min(limits)
        if lamp.speed_mps > most_mps + SPEED_ROUNDING_MPS:
            wrong.append(f"at {lamp.speed_mps:g} m/s, where {cause} allowed {most_mps:.1f} m/s,")
        if wrong:
            words = f"{shows} {' and '.join(wrong)}"
            yield Untruth("wrong_aspect", (signal,), words, self._reaction_s)

    def _braking_speed_mps(self, path: Path, onward_mps: float) -> float:
        """The most from which the weakest brake brings a train to a speed by the path's end."""
        work = self._settings.braking_mps2 * path.length_m + GRAVITY_MPS2 * path.rise_m
        return math.sqrt(max(onward_mps**2 + 2 * work, 0.0))
