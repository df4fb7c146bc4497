"""The trains of a scenario."""

from collections.abc import Sequence

from pydantic import Field

from wayside.errors import Place, PlacedError, check_known
from wayside.files.record import Id, NotNegative, Positive, Record
from wayside.routes.journeys import Journey, Stand, Way
from wayside.routes.network import STAND_OFF_M, berth_behind, network_of
from wayside.scenario.physics import Physics
from wayside.site.layout import Layout
from wayside.stock.model import Stock
from wayside.track.vehicles import CAR_LENGTH_M, MOST_CARS

DEFAULT_CARS = 2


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

    @property
    def timed(self) -> bool:
        return self.dwell_s is not None or self.depart_s is not None


class TrainRun(Record):
    """One train's journey.

    It enters at an open end, or is put on the track at a signal. It leaves at an open end, or is
    taken off the track at a buffer stop or a signal.
    """

    id: Id
    origin: Id = Field(alias="from")
    destination: Id = Field(alias="to")
    via: tuple[Waypoint, ...] = ()
    at_s: NotNegative = 0.0
    # When it is due at its destination.
    arrive_s: NotNegative | None = None
    stock: Stock | None = None
    # A train listed under the site's `onboard` takes its length from there.
    cars: int | None = Field(default=None, ge=1, le=MOST_CARS)
    entry_speed_mps: NotNegative = 0.0
    top_speed_mps: Positive = 40.0
    # False leaves its routes to the scenario's requests or the signaller.
    dispatched: bool = True
    physics: Physics = Field(default_factory=Physics)


class Traffic(Record):
    """Trains drawn from the seed, between ends that they can reach."""

    trains: int = Field(ge=1, le=10_000)


def cars_of(run: TrainRun, layout: Layout) -> int:
    fitted = next((unit.cars for unit in layout.site.onboard if unit.id == run.id), None)
    return fitted or run.cars or DEFAULT_CARS


def first_signal(run: TrainRun, layout: Layout) -> str:
    return layout.entry_signals.get(run.origin, run.origin)


def is_put_on(run: TrainRun, layout: Layout) -> bool:
    """Whether the train starts inside the site, and not at an open end."""
    return run.origin not in layout.entry_signals


def waypoints_of(run: TrainRun, layout: Layout) -> tuple[Waypoint, ...]:
    """A train that is put on must pass its first signal, even when it is bound for the same."""
    if is_put_on(run, layout) and not (run.via and run.via[0].at == run.origin):
        return (Waypoint(at=run.origin), *run.via)
    return run.via


def best_way(run: TrainRun, layout: Layout, cars: int) -> Way | None:
    """The routes that the train would take on an empty railway. None if it has no way."""
    journey = Journey(network_of(layout), cars * CAR_LENGTH_M, run.destination)
    via = tuple(waypoint.at for waypoint in waypoints_of(run, layout))
    if is_put_on(run, layout):
        berth = berth_behind(layout, run.origin)
        return journey.best_way(journey.at_signal(run.origin, via, berth.trail))
    return journey.best_way(Stand(first_signal(run, layout), via, ()))


def check_trains(scenario_trains: Sequence[TrainRun], layout: Layout) -> None:
    """Raise `PlacedError` at the first train that could never make its journey."""
    seen = set()
    for index, run in enumerate(scenario_trains):
        place = ("trains", index)
        if run.id in seen:
            raise PlacedError((*place, "id"), f"the id {run.id!r} is used twice")
        seen.add(run.id)
        cars = cars_of(run, layout)
        if run.cars not in (None, cars):
            cause = f"the site's `onboard` gives {run.id!r} {cars} cars; leave `cars` out"
            raise PlacedError((*place, "cars"), cause)
        _check_names(place, run, layout)
        if is_put_on(run, layout):
            _check_berth(place, run, layout, cars)
        if run.dispatched and best_way(run, layout, cars) is None:
            raise PlacedError((*place, "to"), _why_no_way(run, layout, cars))


def _check_names(place: Place, run: TrainRun, layout: Layout) -> None:
    ends, entries = layout.graph.ends, layout.entry_signals
    inner = [signal for signal in layout.signals if signal not in entries.values()]
    buffer_stops = [end for end in ends if end not in entries]
    if run.origin in buffer_stops:
        cause = f"{run.origin!r} is a buffer stop; start at an open end, or at a signal"
        raise PlacedError((*place, "from"), cause)
    check_known("open end or signal", run.origin, [*entries, *inner], (*place, "from"))
    check_known("end or signal", run.destination, [*ends, *inner], (*place, "to"))
    waypoints = [*inner, *buffer_stops]
    for number, waypoint in enumerate(run.via):
        check_known("signal or buffer stop", waypoint.at, waypoints, (*place, "via", number))


def _check_berth(place: Place, run: TrainRun, layout: Layout, cars: int) -> None:
    if not run.dispatched:
        cause = "a train that starts at a signal needs the dispatcher to keep the track free for it"
        raise PlacedError((*place, "dispatched"), cause)
    if run.entry_speed_mps:
        raise PlacedError((*place, "entry_speed_mps"), "a train at a signal starts from rest")
    room_m, needed_m = berth_behind(layout, run.origin).room_m, cars * CAR_LENGTH_M + STAND_OFF_M
    if room_m < needed_m:
        cause = (
            f"{cars} cars need {needed_m:g} m of plain line behind signal {run.origin!r},"
            f" and there are {room_m:g} m"
        )
        raise PlacedError((*place, "from"), cause)


def _why_no_way(run: TrainRun, layout: Layout, cars: int) -> str:
    by = f" by {', '.join(repr(waypoint.at) for waypoint in run.via)}" if run.via else ""
    cause = f"no routes lead from {run.origin!r}{by} to {run.destination!r}"
    most = next((fewer for fewer in range(cars - 1, 0, -1) if best_way(run, layout, fewer)), None)
    if most is None:
        return cause
    return f"{cause} for {cars} cars; a siding or loop on the way takes only {most}"
