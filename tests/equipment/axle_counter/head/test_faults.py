"""Faults of the coils and of their wire."""

import numpy as np
import pytest
from pydantic import ValidationError

from tests.support.coil_traces import FedHead, noisy, rolling, stepped
from wayside.wire.terminals.axles import COILS
from wayside_services.equipment.axle_counter.site import AxleHeadSettings

WHEEL_DEG = rolling(np.arange(-0.4, 0.4, 0.001))
QUIET_DEG = stepped("-", 300)


def test_it_is_unhealthy_until_the_coils_speak_and_asks_for_no_wake_at_rest():
    head = FedHead()
    assert (head.count.healthy, head.count.covered) == (False, True)
    head.block = 500
    head.steady()
    assert (head.count.healthy, head.count.covered, head.count.boot) == (True, False, 7)
    assert (head.totals, head.wake_at_s) == ((0, 0, 0), None)


def test_a_wire_that_dies_and_comes_back_with_the_same_value_missed_nothing():
    head = FedHead().feed(WHEEL_DEG)
    last = head.steady()
    head.put(COILS.restrictive)
    assert not head.count.healthy
    head.put(last.model_copy())
    assert (head.count.healthy, head.totals) == (True, (1, 0, 0))


@pytest.mark.parametrize("skipped", ["block", "sample", "boot", "rate_hz"])
def test_a_gap_in_the_stream_is_an_upset_and_spoils_the_axle_in_hand(skipped):
    head = FedHead().feed(WHEEL_DEG[:400])
    setattr(head, skipped, getattr(head, skipped) + 1)
    head.feed(WHEEL_DEG[400:]).steady()
    assert (head.count.healthy, head.count.forward) == (False, 0)
    assert head.count.upsets > 0
    head.wait(2)
    assert head.count.healthy


def test_a_block_with_half_a_frame_is_an_upset():
    head = FedHead()
    head.send(samples=bytes(6))
    assert head.count.fault == "a block ends in the middle of a frame"


def test_a_source_that_stalls_on_a_block_is_unhealthy_until_it_goes_on():
    head = FedHead().feed(QUIET_DEG)
    head.wait(0.7)
    assert head.count.healthy
    head.wait(0.1)
    assert head.count.fault == "the samples have stopped"
    assert head.feed(QUIET_DEG).count.healthy


@pytest.mark.parametrize(("coil", "name"), [(0, "A"), (1, "B")])
def test_a_loose_coil_is_a_fault_for_as_long_as_it_is_loose(coil, name):
    levels_deg = QUIET_DEG.copy()
    levels_deg[:, coil] = -40
    head = FedHead().feed(noisy(levels_deg))
    head.steady(*levels_deg[0])
    head.wait(60)
    assert head.count.fault == f"coil {name} is loose"
    head.steady()
    assert (head.count.healthy, head.count.upsets) == (True, 1)


def test_a_coil_that_comes_loose_and_back_within_one_block_is_still_reported():
    levels_deg = stepped("-", 900)
    levels_deg[300:600, 0] = -40
    count = FedHead().feed(levels_deg).count
    assert (count.fault, count.upsets) == ("coil A is loose", 1)


def test_a_flat_coil_is_dead_from_the_first_wheel_until_it_stirs():
    head = FedHead().feed(noisy(WHEEL_DEG) * [1, 0])
    head.steady()
    head.wait(60)
    assert head.count.fault == "coil B is dead"
    assert head.feed(noisy(QUIET_DEG)).count.healthy


def test_a_deaf_coil_that_still_has_noise_holds_the_head_covered_and_is_then_found():
    head = FedHead()
    for wheel in range(4):
        assert head.count.upsets == 0
        head.feed(noisy(WHEEL_DEG * [0, 1], wheel))
        assert head.count.covered
    assert head.count.fault == "coil A does not answer coil B"


def test_a_wheel_that_touches_one_coil_and_goes_away_holds_the_head_only_for_a_while():
    head = FedHead().feed(noisy(stepped("-A-", 3000)))
    head.steady()
    assert head.count.covered
    head.wait(2)
    assert (head.count.covered, head.count.healthy, head.totals) == (False, True, (0, 0, 0))


def test_thresholds_with_no_hysteresis_are_refused():
    with pytest.raises(ValidationError, match="free_deg must be less than covered_deg"):
        AxleHeadSettings(covered_deg=10)


@pytest.mark.parametrize(("noise_deg", "wheels"), [(0, 1), (0.7, 4)])
def test_a_coil_that_sticks_high_while_wheels_pass_and_then_recovers_is_an_upset(noise_deg, wheels):
    levels_deg = noisy(np.concatenate([QUIET_DEG, *[WHEEL_DEG] * wheels]))
    levels_deg[:, 0] = 50 + np.random.default_rng(1).normal(0, noise_deg, len(levels_deg))
    head = FedHead().feed(levels_deg).feed(noisy(QUIET_DEG))
    assert head.totals == (0, 0, 1)


def test_a_wheel_may_stand_on_one_coil_and_sway_on_and_off_the_other():
    head = FedHead().feed(noisy(stepped("-A" + "XA" * 20 + "XB-", 2000)))
    assert head.totals == (1, 0, 0)


def test_lone_pulses_on_either_side_of_a_quick_axle_are_not_taken_for_one_wheel():
    head = FedHead().feed(noisy(stepped("-A-AXB-B-", [50, 4000, *[40] * 5, 4000, 50])))
    assert head.totals == (1, 0, 0)
