"""Follows trains through their turns, splits and joins, and so cuts journeys into stages."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from wayside.errors import PlacedError
from wayside.routes.berths import STOP_SHORT_M
from wayside.routes.journeys import Journey, Way
from wayside.routes.network import Trail, berth_behind, network_of
from wayside.routes.platforms import platforms_by_name, stops_beyond
from wayside.routes.turning import (
    PAST_MARK_M,
    SHORT_OF_MARK_M,
    CannotTurn,
    last_section,
    mark_short_m,
    signal_turned_at,
)
from wayside.scenario.trains import (
    SHORTEST_TRAIN_M,
    Portion,
    TrainRun,
    Waypoint,
    consist_of,
    first_signal,
    has_moves,
    is_portion,
    is_put_on,
    joins,
    waypoints_of,
)
from wayside.site.layout import Layout
from wayside.stock.consist import Consist
from wayside.wire.terminals.traffic import Stage, Turn


@dataclass
class Plan:
    """One train's stages, each with its vehicles at the start and its way on an empty railway."""

    waypoints: tuple[Waypoint, ...]
    # The signal or buffer stop that it first faces, and the sections that it then stands in.
    start: str = ""
    trail: Trail = ()
    stages: list[Stage] = field(default_factory=list)
    consists: list[Consist] = field(default_factory=list)
    ways: list[Way] = field(default_factory=list)
    # For each entry of each stage's `via`, the index of the waypoint that it comes from.
    sources: list[list[int]] = field(default_factory=list)


class _Standing(NamedTuple):
    """Vehicles at a `place`, with their nose `short_m` before the signal or buffer `stop`."""

    place: str
    stop: str
    short_m: float
    consist: Consist


@dataclass
class _Meetings:
    """What trains leave for each other to find, by the id of the portion or the joiner."""

    # Each with whether it is the front part.
    portions: dict[str, tuple[_Standing, bool]] = field(default_factory=dict)
    hosts: dict[str, _Standing] = field(default_factory=dict)
    # Each with whether it comes from behind its host.
    joiners: dict[str, tuple[Consist, bool]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.portions) + len(self.hosts) + len(self.joiners)


def plans_of(runs: Sequence[TrainRun], layout: Layout) -> dict[str, Plan]:
    """For those that turn short of a buffer stop, split or join. Raises `PlacedError`."""
    meetings = _Meetings()
    walks = [
        _Walk(one, n, layout, meetings) for n, one in enumerate(runs) if has_moves(one, layout)
    ]
    going = {walk: walk.follow() for walk in walks}
    while going:
        known = len(meetings)
        waits = {walk: wait for walk, steps in going.items() if (wait := next(steps, None))}
        if waits and len(meetings) == known:
            cause = f"these trains wait for each other for ever: {'; '.join(waits.values())}"
            raise next(iter(waits)).fault(cause)
        going = {walk: going[walk] for walk in waits}
    return {walk.run.id: walk.plan for walk in walks}


