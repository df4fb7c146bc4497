"""The head in a rough world: what it still counts, and what it must never take for rest."""

import numpy as np
import pytest
from pydantic import ValidationError

from tests.support.coil_traces import (
    FedHead,
    humming,
    long_tailed,
    noisy,
    ramps,
    rough_train,
    seconds,
)
from wayside_services.equipment.axle_counter.site import AxleHeadSettings

EVERY_FLAW = "worn weak drift hum bursts"


def train_deg(duration_s, peak_deg=45.0):
    """Five wheels a second at 20 m/s, after half a second of rest."""
    times_s = seconds(duration_s)
    return long_tailed(20 * times_s % 4 - 2, peak_deg) * (times_s > 0.4)[:, None]


def quiet_head(**settings):
    return FedHead(**settings).feed(noisy(np.zeros((6000, 2))))


@pytest.mark.parametrize("flaws", [*EVERY_FLAW.split(), EVERY_FLAW])
def test_each_flaw_alone_and_all_together_at_any_speed(flaws):
    for seed, speed_mps in enumerate((12, 30, 70, 125)):
        head = FedHead().feed(rough_train(flaws, speed_mps, seed), 4000)
        assert (head.totals, head.count.covered) == ((8, 0, 0), False), speed_mps


def test_the_block_size_changes_nothing_in_a_rough_world():
    levels_deg = rough_train(EVERY_FLAW, 125, 9)
    whole, cut = FedHead().feed(levels_deg, 10**6), FedHead().feed(levels_deg, 7)
    assert whole.totals == cut.totals == (8, 0, 0)
    assert whole.count.speeds_mps[-1] == cut.count.speeds_mps[-1]


@pytest.mark.parametrize("burst_deg", [(60, 60), (-60, -60), (0, -25), (25, 0)])
def test_the_faintest_fastest_wheel_counts_wherever_a_burst_falls(burst_deg):
    wheel_deg = long_tailed(np.arange(-1, 1, 125 / 20_000), 18, 0.075) * (1, 0.55)
    wheels_deg = np.tile(wheel_deg, (40, 1, 1))
    for number, one in enumerate(wheels_deg):
        one[110 + 2 * number :][:24] += burst_deg
    assert quiet_head().feed(noisy(np.concatenate(wheels_deg))).totals == (40, 0, 0)


def test_a_burst_on_each_coil_in_turn_is_no_axle():
    levels_deg = np.zeros((400, 2))
    levels_deg[100:124, 0] = levels_deg[115:139, 1] = 45
    assert quiet_head().feed(noisy(levels_deg)).totals == (0, 0, 0)
    assert quiet_head(burst_s=0).feed(noisy(levels_deg)).totals == (1, 0, 0)


def test_noise_is_not_taken_for_bursts():
    levels_deg = train_deg(1) + np.random.default_rng(0).normal(0, 2.5, (20_000, 2))
    assert FedHead().feed(levels_deg).totals == (3, 0, 0)


@pytest.mark.parametrize("gains", [(1, 0.55), (0.55, 1)])
def test_a_worn_wheel_that_creeps_by_is_not_taken_for_drift(gains):
    levels_deg = long_tailed(ramps(seconds(24), (0, -0.36), (24, 0.36)), 18, 0.105) * gains
    head = FedHead().feed(humming(levels_deg[:240_000], 7), 20_000)
    assert head.count.covered
    assert head.feed(humming(levels_deg, 7)[240_000:], 20_000).totals == (1, 0, 0)


@pytest.mark.parametrize("drift_deg", [-12, 12])
def test_a_worn_wheel_stays_covered_while_the_level_drifts_under_it(drift_deg):
    times_s = seconds(7)
    at_m = ramps(times_s, (0.3, -1), (0.6, 0), (6, 0), (6.3, 1))
    drift = ramps(times_s, (1, 0), (4, drift_deg))[:, None]
    levels_deg = humming(long_tailed(at_m, 18) + drift, 7)
    head = FedHead().feed(levels_deg[:14_000])
    head.counts = [head.count]
    head.feed(levels_deg[14_000:120_000], 4000)
    assert all(count.covered for count in head.counts)
    head.feed(levels_deg[120_000:])
    assert (head.totals, head.count.covered) == ((1, 0, 0), False)


@pytest.mark.parametrize("drift_deg", [-12, 12])
def test_a_quick_drift_under_a_crawling_wheel_is_an_upset(drift_deg):
    times_s = seconds(12)
    drift = ramps(times_s, (4.5, 0), (7.5, drift_deg))[:, None]
    levels_deg = long_tailed(ramps(times_s, (0, -0.42), (12, 0.42)), 18) + drift
    assert FedHead().feed(humming(levels_deg), 20_000).count.upsets > 0


