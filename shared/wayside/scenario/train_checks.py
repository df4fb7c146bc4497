"""Checks that each train of a scenario can make its journey, and fills in what it only names."""

import math
from collections.abc import Collection, Sequence
from functools import cache
from itertools import product
from pathlib import Path

from wayside.errors import Place, PlacedError, check_known
from wayside.files.explain import placed_at
from wayside.routes.network import STAND_OFF_M, berth_behind, network_of
from wayside.routes.platforms import STARTER_WITHIN_M, platforms_by_name, starters_of, stops_beyond
from wayside.scenario.named_turns import with_buffer_stops, with_signal_turns
from wayside.scenario.plans import plans_of
from wayside.scenario.trains import (
    SHORTEST_TRAIN_M,
    TrainRun,
    Waypoint,
    best_way,
    consist_of,
    fitted_cars,
    has_moves,
    is_portion,
    is_put_on,
    journey_of,
)
from wayside.scenario.working_checks import check_order, check_partners, with_its_vehicles
from wayside.site.layout import Layout
from wayside.stock.consist import Consist, plain_cars
from wayside.stock.load import open_stock
from wayside.track.vehicles import CAR_AXLES_M, CAR_LENGTH_M

# Putting a train on takes time, so one that is to leave a platform is offered this much sooner.
PUT_ON_BEFORE_S = 30.0
# For stock that states no top speed: more than any line allows.
_FASTEST_MPS = 200.0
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
    opened, ids = cache(open_stock), dict.fromkeys(run.id for run in runs)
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
        _check_names(place, run, layout, ids)
        typed, run = run, _off_the_platforms(place, with_signal_turns(run, layout), layout, consist)
        if is_put_on(run, layout):
            _check_berth(place, run, layout, consist)
        is_plain = run.dispatched and not has_moves(run, layout)
        if is_plain and best_way(run, layout, consist.length_m) is None:
            turning = with_buffer_stops(run, layout, consist.length_m)
            if turning is None:
                raise PlacedError((*place, "to"), _why_no_way(typed, run, layout, consist))
            run = turning
        checked[run.id] = run
    return _with_moves_checked(checked, layout)


def _with_moves_checked(by_id: dict[str, TrainRun], layout: Layout) -> tuple[TrainRun, ...]:
    runs = list(by_id.values())
    check_partners(runs, layout)
    plans = plans_of(runs, layout)
    check_order(runs, plans, layout)
    for index, run in enumerate(runs):
        if is_portion(run, layout):
            host, consist = by_id[run.origin], plans[run.id].consists[0]
            run = with_its_vehicles(("trains", index), run, host, consist)
        if run.destination in platforms_by_name(layout):
            run = run.model_copy(update={"destination": plans[run.id].stages[-1].destination})
        by_id[run.id] = run
    return tuple(by_id.values())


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


def _check_names(place: Place, run: TrainRun, layout: Layout, trains: Collection[str]) -> None:
    ends, entries = layout.graph.ends, layout.entry_signals
    inner = [signal for signal in layout.signals if signal not in entries.values()]
    inner += platforms_by_name(layout)
    buffer_stops = [end.id for end in ends.values() if not end.open]
    if run.origin in buffer_stops:
        cause = f"{run.origin!r} is a buffer stop; start at an open end, or at a signal"
        raise PlacedError((*place, "from"), cause)
    if run.origin in ends and run.origin not in entries:
        raise PlacedError((*place, "from"), f"trains may only leave the site at {run.origin!r}")
    if run.destination in ends and ends[run.destination].use == "entry":
        raise PlacedError((*place, "to"), f"trains may only enter the site at {run.destination!r}")
    for key, name, places, noun in (
        ("from", run.origin, [*entries, *inner], "open end, signal or platform"),
        ("to", run.destination, [*ends, *inner], "end, signal or platform"),
    ):
        if name not in places:
            others = [one for one in trains if one != run.id and one not in layout.signals]
            check_known(noun, name, [*places, *others], (*place, key))
    for number, waypoint in enumerate(run.via):
        where = (*place, "via", number)
        check_known("platform, signal or buffer stop", waypoint.at, [*inner, *buffer_stops], where)
        if waypoint.pass_s is not None and waypoint.at in buffer_stops:
            raise PlacedError(where, f"no train can pass the buffer stop {waypoint.at!r}")
        if not number and waypoint.at == run.origin and _has_move(waypoint):
            cause = "a train cannot turn, split or be joined where it is put on the track"
            raise PlacedError(where, cause)
        is_platform = waypoint.at in platforms_by_name(layout)
        if waypoint.pass_s is not None and is_platform and fitted_cars(run, layout):
            raise PlacedError(where, f"{run.id!r} is fitted, so it stops at every platform")


def _has_move(waypoint: Waypoint) -> bool:
    return bool(waypoint.turn or waypoint.detach or waypoint.attach)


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
        if not (via and via[-1].at == run.destination and _has_move(via[-1])):
            via = (*via, Waypoint(at=run.destination, arrive_s=run.arrive_s))
            run = run.model_copy(update={"arrive_s": None, "via": via})
        if has_moves(run, layout):
            # Its plan will say which way it then faces.
            destinations = [run.destination]
    if (origins, destinations) == ([run.origin], [run.destination]):
        return run

    def cost_m(choice: TrainRun) -> tuple[float, float]:
        """Without a turn that it does not name; then with."""
        legs = _first_legs(choice, layout)
        named, anywhere = (
            min((_cost_m(leg, layout, consist.length_m, free) for leg in legs), default=math.inf)
            for free in (False, True)
        )
        return named, anywhere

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


def _first_legs(run: TrainRun, layout: Layout) -> list[TrainRun]:
    """The journey as far as its first move, for each way in which it could face there."""
    if not has_moves(run, layout):
        return [run]
    moves = (number for number, waypoint in enumerate(run.via) if _has_move(waypoint))
    last = next(moves, len(run.via) - 1)
    if last < 0:
        links = network_of(layout).links.values()
        stops = [link.route.exit for link in links if link.row.permissive]
    elif platform := platforms_by_name(layout).get(run.via[last].at):
        stops, last = list(stops_beyond(layout, platform)), last + 1
    else:
        stops = [run.via[last].at]
    via = run.via[: max(last, 0)]
    return [run.model_copy(update={"via": via, "destination": stop}) for stop in stops]


def _cost_m(run: TrainRun, layout: Layout, length_m: float, turns_anywhere: bool) -> float:
    journey, start = journey_of(run, layout, length_m, turns_anywhere)
    return journey.cost_m(start)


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
    for waypoint in run.via:
        if network_of(layout).starters.get(waypoint.at) == []:
            return f"{cause}: a train that turns at {waypoint.at!r} meets points before any signal"
    cars, length_m = len(consist.vehicles), consist.length_m
    for fewer in range(cars - 1, 0, -1):
        length_m -= consist.vehicles[fewer].length_m
        if with_buffer_stops(run, layout, length_m):
            return f"{cause} for {cars} cars; a siding or loop on the way takes only {fewer}"
    return cause
