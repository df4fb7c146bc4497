"""The planner alone: trains hop between signals in any order, and none may be trapped."""

from random import Random

import pytest

from tests.support import railways
from tests.support.hopping import hop, random_railway
from wayside.errors import InputError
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
