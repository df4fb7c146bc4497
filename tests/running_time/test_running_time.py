"""The train gains 1 m/s² and brakes at 0.5 m/s², so each right time can be worked out exactly."""

import csv
import json
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from tests.support.reference import reference
from tests.support.workings import run_round_station
from wayside import load_layout
from wayside.errors import InputError
from wayside_services.cli.main import app

UNIT = {
    "id": "unit",
    "length_m": 100,
    "mass_kg": 100_000,
    "axles_m": list(range(2, 100, 12)),
    "effort": [{"speed_mps": 0, "effort_n": 100_000}],
    "braking_mps2": 0.5,
    "full_brake_mps2": 1.2,
}
# W ---- a ---- S P ---- b ---- E
#                  \--- c ---- B, a buffer stop
SITE = {
    "wayside_site": 1,
    "name": "fork",
    "settings": {"line_speed_mps": 20},
    "tracks": [{"id": name, "length_m": m} for name, m in (("a", 1500), ("b", 900), ("c", 1000))],
    "points": [
        {"id": "P", "toe": "a.end", "normal": "b.begin", "reverse": "c.begin"}
        | {"reverse_speed_mps": 10}
    ],
    "ends": [
        {"id": "W", "at": "a.begin"},
        {"id": "E", "at": "b.end"},
        {"id": "B", "at": "c.end", "open": False},
    ],
    "heads": [
        {"id": "Ha", "track": "a", "at_m": 1400},
        {"id": "Hb", "track": "b", "at_m": 50},
        {"id": "Hc", "track": "c", "at_m": 100},
    ],
    "signals": [
        {"id": "S", "track": "a", "at_m": 1400, "direction": "up"},
        {"id": "T", "track": "c", "at_m": 100, "direction": "down"},
    ],
    "platforms": [{"id": "PL", "track": "a", "from_m": 700, "to_m": 900}],
}


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def path(*sections, **keys):
    return {"paths": [{"id": "p", "characteristic_sections": sections} | keys]}


@pytest.fixture
def timed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def timed(layout, *flags, status=0, **changes):
        (tmp_path / "layout.json").write_text(json.dumps(layout))
        stock = {"wayside_stock": 1, "vehicles": [UNIT | changes]}
        (tmp_path / "unit.json").write_text(json.dumps(stock))
        done = invoke("running-time", "layout.json", "--stock", "unit.json", *flags, "--json")
        assert done.exit_code == status
        return json.loads(done.stdout)

    return timed


def about(time_s):
    return pytest.approx(time_s, abs=0.05)


def stop_to_stop_s(distance_m):
    """At 20 m/s, starting costs 10 s and stopping 20 s."""
    return distance_m / 20 + 30


def test_from_rest_to_rest(timed):
    line = path([0, 72, 0], [2000, 72, 0])
    assert timed(line)["time_s"] == about(stop_to_stop_s(2000))
    assert timed(line, top_speed_mps=10)["time_s"] == about(200 + 5 + 10)


def test_a_limit_holds_until_the_tail_has_left(timed):
    line = path([0, 72, 0], [1000, 36, 0], [1200, 72, 0], [3000, 72, 0])
    # Slowing costs 5 s and gaining 2.5 s, and 300 m are run at half speed.
    assert timed(line)["time_s"] == about(stop_to_stop_s(3000) + 7.5 + 15)


def test_points_of_interest_are_timed_by_the_named_part_of_the_train(timed):
    points = [[1050, "nose", "front"], [1500, "tail", "rear"], [2990, "never", "rear"]]
    report = timed(path([1000, 72, 0], [3000, 72, 0], points_of_interest=points))
    times_s = {one["at"]: one["time_s"] for one in report["passings"]}
    assert times_s == {"nose": about(10), "tail": about(40)}
    assert "'never'" in report["warnings"][-1]


def test_a_train_stalls_where_its_energy_runs_out(timed):
    line = path([0, 72, 0], [1000, 72, 200], [3000, 72, 0])
    report = timed(line, "--plot", "a.svg", status=1)
    # The climb takes 1.962 m/s². It holds 20 m/s until that share of it which takes 1 m/s².
    left = 200 - 0.962 * (100 - 100 / 1.962) / 2
    assert report["time_s"] is None
    assert report["stalled"]["at_m"] == pytest.approx(1100 + left / 0.962, abs=0.5)


def test_a_train_that_cannot_start(timed):
    line, drag = path([0, 72, 0], [900, 72, 0]), {"a_n": 100_001}
    assert timed(line, "--plot", "a.svg", status=1, resistance=drag)["stalled"]["at_m"] == 0


def test_a_fall_that_the_brake_cannot_hold_is_told(timed):
    assert "cannot hold" in timed(path([0, 72, -130], [900, 72, 0]))["warnings"][0]
    assert timed(path([0, 72, -110], [900, 72, 0]))["warnings"] == []


def test_the_longest_journey_is_the_default_and_keeps_a_turnouts_speed(timed):
    report = timed(SITE)
    assert (report["from"], report["to"], report["routes"]) == ("W", "B", ["W-S", "S-B"])
    assert report["time_s"] == about(stop_to_stop_s(2500) + 7.5 + 5)


def test_it_runs_out_at_an_open_end(timed):
    report = timed(SITE, "--to", "E")
    assert report["runs_out"]
    assert report["time_s"] == about((5 + 2400 + 100 + 10) / 20 + 10)


