"""Trains roll where the blades really lie. Nothing here keeps them apart."""

from collections.abc import Iterable, Iterator

from wayside.routes.finding import Span
from wayside.runtime.device import CYCLE_S, CYCLES_PER_S, Inputs, Step
from wayside.track.graph import Heading, Passage
from wayside.wire.terminals.truth import TRAIN_TRUTH, TrainTruth
from wayside_services.simulator.coupling import latch
from wayside_services.simulator.train import Leg, Train
from wayside_services.simulator.world import Part, Stage, World

# Sensors reach a little past the train, so a track is kept until the tail is this far beyond it,
# and a train that leaves the site is kept until its tail is this far out.
KEPT_BEHIND_M = 10.0
BUFFERS_TAKE_MPS = 2.0


class Movement(Part):
    """Moves each train as its train driver and its unit demand, and publishes its true state."""

    stage = Stage.MOVEMENT

    def tick(self, inputs: Inputs, step: Step) -> None:
        world = self.world
        for train in world.trains.values():
            train.last_nose_m, train.last_speed_mps = train.nose_m, train.speed_mps
            slope = world.slopes.under(train.legs, train.nose_m, train.length_m)
            asked_mps2 = _asked_mps2(train)
            train.speed_mps, run_m = train.dynamics.advance(train.speed_mps, asked_mps2, slope)
            if run_m:
                train.nose_m += run_m
                train.distance_m += run_m
                train.moving_s += CYCLE_S
                self._follow_the_track(train)
            is_due = not train.is_told or world.cycle % CYCLES_PER_S == 0
            if run_m or train.last_speed_mps or is_due:
                step.set(TRAIN_TRUTH, train.id, truth_of(world, train, with_axles=is_due))
                train.is_told = True
            # Only now, so that the truth shows the touch at its speed.
            if run_m and train.run.destination in world.trains:
                latch(train, world.trains[train.run.destination])

    def _follow_the_track(self, train: Train) -> None:
        legs = train.legs
        while train.nose_m > legs[-1].end_m:
            onward = leg_after(self.world, legs[-1])
            if onward is None:
                self._run_off_the_end(train)
                break
            if self._is_trapped(legs[-1]):
                self.world.ended[train.id] = "lost"
                _stop_dead(train)
                break
            legs.append(onward[1])
        while len(legs) > 1 and legs[0].end_m < train.tail_m - KEPT_BEHIND_M:
            legs.popleft()

    def _is_trapped(self, leg: Leg) -> bool:
        trap = self.world.layout.graph.trap_ahead(leg.heading, "toe")
        return trap is not None and self.world.lies.get(trap) != "reverse"

    def _run_off_the_end(self, train: Train) -> None:
        last = train.legs[-1]
        end = self.world.layout.graph.end_ahead[last.heading]
        if not end.open:
            if train.speed_mps > BUFFERS_TAKE_MPS:
                self.world.ended[train.id] = "lost"
            _stop_dead(train)
        elif train.tail_m > last.end_m + KEPT_BEHIND_M:
            self.world.ended[train.id] = "arrived" if end.id == train.run.destination else "strayed"


def _stop_dead(train: Train) -> None:
    """At the end of its last leg."""
    train.distance_m -= train.nose_m - train.legs[-1].end_m
    train.nose_m, train.speed_mps = train.legs[-1].end_m, 0.0


def leg_after(world: World, leg: Leg) -> tuple[Passage, Leg] | None:
    """Where the rails lead on. Points that lie against a train are run through, not obeyed."""
    graph = world.layout.graph
    passages = graph.passages(leg.heading)
    if not passages:
        return None
    passage = max(passages, key=lambda way: sum(world.lies.get(p) == x for p, x in way.lies))
    length_m = graph.tracks[passage.onto.track].length_m
    return passage, Leg(passage.onto, leg.end_m, leg.end_m + length_m)


def spans_between(legs: Iterable[Leg], from_m: float, to_m: float) -> Iterator[Span]:
    """The track under a stretch of a train's line."""
    for leg in legs:
        if leg.end_m >= from_m and leg.start_m <= to_m:
            start_m, end_m = max(from_m, leg.start_m), min(to_m, leg.end_m)
            yield Span(leg.heading, leg.track_m(start_m), leg.track_m(end_m))


def sections_under(world: World, train: Train, ahead_m: float = 0.0) -> set[str]:
    """The sections that any part of a train is in, or will be in within `ahead_m`."""
    layout, legs = world.layout, list(train.legs)
    while legs[-1].end_m < train.nose_m + ahead_m and (onward := leg_after(world, legs[-1])):
        legs.append(onward[1])
    found = set()
    for heading, from_m, to_m in spans_between(legs, train.tail_m, train.nose_m + ahead_m):
        found.add(layout.sections.at(heading.track, (from_m + to_m) / 2).id)
        for head in layout.heads_on[heading.track]:
            if min(from_m, to_m) <= head.at_m <= max(from_m, to_m):
                found.update(section.id for section in layout.sections.beside[head.id] if section)
    return found


def is_way_in_blocked(world: World, inward: Heading) -> bool:
    """Whether a train is leaving by this open end. Its tail is still in after its last axle."""
    outward = inward.reversed()
    return any(
        train.legs[-1].heading == outward and train.tail_m <= train.legs[-1].end_m < train.nose_m
        for train in world.trains.values()
    )


def truth_of(world: World, train: Train, with_axles: bool = True) -> TrainTruth:
    is_plain = train.consist.is_plain
    tail_m, nose_m, last = train.tail_m, train.nose_m, train.legs[-1]
    spans: tuple[tuple[str, float, float], ...]
    if len(train.legs) == 1 and last.start_m <= tail_m and nose_m <= last.end_m:
        # Nearly always so, and this runs for every train in every cycle.
        spans = ((last.heading.track, last.track_m(tail_m), last.track_m(nose_m)),)
    else:
        under = spans_between(train.legs, tail_m, nose_m)
        spans = tuple((heading.track, from_m, to_m) for heading, from_m, to_m in under)
    return TrainTruth(
        state="running",
        time_s=world.now_s,
        spans=spans,
        nose_outside_m=nose_m - last.end_m if nose_m > last.end_m else 0.0,
        cars=train.cars,
        speed_mps=train.speed_mps,
        braking=_asked_mps2(train) < 0,
        distance_m=train.distance_m,
        moving_s=train.moving_s,
        length_m=0.0 if is_plain else train.length_m,
        axles_m=train.axle_offsets_m if with_axles and not is_plain else (),
        vehicles=() if is_plain or train.is_told else tuple(v.id for v in train.consist.vehicles),
        turns=train.reversals,
        detached_from=train.detached_from,
    )


def _asked_mps2(train: Train) -> float:
    return train.manual_mps2 if train.unit_mps2 is None else min(train.manual_mps2, train.unit_mps2)
