import json

import pytest

from tests.support.command import wayside
from tests.support.fork import write_fork
from wayside import InputError
from wayside.scenario.model import Scenario
from wayside_services.examples.scenario_files import open_scenario

PLAIN = """train,at,arrive,depart,dwell_s,cars,top_speed_kmh
Zügli,West,,07:15:00,,3,45
Zügli,A,07:16:00,07:16:30,22.5,,
Zügli,Main,07:18:00,,,,
T2,West,,07:20:00,,,
T2,Branch,07:22:00,,,,
"""
AS_TYPED = """Monday to Friday;;;;;;;;
;;;;;;;;
;Top speed (km/h);Dep;Arr.;Location;TRAIN;Dwell (s);Cars;Notes
;45,0;7:15:00 AM;-;West;Zügli;;3;"first; and ""last""\"
;;7:16:30 AM;7:16:00 AM;A;;22,5;;
;;;7:18:00 AM;Main;;;;

;;7:20;;West;T2;;;
;;;7:22; Branch ;;;;
"""


def opened(folder, text, **keys):
    (folder / "day.csv").write_bytes(text.encode() if isinstance(text, str) else text)
    return open_scenario(str(write_fork(folder, timetable="day.csv", **keys)))[0]


def test_rows_become_trains_that_need_no_file(tmp_path):
    scenario = opened(tmp_path, PLAIN, trains=[{"id": "T2", "cars": 1}])
    second, first = scenario.trains
    assert (first.id, first.origin, first.destination, first.cars) == ("Zügli", "West", "Main", 3)
    assert (first.at_s, first.arrive_s, first.top_speed_mps) == (0, 180, 12.5)
    assert [(c.at, c.arrive_s, c.depart_s, c.dwell_s) for c in first.via] == [("A", 60, 90, 22.5)]
    assert (second.destination, second.at_s, second.cars) == ("Branch", 300, 1)
    dumped = scenario.model_dump_json(by_alias=True)
    assert "day.csv" not in dumped
    assert Scenario.model_validate_json(dumped) == scenario


@pytest.mark.parametrize(
    "saved",
    [
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        ("sep=|\n" + PLAIN.replace(",", "|")).encode(),
        AS_TYPED.encode("cp1252"),
    ],
    ids=["excel-utf8", "excel-unicode", "sep", "as-typed"],
)
def test_each_way_of_saving_gives_the_same_trains(tmp_path, saved):
    assert opened(tmp_path, saved) == opened(tmp_path, PLAIN)


def test_pass_in_place_of_an_arrival_is_no_stop(tmp_path):
    call = opened(tmp_path, PLAIN.replace("07:16:00", "pass").replace("22.5", "")).trains[0].via[0]
    assert (call.pass_s, call.depart_s) == (90, None)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Zügli,A,", "Zügli,a,", ":3: column 'at': unknown"),
        ("T2,Branch", "T2,Brnch", ":6: column 'at': unknown"),
        ("07:16:30", "07:14:30", ":3: column 'depart': 07:14:30 is earlier than 07:16:00"),
        ("07:20:00", "0.305", ":5: column 'depart': expected a clock time"),
        (",3,45", ",three,45", ":2: column 'cars': expected a whole number"),
        (",3,45", ",3,-45", ":2: column 'top_speed_kmh': should be greater than 0"),
        ("22.5,,", "22.5,4,", ":3: column 'cars': 'Zügli' has '3' on line 2"),
        ("22.5,,", "0:45,,", ":3: column 'dwell_s': '0:45' could be misread"),
        ("22.5,,", "22,5,,9", ":3: '9' is in a column with no heading"),
        ("depart,", "depatr,", ":1: unknown column 'depatr'"),
        ("top_speed_kmh", "speed", ":1: give 'speed' a unit"),
        ("train,", "", ":1: there is no column 'train'"),
        ("Zügli,West", ",West", ":2: the first row must name its train"),
        ("T2,Branch", "T3,Branch", ":5: column 'at': 'T2' has only this row"),
        ("Zügli,Main", 'Zügli,"Main', ":4: a quote opens here"),
    ],
)
def test_a_fault_names_the_file_and_the_row(tmp_path, old, new, cause):
    with pytest.raises(InputError) as caught:
        opened(tmp_path, PLAIN.replace(old, new))
    assert f"day.csv{cause}" in str(caught.value)


@pytest.mark.parametrize(
    ("keys", "cause"), [({"cars": 2}, "gives this for 'Zügli' too"), ({"physics": 3}, "expected")]
)
def test_a_fault_in_the_scenario_is_not_laid_at_the_timetable(tmp_path, keys, cause):
    with pytest.raises(InputError, match=rf"run\.json:\d+: .*{cause}"):
        opened(tmp_path, PLAIN, trains=[{"id": "Zügli", **keys}])


def test_a_deployment_needs_neither_the_timetable_nor_its_stock(tmp_path):
    unit = {"id": "U", "length_m": 20, "mass_kg": 3e4, "axles_m": [3, 17], "braking_mps2": 1}
    unit |= {"effort": [{"speed_mps": 0, "effort_n": 3e4}], "top_speed_mps": 50}
    (tmp_path / "unit.json").write_text(json.dumps({"wayside_stock": 1, "vehicles": [unit]}))
    text = "train,at,depart,stock,top_speed_mps\nT,West,7:15,unit.json,40\n,Main\n"
    scenario = opened(tmp_path, text)
    assert wayside("deploy", tmp_path / "run.json", "-o", tmp_path / "out").returncode == 0
    (tmp_path / "unit.json").unlink()
    (tmp_path / "day.csv").unlink()
    deployed = open_scenario(str(tmp_path / "out/settings/scenario.json"))[0]
    assert (deployed.trains, deployed.starts_at) == (scenario.trains, "07:15:00")
    assert (deployed.trains[0].top_speed_mps, len(deployed.trains[0].stock.vehicles)) == (40, 1)


def test_what_is_left_out_is_named(tmp_path, capsys):
    opened(tmp_path, PLAIN.replace("cars", "crew").replace("07:22:00,", "07:22:00,07:25:00"))
    told = capsys.readouterr().err
    assert "day.csv:1: the column 'crew' is unknown" in told
    assert "day.csv:6: column 'depart': the train ends here" in told


def test_a_row_can_turn_a_train_and_none_can_split_one(tmp_path):
    def town(text):
        (tmp_path / "day.csv").write_text(text)
        keys = {"wayside_scenario": 1, "name": "day", "site": "town", "timetable": "day.csv"}
        (tmp_path / "day.json").write_text(json.dumps(keys))
        return open_scenario(str(tmp_path / "day.json"))[0]

    (run,) = town("train,at,turn\nT,UpIn,\n,P1,yes\n,DownOut,no\n").trains
    assert [(one.at, one.turn) for one in run.via] == [("P1", True)]
    with pytest.raises(InputError, match=r"day.csv:3: .*T cannot turn at 'W3'"):
        town("train,at,turn\nT,UpIn,\n,W3,yes\n,DownOut,\n")
    with pytest.raises(InputError, match=r"day.csv:3: .*only between its first and last rows"):
        town("train,at,turn\nT,UpIn,\n,P1,yes\n")
    with pytest.raises(InputError, match="a timetable cannot split or join trains"):
        town("train,at,detach\nT,UpIn,\n,P1,L\n")
