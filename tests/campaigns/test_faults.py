import pytest

from tests.support.command import wayside_json
from tests.support.fork import ONE_TRAIN, fork_run, write_fork
from tests.support.memory_run import run_in_memory
from wayside.runtime.guard import Guard
from wayside.wire.frame import parse
from wayside_services.campaigns.faults.plan import KINDS, ROAD_FAULTS
from wayside_services.campaigns.faults.run import Case, run_case
from wayside_services.campaigns.workings import WORKINGS


def test_a_run_is_safe_recovers_and_repeats_exactly():
    run = run_case(Case(seed=1, index=0))
    assert (run.hazards, run.unrecovered) == ([], [])
    assert run.rejected_frames > 0
    assert run == run_case(Case(seed=1, index=0))


def test_a_dead_coil_that_is_mended_while_its_wire_is_down_is_tested_and_reset():
    faults = [
        {"at_s": 1, "until_s": 40, "fault": "stuck_coil", "target": "H3"},
        {"at_s": 38, "until_s": 42, "fault": "cut_wire", "target": "field/H3/coils"},
    ]
    trains = [*ONE_TRAIN, ONE_TRAIN[0] | {"id": "T2", "at_s": 45}]
    assert run_in_memory(*fork_run(trains=trains, faults=faults, maintainer=True)).failures == []


@pytest.mark.slow
def test_without_the_safety_layers_checks_the_same_campaign_finds_hazards(monkeypatch):
    monkeypatch.setattr(Guard, "open", lambda _self, _topic, data, *_: parse(data))
    monkeypatch.setattr(Guard, "check_age", lambda *_: None)
    monkeypatch.setattr(Guard, "check_order", lambda *_: None)
    assert any(run_case(Case(seed=1, index=index)).hazards for index in range(100))


def test_a_users_own_scenario_can_be_put_through_it(tmp_path):
    scenario = write_fork(tmp_path, trains=ONE_TRAIN)
    report = wayside_json("campaign", "faults", "--site", scenario, "--only", 3)
    assert (report["runs"], report["hazards"], report["unrecovered"]) == (1, 0, 0)


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_a_share_of_the_campaign_injects_every_kind_and_finds_nothing():
    report = wayside_json("campaign", "faults", "--runs", 60, "--seed", 1)
    assert (report["verdict"], report["hazards"], report["unrecovered"]) == ("pass", 0, 0)
    assert [kind for kind in KINDS if not report["injected"][kind]] == list(ROAD_FAULTS)


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_on_the_town_it_breaks_the_crossings_while_every_kind_of_move_is_made():
    report = wayside_json("campaign", "faults", "--site", "town", "--runs", 4)
    assert (report["verdict"], report["hazards"], report["unrecovered"]) == ("pass", 0, 0)
    assert all(report["injected"][kind] for kind in ROAD_FAULTS)
    assert [kind for kind in WORKINGS if not report["workings"][kind]] == []
