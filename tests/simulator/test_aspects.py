"""How train drivers read shunt signals, distants and the lesser aspects; and traps."""

import pytest

from tests.support.driving import Bench
from tests.support.railways import scenario_of, train
from tests.support.run_round import signal, site_of
from wayside.wire.terminals.signalling import MOTOR, Motor

ENDS = [{"id": "West", "at": "line.begin"}, {"id": "East", "at": "line.end"}]


def bench(layout, clear, *others, **more):
    run = train("T", "West", "East", dispatched=False, **more)
    return Bench(layout, scenario_of(run, *others), clear)


def with_shunt_signal():
    """West |--- A> --- S) --- B> ---| East"""
    signals = [
        signal("A", "line", 100, "up", shunt=True),
        signal("S", "line", 250, "up", kind="shunt"),
        signal("B", "line", 500, "up"),
    ]
    return site_of({"line": 600}, signals, ends=ENDS)


@pytest.mark.parametrize(
    ("aspect", "stops_at_m"),
    [("caution", 495), ("preliminary_caution", 495), ("call_on", 495), ("shunt", 245)],
)
def test_a_shunt_signal_binds_only_a_shunt_move(aspect, stops_at_m):
    line = bench(with_shunt_signal(), "West")
    line.show("A", aspect, 7)
    line.run_to_rest()
    assert line.nose()[1] == pytest.approx(stops_at_m, abs=1)
    assert line.world.calls["T"].next_signal == ("S" if aspect == "shunt" else "B")


@pytest.mark.parametrize(("aspect", "stops"), [("shunt", 1), ("call_on", 1), ("caution", 0)])
def test_only_a_train_on_sight_stops_short_of_vehicles(aspect, stops):
    signals = [signal("A", "line", 300, "up"), signal("B", "line", 360, "up")]
    follower = train("F", "West", "East", dispatched=False, at_s=60, entry_speed_mps=15)
    line = bench(site_of({"line": 600}, signals, ends=ENDS), "West A", follower)
    line.run_to_rest()
    line.show("A", "stop")
    line.run_for(60 - line.world.now_s)
    line.show("A", aspect, 8)
    line.run_to_rest("F")
    # The vehicles are so near the signal that it has to brake for them before it gets there.
    assert line.nose("F")[1] == pytest.approx(355 - 42 - 5 if stops else 355, abs=1)


def speeds_by_a_distant(distant, clears_at_m=None):
    """Its speed 330 m before the main signal, and its least speed after the distant."""
    signals = [signal("R", "line", 300, "up", kind="distant"), signal("M", "line", 1500, "up")]
    layout = site_of({"line": 1600}, signals, ends=ENDS, settings={"line_speed_mps": 30})
    line = bench(layout, "West" if clears_at_m else "West M", entry_speed_mps=30)
    line.show("R", distant)
    if clears_at_m:
        line.run_for(100, lambda: line.nose()[1] > clears_at_m)
        line.show("M", "proceed")
        line.show("R", "proceed")
    assert line.run_for(200, lambda: line.truth().state == "arrived")
    run = [(one.spans[-1][2], one.speed_mps) for one in line.history() if one.spans[-1][2] > 300]
    return next(mps for at_m, mps in run if at_m > 1170), min(mps for _, mps in run)


def test_a_distant_at_proceed_lets_a_train_run_on():
    assert speeds_by_a_distant("proceed")[1] > 29
    assert speeds_by_a_distant("caution", clears_at_m=200)[1] > 29


@pytest.mark.parametrize(("distant", "clears_at_m"), [("stop", None), ("caution", 400)])
def test_after_a_dark_or_caution_distant_it_brakes_until_it_sees_the_main(distant, clears_at_m):
    before_mps, least_mps = speeds_by_a_distant(distant, clears_at_m)
    assert before_mps < 21
    assert 15 < least_mps < before_mps


def with_trap():
    """West |--- A> --- t ---| East"""
    return site_of(
        {"line": 300, "beyond": 200},
        [signal("A", "line", 200, "up", shunt=True)],
        [("beyond", 50)],
        traps=[{"id": "t", "toe": "line.end", "heel": "beyond.begin"}],
        ends=[ENDS[0], {"id": "East", "at": "beyond.end"}],
    )


def test_an_open_trap_derails_a_train_that_is_signalled_onto_it():
    line = bench(with_trap(), "West A")
    assert line.run_for(100, lambda: line.truth().state == "lost")
    assert line.history()[-1].spans[-1] == ("line", 258, 300)


def test_a_shunt_move_waits_short_of_an_open_trap_until_it_is_closed():
    line = bench(with_trap(), "West")
    line.show("A", "shunt", 7)
    line.run_to_rest()
    assert line.nose() == ("line", pytest.approx(295, abs=1))
    line.drive(MOTOR, "t", Motor(to_reverse=True))
    assert line.run_for(100, lambda: line.truth().state == "arrived")
