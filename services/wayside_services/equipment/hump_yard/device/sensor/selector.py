"""Shares one bridge between the tracks of a yard."""

from wayside.wire.terminals.yard import Distance

from .bridge import STEPS_PER_S, Bridge, Sequencer


class Selector:
    """Connects the bridge to each track whose impedance has changed, longest waiting first."""

    def __init__(self) -> None:
        self._bridges: dict[str, Bridge] = {}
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

    def offer(self, track: str, bridge: Bridge, now_s: float) -> None:
        """A track's impedance has changed. A sequence under way on it sees the new value."""
        self._bridges[track] = bridge
        self._waiting[track] = None
        if self._selected is None:
            self._select_next(now_s)

    def withdraw(self, track: str, now_s: float) -> None:
        """A track has nothing to measure, so no reading of it may follow."""
        self._waiting.pop(track, None)
        if self._selected == track:
            self._select_next(now_s)

    def run_until(self, now_s: float) -> list[tuple[str, Distance, float]]:
        """Take the steps that are due. Gives each reading, with its track and its time."""
        readings = []
        while (track := self._selected) and (due_s := self.next_step_s) and due_s <= now_s:
            distance_m = self._sequencer.advance(self._bridges[track])
            if distance_m is not None:
                reading = Distance(distance_m=distance_m, bridge_steps_m=self._sequencer.steps_m)
                readings.append((track, reading, due_s))
                self._select_next(due_s)
        return readings

    def _select_next(self, now_s: float) -> None:
        self._selected = next(iter(self._waiting), None)
        if self._selected is not None:
            del self._waiting[self._selected]
            self._sequencer, self._started_s = Sequencer(), now_s
