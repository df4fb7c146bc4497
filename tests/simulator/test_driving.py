"""Drivers, trains and point machines, with the lamps and motors worked by the test."""

import pytest

from tests.support import railways
from tests.support.driving import Bench
from tests.support.railways import scenario_of, train
from wayside.scenario.physics import Physics, SlipperyPatch
from wayside.wire.terminals.operator import FAULTS, Fault, Faults
from wayside.wire.terminals.signalling import BLADES, MOTOR, Blades, Motor
from wayside_services.simulator.dynamics import Dynamics


def bench(clear="", layout=None, **more):
    run = train("T", "West", "East", dispatched=False, **more)
    return Bench(layout or railways.single_line(), scenario_of(run), clear)


def test_a_train_waits_outside_until_its_entry_signal_clears():
    line = bench()
    line.run_for(30)
    assert line.truth().state == "waiting"
    line.show("West", "proceed")
    assert line.run_for(10, lambda: line.truth().distance_m > 5)


@pytest.mark.parametrize("physics", [{}, {"brake_factor": 0.85, "dead_time_s": 0.6, "lag_s": 0.6}])
def test_a_driver_stops_short_of_a_signal_at_stop_and_goes_when_it_clears(physics):
    line = bench("West U1", entry_speed_mps=25, physics=physics)
    line.run_to_rest()
    assert 590 < line.nose()[1] < 600
    line.show("U2", "proceed")
    assert line.run_for(100, lambda: line.truth().state == "arrived")


def test_a_driver_keeps_to_the_line_speed_and_to_a_signals_speed_command():
    line = bench("West U2", entry_speed_mps=40)
    line.show("U1", "caution", speed_mps=8)
    line.run_for(200)
    assert max(truth.speed_mps for truth in line.history()) <= 25
    slowed = [truth.speed_mps for truth in line.history() if 300 < truth.spans[-1][2] < 600]
    assert 7 < max(slowed) <= 8


def test_a_train_goes_the_way_that_the_blades_lie():
    loop = bench("West HW", railways.passing_loop())
    loop.drive(MOTOR, "PW", Motor(to_reverse=True))
    loop.run_to_rest()
    assert loop.nose()[0] == "loop"


def test_blades_take_time_and_jammed_ones_reach_neither_lie():
    loop = bench(layout=railways.passing_loop())
    loop.drive(FAULTS, "scenario", Faults(faults=(Fault(kind="jammed_points", target="PE"),)))
    for points in ("PW", "PE"):
        loop.drive(MOTOR, points, Motor(to_reverse=True))
    loop.run_for(1)
    assert loop.read(BLADES, "PW") == Blades()
    loop.run_for(20)
    assert (loop.read(BLADES, "PW"), loop.read(BLADES, "PE")) == (Blades(reverse=True), Blades())


def stopping_m(physics, slope=0.0):
    dynamics, speed_mps, total_m = Dynamics(physics), 20.0, 0.0
    while speed_mps:
        speed_mps, run_m = dynamics.advance(speed_mps, -1.0, slope)
        total_m += run_m
    return total_m


def test_a_brake_answers_late_and_only_as_far_as_the_rails_grip():
    prompt_m = stopping_m(Physics(dead_time_s=0, lag_s=0.001))
    assert prompt_m == pytest.approx(20**2 / 2 / 1.018, rel=0.005)
    assert stopping_m(Physics(dead_time_s=0.5, lag_s=0.4)) == pytest.approx(prompt_m + 18, abs=1)
    assert stopping_m(Physics(), slope=-0.02) > 1.2 * stopping_m(Physics())
    patch = SlipperyPatch(after_m=50, length_m=30, adhesion_mps2=0.6)
    assert stopping_m(Physics(slippery=(patch,))) == pytest.approx(
        stopping_m(Physics()) + 30 * 0.4, abs=1
    )


def test_a_speed_that_falls_in_the_cycle_of_passing_still_binds():
    layout = railways.single_line()
    scenario = railways.scenario_of(railways.train("T", "West", "East", dispatched=False))
    bench = Bench(layout, scenario, "West U1 U2")
    bench.run_for(60, lambda: bench.nose()[1] + bench.truth().speed_mps * 0.05 > 300)
    bench.show("U1", "caution", 10)
    bench.run_for(60, lambda: bench.nose()[1] > 590)
    assert bench.truth().speed_mps < 10
