"""What every data sheet holds, and the command that prints one."""

import json
import math
from dataclasses import replace

import pytest

from tests.support.command import wayside, wayside_json
from tests.support.hardware.sites import site_with
from tests.support.railways import railway
from tests.support.station import station_site
from wayside import InputError, Layout, load_layout
from wayside.equipment.installed import installed
from wayside.site.model import Site
from wayside.wire.sheet import data_sheet, write_sheet
from wayside.wire.wiring import INTERLOCKING, DeviceName, Wiring
from wayside_services.examples import SITES
from wayside_services.examples.layouts import open_layout

P1 = DeviceName("point-controller", "P1")


@pytest.mark.parametrize("site", SITES)
def test_every_device_has_a_sheet_of_strict_json_with_no_truth(site, tmp_path):
    wiring, path = Wiring(open_layout(site)), tmp_path / "sheet.json"
    for device in wiring.devices:
        write_sheet(wiring, device, path)
        sheet = json.loads(path.read_text(), parse_constant=pytest.fail)
        assert sheet == data_sheet(wiring, device)
        assert "truth" not in path.read_text()
        assert {wire["source"] for wire in sheet["outputs"]} <= {sheet["source"]}
        kind = installed().kinds[device.kind]
        assert bool(sheet["data"]) == bool(kind.contract)


def test_topics_are_encoded_and_timing_is_the_sites_own():
    settings = {"wires": {"heartbeat_s": 0.1, "timeout_s": 0.5}}
    layout = railway({"line": 300}, "S/1:line:100:up", name="Süd 1", settings=settings)
    sheet = data_sheet(Wiring(layout), DeviceName("signal-controller", "S/1"))
    prefix = "wayside/S%C3%BCd%201/"
    assert (sheet["site"], sheet["prefix"], sheet["id"]) == ("Süd 1", prefix, "S/1")
    assert sheet["timing"] == {"heartbeat_s": 0.1, "timeout_s": 0.5, "holdover_s": 5}
    assert sheet["control"]["alive_topic"] == f"{prefix}host/signal-controller%2FS%2F1/alive"
    assert sheet["inputs"] == [
        {
            "topic": f"{prefix}interlocking/IX/S%2F1",
            "terminal": "signal-command",
            "subject": "S/1",
            "source": "interlocking/IX",
            "timing": "vital",
            "heartbeat_s": 0.1,
            "timeout_s": 0.5,
            "qos": 0,
            "restrictive": {"aspect": "stop", "speed_mps": 0, "ceiling_mps": 0},
        }
    ]
    outputs = data_sheet(Wiring(layout), DeviceName("interlocking", "IX"))["outputs"]
    assert {(one["timing"], one["heartbeat_s"], one["timeout_s"]) for one in outputs} == {
        ("vital", 0.1, 0.5),
        ("status", 0.4, 2.0),
        ("event", None, 0.5),
    }


def test_a_driver_is_the_source_of_its_wires_and_has_a_sheet(tmp_path):
    entry = {"use": "gpio", "inputs": {"field/P1/blades": {"normal": 20, "reverse": 21}}}
    wiring = Wiring(load_layout(site_with(tmp_path, entry)))
    sources = {wire["terminal"]: wire["source"] for wire in data_sheet(wiring, P1)["inputs"]}
    assert sources == {"points-command": "interlocking/IX", "blades": "driver/io"}
    sheet = data_sheet(wiring, DeviceName("driver", "io"))
    assert ([wire["terminal"] for wire in sheet["outputs"]], sheet["data"]) == (["blades"], {})


def gives_a_list(layout, name):
    return [name]


def gives_infinity(layout, name):
    return {"reach_m": math.inf}


def gives_a_set(layout, name):
    return {"ids": {name}}


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        ("gives_a_list", "must give a dict"),
        ("gives_infinity", "not JSON"),
        ("gives_a_set", "not JSON"),
        ("absent", "cannot load"),
    ],
)
def test_a_familys_wrong_part_is_refused_by_name(function, cause, monkeypatch):
    kinds = installed().kinds
    monkeypatch.setitem(kinds, P1.kind, replace(kinds[P1.kind], sheet=f"{__name__}:{function}"))
    with pytest.raises(InputError, match=cause) as raised:
        data_sheet(Wiring(open_layout("junction")), P1)
    assert function in str(raised.value)


def test_a_device_that_the_site_lacks_is_refused():
    with pytest.raises(InputError, match="point-controller/P1"):
        data_sheet(Wiring(open_layout("yard")), P1)


def test_the_command_prints_one_devices_sheet():
    sheet = wayside_json("wiring", "junction", "--device", "P1", "--sheet")
    assert sheet["data"] == {"throw_s": 3, "run_s": 6, "rest_s": 9}
    done = wayside("wiring", "junction", "--sheet")
    assert (done.returncode, done.stdout) == (2, "")
    assert "--device" in done.stderr


def test_only_a_sheet_that_is_unsafe_for_an_older_interlocking_has_the_next_format():
    station = data_sheet(Wiring(Layout(Site.model_validate(station_site()))), INTERLOCKING)
    assert station["wayside_sheet"] == 2
    assert station["data"]["must_know"] == ["call_on", "shunt", "level_crossings"]
    assert station["data"]["distants"] == [{"id": "CD", "repeats": "C", "speed_mps": 40}]
    assert station["data"]["level_crossings"][0]["sections"] == ["L2"]
    routes = {route["id"]: route for route in station["data"]["routes"]}
    assert [name for name in routes if routes[name]["automatic"]] == ["B-C"]
    assert (routes["H-Bay.call"]["permissive"], routes["H-Bay"]["standing_s"]) == (["T3"], 10)
    assert data_sheet(Wiring(open_layout("junction")), INTERLOCKING)["wayside_sheet"] == 1
