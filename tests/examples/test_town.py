"""The town is the one example of a whole station, so it must go on using every part of one."""

import pytest

from tests.support.command import wayside_json
from tests.support.memory_run import run_in_memory
from wayside.routes.control_table import ControlTable
from wayside.wire.terminals.operator import Answers
from wayside_services.campaigns.sites.scheme import equipment_of
from wayside_services.campaigns.workings import Workings
from wayside_services.examples.layouts import open_layout
from wayside_services.examples.scenario_files import open_scenario


def test_its_site_has_every_kind_of_equipment():
    layout = open_layout("town")
    assert [kind for kind, has in equipment_of(layout).items() if not has] == []
    assert (layout.signals["W5"].name, layout.level_crossings["Mill"].name) == (
        "Up Home",
        "Mill Lane",
    )
    assert len(layout.level_crossings["Mill"].spots) == 2


def test_it_is_proved_with_single_faults():
    assert wayside_json("prove", "town", "--single-faults")["proved"]


def test_its_scenario_makes_every_kind_of_move_and_is_refused_one_authority():
    scenario, layout = open_scenario("town")
    workings, answers = Workings(ControlTable(layout)), []

    def hear(_now_s, changes):
        said = (value.answers for _, value in changes if type(value) is Answers)
        answers.extend(one for some in said for one in some if one.operator == "scenario")

    assert run_in_memory(scenario, layout, watchers=[workings, hear]).failures == []
    assert workings.counts.pop("road_closures") > 4
    assert workings.counts == {
        "shunt_moves": 3,
        "calls_on": 1,
        "turns": 4,
        "splits": 2,
        "joins": 2,
        "points_clipped": 1,
        "moves_over_clips": 1,
    }
    assert [one.accepted for one in answers] == [False, True, True, True]
    assert "106 are neither detected nor clipped" in answers[0].reason


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_it_passes_over_mqtt_as_it_does_in_memory(broker_url):
    over_mqtt = wayside_json("run", "town", "--broker", broker_url)
    assert (over_mqtt["verdict"], over_mqtt["bus"]) == ("pass", "mqtt")
    assert over_mqtt["digest"] == wayside_json("run", "town", "--bus", "memory")["digest"]
