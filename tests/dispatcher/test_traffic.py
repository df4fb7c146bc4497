"""Whole railways, with every device running."""

import pytest

from tests.support import railways
from tests.support.memory_run import run_in_memory
from tests.support.railways import scenario_of, train
from wayside.scenario.checks import checked_scenario
from wayside.wire.terminals.truth import TrainTruth
from wayside.wire.wiring import Wiring


class Diary:
    """Where each train's nose was, at each moment that it was on the site."""

    def __init__(self):
        self.noses = {}

    def __call__(self, now_s, changes):
        for wire, truth in changes:
            if type(truth) is TrainTruth and truth.spans:
                track, _, at_m = truth.spans[-1]
                self.noses.setdefault(wire.port[1], []).append((now_s, track, at_m))

    def stay_s(self, train, track=None):
        times_s = [time_s for time_s, on, _ in self.noses[train] if track in (None, on)]
        return times_s[0], times_s[-1]

    def together(self, one, other, track=None):
        (in_s, out_s), (other_in_s, other_out_s) = (
            self.stay_s(one, track),
            self.stay_s(other, track),
        )
        return max(in_s, other_in_s) < min(out_s, other_out_s)


def run(layout, *trains, **more):
    diary = Diary()
    scenario = checked_scenario(scenario_of(*trains, **more), Wiring(layout))
    outcome = run_in_memory(scenario, layout, watchers=[diary])
    assert outcome.failures == []
    assert len(outcome.trains) >= len(trains) and all(one.arrived for one in outcome.trains)
    return diary


def test_field_case_8_of_two_trains_offered_at_the_ends_of_a_single_line_one_waits_outside():
    diary = run(railways.single_line(), train("U", "West", "East"), train("D", "East", "West"))
    assert not diary.together("U", "D")


def test_trains_follow_each_other_along_a_single_line():
    diary = run(railways.single_line(), train("A", "West", "East"), train("B", "West", "East"))
    assert diary.together("A", "B")


def test_field_case_9_a_second_train_for_a_one_track_terminus_does_not_trap_the_first():
    diary = run(
        railways.terminus(),
        train("A", "North", "South", via=["Buffer"]),
        train("B", "South", "North", via=["Buffer"], at_s=1),
    )
    assert not diary.together("A", "B", "line")


@pytest.mark.parametrize("due_s", [0.5, 12, 25])
def test_field_case_10_a_train_due_on_locked_or_occupied_track_waits(due_s):
    diary = run(
        railways.single_line(),
        train("Through", "West", "East", cars=6),
        train("PutOn", "U1", "East", at_s=due_s),
    )
    first_seen_s = diary.stay_s("PutOn")[0]
    passed_s = next(time_s for time_s, _, at_m in diary.noses["Through"] if at_m > 300 + 6 * 21)
    assert first_seen_s > passed_s > due_s


def test_trains_cross_at_a_loop():
    diary = run(railways.passing_loop(), train("U", "West", "East"), train("D", "East", "West"))
    assert diary.together("U", "D")


def test_trains_that_are_longer_than_the_loop_never_meet_at_it():
    trains = train("U", "West", "East", cars=9), train("D", "East", "West", cars=9)
    assert not run(railways.passing_loop(loop_m=120), *trains).together("U", "D")


def test_a_balloon_loop_turns_each_train_round():
    diary = run(railways.balloon(), train("A", "West", "West"), train("B", "West", "West"))
    assert diary.stay_s("A", "loop") < diary.stay_s("B", "loop")


@pytest.mark.parametrize("layout", [railways.ring, railways.shuttle])
def test_seeded_traffic_runs_where_there_is_no_open_end(layout):
    assert len(run(layout(), traffic={"trains": 3}).noses) == 3


def test_a_timetable_holds_a_train_until_its_time():
    call = {"at": "U2", "depart_s": 120}
    diary = run(railways.single_line(), train("T", "West", "East", via=[call]))
    passed_s = next(time_s for time_s, _, at_m in diary.noses["T"] if at_m > 600)
    assert 120 < passed_s < 130
