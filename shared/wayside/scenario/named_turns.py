"""Writes into a journey the turns that it only implies, as the dispatcher adds none itself."""

from collections.abc import Iterable

from wayside.routes.network import network_of
from wayside.scenario.trains import TrainRun, Waypoint, journey_of
from wayside.site.layout import Layout


class AddedTurn(Waypoint):
    """A buffer stop that the file did not name."""


def with_signal_turns(run: TrainRun, layout: Layout) -> TrainRun:
    """A signal that is followed by one behind it, for the other way, is a place to turn."""
    network, via = network_of(layout), list(run.via)
    for index, (first, second) in enumerate(zip(run.via, run.via[1:], strict=False)):
        if first.at in layout.signals and first.pass_s is None:
            behind = (starter.signal for starter in network.starters_behind(first.at))
            if second.at in behind:
                via[index] = first.model_copy(update={"turn": True})
    return run if tuple(via) == run.via else run.model_copy(update={"via": tuple(via)})


def with_buffer_stops(run: TrainRun, layout: Layout, length_m: float) -> TrainRun | None:
    """With each that its cheapest way turns at. None if it has no way even so."""
    journey, start = journey_of(run, layout, length_m, turns_anywhere=True)
    way = journey.best_way(start)
    if way is None:
        return None
    via = list(run.via)
    for left, end in journey.unnamed_turns(start, way):
        via.insert(len(via) - left, AddedTurn(at=end))
    return run.model_copy(update={"via": tuple(via)})


def turn_warnings(runs: Iterable[TrainRun]) -> list[str]:
    """One for each set of buffer stops that the loader has written in."""
    trains: dict[str, list[str]] = {}
    for run in runs:
        if added := [one.at for one in run.via if isinstance(one, AddedTurn)]:
            trains.setdefault(" and ".join(added), []).append(run.id)
    return [
        f"train {names[0]}{f' and {len(names) - 1} more' if names[1:] else ''}: there is no way"
        f" without turning back, so {ends} was added to `via`; name the turn that you mean"
        for ends, names in trains.items()
    ]
