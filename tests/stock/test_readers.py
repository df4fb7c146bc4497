import json

import pytest
import yaml

from tests.support.reference import reference
from tests.test_docs import blocks
from wayside.errors import InputError
from wayside.stock.consist import consist_of_stock, plain_cars
from wayside.stock.guesses import guess_axles_m
from wayside.stock.load import bundled_names, holds_stock, open_stock

G = 9.81
LOCO = {
    "id": "L",
    "vehicle_type": "traction unit",
    "length": 20,
    "mass": 100,
    "mass_traction": 60,
    "speed_limit": 144,
    "rotation_mass": 1.2,
    "base_resistance": 3,
    "rolling_resistance": 1,
    "air_resistance": 5,
    "tractive_effort": [[72, 100_000], [0, 200_000], [144, 50_000]],
}
COACH = {
    "id": "C",
    "vehicle_type": "passenger",
    "length": 26,
    "mass": 50,
    "load_limit": 10,
    "speed_limit": 108,
    "rotation_mass": 1.1,
    "base_resistance": 2,
    "rolling_resistance": 1,
    "air_resistance": 4,
}
WAGON = COACH | {"id": "W", "vehicle_type": "freight", "rolling_resistance": 0}
OSRD = {
    "name": "unit",
    "length": 100,
    "mass": 200_000,
    "max_speed": 50,
    "inertia_coefficient": 1.25,
    "const_gamma": 0.6,
    "rolling_resistance": {"type": "davis", "A": 2500, "B": 50, "C": 5},
    "effort_curves": {
        "default_mode": "diesel",
        "modes": {
            "wire": {"default_curve": {"speeds": [0, 50], "max_efforts": [9, 9]}},
            "diesel": {"default_curve": {"speeds": [0, 50], "max_efforts": [250_000, 50_000]}},
        },
    },
}


def railtoolkit(*formations, vehicles=(LOCO, COACH, WAGON)):
    return {
        "schema": "https://railtoolkit.org/schema/rolling-stock.json",
        "trains": [{"id": one, "formation": list(one)} for one in formations],
        "vehicles": list(vehicles),
    }


@pytest.fixture
def read(tmp_path):
    def read(data, choice=""):
        (tmp_path / "train.txt").write_text(yaml.safe_dump(data))
        return open_stock(f"train.txt{choice}", tmp_path)

    return read


def without(data, *keys):
    return {key: value for key, value in data.items() if key not in keys}


def test_a_hauled_passenger_train(read):
    train = consist_of_stock(read(railtoolkit("LCC")))
    assert [vehicle.id for vehicle in train.vehicles] == ["L", "C/1", "C/2"]
    assert (train.length_m, train.mass_kg, train.braking_mps2) == (72, 220_000, 0.375)
    assert train.top_speed_mps == pytest.approx(30)
    inertia_kg = 220_000 * (1.2 * 100 + 1.1 * 100) / 200
    assert train.traction_mps2(10) == pytest.approx(150_000 / inertia_kg)
    loco_n = G * (3 * 60 + 1 * 40 + 5 * 100 * 0.87**2)
    coaches_n = G * 120 * (2 + 1 * 0.72 + 4 * 0.87**2)
    assert train.resistance_mps2(20) == pytest.approx((loco_n + coaches_n) / inertia_kg)


def test_a_wagon_meets_no_head_wind_and_brakes_as_freight(read):
    wagon = read(railtoolkit("LW")).vehicles[1]
    davis = wagon.resistance
    assert davis.a_n + 20 * davis.b_n_per_mps + 400 * davis.c_n_per_mps2 == pytest.approx(
        G * 60 * (2 + 4 * 0.72**2)
    )
    assert wagon.braking_mps2 == 0.225


@pytest.mark.parametrize("stating", [0, 1])
def test_one_vehicle_states_the_braking_of_the_whole_train(read, stating):
    vehicles = [LOCO, COACH]
    vehicles[stating] = vehicles[stating] | {"a_braking": -0.7}
    assert consist_of_stock(read(railtoolkit("LCC", vehicles=vehicles))).braking_mps2 == 0.7


def test_two_locomotives_both_pull(read):
    one, two = (consist_of_stock(read(railtoolkit(each))) for each in ("LC", "LCLC"))
    assert two.traction_mps2(5) == pytest.approx(one.traction_mps2(5))


def test_what_is_missing_or_unknown_is_noted(read):
    bare = {"id": "L", "vehicle_type": "multiple unit", "length": 40, "mass": 50, "load_limt": 9}
    stock = read(railtoolkit("L", vehicles=[bare]))
    assert consist_of_stock(stock).traction_mps2(30) == pytest.approx(0.2 * G / 1.09)
    told = " ".join(stock.notes)
    for word in ("tractive_effort", "rotation_mass", "air_resistance", "load_limt", "axle", "full"):
        assert word in told


def test_a_file_of_several_trains(read):
    data = railtoolkit("LC", "LWW")
    assert read(data).name == "LC"
    assert "FILE#LWW" in read(data).notes[0]
    assert read(data, "#LWW").vehicles[1].count == 2
    with pytest.raises(InputError, match="did you mean 'LWW'"):
        read(data, "#LW")