def test_a_call_is_centred_on_its_platform(timed):
    first, second = timed(SITE, "--from", "W", "--to", "S", "--via", "PL")["legs"]
    assert (first["to"], first["distance_m"], second["distance_m"]) == ("PL", 855, 545)
    assert timed(SITE, "--to", "PL")["time_s"] == about(stop_to_stop_s(855))


@pytest.mark.parametrize(
    "journey",
    [
        {"from": "W", "to": "W", "via": ["PL", "B", "PL"]},
        {"from": "S", "to": "E", "via": []},
    ],
)
def test_a_run_agrees(timed, tmp_path, journey):
    via = ["--via", ",".join(journey["via"])] if journey["via"] else []
    report = timed(SITE, "--from", journey["from"], "--to", journey["to"], *via)
    trains = [{"id": "1", "stock": "unit.json"} | journey]
    scenario = {"wayside_scenario": 1, "name": "s", "site": "layout.json", "trains": trains}
    (tmp_path / "run.json").write_text(json.dumps(scenario))
    (train,) = json.loads(invoke("run", "run.json", "--bus", "memory", "--json").stdout)["trains"]
    assert train["moving_s"] == pytest.approx(report["time_s"], rel=0.02)
    assert train["distance_m"] == pytest.approx(report["distance_m"], abs=3)


def test_the_profile_as_a_table_and_a_plot(timed, tmp_path):
    report = timed(SITE, "--via", "PL", "--csv", "a.csv", "--plot", "a.svg")
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert float(rows[-1]["time_s"]) == about(report["time_s"])
    assert (rows[-1]["track"], rows[-1]["at_m"]) == ("c", "995.000")
    assert all(float(row["speed_mps"]) <= float(row["limit_mps"]) for row in rows)
    assert "PL" in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()
    assert "W to PL" in invoke("running-time", "layout.json", "--stock=metro", "--via=PL").stdout


@pytest.mark.parametrize(
    ("layout", "flags", "said"),
    [
        (SITE, ["--from", "Ww"], "--from: unknown .* did you mean 'W'"),
        (SITE, ["--to", "X"], "--to: unknown"),
        (SITE, ["--via", "PL2"], "--via: unknown .* did you mean 'PL'"),
        (SITE, ["--from", "T", "--to", "E"], "no routes lead from 'T'"),
        (SITE, ["--csv", "unit.json"], "already uses that file"),
        (SITE, ["--plot", "a.png"], "must end in .svg"),
        (path([0, 72, 0], [9, 72, 0]), ["--via", "PL"], "from end to end"),
        (path([0, 72, 0]), [], "needs two positions"),
        (path([0, 72], [9, 72, 0]), [], r"json:1: .*\[position, speed, resistance\], found 2"),
        (path([0, 0, 0], [9, 72, 0]), [], r"sections\[0\].speed"),
        (path([0, 72, 0], [0, 36, 0], [9, 72, 0]), [], "two sections start at 0 m"),
        (path({"position": 0, "resistance": 1}, [9, 72, 0]), [], "needs a speed"),
    ],
)
def test_wrong_input(timed, layout, flags, said):
    with pytest.raises(InputError, match=said):
        timed(layout, *flags)


def test_a_running_path_is_a_layout_too(tmp_path):
    sections = [
        {"position": 0, "speed": 72},
        {"position": 900, "speed": 36},
        {"position": 500, "resistance": -4},
        {"position": 4000, "speed": 200},
    ]
    paths = path([0, 72, 0], [50, 72, 0])["paths"] + path(*sections, id="second")["paths"]
    (tmp_path / "p.json").write_text(json.dumps({"paths": paths}))
    assert "second" in invoke("import", tmp_path / "p.json").stdout
    invoke("import", tmp_path / "p.json#second", "-o", tmp_path / "site.yaml")
    layout = load_layout(tmp_path / "site.yaml")
    (track,) = layout.site.tracks
    assert layout.speeds_along(next(layout.graph.headings())) == [(0, 900, 20), (900, 4000, 10)]
    assert (track.gradients[0].from_m, track.gradients[-1].permille) == (500, -4)
    assert [(end.id, end.open) for end in layout.site.ends] == [("start", True), ("end", False)]


def test_the_published_times_are_met():
    with reference("stock/running-times.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        layout, stock = (reference(f"stock/{key}s/{row[key]}.yaml") for key in ("path", "train"))
        report = json.loads(invoke("running-time", layout, "--stock", stock, "--json").stdout)
        assert report["time_s"] == pytest.approx(float(row["time_s"]), rel=0.01), row


def test_from_a_platform_it_is_timed_from_its_mark_there(timed):
    near = {"id": "Near", "track": "a", "from_m": 1100, "to_m": 1300}
    site = SITE | {"platforms": [near]}
    length_m = 2 * (timed(site, "--to", "Near")["distance_m"] - 1205)
    assert timed(site, "--from", "Near", "--to", "B")["distance_m"] == 2495 - 1200 - length_m / 2


def test_a_turn_at_a_signal_is_made_in_its_platform(timed):
    site = run_round_station().site.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    report = timed(site, "--from", "West", "--to", "Out", "--via", "ME", "--via", "MW")
    assert report["routes"] == ["West-HW", "HW-ME", "MW-Out"]
    # Its 100 m fill the platform, which lies from 290 m to 390 m. Out stands at 130 m.
    legs = [(leg["to"], leg["distance_m"]) for leg in report["legs"]]
    assert legs == [("ME", 5 + 390), ("Out", 290 - 135)]