class _Walk:
    """One train, followed from waypoint to waypoint."""

    def __init__(self, run: TrainRun, index: int, layout: Layout, meetings: _Meetings) -> None:
        self.run, self._index, self._layout, self._meetings = run, index, layout, meetings
        self._network, self._platforms = network_of(layout), platforms_by_name(layout)
        self.plan = Plan(waypoints_of(run, layout))
        # The waypoint in hand, if any.
        self._number: int | None = None
        # The stage in hand: where it starts and with what, and its `via` so far.
        self._start, self._consist = first_signal(run, layout), consist_of(run, layout)
        self._trail: Trail = (
            berth_behind(layout, run.origin).trail if is_put_on(run, layout) else ()
        )
        self._via: list[tuple[int, str | Turn]] = []
        # The other part of a train that has just split, and whether that stands ahead.
        self._other_part: tuple[str, bool] | None = None

    def fault(self, cause: str, *keys: str) -> PlacedError:
        place: tuple[str | int, ...] = ("trains", self._index)
        if self._number is not None:
            added = len(self.plan.waypoints) - len(self.run.via)
            place += ("via", max(self._number - added, 0))
        return PlacedError((*place, *keys), cause)

    def follow(self) -> Iterator[str]:
        """Yields what it waits for, whenever it cannot go on without another train."""
        run, here = self.run, None
        if is_portion(run, self._layout):
            while run.id not in self._meetings.portions:
                yield f"{run.id} waits to be detached from {run.origin}"
            here, is_front = self._meetings.portions[run.id]
            self._begin(here, (run.origin, not is_front))
        self.plan.start, self.plan.trail = self._start, self._trail
        for number, waypoint in enumerate(self.plan.waypoints):
            self._number = number
            stays = here if here and self._is_at(waypoint, here) else None
            yield from self._visit(number, waypoint, stays)
            here = None
        self._number = None
        if joins(run, self._layout):
            yield from self._join()
        else:
            platform = self._platforms.get(run.destination)
            stops = stops_beyond(self._layout, platform) if platform else [run.destination]
            self._close(self._cheapest([self._stage(stop) for stop in stops], run.destination))

    def _visit(self, number: int, waypoint: Waypoint, here: _Standing | None) -> Iterator[str]:
        """`here` is given for a portion that is at its first waypoint from the start."""
        at, is_platform = waypoint.at, waypoint.at in self._platforms
        is_buffer_stop = at in self._layout.graph.ends
        changes = bool(waypoint.detach or waypoint.attach)
        if is_platform and here is None:
            self._via.append((number, at))
        if changes or (waypoint.turn and (here or not is_buffer_stop)):
            here = here or self._arrive(number, at)
            if changes:
                here = yield from self._change(waypoint, here)
            if waypoint.turn or is_buffer_stop:
                self._via.append((number, self._turn(here)))
                return
        if not is_platform:
            self._via.append((number, at))

    def _is_at(self, waypoint: Waypoint, here: _Standing) -> bool:
        platform = self._platforms.get(waypoint.at)
        beside = platform and here.place == here.stop in stops_beyond(self._layout, platform)
        return waypoint.at == here.place or bool(beside)

    def _arrive(self, number: int, at: str) -> _Standing:
        layout, platform = self._layout, self._platforms.get(at)
        beyond = stops_beyond(layout, platform) if platform else [at]
        ways_out = [end.id for end in layout.graph.ends.values() if end.open]
        stages = [self._stage(stop) for stop in beyond if stop not in ways_out]
        if not stages:
            raise self.fault(f"no signal or buffer stop lies on the plain line beyond {at!r}")
        stop = self._cheapest(stages, at).destination
        short_m = mark_short_m(layout, at, stop, self._consist.length_m)
        before = self._platforms.get(self.plan.waypoints[number - 1].at) if number else None
        if not platform and before and stop in stops_beyond(layout, before):
            # It has called in the platform already, and draws up.
            short_m = STOP_SHORT_M
        section, room_m = last_section(layout, stop)
        if short_m + SHORT_OF_MARK_M > room_m:
            raise self.fault(
                f"at {at!r} it stops short of section {section}, so its route to {stop!r} would"
                f" stay locked ahead of it; name {stop!r} as the place"
            )
        return _Standing(at, stop, short_m, self._facing_now())

    def _turn(self, here: _Standing) -> Turn:
        try:
            signal = signal_turned_at(self._layout, here.stop, here.short_m, here.consist.length_m)
        except CannotTurn as reason:
            raise self.fault(f"{self.run.id} cannot turn at {here.place!r}: {reason}") from None
        return Turn(at=here.stop, signal=signal)

    def _change(self, waypoint: Waypoint, here: _Standing) -> Generator[str, None, _Standing]:
        """Detach, and then attach. Each ends a stage."""
        section = self._check_fits(here)
        way = self._way(self._stage(here.stop))
        if not way:
            raise self.fault(
                f"{self.run.id} is already in section {section} when it starts or last changes;"
                " a train must run to each stop at which it splits or is joined"
            )
        if waypoint.detach is not None:
            self._close(self._stage(here.stop, section=section, detaches=waypoint.detach.train))
            here = self._detach(waypoint.detach, here)
        if (joiner := waypoint.attach) is not None:
            self._close(self._stage(here.stop, section=section, awaits=joiner))
            self._meetings.hosts[joiner] = here
            while joiner not in self._meetings.joiners:
                yield f"{self.run.id} waits at {here.place} for {joiner}"
            more, from_behind = self._meetings.joiners[joiner]
            if from_behind:
                here = here._replace(consist=here.consist.followed_by(more))
            else:
                whole = more.reversed().followed_by(here.consist)
                here = here._replace(short_m=here.short_m - more.length_m, consist=whole)
            self._check_fits(here, f" with {joiner}")
            self._begin(here, None)
        return here

    def _detach(self, portion: Portion, here: _Standing) -> _Standing:
        has, taken = len(here.consist.vehicles), portion.front or portion.rear or 0
        if taken >= has:
            cause = f"{self.run.id} has {has} vehicles here, so at most {has - 1} can be detached"
            raise self.fault(cause, "detach")
        front, rear = here.consist.parted(portion.front or has - taken)
        if (least_m := min(front.length_m, rear.length_m)) < SHORTEST_TRAIN_M:
            cause = f"a part of {least_m:g} m is left, and no train may be under"
            raise self.fault(f"{cause} {SHORTEST_TRAIN_M:g} m", "detach")
        ahead = here._replace(consist=front)
        behind = here._replace(consist=rear, short_m=here.short_m + front.length_m)
        is_front = portion.front is not None
        leaving, staying = (ahead, behind) if is_front else (behind, ahead)
        self._meetings.portions[portion.train] = leaving, is_front
        self._begin(staying, (portion.train, is_front))
        return staying

    def _check_fits(self, here: _Standing, joined: str = "") -> str:
        """The one section that it stands in."""
        section, room_m = last_section(self._layout, here.stop)
        name = f"{self.run.id}{joined}"
        if here.short_m < PAST_MARK_M:
            raise self.fault(f"{name} would reach {-here.short_m:.0f} m past {here.stop!r}")
        over_m = here.short_m + here.consist.length_m + SHORT_OF_MARK_M - room_m
        if over_m > 0:
            raise self.fault(
                f"{name} is {here.consist.length_m:g} m long, and at {here.place!r} needs"
                f" {over_m:.0f} m more of section {section}; trains split and join in one section"
            )
        return section

    def _join(self) -> Iterator[str]:
        run = self.run
        while run.id not in self._meetings.hosts:
            yield f"{run.id} waits to join {run.destination}"
        host = self._meetings.hosts[run.id]
        section, _ = last_section(self._layout, host.stop)
        links = self._network.links.values()
        exits = dict.fromkeys(one.route.exit for one in links if section in one.row.permissive)
        if not exits:
            cause = (
                f"no route may enter section {section} while {run.destination} stands in it at"
                f" {host.place!r}; give the signal before it `calling_on` or `shunt`"
            )
            raise self.fault(cause, "to")
        stages = [self._stage(stop, section=section, joins=run.destination) for stop in exits]
        goal = f"{run.destination} at {host.place}"
        stage = self._cheapest(stages, goal, " by a calling-on or shunt route, and round it")
        self._meetings.joiners[run.id] = self._facing_now(), stage.destination == host.stop
        self._close(stage)

    def _facing_now(self) -> Consist:
        """Its vehicles from the end that leads, after the turns of this stage so far."""
        ends = self._layout.graph.ends
        turns = sum(isinstance(step, Turn) or step in ends for _, step in self._via)
        return self._consist.reversed() if turns % 2 else self._consist

    def _begin(self, here: _Standing, other_part: tuple[str, bool] | None) -> None:
        self._start, self._consist, self._other_part = here.stop, here.consist, other_part
        self._trail = ((last_section(self._layout, here.stop)[0], 0.0),)

    def _stage(self, destination: str, **ending: str) -> Stage:
        via = tuple(step for _, step in self._via)
        parts = is_portion(self.run, self._layout) and not self.plan.stages
        return Stage(
            length_m=self._consist.length_m,
            destination=destination,
            via=via,
            parts_from=self.run.origin if parts else None,
        ).model_copy(update=ending)

    def _close(self, stage: Stage) -> None:
        way = self._way(stage) or ()
        if way and not self._consist.is_powered:
            raise self.fault(f"{self.run.id} has to move, and has no vehicle with any effort")
        if way and self._other_part is not None:
            other, is_ahead = self._other_part
            if is_ahead == (way[0].link.route.entry == self._start):
                stage = stage.model_copy(update={"follows": other})
        plan, via = self.plan, self._via
        plan.stages.append(stage)
        plan.consists.append(self._consist)
        plan.ways.append(way)
        plan.sources.append([number for number, _ in via])
        self._via = []

    def _way(self, stage: Stage, turns_anywhere: bool = False) -> Way | None:
        journey = Journey(self._network, stage, turns_anywhere=turns_anywhere)
        start = journey.at_stop(self._start, stage.via, self._trail)
        way = None if start is None else journey.best_way(start)
        return None if stage.joins and not way else way

    def _cheapest(self, stages: list[Stage], goal: str, how: str = "") -> Stage:
        ways = ((self._way(stage), stage) for stage in stages)
        found = [(sum(move.cost_m for move in way), one) for way, one in ways if way is not None]
        if found:
            return min(found, key=lambda pair: pair[0])[1]
        numbers = dict.fromkeys(number for number, _ in self._via if number != self._number)
        places = (self.plan.waypoints[number].at for number in numbers)
        names = [repr(place) for place in places if place != self._start]
        by = f" by {', '.join(names)}" if names else ""
        cause = f"no routes lead from {self._start!r}{by} to {goal!r}{how}"
        if any(self._way(stage, turns_anywhere=True) for stage in stages):
            cause += ", unless it turns at a buffer stop that `via` does not name"
        elif not how and (shunt := self._shunt_signal_among(stages)):
            cause += (
                f" and end there: the signal beyond is the shunt signal {shunt!r}, which a train on"
                " a main route runs past"
            )
        raise self.fault(cause) if self._number is not None else self.fault(cause, "to")

    def _shunt_signal_among(self, stages: list[Stage]) -> str | None:
        stops = (self._layout.signals.get(stage.destination) for stage in stages)
        return next((stop.id for stop in stops if stop and stop.kind == "shunt"), None)
