"""Turning, splitting and joining, with the lamps worked by the test."""

from itertools import pairwise

import pytest

from tests.support.driving import Bench
from tests.support.railways import scenario_of, train
from tests.support.run_round import HAULED, signal, site_of, station
from wayside.wire.terminals.truth import TRAIN_TRUTH
from wayside_services.simulator import coupling, train_driver
from wayside_services.simulator.view import VIEWS


def bench(clear, *runs, layout=None, **more):
    by_hand = ({"dispatched": False} | run for run in runs)
    line = Bench(layout or station(), scenario_of(*by_hand, **more), clear)
    # Nothing is planned, so that a train can be asked for what the loader would refuse.
    line.world.plans = {}
    return line


def extent(line, name):
    """Its tail and its nose, on the one track that it stands on."""
    ((_, tail_m, nose_m),) = line.truth(name).spans
    return pytest.approx((tail_m, nose_m), abs=1e-6)


def vehicles(line, name):
    return [vehicle.id for vehicle in line.world.trains[name].consist.vehicles]


def held_by(line, name):
    return line.world.timekeepers[name].record.held_by


def log_of(line, name):
    truths = [TRAIN_TRUTH.restrictive, *(truth for _, truth in line.sent[TRAIN_TRUTH, name])]
    return [said.text for pair in pairwise(truths) for said in VIEWS[0].words(name, *pair)]


def test_a_train_turns_in_its_platform_and_leaves_on_time():
    stop = {"at": "P", "turn": True, "depart_s": 120}
    line = bench("West HW MW AW", train("T", "West", "West", via=[stop]))
    line.run_to_rest()
    ((_, tail_m, nose_m),) = line.truth().spans
    line.run_for(115 - line.world.now_s)
    assert (nose_m, tail_m) == extent(line, "T")
    assert line.world.calls["T"].next_signal == "MW"
    assert line.run_for(10, lambda: line.truth().speed_mps > 0)
    assert line.world.now_s == pytest.approx(120.5, abs=0.5)
    assert line.run_for(100, lambda: line.truth().state == "arrived")
    assert "T changes ends on main" in log_of(line, "T")


@pytest.mark.parametrize(("cars", "heads"), [(6, []), (2, [("east", 100)])])
def test_it_does_not_turn_where_no_signal_would_hold_it(cars, heads):
    """Its tail is past HE; or a head lies between the two."""
    run = train("T", "West", "West", cars=cars, via=[{"at": "AE", "turn": True}])
    line = bench("West HW ME", run, layout=station(heads=heads))
    line.run_for(150)
    assert (line.truth().turns, held_by(line, "T")) == (0, "it has no room to turn back")


def split(end, cars=1, **more):
    stop = {"at": "P", "detach": {"train": "L", end: cars}}
    return train("T", "West", "East", via=[stop], **more), train("L", "T", "East")


def run_to_the_split(line):
    line.run_to_rest()
    ((_, tail_m, nose_m),) = line.truth().spans
    assert line.run_for(30, lambda: line.truth("L").spans)
    return tail_m, nose_m


@pytest.mark.parametrize(
    ("end", "leaves", "stays"),
    [("front", ["loco"], ["coach/1", "coach/2"]), ("rear", ["coach/2"], ["loco", "coach/1"])],
)
def test_each_part_has_its_own_vehicles_and_stands_braked_on_a_fall(end, leaves, stays):
    line = bench("West HW", *split(end, stock=HAULED), layout=station(permille=-20))
    tail_m, nose_m = run_to_the_split(line)
    line.run_for(60)
    front, rear, parted_m = ("L", "T", nose_m - 15) if end == "front" else ("T", "L", tail_m + 16)
    assert (parted_m, nose_m) == extent(line, front)
    assert (tail_m, parted_m) == extent(line, rear)
    assert (vehicles(line, "L"), vehicles(line, "T")) == (leaves, stays)
    assert held_by(line, rear) == "none of its vehicles has traction"
    assert log_of(line, "L") == [f"L is detached from T with 1 car: {leaves[0]}"]
    assert f"T now has 2 cars: {stays[0]} to {stays[1]}" in log_of(line, "T")


