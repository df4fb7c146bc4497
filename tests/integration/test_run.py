"""Whole railways, as processes over a real broker."""

import shutil

import pytest

from tests.support.command import wayside, wayside_json
from tests.support.fork import ONE_TRAIN, write_fork
from tests.support.reference import reference
from wayside_services.examples import SCENARIOS

FAULTS = [
    {"at_s": 4, "until_s": 6, "fault": "cut_wire", "target": "axle-head/H3/count"},
    {"at_s": 5, "until_s": 7, "fault": "killed_device", "target": "point-controller/P"},
]


@pytest.fixture(scope="module")
def tour_digest():
    return wayside_json("run", "tour", "--bus", "memory")["digest"]


def check_tour(report, digest, processes=7):
    assert report["verdict"] == "pass"
    assert report["processes"] == len({host["pid"] for host in report["hosts"]}) >= processes
    assert report["stops"] and report["couplings"]
    assert report["digest"] == digest


def test_a_run_with_faults_has_one_digest_on_both_buses(tmp_path, broker_url):
    scenario = write_fork(tmp_path, trains=ONE_TRAIN, faults=FAULTS)
    in_memory = wayside_json("run", scenario, "--bus", "memory")
    over_mqtt = wayside_json("run", scenario, "--broker", broker_url)
    assert (in_memory["processes"], over_mqtt["processes"]) == (1, 7)
    for key in ("verdict", "digest", "simulated_s", "trains"):
        assert in_memory[key] == over_mqtt[key]


@pytest.mark.slow
def test_the_tour_passes_on_the_broker_that_needs_no_installing(tour_digest, monkeypatch):
    monkeypatch.setenv("WAYSIDE_EMBEDDED_BROKER", "amqtt")
    check_tour(wayside_json("run", "tour"), tour_digest)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("mosquitto"), reason="mosquitto is not on the PATH")
@pytest.mark.parametrize(("flags", "processes"), [((), 7), (("--per-device",), 20)])
def test_the_tour_passes_on_mosquitto(tour_digest, flags, processes):
    check_tour(wayside_json("run", "tour", *flags), tour_digest, processes)


@pytest.mark.slow
@pytest.mark.parametrize("name", SCENARIOS)
def test_every_bundled_scenario_passes(name):
    done = wayside("run", name, "--bus", "memory")
    assert done.returncode == 0, done.stdout
    assert f"PASS  {name}: no hazards" in done.stdout


@pytest.mark.slow
@pytest.mark.realtime
def test_the_junction_passes_in_real_time():
    report = wayside_json("run", "junction", "--clock", "realtime")
    assert (report["verdict"], report["clock"]) == ("pass", "realtime")


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_four_trains_cross_a_public_layout_over_mqtt():
    report = wayside_json("run", reference("layouts/railjson/small_infra.json"), "--traffic", 4)
    assert report["bus"] == "mqtt"
    assert [train["arrived"] and train["distance_m"] > 1000 for train in report["trains"]] == [
        True
    ] * 4
