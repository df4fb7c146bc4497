"""The `sci` driver's entry in a site file, and the wiring that follows from it."""

import pytest

from tests.support.command import wayside, wayside_json
from tests.support.sci import EVERYTHING, entries, write_scenario, write_site
from wayside.errors import InputError
from wayside.site.load import load_layout
from wayside.wire.wiring import INTERLOCKING, Wiring
from wayside_services.deploy.logins import plan_logins
from wayside_services.examples.scenario_files import open_scenario
from wayside_services.launch.plan import Options
from wayside_services.launch.workable import check_workable
from wayside_services.panel.equipment import Equipment


def wiring_of(folder, drivers):
    return Wiring(load_layout(write_site(folder, drivers)))


def test_in_a_loop_the_interlocking_hears_the_field_through_its_driver_alone(tmp_path):
    wiring = wiring_of(tmp_path, entries())
    heard = [wire for wire in wiring.inputs[INTERLOCKING] if wire.terminal.must_be_heard]
    assert len(heard) == 6 and {str(wire.source) for wire in heard} == {"driver/ixl"}
    vital = [wire for wire in wiring.outputs[INTERLOCKING] if wire.terminal.timing == "vital"]
    assert {tuple(map(str, wire.readers)) for wire in vital if wire.is_private} == {("driver/ixl",)}
    assert not any("controller" in reader.kind for wire in vital for reader in wire.readers)


def test_a_deployment_lets_each_end_of_a_loop_write_only_its_own_wires(tmp_path):
    logins = {one.name: one for one in plan_logins(wiring_of(tmp_path, entries()), Options())}
    assert "link/ixl/signal-command/A" in logins["interlocking"].writes
    assert "interlocking/IX/A" in set(logins["driver-field"].writes) - {
        *logins["interlocking"].writes
    }


@pytest.mark.parametrize(
    ("end", "idle"),
    [
        (
            0,
            {
                "axle-evaluator",
                "axle-head",
                "point-controller",
                "signal-controller",
                "simulator",
                "dispatcher",
            },
        ),
        (1, {"interlocking", "dispatcher"}),
    ],
)
def test_what_the_far_end_replaces_does_not_run(tmp_path, end, idle):
    assert {name.kind for name in wiring_of(tmp_path, [entries()[end]]).idle} == idle


def test_real_points_alone_leave_the_rest_simulated(tmp_path):
    wiring = wiring_of(tmp_path, [entries({"points": {"P1": "left"}})[0]])
    assert [str(name) for name in wiring.idle] == ["point-controller/P1"]


@pytest.mark.parametrize(
    ("elements", "settings", "cause"),
    [
        ({"points": {"P2": "left"}}, {}, "unknown points 'P2'; did you mean 'P1'"),
        ({"points": {"P1": "normal"}}, {}, "choose from left, right"),
        ({"points": ["P1"]}, {}, "points"),
        ({"signals": "every"}, {}, "give `all`, a list of ids"),
        ({"signals": {"A": "S", "West": "S"}}, {}, "the name 'S' is used twice"),
        ({"signals": {"A": "S" * 21}}, {}, "longer than 20 characters"),
        ({"signals": {"A": "S_"}}, {}, "the padding"),
        ({"sections": ["Z1"]}, {}, "evaluator E1 also has section Z2"),
        ({}, {}, "a connection needs"),
        (EVERYTHING | {"peer_id": 97}, {}, "different ids"),
        (EVERYTHING | {"peer": ["192.0.2.1:1", "192.0.2.1:2"]}, {}, "which is loopback"),
        (EVERYTHING | {"bind": [1]}, {}, "found 1 and 2"),
        (EVERYTHING, {"rasta": {"t_max_ms": 5000}}, "raise settings.reaction_s to 5"),
        (EVERYTHING, {"rasta": {"t_max": 900}}, "did you mean 't_max_ms'"),
        (EVERYTHING, {"rasta": {"timeout_rule": "whole"}}, "raise settings.reaction_s to 3.6"),
        (EVERYTHING, {"rasta": {"t_max_ms": 750}}, "unless T_max is over 1000 ms"),
        (EVERYTHING, {"aspects": {"on_sight": 255}}, "the extension of a plain stop"),
        (EVERYTHING, {"aspects": {"proceed": 1}}, "stands for two aspects"),
    ],
)
def test_a_wrong_entry_is_named_with_its_line(tmp_path, elements, settings, cause):
    with pytest.raises(InputError, match=r"site.yaml:\d+") as raised:
        wiring_of(tmp_path, [entries(elements, **settings)[0]])
    assert cause in str(raised.value)


def test_check_warns_of_what_another_interlocking_cannot_work(tmp_path):
    site = write_site(tmp_path, [entries(EVERYTHING | {"signals": ["A"]})[1]])
    (warning,) = wayside_json("check", site)["warnings"]
    assert "signals Branch, Main, West, so they stay at stop" in warning


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({}, "the state of route A-Main cannot be seen"),
        ({"requests": [{"at_s": 1, "do": "set_route", "target": "A-Main"}]}, "set_route A-Main"),
        ({"trains": [{"id": "T", "from": "A", "to": "Main", "cars": 1}]}, "at an open end"),
    ],
)
def test_a_scenario_that_needs_our_interlocking_is_refused_without_it(tmp_path, changes, cause):
    path = write_scenario(write_site(tmp_path, [entries()[1]]), **changes)
    scenario, layout = open_scenario(str(path))
    with pytest.raises(InputError, match=f"{cause}.*another interlocking works this site"):
        check_workable(scenario, Wiring(layout))
    check_workable(scenario, Wiring(layout.without_drivers()))


def test_a_cut_channel_needs_the_drivers(tmp_path):
    faults = [{"fault": "cut_channel", "target": "ixl/1", "at_s": 1}]
    path = write_scenario(write_site(tmp_path, entries()), faults=faults)
    done = wayside("run", path, "--no-drivers", "--bus", "memory")
    assert done.returncode == 2 and "needs the site's drivers" in done.stderr


def test_the_panel_offers_each_channel_to_cut_and_no_route_that_it_cannot_set(tmp_path):
    equipment = Equipment(wiring_of(tmp_path, [entries()[1]]))
    faults = equipment.things["device", "driver/field"].faults
    assert [(one.kind, one.target) for one in faults] == [
        ("cut_channel", "field/1"),
        ("cut_channel", "field/2"),
    ]
    assert set(faults) <= equipment.faults.keys() and equipment.route_table() == []
