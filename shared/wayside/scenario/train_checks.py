"""Checks that each train of a scenario can make its journey, and fills in what it only names."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import product
from pathlib import Path

from wayside.errors import Place, PlacedError, check_known
from wayside.files.explain import placed_at
from wayside.routes.network import STAND_OFF_M, berth_behind
from wayside.routes.platforms import STARTER_WITHIN_M, platforms_by_name, starters_of, stops_beyond
from wayside.scenario.trains import TrainRun, Waypoint, best_way, consist_of, fitted_cars, is_put_on
from wayside.site.layout import Layout
from wayside.stock.consist import Consist, plain_cars
from wayside.stock.load import open_stock
from wayside.track.vehicles import CAR_AXLES_M, CAR_LENGTH_M

# Putting a train on takes time, so one that is to leave a platform is offered this much sooner.
PUT_ON_BEFORE_S = 30.0
# For stock that states no top speed: more than any line allows.
_FASTEST_MPS = 200.0
# A train runs this far in a cycle at 360 km/h. A shorter one could skip a signal, unseen.
SHORTEST_TRAIN_M = 5.0
# How far a fitted train's axles may be from where its unit takes them to be.
_AXLE_TOLERANCE_M = 0.01


def checked_trains(
    runs: Sequence[TrainRun], layout: Layout, folder: Path = Path()
) -> tuple[TrainRun, ...]:
    """The trains, with their vehicles in place of names, and no platform for `from` or `to`.

    Stock files are looked for from `folder`. Raises `PlacedError` at the first train that could
    never make its journey.
    """
    checked: dict[str, TrainRun] = {}
    opened = cache(open_stock)
    for index, run in enumerate(runs):
        place = ("trains", index)
        if run.id in checked:
            raise PlacedError((*place, "id"), f"the id {run.id!r} is used twice")
        if run.stock is not None and not run.stock.vehicles:
            with placed_at(*place, "stock"):
                run = run.model_copy(update={"stock": opened(run.stock.name, folder)})
        consist = consist_of(run, layout)
        if run.stock is not None and "top_speed_mps" not in run.model_fields_set:
            run = run.model_copy(update={"top_speed_mps": min(consist.top_speed_mps, _FASTEST_MPS)})
        _check_vehicles(place, run, layout, consist)
        _check_names(place, run, layout)
        typed, run = run, _off_the_platforms(place, run, layout, consist)
        if is_put_on(run, layout):
            _check_berth(place, run, layout, consist)
        if run.dispatched and best_way(run, layout, consist.length_m) is None:
            raise PlacedError((*place, "to"), _why_no_way(typed, run, layout, consist))
        checked[run.id] = run
    return tuple(checked.values())


def _check_vehicles(place: Place, run: TrainRun, layout: Layout, consist: Consist) -> None:
    fitted = fitted_cars(run, layout)
    said = f"the site's `onboard` gives {run.id!r} {fitted} cars"
    if run.stock is not None and run.cars is not None:
        raise PlacedError((*place, "cars"), "its `stock` says how long it is; leave `cars` out")
    if consist.length_m < SHORTEST_TRAIN_M:
        cause = (
            f"it is {consist.length_m:g} m long, and the referee can follow no train under"
            f" {SHORTEST_TRAIN_M:g} m; for a model, give `scale` in a stock file"
        )
        raise PlacedError((*place, "stock"), cause)
    if fitted is None:
        return
    if run.cars not in (None, fitted):
        raise PlacedError((*place, "cars"), f"{said}; leave `cars` out")
    ours_m = (*consist.axle_offsets_m, consist.length_m)
    told_m = (*plain_cars(fitted).axle_offsets_m, fitted * CAR_LENGTH_M)
    if len(ours_m) != len(told_m) or any(
        abs(our_m - their_m) > _AXLE_TOLERANCE_M
        for our_m, their_m in zip(ours_m, told_m, strict=True)
    ):
        axles = ", ".join(f"{axle_m:g}" for axle_m in CAR_AXLES_M)
        cause = (
            f"{said}, and its unit counts on each being {CAR_LENGTH_M:g} m long with axles at"
            f" {axles} m; this stock is {consist.length_m:g} m long, with"
            f" {len(consist.axle_offsets_m)} axles from {consist.axle_offsets_m[0]:g} m"
        )
        raise PlacedError((*place, "stock"), cause)


def _check_names(place: Place, run: TrainRun, layout: Layout) -> None:
    ends, entries = layout.graph.ends, layout.entry_signals
    inner = [signal for signal in layout.signals if signal not in entries.values()]
    inner += platforms_by_name(layout)
    buffer_stops = [end for end in ends if end not in entries]
    if run.origin in buffer_stops:
        cause = f"{run.origin!r} is a buffer stop; start at an open end, or at a signal"
        raise PlacedError((*place, "from"), cause)
    check_known("open end, signal or platform", run.origin, [*entries, *inner], (*place, "from"))
    check_known("end, signal or platform", run.destination, [*ends, *inner], (*place, "to"))
    for number, waypoint in enumerate(run.via):
        where = (*place, "via", number)
        check_known("platform, signal or buffer stop", waypoint.at, [*inner, *buffer_stops], where)
        if waypoint.pass_s is not None and waypoint.at in buffer_stops:
            raise PlacedError(where, f"no train can pass the buffer stop {waypoint.at!r}")
        is_platform = waypoint.at in platforms_by_name(layout)
        if waypoint.pass_s is not None and is_platform and fitted_cars(run, layout):
            raise PlacedError(where, f"{run.id!r} is fitted, so it stops at every platform")


def _off_the_platforms(place: Place, run: TrainRun, layout: Layout, consist: Consist) -> TrainRun:
    """It starts at the signal that leads out of a platform, and ends at what lies beyond one."""
    platforms = platforms_by_name(layout)
    origins, destinations, via = [run.origin], [run.destination], run.via
    if run.origin in platforms:
        origins = starters_of(layout, platforms[run.origin])
        if not origins:
            cause = (
                f"no signal leads out of platform {run.origin!r} within {STARTER_WITHIN_M:g} m;"
                " start at an open end, or at a signal"
            )
            raise PlacedError((*place, "from"), cause)
    if run.destination in platforms:
        destinations = list(stops_beyond(layout, platforms[run.destination]))
        if not destinations:
            cause = f"no signal or end lies beyond platform {run.destination!r}; put it in `via`"
            raise PlacedError((*place, "to"), cause)
        via = (*via, Waypoint(at=run.destination, arrive_s=run.arrive_s))
        run = run.model_copy(update={"arrive_s": None})
    if (origins, destinations) == ([run.origin], [run.destination]):
        return run

    def cost_m(choice: TrainRun) -> float:
        way = best_way(choice, layout, consist.length_m)
        return math.inf if way is None else sum(move.cost_m for move in way)

    choices = (
        run.model_copy(update={"origin": origin, "destination": destination, "via": via})
        for origin, destination in product(origins, destinations)
    )
    best = min(choices, key=cost_m)
    if run.origin not in platforms:
        return best
    if via and via[0].at == best.origin:
        if via[0].is_call:
            cause = f"it starts from platform {run.origin!r} at this signal, so it has no call here"
            raise PlacedError((*place, "via", 0), cause)
        via = via[1:]
    via = (Waypoint(at=best.origin, depart_s=run.at_s), *via)
    return best.model_copy(update={"at_s": max(run.at_s - PUT_ON_BEFORE_S, 0.0), "via": via})


def _check_berth(place: Place, run: TrainRun, layout: Layout, consist: Consist) -> None:
    if not run.dispatched:
        cause = "a train that starts at a signal needs the dispatcher to keep the track free for it"
        raise PlacedError((*place, "dispatched"), cause)
    if run.entry_speed_mps:
        raise PlacedError((*place, "entry_speed_mps"), "a train at a signal starts from rest")
    room_m, needed_m = berth_behind(layout, run.origin).room_m, consist.length_m + STAND_OFF_M
    if room_m < needed_m:
        cause = (
            f"{len(consist.vehicles)} cars need {needed_m:g} m of plain line behind signal"
            f" {run.origin!r}, and there are {room_m:g} m"
        )
        raise PlacedError((*place, "from"), cause)


def _why_no_way(typed: TrainRun, run: TrainRun, layout: Layout, consist: Consist) -> str:
    by = f" by {', '.join(repr(waypoint.at) for waypoint in typed.via)}" if typed.via else ""
    start = "" if typed.origin == run.origin else f", where it starts at signal {run.origin!r},"
    cause = f"no routes lead from {typed.origin!r}{start}{by} to {typed.destination!r}"
    cars, length_m = len(consist.vehicles), consist.length_m
    for fewer in range(cars - 1, 0, -1):
        length_m -= consist.vehicles[fewer].length_m
        if best_way(run, layout, length_m):
            return f"{cause} for {cars} cars; a siding or loop on the way takes only {fewer}"
    return cause
