"""The simulator's coils, read by real heads and a real evaluator."""

import pytest

from tests.support.axle_line import AxleLine
from wayside.track.vehicles import CAR_AXLES_M
from wayside.wire.terminals.axles import COILS, SECTION

VACANT = ["vacant"] * 3
# Where the nose is when the first axle stands on the centre of H1.
ON_H1_M = 100 + CAR_AXLES_M[0]


def history(line, section):
    return [value.state for value in line.sent(SECTION, section)]


@pytest.mark.parametrize("speed_mps", [4, 33, 125])
@pytest.mark.parametrize("direction", ["up", "down"])
def test_every_head_counts_a_train_and_measures_its_speed(direction, speed_mps):
    line = AxleLine(seed=speed_mps)
    line.add_train(cars=3, direction=direction)
    line.run_through(speed_mps)
    for head in ("H0", "H1", "H2", "H3"):
        count = line.count(head)
        assert (count.forward, count.backward) == ((12, 0) if direction == "up" else (0, 12))
        signed_mps = speed_mps if direction == "up" else -speed_mps
        assert count.speeds_mps[-1] == pytest.approx(signed_mps, rel=0.1)
    assert [history(line, name) for name in "ABC"] == [["occupied", "vacant"]] * 3


def test_a_head_counts_an_axle_that_passes_in_the_cycle_that_its_train_is_removed():
    line = AxleLine()
    line.add_train(cars=1)
    line.move_to(318, 100)
    assert line.count("H3").forward < 4
    line.move_to(323, 100)
    line.bus.run_for(2)
    assert line.count("H3").forward == 4


def test_nothing_is_sent_by_heads_with_no_wheel_near_or_with_a_wheel_at_a_stand():
    line = AxleLine()
    line.add_train()
    line.move_to(ON_H1_M, 20)
    line.bus.run_for(2)
    assert not line.sent(COILS, "H2")
    assert not line.bus.read(COILS, "H1").samples
    assert line.count("H1").covered
    line.changes.clear()
    line.bus.run_for(10)
    assert line.changes == []


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("goes_on", [False, True])
def test_field_case_16_a_wheel_parks_on_a_head_rocks_then_reverses(goes_on, seed):
    line = AxleLine(seed)
    line.add_train()
    line.move_to(ON_H1_M, 20)
    line.bus.run_for(5)
    for swing_m in (0.05, -0.05, 0.12, -0.12, 0.09, -0.1, 0.0):
        line.move_to(ON_H1_M + swing_m, 0.1)
        line.bus.run_for(1)
    assert history(line, "A") == history(line, "B") == ["occupied"]
    if goes_on:
        line.run_through(20)
    else:
        line.move_to(-1, 20)
        line.bus.run_for(2)
    assert (line.count("H1").forward, line.count("H1").backward) == (8 * goes_on, 0)
    assert history(line, "A") == history(line, "B") == ["occupied", "vacant"]


def test_interference_counts_nothing_and_loses_nothing():
    line = AxleLine()
    line.set_faults(("coil_interference", "H1"))
    line.bus.run_for(3)
    assert len(line.sent(COILS, "H1")) > 50
    assert history(line, "B") == []
    line.add_train()
    line.run_through(60)
    assert (line.count("H1").forward, line.states()) == (8, VACANT)


def test_a_loose_coil_disturbs_both_its_sections_until_it_is_mended_and_they_are_reset():
    line = AxleLine()
    line.set_faults(("loose_coil", "H1"))
    line.bus.run_for(0.25)
    line.reset("A", "B")
    assert line.states() == ["disturbed", "disturbed", "vacant"]
    assert "coil B is loose" in line.bus.read(SECTION, "A").reason
    line.set_faults()
    line.bus.run_for(5)
    assert line.states() == ["disturbed", "disturbed", "vacant"]
    line.reset("A", "B")
    assert line.states() == VACANT


@pytest.mark.parametrize("direction", ["up", "down"])
def test_a_stuck_coil_is_found_by_the_first_wheel(direction):
    line = AxleLine()
    line.set_faults(("stuck_coil", "H1"))
    line.add_train(direction=direction)
    line.move_to(ON_H1_M + 1 + 100 * (direction == "down"), 20)
    line.bus.run_for(0.2)
    assert line.count("H1").fault == "coil A is dead"
    line.run_through(20)
    assert "vacant" not in history(line, "A") + history(line, "B")
    line.set_faults()
    line.bus.run_for(2)
    line.reset("A", "B")
    assert line.states() == VACANT


@pytest.mark.parametrize(
    ("fault", "recovers_at_rest", "recovers_after_a_train"),
    [
        (("cut_wire", "axle-head/H1/count"), True, True),
        (("killed_device", "axle-evaluator/E1"), True, True),
        (("cut_wire", "field/H1/coils"), True, False),
        (("killed_device", "axle-head/H1"), False, False),
    ],
)
def test_what_recovers_with_no_reset(fault, recovers_at_rest, recovers_after_a_train):
    for with_train, recovers in ((False, recovers_at_rest), (True, recovers_after_a_train)):
        line = AxleLine()
        line.set_faults(fault)
        line.bus.run_for(1)
        assert line.states()[:2] == ["disturbed"] * 2
        if with_train:
            line.add_train()
            line.run_through(60)
        line.set_faults()
        line.bus.run_for(3)
        assert line.states() == (VACANT if recovers else ["disturbed", "disturbed", "vacant"])


def test_a_seed_fixes_the_samples():
    def samples(seed):
        line = AxleLine(seed)
        line.add_train()
        line.move_to(10, 20)
        return line.sent(COILS, "H0")

    assert samples(1) == samples(1) != samples(2)
