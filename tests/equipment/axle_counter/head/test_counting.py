"""What the head counts, and what it never does."""

import json
import re
import wave

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.coil_traces import FedHead, noisy, rolling, stepped
from tests.support.reference import reference

SEEDED = settings(derandomize=True, deadline=None, max_examples=80)
STATES = st.text("-ABX", max_size=25)
RESTS_DEG = [(4, -4), (-4, 4), (-4, -4)]
SPIKES_DEG = [(50, 50), (-50, -50), (50, 0), (0, -50)]


def full_sequences(states, first, last):
    """Visits from rest to rest that go from one coil to the other by way of both at every turn."""
    visits = [visit for visit in states.split("-") if visit and not re.search("AB|BA", visit)]
    return sum(visit[0] == first and visit[-1] == last for visit in visits)


@SEEDED
@given(STATES)
def test_it_counts_each_full_sequence_and_nothing_else(states):
    count = FedHead().feed(stepped(f"-{states}-")).count
    assert count.forward == full_sequences(states, "A", "B")
    assert count.backward == full_sequences(states, "B", "A")


@SEEDED
@given(st.lists(st.tuples(st.sampled_from("ABX"), st.integers(1, 300), st.integers(10, 300))))
def test_pulses_that_return_to_rest_never_count(pulses):
    states = "-" + "".join(f"{state}-" for state, _, _ in pulses)
    frames = [20, *(length for _, *lengths in pulses for length in lengths)]
    assert FedHead().feed(noisy(stepped(states, frames))).totals[:2] == (0, 0)


@SEEDED
@given(st.lists(st.floats(-0.3, 0.3), max_size=7), st.sampled_from([-0.4, 0.4]))
def test_a_wheel_that_wanders_counts_only_if_it_leaves_on_the_far_side(turns_m, end_m):
    path_m = [-0.4, *turns_m, end_m]
    positions_m = np.interp(np.arange(0, len(path_m), 1 / 4000), range(len(path_m)), path_m)
    forward, backward, upsets = FedHead().feed(noisy(rolling(positions_m))).totals
    assert (forward - backward, upsets) == (int(end_m > 0), 0)


@SEEDED
@given(
    st.lists(st.tuples(st.sampled_from("--ABX"), st.integers(1, 60)), min_size=1, max_size=20),
    st.sampled_from([None, "dead", "loose"]),
    st.integers(1, 90),
)
def test_the_block_size_changes_nothing(runs, trouble, block_frames):
    levels_deg = noisy(stepped(*zip(*runs, strict=True)))
    if trouble:
        levels_deg[30:200, 1] = 0 if trouble == "dead" else -40
    whole, cut = FedHead().feed(levels_deg, 10**6), FedHead().feed(levels_deg, block_frames)
    assert whole.totals == cut.totals
    assert (whole.count.healthy, whole.count.covered) == (cut.count.healthy, cut.count.covered)


def hardest_wheels(rate_hz, rest_deg, spikes_deg):
    """The faintest, smallest wheel at top speed, with a spike at each place in turn."""
    wheel_deg = rolling(np.arange(-0.35, 0.35, 125 / rate_hz), 32, 0.075) + rest_deg
    wheels_deg = []
    for frame in range(0, len(wheel_deg), max(1, rate_hz // 16_000)):
        for spike_deg in spikes_deg:
            wheels_deg.append(wheel_deg.copy())
            wheels_deg[-1][frame : frame + 2] += spike_deg
    return len(wheels_deg), FedHead(rate_hz).feed(noisy(np.concatenate(wheels_deg))).totals


@pytest.mark.parametrize("rate_hz", [16_000, 20_000, 44_100, 192_000])
@pytest.mark.parametrize("rest_deg", RESTS_DEG)
def test_the_hardest_wheel_counts_wherever_a_spike_falls(rate_hz, rest_deg):
    wheels, totals = hardest_wheels(rate_hz, rest_deg, SPIKES_DEG)
    assert totals == (wheels, 0, 0)


@pytest.mark.parametrize("rate_hz", [8000, 11_025])
@pytest.mark.parametrize("rest_deg", RESTS_DEG)
def test_at_a_low_rate_a_spike_can_hide_the_hardest_wheel_but_not_silently(rate_hz, rest_deg):
    wheels, totals = hardest_wheels(rate_hz, rest_deg, [(0, 0)])
    assert totals == (wheels, 0, 0)
    wheels, (forward, backward, upsets) = hardest_wheels(rate_hz, rest_deg, SPIKES_DEG)
    assert (forward + upsets, backward) == (wheels, 0)


def test_each_axle_has_its_own_speed_and_direction():
    moves = [np.arange(-0.4, 0.4, 10 / 20_000), np.arange(0.4, -0.4, -40 / 20_000)]
    count = FedHead().feed(noisy(rolling(np.concatenate(moves))), 10**6).count
    assert count.speeds_mps == pytest.approx((10, -40), rel=0.03)


def test_interference_that_strikes_both_coils_a_little_apart_is_no_axle():
    assert FedHead().feed(stepped("-AXB-", [50, 2, 200, 2, 50])).totals == (0, 0, 0)


@pytest.mark.parametrize("states", ["-AB-", "-XB-", "-AX-"])
def test_a_sequence_with_a_step_missing_is_an_upset_and_no_count(states):
    assert FedHead().feed(stepped(states)).totals == (0, 0, 1)


def test_a_wheel_too_small_to_cover_both_coils_is_an_upset():
    levels_deg = rolling(np.arange(-0.4, 0.4, 0.001), half_width_m=0.048)
    assert FedHead().feed(noisy(levels_deg)).totals == (0, 0, 1)


def test_an_on_off_sensor_can_send_steady_values_alone():
    head = FedHead()
    for levels_deg in stepped("-AXB-AXAXB-BXA-A-", 1):
        head.steady(*levels_deg)
        head.sample += 2000
    assert head.totals == (2, 1, 0)
    assert head.count.speeds_mps == pytest.approx((-1.2,))


def test_with_the_spike_filter_off_one_sample_for_each_state_is_enough():
    assert FedHead(100, spike_s=0).feed(stepped("-AXB-", 1)).totals == (1, 0, 0)


@pytest.mark.parametrize("rate_hz", [8000, 20_000, 48_000])
def test_the_reference_captures(rate_hz):
    expected = json.loads(reference("captures/expected.json").read_text())
    names = [name for name in expected if name.startswith("axles") and name.endswith(".wav")]
    assert names
    for name in names:
        with wave.open(str(reference(f"captures/{name}"))) as file:
            frames = np.frombuffer(file.readframes(file.getnframes()), "<i2").reshape(-1, 2)
            picks = np.arange(0, len(frames) - 1, file.getframerate() / rate_hz).astype(int)
        forward, backward, upsets = FedHead(rate_hz).feed(frames[picks] / 32768 * 90, 4096).totals
        found = {"net": forward - backward, "disturbed": upsets > 0}
        assert expected[name].items() <= found.items(), name
