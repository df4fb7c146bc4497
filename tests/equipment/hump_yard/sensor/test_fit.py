import csv
import math
import random
from collections import defaultdict

import numpy as np
import pytest

from tests.support.ladder import ladder_tracks
from tests.support.reference import reference
from tests.support.yard import even_line, impedance_of, loss_free, read_distance, yard_layout
from wayside_services.equipment.hump_yard.physics.rails import Rails

# With a true meter, the uncertainty is the fit's alone.
LAYOUT = yard_layout(sensor={"gain_tolerance_share": 0})


def rows(name):
    return csv.DictReader(reference(f"captures/{name}").read_text().splitlines())


def reference_tracks(folder):
    cases = defaultdict(dict)
    for row in rows(f"{folder}impedance.csv"):
        ohm = complex(float(row["resistance_ohm"]), float(row["reactance_ohm"]))
        cases[row["case"]][float(row["frequency_hz"])] = ohm
    for row in rows(f"{folder}impedance-truth.csv"):
        yield float(row["distance_m"]), impedance_of(cases[row["case"]])


def check_accuracy(tracks, p95_m, worst_m):
    readings = [(true_m, read_distance(LAYOUT, impedance)) for true_m, impedance in tracks]
    errors_m = np.array([abs(read.distance_m - true_m) for true_m, read in readings])
    sigmas = errors_m / [read.uncertainty_m for _, read in readings]
    assert np.percentile(errors_m, 95) <= p95_m
    assert max(errors_m) <= worst_m
    assert np.mean(sigmas <= 2) >= 0.9
    # It is 0.67 for an uncertainty that is just right, and less for one that is inflated.
    assert np.median(sigmas) > 0.45


@pytest.mark.parametrize(("folder", "p95_m", "worst_m"), [("", 0.2, 0.5), ("rough/", 0.6, 4)])
def test_the_reference_captures(folder, p95_m, worst_m):
    check_accuracy(reference_tracks(folder), p95_m, worst_m)


@pytest.mark.parametrize(("rough", "p95_m", "worst_m"), [(False, 0.3, 2), (True, 0.6, 4)])
def test_ladders_that_are_not_the_simulators(rough, p95_m, worst_m):
    check_accuracy(ladder_tracks(150, 11, rough), p95_m, worst_m)


@pytest.mark.parametrize("ballast_ohm_km", [1, 3, 100])
@pytest.mark.parametrize("shunt_ohm", [0, 0.25])
@pytest.mark.parametrize("distance_m", [0, 2, 150, 600])
def test_the_corners_of_the_range(distance_m, ballast_ohm_km, shunt_ohm):
    reading = read_distance(LAYOUT, even_line(distance_m, ballast_ohm_km, shunt_ohm))
    assert reading.distance_m == pytest.approx(distance_m, abs=0.1)
    assert reading.shunt_ohm == pytest.approx(shunt_ohm, abs=0.002)


def test_gives_the_ballast_and_the_rail_too():
    reading = read_distance(LAYOUT, even_line(500, ballast_ohm_km=2))
    assert reading.ballast_ohm_km == pytest.approx(2, rel=0.03)
    assert reading.rail_ohm_km == pytest.approx(0.4, rel=0.03)


def test_a_loss_free_track():
    assert read_distance(LAYOUT, loss_free(459)).distance_m == pytest.approx(459, abs=0.05)


@pytest.mark.parametrize("hertz", [(100, 1000), (810, 90, 270), (50, 125, 400, 700, 1200)])
def test_other_frequencies(hertz):
    reading = read_distance(LAYOUT, even_line(420, 2, hertz=hertz))
    assert reading.distance_m == pytest.approx(420, abs=0.2)


def test_one_frequency_is_too_few():
    assert read_distance(LAYOUT, even_line(420, hertz=(270,))).fault == "too_few_frequencies"


def test_lead_resistance_is_taken_off():
    through_lead = even_line(550, ballast_ohm_km=1, lead_ohm=1.5)
    reading = read_distance(yard_layout(lead_ohm=1.5), through_lead)
    assert reading.distance_m == pytest.approx(550, abs=0.3)
    assert read_distance(LAYOUT, through_lead).distance_m is None


def test_a_distance_past_the_far_end_fits_no_track():
    assert read_distance(LAYOUT, even_line(700)).fault == "fits_no_track"
    assert read_distance(yard_layout(length_m=800), even_line(700)).distance_m > 699


def test_random_numbers_fit_no_track():
    draw = random.Random(1)
    for _ in range(60):
        ohms = {hz: complex(draw.uniform(0, 1), draw.uniform(-1, 4)) for hz in (90, 270, 810)}
        reading = read_distance(LAYOUT, impedance_of(ohms))
        assert reading.fault is not None
        assert reading.distance_m is None


@pytest.mark.parametrize("hz", [90, 270, 810])
def test_one_frequency_a_tenth_out_fits_no_track(hz):
    for _, impedance in ladder_tracks(4, hz, rough=True):
        ohms = {
            one.frequency_hz: complex(one.resistance_ohm, one.reactance_ohm)
            for one in impedance.points
        }
        ohms[hz] *= 1.1
        assert read_distance(LAYOUT, impedance_of(ohms)).fault == "fits_no_track"


def test_patchy_soaked_ballast_far_off_with_rusty_wheels_and_an_honest_uncertainty():
    draw, errors_m, covered = random.Random(1), [], 0
    for _ in range(60):
        distance_m = draw.uniform(350, 600)
        rails = Rails(600, draw.uniform(1, 1.6), 1.5e-6, 0, draw)
        reading = read_distance(LAYOUT, rails.read(distance_m, draw.uniform(0.05, 0.25)))
        errors_m.append(reading.distance_m - distance_m)
        covered += abs(errors_m[-1]) <= 2 * reading.uncertainty_m
    # A fit that takes the ballast to be even is out by 1.7 m here.
    assert math.sqrt(sum(error_m**2 for error_m in errors_m) / 60) < 1
    assert covered >= 48
