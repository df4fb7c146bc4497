from random import Random

import pytest

from tests.support.yard import yard_layout
from wayside.runtime.device import Inputs, Setup
from wayside.wire.terminals.yard import DISTANCE, HUMP, RELEASE, Distance, Release
from wayside_services.equipment.hump_yard.device.retarder import Retarder
from wayside_services.equipment.hump_yard.physics.cuts import Descent
from wayside_services.equipment.hump_yard.scenario import Cut, Humping
from wayside_services.equipment.hump_yard.site import Hump

LAYOUT = yard_layout()


def reading(seed=1, headwind_mps=0.0, **cut):
    cut = Cut(**{"id": "C", "track": "S1", "car_mass_kg": 60_000, "resistance_n_per_kn": 3, **cut})
    return Descent(
        cut, 7, Hump(), Humping(yard="Y", headwind_mps=headwind_mps), Random(seed)
    ).reading


def release(hump, distance=None, layout=LAYOUT):
    inputs = Inputs()
    inputs.put(HUMP, "Y", hump)
    inputs.put(DISTANCE, "S1", distance or Distance(distance_m=300))
    return Retarder(Setup("Y", layout)).step(0, inputs).outputs[RELEASE, "Y"]


@pytest.mark.parametrize("headwind_mps", [-4, 0, 4])
@pytest.mark.parametrize("car_mass_kg", [22_000, 90_000])
@pytest.mark.parametrize("true", [1, 4])
def test_measures_rolling_resistance_from_treadles_weight_and_wind(true, car_mass_kg, headwind_mps):
    errors = [
        release(
            reading(seed, headwind_mps, car_mass_kg=car_mass_kg, resistance_n_per_kn=true)
        ).resistance_n_per_kn
        - true
        for seed in range(20)
    ]
    assert abs(sum(errors) / len(errors)) < 0.07
    assert max(map(abs, errors)) < (0.4 if car_mass_kg < 30_000 else 0.1)


def test_all_that_holds_a_cut_back_raises_its_speed():
    usual_mps = release(reading()).speed_mps
    harder = [
        release(reading(), Distance(distance_m=400)),
        release(reading(resistance_n_per_kn=4)),
        release(reading(headwind_mps=5)),
        release(reading(), layout=yard_layout(fall_permille=0)),
    ]
    assert all(each.speed_mps > usual_mps + 0.1 for each in harder)


def test_a_light_car_needs_more_speed_against_the_wind():
    light, heavy = (release(reading(1, 5, car_mass_kg=kg)) for kg in (25_000, 90_000))
    assert light.speed_mps > heavy.speed_mps + 0.3


def test_a_cut_that_would_gather_speed_gets_the_lowest():
    answer = release(reading(resistance_n_per_kn=1), layout=yard_layout(fall_permille=3))
    assert (answer.speed_mps, answer.fault) == (1.0, None)


def test_moving_cars_that_it_did_not_send_are_taken_to_stand():
    assert release(reading(), Distance(distance_m=300, speed_mps=3)) == release(reading())


def test_a_distance_past_the_far_end_is_not_believed():
    far, end = (release(reading(), Distance(distance_m=at_m)) for at_m in (1e300, 600))
    assert far.speed_mps == end.speed_mps


@pytest.mark.parametrize(
    ("distance", "fault"),
    [
        (DISTANCE.restrictive, "no_reading"),
        (Distance(), "no_reading"),
        (Distance(distance_m=300, fault="broken_rail"), "broken_rail"),
    ],
)
def test_no_distance_gives_the_lowest_speed(distance, fault):
    assert release(reading(), distance) == Release(number=7, speed_mps=1.0, fault=fault)


@pytest.mark.parametrize(
    "change",
    [
        {"track": "nowhere"},
        {"treadles_s": ()},
        {"treadles_s": (1.0, 1.0, 2.0)},
        {"treadles_s": (9.0, 5.0, 1.0)},
        {"treadles_s": (1.0, 9.0, 10.0)},
        {"treadles_s": (1.0, 2.0, 20.0)},
        {"axle_loads_kg": ()},
        {"axle_loads_kg": (0.0,) * 4},
        {"headwind_mps": 1e200},
    ],
)
def test_bad_hump_readings_give_the_lowest_speed(change):
    answer = release(reading().model_copy(update=change))
    assert answer.speed_mps == 1.0
    assert answer.fault is not None


def test_a_distance_that_comes_after_the_cut_is_used():
    retarder, inputs = Retarder(Setup("Y", LAYOUT)), Inputs()
    inputs.put(HUMP, "Y", reading())
    assert retarder.step(0, inputs).outputs[RELEASE, "Y"].fault == "no_reading"
    inputs.settle()
    inputs.put(DISTANCE, "S1", Distance(distance_m=300))
    assert retarder.step(1, inputs).outputs[RELEASE, "Y"] == release(reading())


@pytest.mark.parametrize(("number", "known"), [(8, True), (9, False), (7, False)])
def test_it_trusts_what_it_sent_ahead_only_if_it_missed_no_cut(number, known):
    retarder, inputs = Retarder(Setup("Y", LAYOUT)), Inputs()
    follower = reading().model_copy(update={"number": number})
    for hump, distance in [
        (reading(), Distance(distance_m=300)),
        (HUMP.restrictive, Distance(distance_m=0)),
        (follower, Distance(distance_m=100, speed_mps=3)),
    ]:
        inputs.put(HUMP, "Y", hump)
        inputs.put(DISTANCE, "S1", distance)
        answer = retarder.step(0, inputs).outputs[RELEASE, "Y"]
        inputs.settle()
    as_if_standing = release(follower, Distance(distance_m=100))
    assert (answer.speed_mps > as_if_standing.speed_mps) == known


def test_it_drives_its_release_wire_before_it_has_heard_anything():
    assert Retarder(Setup("Y", LAYOUT)).step(0, Inputs()).outputs == {(RELEASE, "Y"): Release()}
