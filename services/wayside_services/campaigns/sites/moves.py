"""Gives drawn trains somewhere to turn, divide or join, and finds the routes that lead there."""

from collections.abc import Iterator
from random import Random

from wayside.errors import PlacedError
from wayside.routes.control_table import ControlTable
from wayside.routes.table import TableRoute
from wayside.scenario.train_checks import checked_trains
from wayside.scenario.trains import Portion, TrainRun, Waypoint
from wayside_services.campaigns.sites.scheme import exits_of

_TRIES = 6


def routes_toward(table: ControlTable, place: str) -> list[TableRoute]:
    """Those that start a way, with no turn in it, to a signal or into a platform."""
    layout, rows = table.layout, table.rows.values()
    platform = next((one for one in layout.site.platforms if one.id == place), None)
    section = platform and layout.sections.at(platform.track, platform.centre_m).id
    found = [row for row in rows if row.exit == place or section in row.sections]
    reached = {row.entry for row in found}
    while further := [row for row in rows if row.exit in reached and row.entry not in reached]:
        found += further
        reached |= {row.entry for row in further}
    return found


def with_moves(draws: Random, table: ControlTable, trains: list[TrainRun]) -> list[TrainRun]:
    """Only moves that a scenario's file could ask for. A train with none is left as it was."""
    for run in list(trains):
        for _ in range(_TRIES if draws.random() < 0.8 else 0):
            tried = {one.id: one for one in trains}
            tried |= {one.id: one for one in _draw_move(draws, table, tried[run.id], trains)}
            try:
                trains = list(checked_trains(list(tried.values()), table.layout))
            except PlacedError:
                continue
            break
    return trains


def _draw_move(
    draws: Random, table: ControlTable, run: TrainRun, trains: list[TrainRun]
) -> Iterator[TrainRun]:
    """The train with its move, and the other train that has a part in it."""
    layout = table.layout
    first = layout.entry_signals.get(run.origin)
    in_platform = draws.random() < 0.75
    places = [one.id for one in layout.site.platforms] if in_platform else list(layout.signals)
    places = [at for at in places if any(row.entry == first for row in routes_toward(table, at))]
    if not places or not _is_free(run, trains):
        return
    stop = Waypoint(at=draws.choice(places), dwell_s=draws.choice((0, 5, 30)), turn=True)
    later = [one for one in trains if one.at_s > run.at_s and _is_free(one, trains)]
    move = draws.choice(("turn", "split", "join", "join")) if in_platform else "turn"
    changes: dict[str, object] = {"turn": move == "turn" or draws.random() < 0.4}
    if move == "join" and later:
        changes["attach"] = later[0].id
        yield later[0].model_copy(update={"origin": run.origin, "destination": run.id})
    elif move != "turn" and run.cars and run.cars > 1:
        name, end = f"{run.id}b", draws.choice(("front", "rear"))
        changes["detach"] = Portion.model_validate(
            {"train": name, end: draws.randint(1, run.cars - 1)}
        )
        turns = end == "rear" and draws.random() < 0.7
        yield TrainRun.model_validate(
            {"id": name, "from": run.id, "to": draws.choice(exits_of(layout))}
            | {"via": [{"at": stop.at, "turn": True}] if turns else []}
            | {"dispatched": run.dispatched, "physics": run.physics}
        )
    yield run.model_copy(update={"via": (stop.model_copy(update=changes),)})


def _is_free(run: TrainRun, trains: list[TrainRun]) -> bool:
    names = {one.id for one in trains}
    return not run.via and names.isdisjoint((run.origin, run.destination))
