"""The planner alone: trains hop between signals in any order, and none may be trapped."""

from random import Random

import pytest

from tests.support import railways
from tests.support.hopping import hop, random_railway
from tests.support.workings import KINDS, checked, mixed_traffic, run_round, run_round_station
from wayside.errors import InputError
from wayside.routes.deadlock import stuck_trains
from wayside_services.dispatcher import granting
from wayside_services.examples.layouts import open_layout
from wayside_services.simulator.traffic import TrafficSource


def traffic(layout, seed, trains=8):
    source = TrafficSource(layout, seed)
    return [source.draw(f"T{number}") for number in range(trains)]


@pytest.mark.parametrize(
    "layout",
    [railways.single_line, railways.passing_loop, railways.terminus, railways.balloon],
)
def test_no_order_of_moves_deadlocks_a_hard_small_railway(layout):
    most = [hop(layout(), traffic(layout(), seed), Random(seed)) for seed in range(8)]
    assert min(most) >= 1


def test_no_order_of_moves_deadlocks_a_drawn_railway_and_trains_share_the_track():
    most = []
    for seed in range(60):
        layout = random_railway(seed)
        try:
            runs = traffic(layout, seed)
        except InputError:
            continue
        most.append(hop(layout, runs, Random(seed)))
    assert len(most) > 50
    assert sum(count > 1 for count in most) > len(most) / 2


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 120), marks=pytest.mark.slow)])
def test_no_order_of_moves_deadlocks_trains_that_turn_split_join_and_run_round(seeds):
    kinds, most = set(), []
    for seed in seeds:
        layout, runs, drawn = mixed_traffic(seed, None if seed % 3 else open_layout("town"))
        kinds.update(drawn)
        most.append(hop(layout, runs, Random(seed)))
    assert kinds == set(KINDS)
    assert sum(count > 2 for count in most) > len(most) / 2


def test_a_check_that_overlooks_trains_yet_to_come_does_deadlock(monkeypatch):
    monkeypatch.setattr(granting, "stuck_trains", lambda standing, _: stuck_trains(standing))
    layout = run_round_station()
    with pytest.raises(AssertionError, match="deadlock"):
        hop(layout, checked(layout, *run_round()), Random(1))
