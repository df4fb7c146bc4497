import json

import pytest
from typer.testing import CliRunner

from wayside.stock.cautions import train_warnings
from wayside.stock.load import stock_path
from wayside_services.cli.main import app
from wayside_services.examples.scenario_files import open_scenario

CAR = {
    "id": "car",
    "length_m": 20,
    "mass_kg": 40_000,
    "axles_m": [2, 14, 18],
    "effort": [{"speed_mps": 0, "effort_n": 40_000}],
    "braking_mps2": 0.5,
}


def scenario(folder, *trains, settings=None, **keys):
    site = {"wayside_site": 1, "name": "s", "tracks": [{"id": "t", "length_m": 200}]}
    (folder / "site.json").write_text(json.dumps(site | {"settings": {"interlocking": settings}}))
    runs = [{"id": f"T{n}", "from": "t.begin", "to": "t.end"} | t for n, t in enumerate(trains, 1)]
    data = {"wayside_scenario": 1, "name": "s", "site": "site.json", "trains": runs} | keys
    (folder / "run.json").write_text(json.dumps(data))
    return str(folder / "run.json")


def made_of(**changes):
    return {"stock": {"vehicles": [CAR | changes]}}


def warnings(*arguments, **keys):
    return train_warnings(*open_scenario(scenario(*arguments, **keys)))


def test_a_train_that_is_just_within_is_not_named(tmp_path):
    assert warnings(tmp_path, made_of(count=105), {"cars": 100}, {"stock": "freight"}) == []


@pytest.mark.parametrize(
    ("train", "words"),
    [
        (made_of(braking_mps2=0.49), ["0.49 m/s²", "0.5 m/s²", "interlocking.braking_mps2"]),
        ({"physics": {"brake_factor": 0.3}}, ["0.39 m/s²"]),
        (made_of(axles_m=[2, 14.5, 18]), ["12.5 m", "12 m", "interlocking.axle_gap_m"]),
        (made_of(axles_m=[2, 14, 17]), ["3 m", "2 m", "interlocking.overhang_m"]),
        (made_of(count=106), ["2120 m", "2100 m"]),
    ],
)
def test_a_train_outside_is_named_with_both_figures(tmp_path, train, words):
    (warning,) = warnings(tmp_path, {}, train)
    assert [word for word in ["train T2:", *words] if word not in warning] == []


def test_the_sites_own_settings_decide(tmp_path):
    assert (
        warnings(tmp_path, {"stock": "express"}, settings={"axle_gap_m": 17, "overhang_m": 3}) == []
    )
    (warning,) = warnings(tmp_path, settings={"overhang_m": 1}, traffic={"trains": 2})
    assert "traffic" in warning


def test_like_trains_and_their_notes_are_told_once(tmp_path):
    train = {"stock": {"name": "old", "vehicles": [CAR | {"braking_mps2": 0.3}], "notes": ["a"]}}
    outside, note = warnings(tmp_path, train, train)
    assert "T1, T2" in outside
    assert note == "stock old: a"


def test_run_and_check_tell_it(tmp_path):
    file = scenario(tmp_path, made_of(braking_mps2=0.4))
    run = CliRunner().invoke(app, ["run", file, "--bus", "memory", "--json"])
    assert "warning: train T1" in run.stderr
    assert "train T1" in json.loads(run.stdout)["warnings"][0]
    check = CliRunner().invoke(app, ["check", file, "--json"])
    assert "train T1" in json.loads(check.stdout)["warnings"][0]


def test_check_takes_a_stock_file():
    checked = CliRunner().invoke(app, ["check", str(stock_path("express")[0]), "--json"])
    report = json.loads(checked.stdout)
    assert (report["kind"], report["axles"], report["axle_gap_m"]) == ("stock", 36, 16.5)
