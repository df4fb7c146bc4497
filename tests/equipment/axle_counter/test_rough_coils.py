"""The simulator's rough coils and wheels, and the scenario keys that choose them."""

import numpy as np
import pytest

from tests.support.axle_line import AxleLine
from wayside.errors import InputError
from wayside.track.vehicles import CAR_AXLES_M
from wayside.wire.terminals.axles import COILS
from wayside_services.examples.scenario_files import open_scenario


def degrees(line, head):
    samples = b"".join(value.samples for value in line.sent(COILS, head))
    return np.frombuffer(samples, "<i2").reshape(-1, 2) / 32768 * 90


def test_each_flaw_reaches_the_head_that_it_names_and_no_other():
    coils = [
        {"head": "H0", "hum_deg": 7},
        {"head": "H1", "drift_deg": -6, "drift_s": 1.3, "drift_at_s": 0.9},
        {"head": "H2", "bursts_per_s": 20},
    ]
    line = AxleLine(coils=coils)
    line.bus.run_for(2)
    hum, drift, bursts = (degrees(line, head) for head in ("H0", "H1", "H2"))
    assert hum.std(axis=0) == pytest.approx([4.7, 4.7], abs=0.6)
    assert drift[-400:].mean(axis=0) - drift[:400].mean(axis=0) == pytest.approx([-6, -6], abs=0.5)
    assert 300 < np.count_nonzero(np.abs(bursts).max(axis=1) > 15) < 1100
    assert not line.sent(COILS, "H3")
    assert line.states() == ["vacant"] * 3


def test_worn_wheels_on_a_weak_coil():
    line = AxleLine(coils=[{"gain_b": 0.55}], wheels=[{"strongest_deg": 18}])
    line.add_train(cars=1)
    line.move_to(30, 20)
    levels_deg = degrees(line, "H0")
    peaks_deg = np.sort(levels_deg, axis=0)[-100] - np.median(levels_deg, axis=0)
    assert peaks_deg == pytest.approx([18, 10], abs=2)
    assert line.count("H0").forward == 4


def test_in_service_no_steady_value_gives_a_standing_wheel_or_the_rest_level_away():
    line = AxleLine(conditions="service")
    line.add_train(cars=1)
    line.move_to(CAR_AXLES_M[0], 5)
    line.changes.clear()
    line.bus.run_for(1)
    for head in ("H0", "H1"):
        values = line.sent(COILS, head)
        assert sum(len(value.samples) for value in values) >= 64_000
        assert all(value.samples and value.rest_a_deg == value.rest_b_deg == 0 for value in values)
    assert line.count("H0").covered


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("coils: [{head: H22}]", "unknown head 'H22'"),
        ("coils: [{hum_deg: 1}, {gain_a: 1}]", "two entries for every head"),
        ("wheels: [{train: T9}]", "train 'T9'"),
        ("wheels: [{faintest_deg: 30, strongest_deg: 20}]", "must not be more"),
    ],
)
def test_a_bad_entry_is_named(tmp_path, keys, cause):
    path = tmp_path / "rough.yaml"
    path.write_text(f"wayside_scenario: 1\nname: rough\nsite: junction\n{keys}\n")
    with pytest.raises(InputError, match=f"rough.yaml:4.*{cause}"):
        open_scenario(str(path))
