"""The HTTP routes."""

import csv
import io
from urllib.parse import quote

import pytest

from tests.support.panel import call, panel_bench
from wayside.errors import InputError
from wayside.wire.terminals.stopping import STOP_STATUS
from wayside.wire.terminals.truth import TIMEKEEPING, TRAIN_TRUTH, Timekeeping, TrainTruth
from wayside_services.examples.layouts import open_layout
from wayside_services.examples.scenario_files import open_scenario
from wayside_services.panel import picture
from wayside_services.panel.address import given_token, link, parse_listen

ROUTE = {"action": "set_route", "target": "West-A"}


@pytest.fixture(scope="module")
def idle():
    """For tests that must leave the railway as it was."""
    with panel_bench(open_layout("junction")) as bench:
        yield bench
    assert not bench.observer.sent


@pytest.fixture
def bench():
    with panel_bench(open_layout("junction")) as bench:
        yield bench


@pytest.mark.parametrize("path", ["api/requests", "api/chains", "api/faults", "api/trains"])
def test_commands_need_the_token_and_our_own_origin(idle, path):
    assert call(idle.url + path, ROUTE)[0] == 401
    assert idle.post(path, ROUTE, Authorization="Bearer wrong")[0] == 401
    for origin in ("http://elsewhere.example", "null", f"http://127.0.0.1:{idle.port + 1}"):
        assert idle.post(path, ROUTE, Origin=origin)[0] == 403
    assert call(idle.url + path)[0] == 405


def test_on_loopback_it_answers_to_no_other_name(idle):
    assert call(idle.url + "api/state", Host="elsewhere.example")[0] == 403
    status, page, headers = call(idle.url, Host=f"localhost:{idle.port}")
    assert status == 200 and "<svg" in page
    assert "default-src 'self'" in headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    ("path", "body", "status", "words"),
    [
        ("api/requests", b"{", 400, "JSON"),
        ("api/requests", b"\xff", 400, "body"),
        ("api/requests", b" " * 20_000, 413, "too long"),
        ("api/requests", {"action": "fly", "target": "A"}, 400, "action"),
        ("api/requests", {**ROUTE, "target": "West-B"}, 400, "did you mean 'West-A'"),
        ("api/chains", {"routes": []}, 400, "routes"),
        ("api/chains", {"routes": ["West-B"]}, 400, "did you mean 'West-A'"),
        ("api/chains", {"routes": ["A-Main", "West-A"]}, 400, "does not start where A-Main ends"),
        ("api/faults", {"kind": "jammed_points", "target": "H1"}, 400, "unknown points"),
        ("api/faults", {"kind": "cut_wire", "target": "operator/panel/faults"}, 400, "kept whole"),
        ("api/trains", {"origin": "Main", "destination": "Branch"}, 400, "no routes lead"),
        ("api/trains", {"origin": "West", "destination": "Main", "cars": 0}, 400, "cars"),
        ("api/trains", {}, 400, "origin"),
        ("api/state?since=-1", None, 400, "since"),
        ("static/missing.js", None, 404, "Not Found"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_gets_its_cause(idle, path, body, status, words):
    got, answer = idle.post(path, body)
    assert got == status and words in answer["error"]


def test_nothing_is_sent_while_the_bus_is_quiet(bench):
    bench.observer.live = False
    assert bench.post("api/requests", ROUTE)[0] == 503
    assert bench.post("api/chains", {"routes": ["West-A", "A-Main"]})[0] == 503
    assert bench.post("api/faults", {"kind": "jammed_points", "target": "P1"})[0] == 503
    assert bench.get("healthz") == {"live": False}
    bench.observer.live = True
    assert bench.post("api/faults", {"kind": "stuck_coil", "target": "H1"})[0] == 202
    (sent,) = bench.observer.sent
    assert [fault.kind for fault in sent.faults] == ["stuck_coil"]


def test_state_gives_only_what_changed(bench):
    first = bench.get("api/state")
    assert first["whole"] and {"lamp", "section"} <= {wire["terminal"] for wire in first["wires"]}
    bench.bus.run_for(30)
    assert bench.get(f"api/state?since={first['version']}")["wires"] == []
    assert bench.post("api/requests", ROUTE) == (202, {"sent": True})
    bench.bus.run_for(1)
    later = bench.get(f"api/state?since={first['version']}")
    assert [w["id"] for w in later["wires"] if w["terminal"] == "lamp"] == ["West"]
    assert any(e["by"] == "panel" and "accepted" in e["text"] for e in later["events"])
    rows = list(csv.DictReader(io.StringIO(bench.get("api/events.csv"))))
    assert "Signal West shows caution" in [row["text"] for row in rows]
    assert all(row["text"][0].isalpha() for row in rows)


def test_a_killed_device_has_dead_wires_until_it_is_mended(bench):
    def lamp_is_alive():
        bench.bus.run_for(2)
        wires = bench.get(f"api/inspect?kind=device&id={quote('signal-controller/A')}")["wires"]
        return next(wire["alive"] for wire in wires if wire["terminal"] == "lamp")

    fault = {"kind": "killed_device", "target": "signal-controller/A"}
    assert lamp_is_alive()
    bench.post("api/faults", fault)
    assert not lamp_is_alive()
    assert bench.get("api/state")["faults"][0]["at"] == {"kind": "signal", "id": "A"}
    bench.post("api/faults", {**fault, "active": False})
    assert lamp_is_alive()


def test_the_picture_forgets_old_trains_and_tells_a_reader_that_fell_behind(idle):
    seen = picture.Picture()
    for number in range(3000):
        wire = idle.bus.wiring.wire((TRAIN_TRUTH, f"T{number}"))
        seen.watch(number, [(wire, TrainTruth(state=state)) for state in ("running", "arrived")])
    assert len(seen.events) == picture.MOST_EVENTS
    assert seen.since(5)["whole"] and not seen.since(seen.version - 5)["whole"]
    assert len(seen.since(0)["wires"]) == picture.MOST_ARRIVED_TRAINS


def test_each_sensor_has_its_live_trace():
    scenario, layout = open_scenario("tour")
    with panel_bench(layout, scenario) as bench:

        def series(kind, name):
            charts = bench.get(f"api/inspect?kind={kind}&id={name}")["traces"]
            return {line["name"]: line["points"] for chart in charts for line in chart["series"]}

        yard = series("yard-track", "S1")
        assert yard["tried"][0][1] == 300
        assert yard["kept"][-1][1] == pytest.approx(yard["reading"][0][1], abs=6)
        assert bench.bus.run_for(
            90, lambda: (bench.bus.read(STOP_STATUS, "Metro").to_go_m or 99) < 20
        )
        train, head = series("train", "Metro"), series("head", "H1")
    assert {level for _, level in train["square wave"]} == {-1, 1}
    assert train["speed"][-1][1] == pytest.approx(train["profile"][-1][1], rel=0.25)
    # The train ran up, so its last wheel left coil A before coil B.
    left_ms = {coil: max(ms for ms, deg in head[f"coil {coil}"] if deg > 20) for coil in "AB"}
    assert left_ms["A"] < left_ms["B"]


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("", ("127.0.0.1", 8750)),
        ("9000", ("127.0.0.1", 9000)),
        (":0", ("127.0.0.1", 0)),
        ("0.0.0.0", ("0.0.0.0", 8750)),
        ("[::1]:80", ("::1", 80)),
    ],
)
def test_the_address_is_loopback_unless_another_is_named(text, address):
    assert parse_listen(text) == address


