"""The patent's three counters."""

import pytest

from wayside.track.platforms import PULSE_M
from wayside.track.vehicles import CAR_LENGTH_M
from wayside_services.equipment.stopping.device.unit.counters import Counters


def run(counters, distance_m):
    for _ in range(round(distance_m / PULSE_M)):
        counters.count(PULSE_M)


def shows(counters):
    """The vernier in cars, the car counter and the offset counter."""
    return round(counters.vernier_m / CAR_LENGTH_M, 1), counters.cars, counters.offset


def test_the_patents_worked_example_of_six_cars():
    counters = Counters(train_cars=6)
    counters.at_szm()
    assert (shows(counters), counters.in_control) == ((1, 33, 0), False)
    run(counters, 1.5 * CAR_LENGTH_M)
    assert (shows(counters), counters.in_control) == ((0.5, 32, 1), False)
    run(counters, CAR_LENGTH_M)
    assert (shows(counters), counters.in_control) == ((0.5, 31, 2), True)
    run(counters, 10 * CAR_LENGTH_M)
    assert shows(counters) == (0.5, 21, 2)

    # The platform holds ten cars, so its entry is six before the two-car stop.
    counters.at_pem(6 * CAR_LENGTH_M)
    assert shows(counters) == (1, 5, 2)
    run(counters, 4.9 * CAR_LENGTH_M)
    assert shows(counters) == (0.1, 1, 2)

    counters.at_clm()
    assert shows(counters) == (1, 2, 0)
    for cars_left in (1, 0):
        # A worn wheel runs the vernier out early, and it then waits for the pulse.
        run(counters, 1.03 * CAR_LENGTH_M)
        assert shows(counters) == (0, cars_left + 1, 0)
        counters.at_dip()
        assert shows(counters) == (1, cars_left, 0)
    run(counters, 0.5 * CAR_LENGTH_M)
    counters.at_dip()
    assert shows(counters) == (0.5, 0, 0)


@pytest.mark.parametrize("cars", range(2, 11))
def test_pulses_alone_lead_to_the_centred_stop_with_the_remainder_carried(cars):
    counters = Counters(cars)
    counters.at_szm()
    pulses = 0
    while counters.to_go_m > 0:
        counters.count(PULSE_M)
        pulses += 1
    assert pulses * PULSE_M == pytest.approx((33 + cars / 2) * CAR_LENGTH_M, abs=PULSE_M)


def test_an_odd_train_ends_on_a_half_car():
    counters = Counters(train_cars=5)
    counters.at_clm()
    steps = []
    for _ in range(2):
        counters.at_dip()
        steps.append(shows(counters))
    assert steps == [(1, 0.5, 0), (0.5, 0, 0)]
