"""Shares one bridge between the tracks of a yard."""

from .bridge import STEPS_PER_S, Sequencer


class Selector:
    """Connects the bridge to each track whose reactance has changed, longest waiting first."""

    def __init__(self) -> None:
        self._tracks_m: dict[str, float] = {}
        # A dict for its order.
        self._waiting: dict[str, None] = {}
        self._selected: str | None = None
        self._sequencer = Sequencer()
        self._started_s = 0.0

    @property
    def next_step_s(self) -> float | None:
        if self._selected is None:
            return None
        return self._started_s + (self._sequencer.count + 1) / STEPS_PER_S

    def offer(self, track: str, track_m: float, now_s: float) -> None:
        """A track's reactance has changed. A sequence under way on it sees the new value."""
        self._tracks_m[track] = track_m
        self._waiting[track] = None
        if self._selected is None:
            self._select_next(now_s)

    def withdraw(self, track: str, now_s: float) -> None:
        """A track has nothing to measure, so no reading of it may follow."""
        self._waiting.pop(track, None)
        if self._selected == track:
            self._select_next(now_s)

    def run_until(self, now_s: float) -> list[tuple[str, int, float]]:
        """Take the steps that are due. Gives the track, distance and time of each reading."""
        readings = []
        while (track := self._selected) and (due_s := self.next_step_s) and due_s <= now_s:
            distance_m = self._sequencer.advance(self._tracks_m[track])
            if distance_m is not None:
                readings.append((track, distance_m, due_s))
                self._select_next(due_s)
        return readings

    def _select_next(self, now_s: float) -> None:
        self._selected = next(iter(self._waiting), None)
        if self._selected is not None:
            del self._waiting[self._selected]
            self._sequencer, self._started_s = Sequencer(), now_s