@pytest.mark.parametrize(("at_m", "peak_deg"), [(0, 45), (0, 18), (-0.06, 18), (0.06, 18)])
def test_a_head_that_starts_under_a_wheel_reads_covered_until_it_has_gone(at_m, peak_deg):
    positions_m = ramps(seconds(3), (2, at_m), (2.3, 1))
    levels_deg = humming(long_tailed(positions_m, peak_deg) - 4)
    head = FedHead().feed(levels_deg[:40_000])
    assert all(count.covered for count in head.counts)
    head.feed(levels_deg[40_000:]).steady(-4, -4)
    head.wait(3)
    assert not head.count.covered


def test_a_head_that_starts_with_its_level_too_high_finds_it_once_a_wheel_has_passed():
    head = FedHead().feed(noisy(np.full((8000, 2), 12.0)))
    assert head.count.covered
    forward, _, upsets = head.feed(noisy(train_deg(2) + 12)).totals
    assert upsets > 0
    assert head.feed(noisy(train_deg(1) + 12)).totals == (forward + 3, 0, upsets)


@pytest.mark.parametrize("coils", [(1, 0), (0, 1), (1, 1)])
def test_coils_that_loosen_slowly_are_found_and_can_be_put_back(coils):
    levels_deg = ramps(seconds(10), (0.3, 0), (10, -40))[:, None] * coils
    head = FedHead().feed(noisy(levels_deg), 20_000)
    assert head.count.code == "loose_coil"
    if coils != (1, 1):
        head.feed(noisy(np.zeros((40_000, 2))), 20_000)
        assert (head.count.healthy, head.count.covered) == (True, False)


def test_a_level_that_rises_beyond_any_drift_reads_covered():
    levels_deg = ramps(seconds(7), (0.3, 0), (7, 24))[:, None] * (1, 1)
    assert FedHead().feed(noisy(levels_deg), 20_000).count.covered


def test_a_coil_too_weak_to_follow_a_wheel_is_an_upset_at_the_first():
    head = quiet_head().feed(noisy(long_tailed(np.arange(-1, 1, 0.001), 18) * (1, 0.25)))
    assert head.count.fault == "a wheel passed that coil B did not follow"


def test_a_faint_wheel_in_the_very_first_samples_is_an_upset():
    head = FedHead().feed(noisy(long_tailed(np.arange(-1, 3, 0.001), 14)))
    assert head.count.fault == "a faint wheel passed before the rest level was known"


def test_hum_that_was_not_foreseen_is_an_upset_and_a_site_can_name_it():
    levels_deg = humming(train_deg(3) * 0, 7, 25)
    assert FedHead().feed(levels_deg).count.fault == "the coils are too noisy to show a faint wheel"
    assert quiet_head().feed(levels_deg[:4000]).count.upsets > 0
    levels_deg = humming(train_deg(1, 18), 7, 25)
    assert FedHead(hum_hz=[25, 60]).feed(levels_deg).totals == (3, 0, 0)


@pytest.mark.parametrize(
    ("settings", "axles"),
    [({}, 3), ({"covered_deg": 25}, 0), ({"covered_deg": 25, "faint_deg": 10}, 3)],
)
def test_a_threshold_that_a_site_has_raised_stays_raised(settings, axles):
    assert FedHead(**settings).feed(noisy(train_deg(1, 20))).totals == (axles, 0, 0)


@pytest.mark.parametrize(
    ("settings", "cause"), [({"faint_deg": 17}, "not be more"), ({"hum_hz": [50, 51]}, "apart")]
)
def test_settings_that_cannot_work_are_refused(settings, cause):
    with pytest.raises(ValidationError, match=cause):
        AxleHeadSettings(**settings)


def head_among_bursts():
    levels_deg = np.zeros((2000, 2))
    levels_deg[500:520] = 45
    return quiet_head().feed(noisy(levels_deg))


@pytest.mark.parametrize(("rises_from_s", "upsets"), [(0.0, 0), (0.0395, 1)])
def test_a_short_pulse_on_one_coil_is_an_upset_unless_the_wheel_crept_up(rises_from_s, upsets):
    level_deg = ramps(seconds(0.1), (rises_from_s, 0), (0.04, 6), (0.047, 10), (0.0475, 0))
    head = head_among_bursts().feed(noisy(level_deg[:, None] * (1, 0)))
    assert head.totals == (0, 0, upsets)
