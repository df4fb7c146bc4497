"""The trains of a scenario."""

from typing import Self

from pydantic import Field, model_validator

from wayside.files.record import Id, NotNegative, Positive, Record
from wayside.routes.journeys import Journey, Stand, Way
from wayside.routes.network import berth_behind, network_of
from wayside.routes.platforms import platforms_by_name
from wayside.scenario.physics import Physics
from wayside.site.layout import Layout
from wayside.stock.consist import Consist, consist_of_stock, plain_cars
from wayside.stock.model import Stock
from wayside.track.vehicles import MOST_CARS
from wayside.wire.terminals.traffic import Stage

DEFAULT_CARS = 2
USUAL_DWELL_S = 20.0
# A train runs this far in a cycle at 360 km/h. A shorter one could skip a signal, unseen.
SHORTEST_TRAIN_M = 5.0


class Portion(Record):
    """Vehicles to leave a train as another one, counted from the end that led on arrival."""

    train: Id
    front: int | None = Field(default=None, ge=1)
    rear: int | None = Field(default=None, ge=1)

    @model_validator(mode="after")
    def _has_one_end(self) -> Self:
        if (self.front is None) == (self.rear is None):
            raise ValueError("give either `front` or `rear`: the number of vehicles to detach")
        return self


class Waypoint(Record):
    """A platform to call at, a signal to pass or a buffer stop to turn at.

    With a dwell, an arrival or a departure, the train stops there. With `pass_s` it does not.
    """

    bare_key = "at"

    at: Id
    dwell_s: NotNegative | None = None
    depart_s: NotNegative | None = None
    arrive_s: NotNegative | None = None
    pass_s: NotNegative | None = None
    # At a stop, in this order: a portion leaves, another train joins, and the train changes ends.
    detach: Portion | None = None
    attach: Id | None = None
    turn: bool = False

    @model_validator(mode="after")
    def _stops_or_passes(self) -> Self:
        if self.pass_s is not None and self.timed:
            raise ValueError("a train that passes has no dwell, arrival or departure there")
        if self.depart_s is not None and self.depart_s < (self.arrive_s or 0.0):
            raise ValueError("it is booked to depart before it arrives")
        return self

    @property
    def timed(self) -> bool:
        """Whether the train stops there."""
        stated = (self.dwell_s, self.depart_s, self.arrive_s, self.detach, self.attach)
        return self.turn or any(one is not None for one in stated)

    @property
    def is_call(self) -> bool:
        """Whether the timetable has a line for it."""
        return self.timed or self.pass_s is not None


class TrainRun(Record):
    """One train's journey.

    It enters at an open end, or is put on the track at a signal. It leaves at an open end, or is
    taken off the track at a buffer stop or a signal. A platform stands for the one next to it.
    A portion comes `from` the train that detaches it, and a joiner goes `to` the one that it joins.
    """

    id: Id
    origin: Id = Field(alias="from")
    destination: Id = Field(alias="to")
    via: tuple[Waypoint, ...] = ()
    at_s: NotNegative = 0.0
    # When it is due at its destination.
    arrive_s: NotNegative | None = None
    # Its vehicles: a file, a bundled train's name, or a list. Without it, it has plain `cars`.
    stock: Stock | None = None
    # A train listed under the site's `onboard` takes its length from there.
    cars: int | None = Field(default=None, ge=1, le=MOST_CARS)
    entry_speed_mps: NotNegative = 0.0
    # Left out, a train of `stock` runs as fast as its vehicles may.
    top_speed_mps: Positive = 40.0
    # False leaves its routes to the scenario's requests or the signaller.
    dispatched: bool = True
    physics: Physics = Field(default_factory=Physics)


class Traffic(Record):
    """Trains drawn from the seed, between ends that they can reach."""

    trains: int = Field(ge=1, le=10_000)


def fitted_cars(run: TrainRun, layout: Layout) -> int | None:
    """How many cars the site's `onboard` gives it. None if it is not fitted."""
    return next((unit.cars for unit in layout.site.onboard if unit.id == run.id), None)


def consist_of(run: TrainRun, layout: Layout) -> Consist:
    if run.stock is not None:
        return consist_of_stock(run.stock)
    return plain_cars(fitted_cars(run, layout) or run.cars or DEFAULT_CARS)


def cars_of(run: TrainRun, layout: Layout) -> int:
    return len(consist_of(run, layout).vehicles)


def first_signal(run: TrainRun, layout: Layout) -> str:
    return layout.entry_signals.get(run.origin, run.origin)


def is_put_on(run: TrainRun, layout: Layout) -> bool:
    """Whether the train is put on the track inside the site."""
    return run.origin not in layout.entry_signals and not is_portion(run, layout)


def is_portion(run: TrainRun, layout: Layout) -> bool:
    """Whether it starts by being detached from the train that its `from` names."""
    return not _is_place(run.origin, layout)


def joins(run: TrainRun, layout: Layout) -> bool:
    """Whether it ends by being attached to the train that its `to` names."""
    return not _is_place(run.destination, layout)


def _is_place(name: str, layout: Layout) -> bool:
    return name in layout.graph.ends or name in layout.signals or name in platforms_by_name(layout)


def has_moves(run: TrainRun, layout: Layout) -> bool:
    """Whether it splits, joins, or turns anywhere but at a buffer stop."""
    ends = layout.graph.ends
    at_stops = (one.detach or one.attach or (one.turn and one.at not in ends) for one in run.via)
    return any(at_stops) or is_portion(run, layout) or joins(run, layout)


def waypoints_of(run: TrainRun, layout: Layout) -> tuple[Waypoint, ...]:
    """A train that is put on must pass its first signal, even when it is bound for the same."""
    via = tuple(_with_dwell(waypoint, run, layout) for waypoint in run.via)
    if is_put_on(run, layout) and not (via and via[0].at == run.origin):
        return (Waypoint(at=run.origin), *via)
    return via


def _with_dwell(waypoint: Waypoint, run: TrainRun, layout: Layout) -> Waypoint:
    """A call at a platform takes some time, even when the train is late."""
    is_stated = waypoint.dwell_s is not None or waypoint.pass_s is not None
    if is_stated or waypoint.at not in platforms_by_name(layout):
        return waypoint
    # A stop-profile unit has a dwell of its own.
    dwell_s = 0.0 if fitted_cars(run, layout) else USUAL_DWELL_S
    if waypoint.arrive_s is not None and waypoint.depart_s is not None:
        dwell_s = min(dwell_s, waypoint.depart_s - waypoint.arrive_s)
    return waypoint.model_copy(update={"dwell_s": dwell_s})


def best_way(run: TrainRun, layout: Layout, length_m: float) -> Way | None:
    """The routes that the train would take on an empty railway. None if it has no way."""
    journey, start = journey_of(run, layout, length_m)
    return journey.best_way(start)


def journey_of(
    run: TrainRun, layout: Layout, length_m: float, turns_anywhere: bool = False
) -> tuple[Journey, Stand]:
    """With where it starts. A train that `has_moves` has a plan in place of this."""
    stage = Stage(length_m=length_m, destination=run.destination)
    journey = Journey(network_of(layout), stage, turns_anywhere=turns_anywhere)
    via = tuple(waypoint.at for waypoint in waypoints_of(run, layout))
    if is_put_on(run, layout):
        berth = berth_behind(layout, run.origin)
        return journey, journey.at_signal(run.origin, via, berth.trail)
    return journey, Stand(first_signal(run, layout), via, ())
