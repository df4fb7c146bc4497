"""Why a train waits, on whole railways."""

from collections import defaultdict
from itertools import pairwise

import pytest

from tests.support import railways
from tests.support.memory_run import run_in_memory
from tests.support.railways import asked, scenario_of, train
from wayside.errors import InputError
from wayside.scenario.checks import checked_scenario
from wayside.wire.terminals.operator import Answers
from wayside.wire.terminals.traffic import Waits
from wayside.wire.wiring import Wiring


class Reasons:
    """Every `Waits` of a run, and every answer to `why` with who gave it."""

    def __init__(self, layout, *trains, **more):
        self.sent, self.answers = [], defaultdict(list)
        scenario = checked_scenario(scenario_of(*trains, **more), Wiring(layout))
        run_in_memory(scenario, layout, watchers=[self._hear])

    def _hear(self, now_s, changes):
        for wire, value in changes:
            if type(value) is Waits:
                self.sent.append((now_s, {one.train: (one.signal, one.why) for one in value.waits}))
            elif type(value) is Answers:
                for one in value.answers:
                    if one.request.action == "why":
                        said = (wire.source.kind, one.accepted, one.reason)
                        self.answers[int(now_s), one.request.target].append(said)

    def at(self, time_s):
        return [waits for sent_s, waits in self.sent if sent_s <= time_s][-1]


def fault(kind, target, at_s=0):
    return {"at_s": at_s, "fault": kind, "target": target}


JAMMED = "points PW are not detected reverse (jammed: the blades did not reach reverse)"


@pytest.fixture(scope="module")
def jam():
    return Reasons(
        railways.passing_loop(),
        train("A", "West", "East", via=["LE"]),
        train("B", "West", "East", at_s=10),
        train("C", "West", "East", at_s=20),
        faults=[fault("jammed_points", "PW")],
        requests=asked(*((90, "why", name) for name in ("A", "B", "C", "HW"))),
        limit_s=115,
    )


def test_a_queue_is_traced_to_the_points_that_do_not_move(jam):
    assert jam.at(90)["A"] == ("HW", JAMMED)
    why = f"section PW.T1 has been given to A, which waits at HW: {JAMMED}"
    assert jam.at(90)["B"] == ("West", why)


def test_the_words_are_steady_while_the_cause_is(jam):
    assert [sent_s for sent_s, _ in jam.sent if sent_s > 30] == []


def test_why_is_answered_once_by_the_dispatcher_for_a_train_and_not_for_a_signal(jam):
    assert jam.answers[90, "A"] == [
        ("dispatcher", True, f"train A has no route from its next signal, HW: {JAMMED}")
    ]
    assert [by for by, _, _ in jam.answers[90, "HW"]] == ["interlocking"]


def test_a_train_that_is_queued_outside_is_given_the_first_cause_too(jam):
    why = f"it is queued outside behind B, which is held up by A, which waits at HW: {JAMMED}"
    assert jam.answers[90, "C"] == [("dispatcher", True, f"train C waits to enter at West: {why}")]


def test_a_disturbed_section_is_named():
    faults = [fault("killed_device", "axle-head/line@600", at_s=2)]
    run = Reasons(
        railways.single_line(), train("A", "West", "East", at_s=9), faults=faults, limit_s=20
    )
    signal, why = run.at(20)["A"]
    assert signal in ("West", "U1") and why.startswith("section line.T2 is disturbed (")


def test_a_train_is_told_whom_it_would_trap():
    run = Reasons(
        railways.terminus(),
        train("A", "North", "South", via=[{"at": "Buffer", "dwell_s": 60}]),
        train("B", "South", "North", via=["Buffer"], at_s=50),
        limit_s=60,
    )
    assert run.at(60)["B"][1].startswith("going on would leave no way through for A")


def test_the_signallers_route_is_named_and_then_the_timer_that_holds_it():
    requests = asked((2, "set_route", "East-D2"), (20, "cancel_route", "East-D2"))
    run = Reasons(
        railways.single_line(), train("A", "U2", "East", at_s=5), requests=requests, limit_s=30
    )
    locked = "section line.T3 is locked by route East-D2, which "
    assert run.at(19)["A"] == ("U2", f"{locked}the signaller has set")
    assert run.at(30)["A"][1].startswith(f"{locked}a timer holds (its ")


def test_why_follows_a_train_through_its_journey():
    times_s = (1, 10, 60, 200)
    run = Reasons(
        railways.single_line(),
        train("A", "West", "East", at_s=5, via=[{"at": "U2", "depart_s": 120}]),
        train("B", "West", "East", at_s=40, dispatched=False),
        requests=asked(*((at_s, "why", "A") for at_s in times_s), (200, "why", "B")),
        limit_s=201,
    )
    assert [run.answers[at_s, "A"] for at_s in times_s[1:]] == [
        [("dispatcher", True, f"train A {words}")]
        for words in (
            "has its route: the interlocking has cleared signal U1, and it has a booked stop at U2",
            "has a booked stop at U2, and asks for no route until it is nearly time to go",
            "has finished its journey",
        )
    ]
    ((by, accepted, reason),) = run.answers[1, "A"]
    assert (by, accepted) == ("dispatcher", False) and "known only once it is due" in reason
    assert "left to the signaller" in run.answers[200, "B"][0][2]


def test_a_signal_keeps_its_answer_when_a_train_has_its_name():
    requests = asked((5, "why", "U2"))
    run = Reasons(railways.single_line(), train("U2", "West", "East"), requests=requests, limit_s=6)
    assert [by for by, _, _ in run.answers[5, "U2"]] == ["interlocking"]


def test_a_scenario_cannot_ask_about_a_train_that_it_does_not_have():
    scenario = scenario_of(train("1A11", "West", "East"), requests=asked((5, "why", "1A12")))
    with pytest.raises(InputError, match="train, signal or route '1A12'; did you mean '1A11'"):
        checked_scenario(scenario, Wiring(railways.single_line()))


def test_a_following_train_is_told_of_the_lock_that_outlasts_the_train_ahead():
    layout = railways.railway(
        {"line": 1500},
        "S1:line:400:up S2:line:800:up",
        {"West": "line.begin", "East": "line.end"},
        heads="line:500 line:900",
    )
    run = Reasons(layout, train("A", "West", "East"), train("B", "West", "East"), limit_s=70)
    spans = [(end_s - at_s, waits) for (at_s, waits), (end_s, _) in pairwise(run.sent)]
    lasting = {waits["B"][1] for for_s, waits in spans if for_s > 1 and "B" in waits}
    assert any("is locked by route S1-S2" in why for why in lasting)
    assert not any("being set" in why for why in lasting)


def test_a_route_that_the_last_train_has_just_left_is_not_laid_to_the_next():
    layout = railways.railway({"line": 300}, ends={"West": "line.begin", "East": "line.end"})
    trains = (train(name, "West", "East", entry_speed_mps=25) for name in "TU")
    said = {waits["U"][1] for _, waits in Reasons(layout, *trains).sent if "U" in waits}
    assert "it needs route West-East, which has yet to be released behind the last train" in said