def test_the_second_part_does_not_leave_on_the_aspect_of_the_first():
    line = bench("West HW AE", *split("front"))
    run_to_the_split(line)
    standing = line.truth().spans
    line.show("ME", "proceed")
    assert line.run_for(100, lambda: line.truth("L").spans[0][0] == "east")
    line.run_for(5)
    assert line.truth().spans == standing
    line.show("ME", "stop")
    line.run_for(1)
    line.show("ME", "proceed")
    assert line.run_for(100, lambda: line.truth().state == "arrived")


def test_a_rear_portion_turns_where_it_stands_and_leaves_backwards():
    host, _ = split("rear")
    portion = train("L", "T", "West", via=[{"at": "P", "turn": True}])
    line = bench("West HW MW AW", host, portion)
    run_to_the_split(line)
    assert line.run_for(100, lambda: line.truth("L").state == "arrived")
    assert line.truth("T").distance_m == pytest.approx(5 + 300 + 171, abs=1)


def joining(origin, **stop):
    """J is called on to T, which stands in the platform."""
    host = train("T", "West", "East", via=[{"at": "P", "attach": "J", **stop}])
    line = bench("West HW", host, train("J", origin, "T", stock=HAULED, at_s=70))
    line.run_to_rest()
    line.show(origin, "proceed")
    line.show("HW" if origin == "West" else "HE", "call_on", 7)
    return line


@pytest.mark.parametrize(
    ("origin", "grows_m", "formed"),
    [
        ("West", (-47, 0), ["car/1", "car/2", "loco", "coach/1", "coach/2"]),
        ("East", (0, 47), ["coach/2", "coach/1", "loco", "car/1", "car/2"]),
    ],
)
def test_a_joiner_stops_short_and_couples_gently_at_either_end(origin, grows_m, formed):
    line = joining(origin)
    ((_, tail_m, nose_m),) = line.truth().spans
    line.run_for(50)
    assert held_by(line, "T") == "it waits for J to join it"
    assert line.run_for(200, lambda: line.truth("J").state == "arrived")
    run = line.history("J")
    stood = max(one.distance_m for one in run if one.speed_mps == 0)
    assert run[-1].distance_m - stood == pytest.approx(5, abs=1)
    assert 0.3 < run[-1].speed_mps == line.truth("J").joined_at_mps < 0.6
    assert log_of(line, "J")[-1] == "J couples to T at 0.5 m/s"
    assert (tail_m + grows_m[0], nose_m + grows_m[1]) == extent(line, "T")
    assert vehicles(line, "T") == formed
    assert line.truth().axles_m[0] == (2.0 if origin == "West" else 2.5)


def test_a_hard_touch_is_no_coupling(monkeypatch):
    monkeypatch.setattr(train_driver, "COUPLING_MPS", 3 * coupling.LATCHES_UP_TO_MPS)
    line = joining("West")
    line.run_for(200)
    assert (line.truth("J").state, line.truth("T").cars) == ("running", 2)


def test_vehicles_that_are_coupled_on_past_its_signal_do_not_take_a_train_by_it():
    signals = [signal("A", "line", 200, "up"), signal("B", "line", 300, "down")]
    ends = [{"id": "West", "at": "line.begin"}, {"id": "East", "at": "line.end"}]
    host = train("T", "West", "East", via=[{"at": "A", "attach": "J"}])
    layout = site_of({"line": 400}, signals, ends=ends)
    line = bench("West East", host, train("J", "East", "T", at_s=40), layout=layout)
    line.show("B", "shunt", 7)
    line.run_for(200)
    assert (line.truth().cars, held_by(line, "T")) == (4, "signal A is at stop")
    assert line.nose()[1] == pytest.approx(195 + 42, abs=1)


def test_a_train_that_is_called_on_behind_another_makes_its_call_and_waits_its_turn():
    first = train("T", "West", "East", via=[{"at": "P", "depart_s": 200}])
    line = bench("West HW AE", first, train("F", "West", "East", via=["P"], at_s=70))
    line.run_to_rest()
    line.show("HW", "call_on", 7)
    line.show("ME", "proceed")
    line.run_for(195 - line.world.now_s)
    assert line.world.timekeepers["F"].record.calls[0].arrived_s is not None
    assert held_by(line, "F") == "its way is obstructed by T"
