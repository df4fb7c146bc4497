"""Wayside from a script."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
import yaml
from structlog.testing import capture_logs

from tests.support.command import wayside_json
from tests.support.own_devices import PlainLamp, StuckAtProceed
from wayside import InputError, load_layout
from wayside_services import bench
from wayside_services.bench import run
from wayside_services.equipment.points.device import PointController
from wayside_services.examples import SCENARIOS, SITES

TRAIN = {"id": "T", "from": "West", "to": "Main", "cars": 1}


def facts(outcome):
    return {key: value for key, value in outcome.items() if key not in ("wall_s", "hosts")}


def test_run_gives_what_the_fixture_and_the_command_give(start_railway):
    outcome = facts(run("junction").as_json())
    assert outcome == facts(start_railway(scenario="junction").finish().as_json())
    assert outcome == facts(wayside_json("run", "junction", "--bus", "memory"))


@pytest.mark.parametrize("target", ["crossover", SITES["crossover"]])
def test_seed_and_traffic_mean_what_they_do_to_the_command(target):
    said = wayside_json("run", target, "--traffic", 2, "--seed", 7, "--bus", "memory")
    assert facts(run(target, seed=np.int64(7), traffic=2).as_json()) == facts(said)
    assert run(target, seed=8, traffic=2).digest != said["digest"]


def test_a_target_can_be_a_layout_or_plain_data():
    site, scenario = (yaml.safe_load(f["junction"].read_text()) for f in (SITES, SCENARIOS))
    targets = ("junction", site, load_layout(SITES["junction"]))
    assert len({run(target, traffic=1).digest for target in targets}) == 1
    assert run(scenario).digest == run("junction").digest


def test_a_sweep_changes_only_what_it_names():
    def moving_s(speed_mps):
        settings = {"line_speed_mps": speed_mps, "wires": {"timeout_s": 1.0}}
        outcome = run(SITES["junction"], settings=settings, changes={"trains": [TRAIN]})
        assert outcome.passed
        return outcome.trains[0].moving_s

    slow_s, fast_s = map(moving_s, np.array([5.0, 15.0]))
    assert slow_s > 600 / 5 > fast_s > 600 / 15
    jam = {"faults": [{"at_s": 0, "fault": "jammed_points", "target": "P1"}]}
    assert [train.arrived for train in run("junction", changes=jam).trains][:2] == [True, False]


@pytest.mark.parametrize("bus", ["memory", "mqtt"])
def test_a_class_runs_on_either_bus(bus):
    outcome = run("junction", devices={"signal-controller/A": StuckAtProceed}, bus=bus)
    assert (outcome.bus, outcome.hazards[0].kind) == (bus, "proceed_into_occupied")


@pytest.mark.parametrize("bus", ["memory", "mqtt"])
def test_the_script_can_be_replaced_on_either_bus(bus):
    class Script(PlainLamp):
        def step(self, now_s, inputs):
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        run("junction", devices={"operator": Script}, bus=bus)


def test_a_class_that_others_leave_no_device_for_is_warned_of():
    with capture_logs() as logs:
        classes = {"point-controller": PlainLamp, "point-controller/P1": PointController}
        assert run("junction", devices=classes).passed
    assert [line["device"] for line in logs if "device" in line] == ["point-controller"]


def test_a_train_of_no_cars_is_refused(start_railway):
    with pytest.raises(InputError, match="T1: cars"):
        start_railway("junction").add_train("T1", "West", "Main", cars=0)


def test_a_class_that_no_host_could_import_is_refused():
    class Local(PlainLamp):
        pass

    with pytest.raises(InputError, match="top level of a module"):
        run("junction", devices={"signal-controller": Local}, bus="mqtt")


def test_the_railway_ends_its_processes_with_the_block():
    with pytest.raises(ZeroDivisionError), bench.start_railway("junction", bus="mqtt") as railway:
        pids = railway.railway.launch.processes.pids.values()
        assert railway.request("set_route", "West-A").accepted
        railway.wait_for("signal-controller/West/lamp", aspect="caution")
        assert railway.rows("signal-controller/West/lamp")[-1]["aspect"] == "caution"
        raise ZeroDivisionError
    for pid in pids:
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


def test_rows_hold_each_change_and_survive_a_worker_process():
    outcome = pickle.loads(pickle.dumps(run("junction")))
    lies = [row["lie"] for row in outcome.rows("detection") if row["lie"]]
    assert lies == ["normal", "reverse", "normal"]
    first = outcome.rows("signal-controller/A/*")[0]
    assert list(first) == ["time_s", "wire", "terminal", "subject", "aspect", "speed_mps"]
    assert (first["terminal"], first["subject"], first["aspect"]) == ("lamp", "A", "stop")
    last = outcome.rows("truth/T4/position")[-1]
    assert round(last["distance_m"], 2) == outcome.trains[3].distance_m
    assert last["value_time_s"] == pytest.approx(last["time_s"], abs=0.06)
    times_s = [row["time_s"] for row in outcome.rows()]
    assert times_s == sorted(times_s)
    assert times_s[-1] <= outcome.simulated_s


def test_only_the_wires_asked_for_are_kept():
    outcome = run("junction", wires=["lamp", "train-truth"])
    assert {row["terminal"] for row in outcome.rows()} == {"lamp", "train-truth"}
    with pytest.raises(InputError, match="no wire of 'section' was kept"):
        outcome.rows("section")
    with pytest.raises(InputError, match="did you mean 'lamp'"):
        outcome.rows("lamps")
    with pytest.raises(InputError, match="no wire of 'train-truth' was kept"):
        run("junction", wires="lamp").rows("train-truth")


@pytest.mark.parametrize(
    ("target", "options", "cause"),
    [
        ("junctoin", {}, "did you mean 'junction'"),
        ("junctoin", {"traffic": 1}, "did you mean 'junction'"),
        (SITES["junction"], {}, "a layout has no trains"),
        (SITES["junction"], {"changes": {"maintainer": True}}, "nothing to run"),
        ("junction", {"changes": {"trains": [], "expect": []}}, "nothing to run"),
        (SITES["junction"], {"changes": {"seed": 2}}, "has an end"),
        ("junction", {"scenario": "tour"}, "first argument alone"),
        ("junction", {"seed": -1}, "seed"),
        ("junction", {"traffic": 0}, "traffic.trains"),
        ("junction", {"settings": {"line_speed": 5}}, "line_speed_mps"),
        ("junction", {"changes": {"trains": [TRAIN | {"to": "Mian"}]}}, "did you mean 'Main'"),
        ("junction", {"changes": {"site": "tour"}}, "cannot name another site"),
        ("junction", {"bus": "kafka"}, "bus 'kafka'"),
        ("junction", {"wires": "lamps"}, "did you mean 'lamp'"),
        ("junction", {"devices": {"signal": PlainLamp}}, "kind of device 'signal'"),
        ("junction", {"devices": {"signal-controller": "a:B"}}, "not a subclass"),
    ],
)
def test_bad_input_is_refused_with_its_cause(target, options, cause):
    with pytest.raises(InputError, match=cause):
        run(target, **options)


def test_nothing_reaches_standard_output_and_structlog_is_left_alone():
    script = """
import structlog
from wayside.logs import log
from wayside_services.bench import run
assert run("junction").passed and run("junction", bus="mqtt").passed
log.context["host"] = "one"
log.warning("a warning", host="another")
assert not structlog.is_configured()
"""
    variables = os.environ | {"WAYSIDE_LOG_LEVEL": "info"}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, env=variables)
    assert (done.returncode, done.stdout) == (0, b"")
    assert b"section reset" in done.stderr
    assert b"host=another" in done.stderr
