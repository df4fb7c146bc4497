"""Gives drawn trains somewhere to turn, divide or join, and finds the routes that lead there."""

from collections.abc import Iterator
from random import Random

from wayside.errors import PlacedError
from wayside.routes.control_table import ControlTable
from wayside.routes.table import TableRoute
from wayside.scenario.train_checks import checked_trains
from wayside.scenario.trains import TrainRun, Waypoint
from wayside_services.campaigns.sites.scheme import exits_of
from wayside_services.campaigns.sites.track_plan import Entry

# Most draws do not fit the site, and the fewest joins do, so those are tried first and most.
_TRIES = (*["join"] * 14, *["split"] * 8, *["turn"] * 6)
# Other trains come this much later, so as not to take the place of one that is to join.
_JOIN_S = 240.0
_BRISK = {"top_speed_mps": 45.0, "entry_speed_mps": 0.0}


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
    for number, run in enumerate(list(trains)):
        first = draws.choice((_TRIES.index("split"), _TRIES.index("turn"), len(_TRIES)))
        for move in _TRIES[first if number else 0 :]:
            tried = {one.id: one for one in trains}
            drawn = {one.id: one for one in _draw_move(draws, table, move, tried[run.id], trains)}
            if not drawn:
                continue
            try:
                trains = list(checked_trains(list((tried | drawn).values()), table.layout))
            except PlacedError:
                continue
            break
    return trains


def _draw_move(
    draws: Random, table: ControlTable, move: str, run: TrainRun, trains: list[TrainRun]
) -> Iterator[TrainRun]:
    """The train with its move, and each other train that this changes."""
    layout = table.layout
    if move == "join":
        run = run.model_copy(update={"origin": draws.choice(list(layout.entry_signals))})
    first = layout.entry_signals.get(run.origin)
    later = [one for one in trains if one.at_s > run.at_s and _is_free(one, trains)]
    if not _is_free(run, trains) or (move == "join" and not later):
        return
    places = [one.id for one in (*layout.site.platforms * 3, *layout.site.signals)]
    if move == "join":
        places = [row.exit for row in table.rows.values() if row.permissive] + places[:3]
    reached = (
        at
        for at in draws.sample(places, len(places))
        if any(row.entry == first for row in routes_toward(table, at))
    )
    place, exits = next(reached, None), exits_of(layout)
    if place is None:
        return
    stop: Entry = {"at": place, "dwell_s": draws.choice((0, 5, 30))}
    stop["turn"] = move == "turn" or draws.random() < 0.4
    cars = min(run.cars or 1, draws.choice((2, 2, 4, 20)))
    if move == "join":
        stop["attach"] = later[0].id
        journey: Entry = {"origin": draws.choice((run.origin, run.origin, later[0].origin))}
        journey |= {"destination": run.id, "at_s": later[0].at_s + 30}
        # Neither crawls, or they would not meet within the run.
        run = run.model_copy(update=_BRISK)
        yield later[0].model_copy(update=journey | _BRISK | {"cars": draws.choice((1, 2))})
        yield from (one.model_copy(update={"at_s": one.at_s + _JOIN_S}) for one in later[1:])
    elif move == "split":
        name, end, cars = f"{run.id}b", draws.choice(("front", "rear")), max(cars, 2)
        stop["detach"] = {"train": name, end: draws.randint(1, cars - 1)}
        turns = end == "rear" and draws.random() < 0.7
        yield TrainRun.model_validate(
            {"id": name, "from": run.id, "to": draws.choice(exits)}
            | {"via": [{"at": place, "turn": True}] if turns else []}
            | {"dispatched": run.dispatched, "physics": run.physics}
        )
    changes = {"via": (Waypoint.model_validate(stop),), "destination": draws.choice(exits)}
    yield run.model_copy(update=changes | {"cars": cars})


def _is_free(run: TrainRun, trains: list[TrainRun]) -> bool:
    names = {one.id for one in trains}
    return not run.via and names.isdisjoint((run.origin, run.destination))