@pytest.mark.parametrize("text", ["localhost:http", "a:70000", "http://localhost:80/", "[::1"])
def test_a_bad_address_is_refused(text):
    with pytest.raises(InputError, match="HOST:PORT"):
        parse_listen(text)


def test_the_token_comes_from_a_file_and_rides_in_the_fragment(tmp_path, monkeypatch):
    (tmp_path / "token").write_text("a+b&c\r\n", encoding="utf-8-sig")
    monkeypatch.setenv("WAYSIDE_PANEL_TOKEN_FILE", str(tmp_path / "token"))
    assert link("0.0.0.0", 80, given_token()) == "http://127.0.0.1:80/#token=a%2Bb%26c"
    monkeypatch.setenv("WAYSIDE_PANEL_TOKEN", "två ord")
    with pytest.raises(InputError, match="ASCII"):
        given_token()


def test_a_panel_that_starts_late_learns_the_runs_time_and_forgets_old_timetables(idle):
    seen, wire = picture.Picture(), idle.bus.wiring.wire
    for number in range(2 * picture.MOST_ARRIVED_TRAINS):
        timetable = wire((TIMEKEEPING, f"T{number}")), Timekeeping(time_s=600 + number)
        end = wire((TRAIN_TRUTH, f"T{number}")), TrainTruth(state="arrived")
        seen.watch(number, [timetable, end])
    assert seen.run_ahead_s == 600
    assert len(seen.since(0)["wires"]) == 2 * picture.MOST_ARRIVED_TRAINS
