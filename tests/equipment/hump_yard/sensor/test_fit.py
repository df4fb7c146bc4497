import csv
import math
import random
from collections import defaultdict

import pytest

from tests.support.reference import reference
from tests.support.yard import even_line, impedance_of, loss_free, read_distance, yard_layout
from wayside_services.equipment.hump_yard.physics.rails import Rails

LAYOUT = yard_layout()


def rows(name):
    return csv.DictReader(reference(f"captures/{name}").read_text().splitlines())


def test_the_reference_captures():
    cases = defaultdict(dict)
    for row in rows("impedance.csv"):
        ohm = complex(float(row["resistance_ohm"]), float(row["reactance_ohm"]))
        cases[row["case"]][float(row["frequency_hz"])] = ohm
    errors_m, covered = [], 0
    for row in rows("impedance-truth.csv"):
        reading = read_distance(LAYOUT, impedance_of(cases[row["case"]]))
        errors_m.append(abs(reading.distance_m - float(row["distance_m"])))
        covered += errors_m[-1] <= 2 * reading.uncertainty_m
    assert sum(error_m <= 0.5 for error_m in errors_m) >= 0.95 * len(errors_m)
    assert max(errors_m) <= 2
    assert covered >= 0.9 * len(errors_m)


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
