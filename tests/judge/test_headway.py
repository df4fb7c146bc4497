"""The reported headway, tried by running a second train at it and five seconds closer."""

import pytest

from tests.support.following import later, plain_line, run_trains, signals_met
from tests.support.railways import railway, train


def through(**more):
    return train("leader", "West", "East", **more)


def junction():
    """West |--- A> ---< M> ---| East, and B> ---| Branch"""
    return railway(
        {"stem": 350, "main": 400, "branch": 400},
        "A:stem:300:up M:main:200:up B:branch:200:up",
        {"West": "stem.begin", "East": "main.end", "Branch": "branch.end"},
        points=["P stem.end main.begin branch.begin"],
        heads="main:50 branch:50",
    )


def cautions(layout, leader, follower, behind_s):
    met = signals_met(layout, leader, follower, behind_s)
    assert len(met) >= 3
    return [signal for signal, aspect in met if aspect != "proceed"]


RUNNING, SLOW = through(entry_speed_mps=25), through(entry_speed_mps=15, top_speed_mps=15)
CASES = {
    "even blocks, from rest": (plain_line(300, 300, 300), through(), None),
    "uneven blocks": (plain_line(400, 300, 100, 700), RUNNING, None),
    "short blocks": (plain_line(*[150] * 6), RUNNING, None),
    "fast behind slow": (plain_line(300, 300, 300, 300), SLOW, RUNNING),
    "freight": (plain_line(300, 300, 200), through(stock="freight", entry_speed_mps=15), None),
    "points to throw": (junction(), RUNNING, RUNNING | {"to": "Branch"}),
}


@pytest.mark.parametrize(("layout", "leader", "follower"), CASES.values(), ids=CASES)
def test_a_train_meets_only_greens_at_the_headway_and_not_five_seconds_closer(
    layout, leader, follower
):
    trains = [leader, later(follower, "follower", 120)] if follower else [leader]
    headway = run_trains(layout, *trains).headway
    assert (headway.at, headway.hindered) == ("West", False)
    assert cautions(layout, leader, follower or leader, headway.headway_s) == []
    assert cautions(layout, leader, follower or leader, headway.headway_s - 5) != []


def test_a_calling_train_meets_only_the_caution_before_its_own_stop():
    platform = {"id": "P", "track": "line", "from_m": 720, "to_m": 860}
    layout = plain_line(300, 300, 300, 200, platforms=[platform])
    stopper = through(entry_speed_mps=25, via=[{"at": "P", "dwell_s": 10}])
    outcome = run_trains(layout, stopper)
    assert outcome.trains[0].checked == []
    assert cautions(layout, stopper, stopper, outcome.headway.headway_s) == ["S2"]
    assert cautions(layout, stopper, stopper, outcome.headway.headway_s - 5) == ["S1", "S2"]


def test_a_follower_at_the_headway_is_not_sent_round_a_loop():
    layout = railway(
        {"west": 1000, "main": 300, "loop": 300, "east": 300},
        "A:west:300:up B:west:600:up H:west:900:up M:main:200:up L:loop:200:up",
        {"West": "west.begin", "East": "east.end"},
        points=["PW west.end main.begin loop.begin", "PE east.begin main.end loop.end"],
        heads="west:360 west:660 west:960 main:30 loop:30 main:260 loop:260 east:30",
    )
    met = signals_met(layout, RUNNING, RUNNING, run_trains(layout, RUNNING).headway.headway_s)
    assert met == [(signal, "proceed") for signal in ("West", "A", "B", "H", "M")]


def test_a_follower_that_was_checked_is_timed_by_its_twin_or_else_marked():
    layout = CASES["short blocks"][0]
    alone = run_trains(layout, RUNNING).headway
    twins = run_trains(layout, RUNNING, later(RUNNING, "follower", 10))
    assert twins.trains[1].checked
    assert (twins.headway.headway_s, twins.headway.hindered) == (alone.headway_s, False)
    assert (twins.headway.actual_s, alone.actual_s) == (10, None)
    other = run_trains(layout, RUNNING, later(RUNNING, "follower", 10) | {"cars": 3})
    assert other.headway.hindered


def test_blocking_times_follow_the_track_and_the_longest_sets_the_headway():
    """West |--- 700 m --- S1> --- 700 m --- S2> --- 700 m ---| East, run at 24.5 m/s."""
    outcome = run_trains(plain_line(700, 700, 700), RUNNING | {"at_s": 10})
    blocking = {one.section: one for one in outcome.blocking}
    assert list(blocking) == [f"line.T{number}" for number in range(1, 6)]
    # The overlap beyond S2 is needed as the nose passes West, and until the tail is out of it.
    overlap = blocking["line.T4"]
    assert (overlap.from_m, overlap.to_m, overlap.use) == (1405, 1465, "route")
    assert overlap.from_s == pytest.approx(10, abs=0.5)
    assert overlap.occupied_s == pytest.approx(10 + 1405 / 24.5, abs=1)
    assert overlap.cleared_s == pytest.approx(10 + (1465 + 42) / 24.5, abs=1.5)
    assert overlap.to_s == overlap.released_s == pytest.approx(overlap.cleared_s + 2, abs=0.2)
    assert blocking["line.T5"].from_s == pytest.approx(10 + 705 / 24.5, abs=1)
    longest_s = max(one.to_s - one.from_s for one in outcome.blocking)
    assert outcome.headway.section == "line.T4"
    assert 1 < outcome.headway.unhindered_s - longest_s < 3
