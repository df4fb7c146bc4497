"""Chooses the journey to time, from as much of it as the user has named."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from wayside.errors import InputError, PlacedError
from wayside.routes.journeys import Way
from wayside.routes.network import STAND_OFF_M, berth_behind, network_of
from wayside.routes.platforms import platforms_by_name, starters_of
from wayside.scenario.plans import plans_of
from wayside.scenario.train_checks import checked_trains
from wayside.scenario.trains import TrainRun, Waypoint, best_way
from wayside.site.layout import Layout
from wayside.stock.consist import consist_of_stock
from wayside.stock.model import Stock
from wayside_services.simulator.traffic import MOST_ORIGINS, explore

MOST_TRIED = 200


class Journey(NamedTuple):
    """`origin` and `destination` are as the user knows them; `run` has no platform for either."""

    origin: str
    destination: str
    run: TrainRun
    way: Way

    @property
    def turns(self) -> bool:
        at_buffer_stop = any(move.link.route.to_end for move in self.way[:-1])
        return at_buffer_stop or any(waypoint.turn for waypoint in self.run.via)


def choose_journey(
    layout: Layout, stock: Stock, origin: str | None, destination: str | None, via: Sequence[str]
) -> Journey:
    """What is not named is chosen to make it longest, between ends and with no turn if it can."""
    length_m = consist_of_stock(stock).length_m
    turning, first_fault = None, None
    for ends in islice(_ends_to_try(layout, length_m, origin, destination), MOST_TRIED):
        try:
            journey = _journey(layout, stock, length_m, *ends, via)
        except PlacedError as fault:
            first_fault = first_fault or fault
            continue
        if not journey.turns:
            return journey
        turning = turning or journey
    if turning:
        return turning
    if first_fault is None:
        start = "any open end or signal" if origin is None else repr(origin)
        raise InputError(f"{layout.site.name}: no route leads from {start}")
    key = first_fault.place[2]
    if key == "to" and destination is None and not via:
        raise InputError(f"{layout.site.name}: {first_fault.cause}")
    flag = "via" if key == "to" and destination is None else key
    raise InputError(f"--{flag}: {first_fault.cause}")


def _journey(
    layout: Layout, stock: Stock, length_m: float, origin: str, destination: str, via: Sequence[str]
) -> Journey:
    # No fitted train has an empty id, so this one takes nothing from the site's `onboard`.
    asked = TrainRun.model_construct(
        id="",
        origin=origin,
        destination=destination,
        via=tuple(Waypoint.model_construct(at=name) for name in via),
        stock=stock,
    )
    (run,) = checked_trains([asked], layout)
    plan = plans_of([run], layout).get(run.id)
    way = plan.ways[0] if plan else best_way(run, layout, length_m)
    return Journey(origin, destination, run, way or ())


def _ends_to_try(
    layout: Layout, length_m: float, origin: str | None, destination: str | None
) -> Iterator[tuple[str, str]]:
    if origin is not None and destination is not None:
        yield origin, destination
    elif origin is not None:
        platform = platforms_by_name(layout).get(origin)
        starts = starters_of(layout, platform) if platform else [origin]
        yield from ((origin, to) for _, to in _longest_first(layout, starts))
        # Where no train can start, the check of this says why.
        if not any(start in layout.signals or start in layout.entry_signals for start in starts):
            yield origin, origin
    else:
        berths = (
            signal
            for signal in layout.signals
            if berth_behind(layout, signal).room_m >= length_m + STAND_OFF_M
        )
        for places in (layout.entry_signals, berths):
            chosen = list(islice(places, MOST_ORIGINS))
            pairs = _longest_first(layout, chosen)
            if destination is not None:
                named = [pair for pair in pairs if pair[1] == destination]
                pairs = [*named, *((start, destination) for start in chosen)]
            yield from dict.fromkeys(pairs)


def _longest_first(layout: Layout, starts: list[str]) -> list[tuple[str, str]]:
    network, ends = network_of(layout), layout.graph.ends
    trips = [trip for start in starts for trip in explore(network, start, inside=True)]
    trips.sort(key=lambda trip: (trip.turns, trip.destination not in ends, -round(trip.length_m)))
    return [(trip.origin, trip.destination) for trip in trips]
