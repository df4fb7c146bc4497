"""What became of each train of a run."""

from collections.abc import Iterator

from wayside.scenario.model import Scenario
from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.wire.terminals.traffic import Radio
from wayside.wire.terminals.truth import TrainTruth
from wayside_services.judge.outcome import TrainResult

MOST_TRAINS = 20_000


class Arrivals:
    """An endless run forgets its oldest trains."""

    def __init__(self, scenario: Scenario, layout: Layout) -> None:
        self.trains: dict[str, TrainTruth] = {run.id: TrainTruth() for run in scenario.trains}
        self._graph = layout.graph
        moves = [(run.id, stop) for run in scenario.trains for stop in run.via]
        self._detached_from = {stop.detach.train: host for host, stop in moves if stop.detach}
        self._joins = {stop.attach: host for host, stop in moves if stop.attach}
        self._bound_for: dict[str, str] = {}
        # The track that each train's nose was last on, as the truth gives it.
        self._last_spans: dict[str, tuple[str, float, float]] = {}

    def see_train(self, train: str, truth: TrainTruth) -> None:
        self.trains[train] = truth
        if truth.spans and truth.spans[-1][1] != truth.spans[-1][2]:
            self._last_spans[train] = truth.spans[-1]
        elif truth.state == "arrived":
            self._forget_journey(train)
        if len(self.trains) > MOST_TRAINS:
            oldest = next(iter(self.trains))
            del self.trains[oldest]
            self._forget_journey(oldest)

    def see_radio(self, radio: Radio) -> None:
        self._bound_for.update((call.train, call.destination) for call in radio.calls)

    def results(self) -> list[TrainResult]:
        return [self._result(name, truth) for name, truth in self.trains.items()]

    def failures(self) -> Iterator[tuple[str, str]]:
        """Each train that has not arrived, and why."""
        for train in self.results():
            state = self.trains[train.id].state
            if train.left_at is not None:
                bound_for = self._bound_for.get(train.id, "its destination")
                yield (
                    train.id,
                    f"{train.id} never arrived; it left at {train.left_at}, not {bound_for}",
                )
            elif state == "lost":
                yield train.id, f"{train.id} never arrived; it was derailed"
            elif state == "waiting" and train.id in self._detached_from:
                host = self._detached_from[train.id]
                yield train.id, f"{train.id} never arrived; it was never detached from {host}"
            elif state != "arrived":
                where = f"on {train.where}" if train.where else "still outside the site"
                host = self._joins.get(train.id, "")
                deed = f"joined {host}" if host else "arrived"
                yield train.id, f"{train.id} never {deed}; it is {where}"

    def _forget_journey(self, train: str) -> None:
        self._bound_for.pop(train, None)
        self._last_spans.pop(train, None)

    def _result(self, name: str, truth: TrainTruth) -> TrainResult:
        arrived, left_at = truth.state == "arrived", None
        if truth.state == "strayed" and name in self._last_spans:
            track, from_m, to_m = self._last_spans[name]
            end = self._graph.end_ahead.get(Heading(track, "up" if to_m > from_m else "down"))
            left_at = end.id if end else None
        where = truth.spans[-1][0] if truth.spans and not arrived else None
        distance_m, moving_s = round(truth.distance_m, 2), round(truth.moving_s, 2)
        return TrainResult(name, arrived, distance_m, moving_s, where, left_at)
