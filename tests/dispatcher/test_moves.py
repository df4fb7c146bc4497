"""Turning, splitting and joining on whole railways, and working beside the signaller."""

import pytest

from tests.support.memory_run import run_in_memory
from tests.support.railways import asked, railway, scenario_of, train
from tests.support.reference import reference
from tests.support.workings import run_round, run_round_station, turn
from wayside.scenario.checks import checked_scenario
from wayside.site.layout import Layout
from wayside.wire.terminals.operator import Answers
from wayside.wire.terminals.traffic import Waits
from wayside.wire.wiring import DISPATCHER, Wiring
from wayside_services.examples.layouts import open_layout
from wayside_services.examples.scenario_files import open_scenario


class Run:
    """What the dispatcher asked for and when, the answers to `why`, and each cause of a wait."""

    def __init__(self, layout, *trains, scenario=None, **more):
        self.asked, self.answers, self.waits = [], [], set()
        scenario = scenario or checked_scenario(scenario_of(*trains, **more), Wiring(layout))
        self.outcome = run_in_memory(scenario, layout, watchers=[self._hear])
        self.routes = list(dict.fromkeys(target for _, _, target in self.asked))

    def _hear(self, now_s, changes):
        for _, value in changes:
            if type(value) is Waits:
                self.waits |= {(one.train, one.why) for one in value.waits}
            for one in value.answers if type(value) is Answers else ():
                if one.operator == "dispatcher":
                    self.asked.append((now_s, one.request.action, one.request.target))
                elif one.request.action == "why":
                    self.answers.append(one.reason)


def test_ashbys_turnback_is_made_in_platform_1():
    scenario, layout = open_scenario(str(reference("cases/working/turnback.yaml")))
    run = Run(layout, scenario=scenario)
    assert run.outcome.failures == []
    assert [route.split("-")[0] for route in run.routes][3:5] == ["A15", "A26"]


def test_no_train_is_let_into_the_way_of_a_run_round():
    other = train("O", "West", "Stops", cars=1, at_s=1)
    requests = asked((5, "why", "L"), (120, "why", "T"))
    run = Run(run_round_station(), *run_round(), other | {"via": ["PL"]}, requests=requests)
    assert run.outcome.failures == []
    assert any(name == "O" and "no way through for" in why for name, why in run.waits)
    assert run.answers == [
        "train L is still part of T",
        "train T needs no route for now: it is to wait in section main.T1 until L has joined it",
    ]


def test_a_joiner_that_is_first_in_the_queue_lets_its_host_pass():
    host = train("T", "West", "West", via=[{"attach": "J", **turn("PL")}], at_s=10)
    run = Run(run_round_station(), train("J", "West", "T", cars=1), host)
    assert run.outcome.failures == []
    assert run.routes[:3] == ["West-HW", "HW-ME", "HW-ME.shunt"]


def test_the_rear_part_of_a_split_train_follows_the_front():
    host = train("T", "West", "Stops", via=[{"at": "PL", "detach": {"train": "P", "front": 1}}])
    run = Run(run_round_station(), host, train("P", "T", "Neck", at_s=120))
    assert run.outcome.failures == []
    assert any(name == "T" and "let the other part go first, P" in why for name, why in run.waits)


@pytest.mark.parametrize(("cars", "shares"), [(1, True), (2, False)])
def test_a_platform_is_shared_if_both_trains_fit(cars, shares):
    first = train("A", "West", "Stops", via=[{"at": "PL", "dwell_s": 170}], cars=1)
    second = train("B", "West", "Neck", via=["PL"], cars=cars)
    restart = {"at_s": 170, "until_s": 175, "fault": "killed_device", "target": str(DISPATCHER)}
    run = Run(run_round_station("calling_on"), first, second, faults=[restart])
    assert (run.outcome.failures, "HW-ME.call" in run.routes) == ([], shares)


@pytest.mark.slow
@pytest.mark.parametrize(("second_to", "shares"), [("DownOut", True), ("UpOut", False)])
def test_no_train_is_called_on_to_trap_one_that_must_back_out(second_to, shares):
    first = train("A", "UpIn", "DownOut", via=[{"dwell_s": 240, **turn("P1")}], cars=1)
    stop = {"at": "P1", "dwell_s": 200, "turn": second_to == "DownOut"}
    run = Run(open_layout("town"), first, train("B", "UpIn", second_to, via=[stop], cars=1))
    assert (run.outcome.failures, "W5-W7.call" in run.routes) == ([], shares)
    assert not shares or any("the other train in the platform" in why for _, why in run.waits)


def test_the_signallers_hold_on_an_automatic_signal_is_not_lifted():
    tracks = {"line": {"length_m": 600, "direction": "up"}}
    site = railway(tracks, "A:line:200:up B:line:400:up", {"W": "line.begin", "E": "line.end"}).site
    signals = tuple(one.model_copy(update={"automatic": True}) for one in site.signals)
    run = Run(
        Layout(site.model_copy(update={"signals": signals})),
        train("T", "W", "E", at_s=100),
        requests=asked((5, "cancel_route", "B-E"), (400, "set_route", "B-E")),
        expect=[{"signal": "B", "is": "stop", "from_s": 10, "until_s": 399}],
    )
    assert (run.outcome.failures, run.routes) == ([], ["W-A"])
    assert any("the signaller may be holding it" in why for _, why in run.waits)


def test_a_train_waits_for_points_to_be_wound_and_is_not_diverted_meanwhile():
    run = Run(
        run_round_station(),
        train("T", "West", "Stops", cars=1),
        faults=[{"at_s": 0, "fault": "lost_detection", "target": "PW"}],
        requests=asked(
            (60, "cancel_route", "HW-ME"),
            (62, "wind_normal", "PW"),
            (280, "authorise_on_sight", "HW-ME"),
        ),
    )
    assert run.outcome.failures == []
    assert "HW-LE" not in run.routes
    assert not [one for one in run.asked if 61 < one[0] < 90 and one[2] == "HW-ME"]
