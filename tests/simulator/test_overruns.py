"""Trains that overrun a signal, or reach past their axles where nothing detects them."""

import pytest

from tests.support import tight
from tests.support.memory_run import run_in_memory
from tests.support.railways import asked, railway, scenario_of, train
from wayside.wire.terminals.truth import TrainTruth


@pytest.mark.parametrize(("setback_m", "waits"), [(60, True), (0, False)])
def test_a_driver_who_overruns_goes_on_only_if_the_train_has_entered_the_route(setback_m, waits):
    layout = railway({"t": 900}, heads="t:500", posts=f"A:t:{500 - setback_m}:up")
    at_s = 4 + (488 - setback_m) / 8
    scenario = scenario_of(
        train("T", "t.begin", "t.end", dispatched=False, entry_speed_mps=8, top_speed_mps=8),
        requests=asked(
            *((3, "set_route", route) for route in ("A-t.end", "t.begin-A")),
            (at_s, "cancel_route", "A-t.end"),
            (250, "set_route", "A-t.end"),
        ),
        expect=[{"train": "T", "is": "standing" if waits else "arrived", "at_s": 249}],
    )
    outcome = run_in_memory(scenario, layout)
    assert outcome.failures == [] and "passed signal A at stop" in outcome.events[0].description


@pytest.mark.parametrize("dispatched", [False, True])
def test_a_train_that_turns_with_its_nose_just_past_a_signal_waits_for_it(dispatched):
    layout = railway(
        {"t": 600},
        "Out:t:200:down",
        buffers={"Stop": "t.end"},
        heads="t:540",
        posts="Near:t:565:down",
    )
    scenario = scenario_of(
        train("T", "t.begin", "t.begin", via=["Stop"], dispatched=dispatched),
        requests=[] if dispatched else asked((3, "set_route", "t.begin-Stop")),
        expect=[]
        if dispatched
        else [{"section": "t.T2", "is": "vacant", "from_s": 90, "until_s": 200}],
        limit_s=250,
    )
    outcome = run_in_memory(scenario, layout)
    assert not outcome.hazards and all(check.met for check in outcome.checks)
    assert outcome.trains[0].arrived == dispatched


def test_a_driver_who_overruns_keeps_to_the_speed_that_the_signal_last_gave():
    layout = tight.with_edit(railway({"t": 600}, "A:t:300:up"), "A-t.end", speed_mps=5)
    weak = {"entry_speed_mps": 5, "top_speed_mps": 20, "physics": {"brake_factor": 0.4}}
    layout = tight.with_edit(layout, "t.begin-A", speed_mps=5)
    scenario = scenario_of(
        train("T", "t.begin", "t.end", dispatched=False, **weak),
        requests=asked(
            *((3, "set_route", route) for route in ("A-t.end", "t.begin-A")),
            (63, "cancel_route", "A-t.end"),
        ),
    )
    speeds_mps = []

    def note(_, changes):
        speeds_mps.extend(value.speed_mps for _, value in changes if type(value) is TrainTruth)

    outcome = run_in_memory(scenario, layout, watchers=[note])
    assert outcome.passed and outcome.events and max(speeds_mps) <= 5


@pytest.mark.parametrize(("signals", "cancel_s"), [("", 5.6), ("A:t:6:up", 20)])
def test_a_nose_over_an_open_end_draws_back_before_a_train_is_sent_out(signals, cancel_s):
    """It overran the entry signal, or stands at one just inside."""
    layout = railway({"t": 300}, signals, ends={"West": "t.begin", "East": "t.end"})
    entry = "West-A" if signals else "West-East"
    scenario = scenario_of(
        train("T1", "West", "East", dispatched=False),
        train("T2", "East", "West", dispatched=False),
        requests=asked(
            (3, "set_route", entry),
            (cancel_s, "cancel_route", entry),
            (100, "set_route", "East-West"),
            *((200, "set_route", route) for route in [entry, *["A-East"] * bool(signals)]),
        ),
        expect=[{"train": "T1", "is": "waiting", "from_s": 25, "until_s": 199}],
    )
    inside_m = [0.0]

    def note(now_s, changes):
        truths = [value for _, value in changes if type(value) is TrainTruth and now_s < 25]
        inside_m.extend(truth.spans[-1][2] for truth in truths if truth.spans)

    assert run_in_memory(scenario, layout, watchers=[note]).failures == []
    assert 0 < max(inside_m) < 2


def test_a_disturbed_section_is_reset_under_the_nose_of_a_train_that_waits_for_it():
    layout = railway({"t": 900}, "A:t:500:up", ends={"West": "t.begin", "East": "t.end"})
    scenario = scenario_of(
        train("T", "West", "East", dispatched=False, entry_speed_mps=8, top_speed_mps=8),
        requests=asked(
            *((3, "set_route", route) for route in ("A-East", "West-A")),
            (64, "cancel_route", "A-East"),
            (250, "set_route", "A-East"),
        ),
        faults=[{"at_s": 120, "until_s": 125, "fault": "loose_coil", "target": "East.H"}],
        expect=[
            {"train": "T", "is": "standing", "from_s": 120, "until_s": 249},
            {"section": "t.T2", "is": "disturbed", "at_s": 124},
        ],
        maintainer=True,
    )
    outcome = run_in_memory(scenario, layout)
    assert outcome.failures == [] and "passed signal A at stop" in outcome.events[0].description


@pytest.mark.parametrize("drawn_up", [False, True])
def test_no_train_comes_in_against_the_tail_of_one_that_crawls_out(drawn_up):
    first = [(3, "set_route", "East-West"), (5, "cancel_route", "East-West")] * drawn_up
    layout = railway({"t": 40}, ends={"West": "t.begin", "East": "t.end"})
    scenario = scenario_of(
        train("T1", "West", "East", cars=1, top_speed_mps=0.25, dispatched=False),
        train("T2", "East", "West", entry_speed_mps=0 if drawn_up else 10, dispatched=False),
        requests=asked(
            *first,
            (90, "set_route", "West-East"),
            *((at_s, "set_route", "East-West") for at_s in range(330, 420)),
        ),
    )
    assert run_in_memory(scenario, layout).failures == []