def test_an_osrd_train_is_split_and_keeps_its_totals(read):
    stock = read(OSRD)
    train = consist_of_stock(stock)
    assert (len(train.vehicles), train.length_m, train.mass_kg) == (5, 100, 200_000)
    assert train.traction_mps2(25) == pytest.approx(0.6)
    assert train.resistance_mps2(10) == pytest.approx(3500 / 250_000)
    assert (train.braking_mps2, train.stated_brake_mps2, train.top_speed_mps) == (0.6, 0.6, 50)
    assert "mode wire" in " ".join(stock.notes)


@pytest.mark.parametrize(
    ("brake", "full_mps2"),
    [
        ({"gamma": {"type": "CONST", "value": 0.4}}, None),
        ({"gamma": {"type": "MAX", "value": 0.4}}, 0.4),
        ({"const_gamma": 0.4, "etcs_brake_params": {"gamma_emergency": {"values": [2, 1]}}}, 1),
    ],
)
def test_osrd_brakes(read, brake, full_mps2):
    (car,) = read(without(OSRD, "const_gamma") | brake).vehicles
    assert (car.braking_mps2, car.full_brake_mps2) == (0.4, full_mps2)


def test_a_model_is_brought_to_full_size(read):
    car = {
        "id": "car",
        "length_m": 0.2,
        "mass_kg": 0.1,
        "axles_m": [0.02, 0.18],
        "resistance": {"a_n": 0.0001, "b_n_per_mps": 0.001, "c_n_per_mps2": 0.01},
        "effort": [{"speed_mps": 0, "effort_n": 1}],
        "braking_mps2": 0.01,
        "top_speed_mps": 0.3,
    }
    file = {"wayside_stock": 1, "scale": 100, "acceleration_mps2": 0.005, "vehicles": [car]}
    train = consist_of_stock(read(file))
    assert (train.length_m, train.axle_offsets_m, train.top_speed_mps) == (20, (2, 18), 30)
    assert train.braking_mps2 == 1
    assert train.traction_mps2(0) - train.resistance_mps2(0) == pytest.approx(0.5)
    assert train.resistance_mps2(10) == pytest.approx(100 * 0.0003 / 0.1)


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (railtoolkit("LX"), r"txt:\d+: trains\[0\].formation\[1\]: unknown vehicle 'X'"),
        (railtoolkit("CC"), "no traction unit"),
        (railtoolkit(), "has no `trains`"),
        (railtoolkit("L", vehicles=[LOCO | {"mass": "x"}]), r"vehicles\[0\].mass: expected a num"),
        (railtoolkit("L", vehicles=[LOCO | {"mass": 50}]), "mass_traction: it is more than"),
        (railtoolkit("L", vehicles=[LOCO | {"a_braking": 0}]), "able to brake"),
        (railtoolkit("L", vehicles=[LOCO, LOCO | {"length": 9}]), "two vehicles have the id"),
        (without(OSRD, "const_gamma"), "'const_gamma' or 'gamma' is missing"),
        (without(OSRD, "mass"), "'mass' is missing"),
        ({"wayside_stock": 2, "vehicles": []}, "reads format 1"),
        ({"wayside_stock": 1, "vehicles": []}, "at least one vehicle"),
        ({"schema": "x", "paths": []}, "this is a running path"),
        ([1], "not rolling stock"),
    ],
)
def test_a_wrong_file(read, data, said):
    with pytest.raises(InputError, match=said):
        read(data)


def test_a_file_wins_over_a_bundled_name_and_a_wrong_name_is_corrected(tmp_path):
    (tmp_path / "metro").write_text(json.dumps(OSRD))
    assert holds_stock(tmp_path / "metro")
    assert open_stock("metro", tmp_path).name == "unit"
    with pytest.raises(InputError, match="did you mean 'freight'"):
        open_stock("frieght")


def test_the_bundled_trains():
    trains = {name: consist_of_stock(open_stock(name)) for name in bundled_names()}
    assert trains["metro"].axle_offsets_m == plain_cars(6).axle_offsets_m
    within = {name for name, one in trains.items() if one.axle_gap_m <= 12 and one.overhang_m <= 2}
    assert within == {"metro", "regional", "freight", "model"}
    for train in trains.values():
        top_mps = train.top_speed_mps
        assert train.traction_mps2(top_mps) > train.resistance_mps2(top_mps)


@pytest.mark.parametrize("length_m", [4, 11.9, 12, 19, 26.4, 41.7, 200])
def test_guessed_axles_lie_apart_and_evenly_from_both_ends(length_m):
    axles_m = guess_axles_m(length_m)
    assert axles_m == pytest.approx([length_m - axle_m for axle_m in reversed(axles_m)])
    assert 0 < axles_m[0] <= 2
    assert all(1.5 < axles_m[at] - axles_m[at - 1] < 26 for at in range(1, len(axles_m)))


@pytest.mark.parametrize(("name", "start_n"), [("electric", 500_000), ("fast", 441_667)])
def test_osrds_own_files(name, start_n):
    train = consist_of_stock(open_stock(str(reference(f"stock/osrd/{name}_rolling_stock.json"))))
    assert train.traction_mps2(0) == pytest.approx(start_n / 945_000, rel=1e-5)


def test_the_manuals_example(read):
    (text,) = blocks("trains.md", "yaml")
    assert consist_of_stock(read(yaml.safe_load(text))).vehicles[-1].id == "van/6"
