"""What train drivers tell the dispatcher."""

from collections.abc import Iterator, Sequence

from wayside.scenario import trains
from wayside.scenario.plans import Plan
from wayside.scenario.trains import TrainRun, Waypoint
from wayside.wire.terminals.traffic import Call, Radio, Stage, Turn
from wayside_services.simulator.itinerary import Itinerary
from wayside_services.simulator.outlook import Outlook
from wayside_services.simulator.train import Train
from wayside_services.simulator.world import World


def call_of(
    world: World, train: Train, itinerary: Itinerary, outlook: Outlook, is_ready: bool
) -> Call:
    """For a train on the site. `is_ready` is true once it wants its route out of a stop."""
    next_signal = outlook.signals[0].signal if outlook.signals else None
    via, plan = itinerary.beyond_next_signal(), world.plans.get(train.id)
    return Call(
        train=train.id,
        length_m=train.length_m,
        destination=train.run.destination,
        next_signal=next_signal,
        next_end=None if outlook.signals else outlook.end,
        via=via,
        trail=outlook.trail(),
        held_at=itinerary.held_at(next_signal, is_ready),
        calls_at=None if is_ready else _platform_to_share(world, itinerary, plan),
        dispatched=train.run.dispatched,
        names_turns=True,
        stages=_stages_left(plan, itinerary.via, len(via)) if plan else (),
    )


def first_call(world: World, run: TrainRun) -> Call:
    """For a train that is not yet on the site."""
    layout, plan = world.layout, world.plans.get(run.id)
    via = trains.waypoints_of(run, layout)
    # It must have its first route to be put on at all.
    stops = (one.at for one in via[trains.is_put_on(run, layout) :] if one.timed)
    start = plan.start if plan else trains.first_signal(run, layout)
    return Call(
        train=run.id,
        length_m=(plan.consists[0] if plan else trains.consist_of(run, layout)).length_m,
        destination=run.destination,
        next_signal=start if start in layout.signals else None,
        next_end=None if start in layout.signals else start,
        via=tuple(waypoint.at for waypoint in via),
        trail=plan.trail if plan and trains.is_portion(run, layout) else (),
        waiting=True,
        held_at=next(stops, None),
        dispatched=run.dispatched,
        names_turns=True,
        stages=tuple(plan.stages) if plan else (),
    )


def radio_of(world: World) -> Radio:
    """A train that splits or joins calls from its place in a queue, as others may wait for it."""
    calls, coming = list(world.calls.values()), list[Call]()
    queued = {name for queue in world.queues.values() for name in queue}
    for call in _yet_to_call(world):
        (calls if call.train in queued else coming).append(call)
    called = {call.train for call in calls}
    queues = {
        signal: behind
        for signal, queue in world.queues.items()
        if (behind := tuple(name for name in queue if name not in called))
    }
    return Radio(heard=True, calls=tuple(calls), queues=queues, coming=tuple(coming))


def _platform_to_share(world: World, itinerary: Itinerary, plan: Plan | None) -> str | None:
    """A train that splits or joins may not stand at its usual mark, so it shares with no other."""
    if not itinerary.before_signal or not itinerary.via[0].timed:
        return None
    if plan is not None and any(stage.partners for stage in plan.stages):
        return None
    has_calling_on = any(signal.calling_on for signal in world.layout.site.signals)
    return itinerary.via[0].at if has_calling_on else None


def _yet_to_call(world: World) -> Iterator[Call]:
    """Those that split or join, in the order that they are due."""
    runs = [run for run in world.scenario.trains if run.id in world.plans]
    for run in sorted(runs, key=lambda run: run.at_s):
        is_to_come = run.id in world.timekeepers or world.scenario.repeat
        has_partners = any(stage.partners for stage in world.plans[run.id].stages)
        if is_to_come and has_partners and run.id not in world.calls:
            yield first_call(world, run)


def _stages_left(plan: Plan, left: Sequence[Waypoint], beyond_signal: int) -> tuple[Stage, ...]:
    """Of the waypoints that are `left`, the last `beyond_signal` still need routes."""
    changes = sum((one.detach is not None) + (one.attach is not None) for one in left)
    index, count = len(plan.stages) - 1 - changes, len(plan.waypoints)
    stage = plan.stages[index]
    via = tuple(
        step
        for number, step in zip(plan.sources[index], stage.via, strict=True)
        if count - number <= (len(left) if isinstance(step, Turn) else beyond_signal)
    )
    return (stage.model_copy(update={"via": via}), *plan.stages[index + 1 :])
