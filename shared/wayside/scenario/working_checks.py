"""Checks that the trains which split and join agree with each other, and can all finish."""

from collections.abc import Mapping, Sequence
from typing import Any

from wayside.errors import Place, PlacedError, check_known
from wayside.routes.deadlock import stuck_alone, working_of
from wayside.routes.network import network_of
from wayside.routes.reachability import Reachability, TrainAtStand
from wayside.scenario.plans import Plan
from wayside.scenario.trains import TrainRun, fitted_cars, is_portion, joins
from wayside.site.layout import Layout
from wayside.stock.consist import Consist
from wayside.stock.model import Stock
from wayside.track.vehicles import MOST_CARS


def check_partners(runs: Sequence[TrainRun], layout: Layout) -> None:
    """Each split and each join is named once by the host, and once by the other train."""
    by_id = {run.id: run for run in runs}
    named: set[tuple[str, str]] = set()
    for index, run in enumerate(runs):
        for number, waypoint in enumerate(run.via):
            portion = waypoint.detach.train if waypoint.detach else None
            for key, name in (("detach", portion), ("attach", waypoint.attach)):
                if name is not None:
                    place = ("trains", index, "via", number, key)
                    check_known("train", name, by_id, place)
                    _check_pair(place, key, run, by_id[name], layout)
                    if (key, name) in named:
                        raise PlacedError(place, f"{name} is {key}ed twice")
                    named.add((key, name))
    for index, run in enumerate(runs):
        if is_portion(run, layout) and ("detach", run.id) not in named:
            cause = f"{run.origin} never detaches {run.id}; give one of its waypoints `detach`"
            raise PlacedError(("trains", index, "from"), cause)
        if joins(run, layout) and ("attach", run.id) not in named:
            cause = f"{run.destination} never attaches {run.id}; give one of its waypoints `attach`"
            raise PlacedError(("trains", index, "to"), cause)


def _check_pair(place: Place, key: str, host: TrainRun, other: TrainRun, layout: Layout) -> None:
    end, given, is_train = (
        ("from", other.origin, is_portion(other, layout))
        if key == "detach"
        else ("to", other.destination, joins(other, layout))
    )
    if other is host:
        raise PlacedError(place, f"{host.id} cannot {key} itself")
    if given != host.id:
        raise PlacedError(place, f"{other.id} must then have `{end}: {host.id}`, and has {given!r}")
    if not is_train:
        raise PlacedError(place, f"{host.id!r} is also a place on the site; rename the train")
    for run in (host, other):
        if fitted_cars(run, layout):
            cause = f"{run.id} is fitted, and its unit counts on its cars: it cannot split or join"
            raise PlacedError(place, cause)
    if host.dispatched != other.dispatched:
        raise PlacedError(place, f"{host.id} and {other.id} must both be dispatched, or neither")


def with_its_vehicles(place: Place, run: TrainRun, host: TrainRun, consist: Consist) -> TrainRun:
    """A portion, with what it takes from its host. A file that says the same is accepted."""
    own: dict[str, Any] = {"cars": None, "stock": None}
    if consist.is_plain and len(consist.vehicles) <= MOST_CARS:
        own["cars"] = len(consist.vehicles)
    elif consist.is_powered:
        own["stock"] = Stock(name=run.id, vehicles=consist.vehicles)
    for key, value in own.items():
        if getattr(run, key) not in (None, value):
            raise PlacedError((*place, key), f"its vehicles come from {host.id}; leave `{key}` out")
    if run.entry_speed_mps:
        raise PlacedError((*place, "entry_speed_mps"), "a portion starts from rest")
    if "top_speed_mps" not in run.model_fields_set:
        own["top_speed_mps"] = host.top_speed_mps
    return run.model_copy(update=own)


def check_order(runs: Sequence[TrainRun], plans: Mapping[str, Plan], layout: Layout) -> None:
    """The dispatcher's own check, for each working alone on the railway."""
    in_order = sorted((run for run in runs if run.id in plans), key=lambda run: run.at_s)
    trains = {run.id: _at_start(plans[run.id], layout) for run in in_order}
    done: set[str] = set()
    for index, run in enumerate(runs):
        if run.id in done or run.id not in trains or not run.dispatched:
            continue
        done |= (working := working_of([run.id], trains))
        if stuck := stuck_alone({name: one for name, one in trains.items() if name in working}):
            shut_in = [
                f"; {name} stands behind {stage.follows} after the split"
                for name in sorted(stuck)
                for stage in plans[name].stages
                if stage.follows in stuck
            ]
            cause = (
                f"no order of moves lets {' and '.join(sorted(stuck))} finish, even on an empty"
                f" railway: one always stands in another's way{''.join(shut_in)}"
            )
            raise PlacedError(("trains", index), cause)


def _at_start(plan: Plan, layout: Layout) -> TrainAtStand:
    reachability = Reachability(network_of(layout), tuple(plan.stages))
    stand = reachability.journey.at_stop(plan.start, plan.stages[0].via, plan.trail)
    if stand is None:
        raise ValueError("a plan has a way from its start")
    return TrainAtStand(reachability, stand)
