"""The flaws of a simulated cable, and the keys of a site and a scenario that set them."""

from itertools import islice

import numpy as np
import pytest

from tests.support.cable import Rig, cable_layout
from wayside.errors import InputError
from wayside.scenario.load import load_scenario
from wayside.site.load import load_layout
from wayside_services.equipment.stopping.physics.cable import lay_crossings
from wayside_services.equipment.stopping.physics.transients import Transients
from wayside_services.equipment.stopping.scenario import CableFlaws

# It starts before the platform, which runs from 300 to 360 m.
SURVEY = {"first_m": 299.6, "last_m": 357.7, "crossings": 194}
SITE = """wayside_site: 1
name: cable
tracks: [{{id: t, length_m: 1000}}]
platforms:
  - {{id: Bare, track: t, from_m: 100, to_m: 160, cable: false}}
  - {{id: P, track: t, from_m: 300, to_m: 360, {}}}
"""


def laid(survey, conditions, seeds=(0,), **flaws):
    layout = cable_layout(survey=survey)
    given = layout.site.platforms[0], layout.settings.cable, CableFlaws(platform="P", **flaws)
    return np.array([lay_crossings(*given, conditions, seed) for seed in seeds])


def test_an_ideal_cable_lies_as_surveyed_or_as_drawn():
    assert laid(SURVEY, "ideal")[0] == pytest.approx(np.linspace(299.6, 357.7, 194))
    assert laid(None, "ideal")[0] == pytest.approx(301.05 + 0.3 * np.arange(194))


def test_in_service_a_survey_is_good_to_20_mm_and_the_crossings_are_scattered():
    crossings_m = laid(SURVEY, "service", range(200))
    errors_m = crossings_m[:, [0, -1]] - (299.6, 357.7)
    assert np.abs(errors_m).max() <= 0.02
    assert errors_m.std(axis=0) == pytest.approx(0.02 / 3**0.5, rel=0.1)
    even_m = np.linspace(crossings_m[:, 0], crossings_m[:, -1], 194, axis=1)
    assert (crossings_m - even_m).std() == pytest.approx(0.005, rel=0.03)


def test_in_service_with_no_survey_the_pitch_is_out_about_the_centre():
    first_m, last_m = laid(None, "service", range(200))[:, [0, -1]].T
    assert (first_m + last_m) / 2 == pytest.approx(330)
    errors = (last_m - first_m) / 57.9 - 1
    assert (errors.min(), errors.max()) == pytest.approx((-0.005, 0.005), abs=0.0002)


def test_each_flaw_can_be_stated_alone():
    assert laid(None, "ideal", pitch_error=0.01)[0, -1] == pytest.approx(358.95 + 0.2895)
    drawn, stated = laid(SURVEY, "service"), laid(SURVEY, "service", first_error_m=0.1)
    assert stated[0, [0, -1]] == pytest.approx([299.7, drawn[0, -1]])
    assert np.diff(laid(SURVEY, "service", scatter_m=0)).std() < 1e-9


@pytest.mark.parametrize("direction", ["up", "down"])
def test_the_nulls_are_fixed_to_the_track_from_either_end(direction):
    flaws = {"platform": "P", "scatter_m": 0.02}
    layout = cable_layout(survey=SURVEY)
    rig = Rig(3, 0.5, 10, direction, layout, cables=[flaws])
    seed = rig.world.seed_for("cable", "P")
    given = layout.site.platforms[0], layout.settings.cable, CableFlaws(**flaws)
    crossings_m = lay_crossings(*given, "ideal", seed)
    start_m = rig.train.nose_m - 2
    rig.run(3)
    counts = np.frombuffer(b"".join(block.samples for block in rig.blocks), "<i2").reshape(-1, 4)
    power = np.convolve(np.hypot(counts[:, 0], counts[:, 1]), np.ones(41), "same")
    along_m = start_m + 0.5 * np.arange(1, len(power) + 1) / 2000
    track_m = along_m if direction == "up" else 1000 - along_m
    passed_m = crossings_m[np.abs(crossings_m - track_m.mean()) < 0.6]
    nulls_m = [track_m[np.where(abs(track_m - one) < 0.1, power, 1e9).argmin()] for one in passed_m]
    assert len(passed_m) >= 3
    assert nulls_m == pytest.approx(passed_m, abs=0.003)


def test_transients_come_at_their_rate_and_are_not_clipped():
    heard = np.abs(np.concatenate(list(islice(Transients(10, 3, 0.0005).blocks(100, 0), 1200))))
    peaks = heard[1:-1][(heard[1:-1] > heard[:-2]) & (heard[1:-1] >= heard[2:])]
    # Those that ring far from the carrier are mostly filtered out.
    assert 200 < np.count_nonzero(peaks > 1.5) < np.count_nonzero(peaks > 0.3) < 900
    assert peaks.max() > 3


def test_in_service_the_antennas_hear_transients_alike_off_the_cable():
    rig = Rig(start_m=-200, conditions="service")
    rig.run(4)
    assert [len(block.samples) for block in rig.blocks] == [800] * 80
    counts = np.frombuffer(b"".join(block.samples for block in rig.blocks), "<i2").astype(float)
    heard = counts.view(complex).reshape(-1, 2)
    loud = heard[np.abs(heard[:, 0]) > 10 * np.median(np.abs(heard))]
    assert len(loud) > 20
    assert np.abs(loud[:, 1] / loud[:, 0] - 1).max() < 0.5


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("cable_survey: {first_m: 358.95, last_m: 301.05}", "greater than first_m"),
        ("cable_survey: {first_m: 1.05, last_m: 58.95}", "far off the platform"),
        ("cable_survey: {first_m: 301, last_m: 356}", "0.2850 m apart"),
        ("cable_survey: {first_m: 301, last_m: 359, crossings: 100}", "0.5859 m apart"),
        ("cable_survey: {first_m: 301, last_m: 359}, cable: false", "`cable: false`"),
    ],
)
def test_a_survey_that_cannot_be_right_is_refused_at_its_line(tmp_path, keys, cause):
    (site := tmp_path / "site.yaml").write_text(SITE.format(keys))
    with pytest.raises(InputError, match=rf"site.yaml:6\b.*{cause}"):
        load_layout(site)


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("{platform: Q}", "platform 'Q'"),
        ("{platform: Bare}", "has no cable"),
        ("{platform: P}, {platform: P}", "listed twice"),
        ("{platform: P, pitch_error: 0.5}", "pitch_error"),
    ],
)
def test_flaws_that_do_not_fit_the_site_are_refused_at_their_line(tmp_path, entry, cause):
    (tmp_path / "site.yaml").write_text(SITE.format("cable: true"))
    path = tmp_path / "run.yaml"
    path.write_text(f"wayside_scenario: 1\nname: run\nsite: site.yaml\ncables: [{entry}]\n")
    with pytest.raises(InputError, match=rf"run.yaml:4\b.*{cause}"):
        load_scenario(path, lambda *_: load_layout(tmp_path / "site.yaml"))
