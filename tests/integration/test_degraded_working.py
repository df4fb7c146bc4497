"""Trains past failed points, on a whole railway under the referee."""

import re
from pathlib import Path

import pytest
import yaml

from tests.support.railways import asked, passing_loop, train
from tests.support.reference import reference
from wayside.equipment.logbook import narrator
from wayside_services.bench import run, start_railway
from wayside_services.examples.layouts import open_layout

PAGE = Path(__file__).parents[2] / "docs" / "degraded-working.md"


def narrated(**options):
    """The outcome, and the console's event log."""
    log = []
    with start_railway(**options) as railway:
        railway.railway.watchers.append(narrator(lambda _, text: log.append(text)))
        return railway.finish(), log


def broken(fault, *points, **more):
    return [{"at_s": 0, "fault": fault, "target": name, **more} for name in points]


def test_the_manuals_example_is_refused_and_then_passes_with_each_step_logged():
    outcome, log = narrated(
        scenario=yaml.safe_load(re.search("yaml(.*?)```", PAGE.read_text(), re.S)[1])
    )
    assert outcome.passed, outcome.failures
    steps = [
        "authorise on sight A-Branch .*refused, points P1 are neither detected nor clipped reverse",
        "wind reverse P1 .*accepted",
        "points P1 are to be wound reverse by hand and clipped",
        "points P1 are clipped reverse",
        "authorise on sight A-Branch .*accepted",
        "signal A shows on sight",
        "T1 arrives",
    ]
    assert re.search(".*".join(steps), "\n".join(log), re.S), log


def test_jammed_points_are_wound_home_and_then_need_no_authority():
    changes = {
        "trains": [train("T", "West", "Branch")],
        "faults": broken("jammed_points", "P1"),
        "requests": asked((100, "wind_reverse", "P1")),
        "expect": [{"signal": "A", "is": "stop", "until_s": 160}, {"clip": "P1", "is": "reverse"}],
    }
    outcome = run(open_layout("junction"), changes=changes)
    assert outcome.passed, outcome.failures


@pytest.mark.parametrize("fault", ["lost_detection", "jammed_points"])
def test_linked_points_are_wound_together_and_go_back_on_power_once_mended(fault):
    with start_railway("crossover") as railway:
        railway.inject(fault, "P2")
        railway.add_train("T1", "West1", "East2")
        # Until the train has stood at A, and its overlap is freed.
        railway.run_for(100)
        assert not railway.request("authorise_on_sight", "A-East2").accepted
        assert railway.request("wind_reverse", "P1").accepted
        both = {"P1": "reverse", "P2": "reverse"}
        railway.wait_for("field/@hand/clips", clipped=both, within_s=90)
        if fault == "lost_detection":
            assert railway.request("authorise_on_sight", "A-East2").accepted
        railway.run_for(2)
        assert "locked" in railway.request("unclip", "P1").reason
        railway.wait_for("truth/T1/position", state="arrived", within_s=120)
        railway.mend(fault, "P2")
        railway.run_for(5)
        assert not railway.request("throw_normal", "P1").accepted
        assert railway.request("unclip", "P2").accepted
        railway.add_train("T2", "West2", "East2")
        railway.wait_for("truth/T2/position", state="arrived", within_s=150)
        assert railway.hazards == []


def test_a_train_passes_failed_points_in_its_overlap_and_then_trails_through_them():
    changes = {
        "trains": [train("T", "West", "East")],
        "faults": broken("lost_detection", "PE"),
        "requests": asked(
            (20, "wind_normal", "PE"),
            (70, "authorise_on_sight", "HW-ME"),
            (110, "authorise_on_sight", "ME-East"),
        ),
        "expect": [{"signal": "HW", "is": "stop", "until_s": 70}, {"clip": "PE", "is": "clipped"}],
    }
    outcome = run(passing_loop(), changes=changes)
    assert outcome.passed, outcome.failures


def test_a_run_waits_for_a_winding_and_fails_a_clip_that_never_came():
    wound = {"requests": asked((5, "wind_reverse", "P1"))}
    assert run(
        "junction", changes=wound | {"trains": [], "expect": [{"clip": "P1", "is": "reverse"}]}
    ).passed
    wrong = run(
        "junction", changes=wound | {"trains": [], "expect": [{"clip": "P1", "is": "normal"}]}
    )
    assert wrong.failures == [
        "expected clip P1 is normal at some time, but it was only ever unclipped and reverse"
    ]


def test_a_dead_clip_wire_ends_the_authority():
    with start_railway("junction") as railway:
        railway.inject("lost_detection", "P1")
        railway.run_for(5)
        assert railway.request("wind_reverse", "P1").accepted
        railway.run_for(65)
        assert railway.request("authorise_on_sight", "A-Branch").accepted
        railway.wait_for("signal-controller/A/lamp", aspect="on_sight")
        railway.inject("cut_wire", "field/@hand/clips")
        railway.wait_for("signal-controller/A/lamp", aspect="stop", within_s=1.5)


@pytest.mark.slow
def test_a_train_gets_past_failed_points_at_a_large_station():
    path = reference("cases/working/points-failure.yaml")
    outcome, log = narrated(scenario=path, changes={"limit_s": 215})
    assert any("refused, points 104 are neither detected nor clipped" in line for line in log)
    requests = asked((120, "wind_normal", "104"), (210, "authorise_on_sight", "A17-A21"))
    outcome = run(path, changes={"requests": requests})
    assert outcome.passed, outcome.failures
