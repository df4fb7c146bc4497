"""Seeded timetables on a single line with a loop and a bay: all arrive, and each call is true."""

from random import Random

import pytest
from pytest import approx

from tests.support.journeys import Followed
from tests.support.railways import railway, train

PLATFORMS = {
    "Halt": ("west", 100, 200),
    "Main": ("main", 60, 200),
    "Loop": ("loop", 60, 200),
    "Bay": ("east", 260, 395),
}


def branch_line():
    return railway(
        {"west": 400, "main": 260, "loop": 260, "east": 400},
        "HW:west:370:up HE:east:30:down Out:east:200:down"
        " ME:main:235:up MW:main:25:down LE:loop:235:up LW:loop:25:down",
        {"West": "west.begin"},
        {"Buffer": "east.end"},
        ["PW west.end main.begin loop.begin", "PE east.begin main.end loop.end"],
        platforms=[
            {"id": name, "track": track, "from_m": from_m, "to_m": to_m, "cable": False}
            for name, (track, from_m, to_m) in PLATFORMS.items()
        ],
    )


def drawn_train(name, draw):
    at_s = draw.randrange(120)
    station = ["Main", "Loop"]
    places = ["Halt", draw.choice(station), "Bay", draw.choice(station), "Halt"]
    via = [
        {"at": place, **draw.choice([{}, {"dwell_s": 5}, {"depart_s": at_s + 60 * number}])}
        for number, place in enumerate(places, 1)
        if place == "Bay" or draw.random() < 0.6
    ]
    stock = draw.choice([{"cars": 1}, {"cars": 8}, {"stock": "regional"}, {"stock": "metro"}])
    return train(name, "West", "West", at_s=at_s, via=via, **stock)


@pytest.mark.parametrize("seed", range(3))
def test_every_call_is_made_in_its_platform_and_none_is_left_early(seed):
    draw = Random(seed)
    journeys = [drawn_train(name, draw) for name in "ABC"]
    run = Followed(branch_line(), *journeys)
    assert run.outcome.failures == []
    for journey in journeys:
        stands, calls = run.stands(journey["id"]), run.trains[journey["id"]].calls
        for booked, call in zip(journey["via"], calls, strict=True):
            (stand,) = (one for one in stands if one.from_s - 0.2 <= call.arrived_s <= one.to_s)
            track, from_m, to_m = PLATFORMS[booked["at"]]
            assert call.at == booked["at"] and stand.track == track
            assert from_m - 1 < stand.nose_m < to_m + 1
            assert call.departed_s == approx(stand.to_s, abs=0.2)
            assert call.departed_s >= booked.get("depart_s", 0)
            assert call.departed_s >= call.arrived_s + booked.get("dwell_s", 20)
