"""Putting a train on the track inside the site."""

from collections.abc import Iterator

from wayside.routes.berths import STOP_SHORT_M, berth_before
from wayside.routes.strike_in import wait_to_put_on_s
from wayside.runtime.device import Inputs
from wayside.scenario.trains import TrainRun, consist_of, fitted_cars, is_put_on
from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.wire.terminal import SITE
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.traffic import BERTHS
from wayside_services.simulator.maintainer import ask_for_reset
from wayside_services.simulator.movement import sections_under
from wayside_services.simulator.train import Leg, Train
from wayside_services.simulator.world import World


def put_on(world: World, run: TrainRun, inputs: Inputs) -> Train | None:
    """Call this in each cycle, until it gives the train.

    No head counts such a train in, so its sections must be disturbed before it is there.
    As on a real railway, the crew takes the heads out of use first. The sections then stay
    disturbed until the train has left them and the maintainer has reset them.
    """
    if run.id not in inputs.read(BERTHS, SITE).trains:
        restore_heads(world, run.id)
        return None
    train = _standing_at(world, run)
    sections = sections_under(world, train)
    if run.id not in world.heads_out_of_use:
        if all(inputs.read(SECTION, section).clear for section in sections):
            world.heads_out_of_use[run.id] = _heads_to_disable(world.layout, train)
            world.gather_faults()
        return None
    if any(inputs.read(SECTION, section).state != "disturbed" for section in sections):
        world.disturbed_since_s.pop(run.id, None)
        return None
    # The disturbed sections close any road that the train will stand across.
    since_s = world.disturbed_since_s.setdefault(run.id, world.now_s)
    if world.now_s < since_s + wait_to_put_on_s(world.layout, sections):
        return None
    restore_heads(world, run.id)
    return train


def start_short_m(layout: Layout, run: TrainRun, length_m: float) -> float:
    """How far before its first signal a train's nose starts.

    One that is booked to leave from there starts in the platform, as if it had called there.
    A fitted train does not, since its unit would take that platform for its first stop.
    """
    is_booked = bool(run.via) and run.via[0].at == run.origin and run.via[0].timed
    if not (is_booked and is_put_on(run, layout)) or fitted_cars(run, layout):
        return STOP_SHORT_M
    berth = berth_before(layout, run.origin, 0.0, length_m)
    return STOP_SHORT_M if berth is None else -berth.mark_m


def legs_behind(layout: Layout, leg: Leg, tail_m: float) -> Iterator[Leg]:
    """The plain line before a leg, nearest first, as far back as a train's tail."""
    graph = layout.graph
    while leg.start_m > tail_m:
        heading = graph.passages(leg.heading.reversed())[0].onto.reversed()
        leg = Leg(heading, leg.start_m - graph.tracks[heading.track].length_m, leg.start_m)
        yield leg


def restore_heads(world: World, train: str) -> None:
    world.disturbed_since_s.pop(train, None)
    for head in world.heads_out_of_use.pop(train, ()):
        ask_for_reset(world, {one.id for one in world.layout.sections.beside[head] if one})
        world.gather_faults()


def _standing_at(world: World, run: TrainRun) -> Train:
    graph, signal = world.layout.graph, world.layout.signals[run.origin]
    leg = Leg(Heading(signal.track, signal.direction), 0.0, graph.tracks[signal.track].length_m)
    short_m = start_short_m(world.layout, run, consist_of(run, world.layout).length_m)
    train = world.new_train(run, leg, leg.line_m(signal.at_m) - short_m)
    train.is_shunting = True
    train.legs.extendleft(legs_behind(world.layout, leg, train.tail_m))
    while train.legs[-1].start_m > train.nose_m:
        train.legs.pop()
    return train


def _heads_to_disable(layout: Layout, train: Train) -> list[str]:
    """The heads under a train that stands at its first signal, and that signal's own."""
    under = [
        head.id
        for leg in train.legs
        for head in layout.heads_on[leg.heading.track]
        if train.tail_m <= leg.line_m(head.at_m) <= train.nose_m + STOP_SHORT_M
    ]
    return [*under, layout.signal_heads[train.run.origin][0].id]
