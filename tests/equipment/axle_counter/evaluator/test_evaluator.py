"""The evaluator, fed with heads' totals.

West |---A---|---B---|---C---| East
     H0      H1      H2      H3
"""

import json
import random

import pytest
from structlog.testing import capture_logs

from tests.support.axle_line import line_layout
from wayside.runtime.device import Inputs, Setup
from wayside.wire.terminals.axles import AXLE_COUNT, SECTION, AxleCount
from wayside.wire.terminals.operator import REQUESTS, RESET_ANSWERS, Request, Requests
from wayside_services.equipment.axle_counter.device.evaluator.device import AxleEvaluator
from wayside_services.examples.layouts import open_layout

TIMEOUT_S = 0.75


class Bench:
    def __init__(self, layout=None, reset=True):
        self.layout = layout or line_layout()
        self.counts = {
            head: AxleCount(healthy=True, covered=False, boot=1) for head in self.layout.heads
        }
        self.saved, self.saves, self.now_s, self.values = None, 0, 0.0, {}
        self.restart()
        if reset:
            self.ask("reset_direct", *self.layout.sections.by_id)

    def restart(self):
        self.device = AxleEvaluator(Setup("E1", self.layout, saved=self.saved))
        self.inputs = Inputs()
        self.step()
        for head in self.counts:
            self.change(head)

    def step(self):
        step = self.device.step(self.now_s, self.inputs)
        self.inputs.settle()
        self.wake_at_s = step.wake_at_s
        self.values.update(step.outputs)
        if step.save is not None:
            self.saved, self.saves = json.loads(json.dumps(step.save)), self.saves + 1
        return step

    def wait(self, duration_s=2.0):
        end_s = self.now_s + duration_s
        while self.wake_at_s is not None and self.wake_at_s <= end_s:
            self.now_s = self.wake_at_s
            self.step()
        self.now_s = end_s

    def change(self, head, **fields):
        self.counts[head] = self.counts[head].model_copy(update=fields)
        self.inputs.put(AXLE_COUNT, head, self.counts[head])
        self.step()

    def roll(self, axles, *heads):
        """Axles pass these heads, backward if negative, and then all is quiet."""
        for head in heads:
            way = "forward" if axles > 0 else "backward"
            self.change(head, **{way: getattr(self.counts[head], way) + abs(axles)})
            self.wait()

    def ask(self, action, *targets):
        requests = tuple(Request(action=action, target=target) for target in targets)
        self.inputs.put(REQUESTS, "panel", Requests(requests=requests))
        answers = self.step().outputs.get((RESET_ANSWERS, "E1"))
        return [answer.reason or answer.accepted for answer in answers.answers] if answers else []

    def section(self, name="B"):
        return self.values[SECTION, name]

    def state(self, name="B"):
        return self.section(name).state


def test_every_section_starts_disturbed_and_a_reset_is_answered_counted_and_logged():
    bench = Bench(reset=False)
    bench.wait()
    assert [bench.state(name) for name in "ABC"] == ["disturbed"] * 3
    with capture_logs() as logs:
        assert bench.ask("reset_direct", "B", "elsewhere") == [True]
    assert [bench.state(name) for name in "ABC"] == ["disturbed", "vacant", "disturbed"]
    assert bench.section().resets == 1
    assert [(log["section"], log["operator"]) for log in logs] == [("B", "panel")]
    assert bench.ask("set_route", "A") == []
    assert bench.ask("reset_direct", "B") == ["it is vacant already"]


@pytest.mark.parametrize("axles", [1, 2, 256, 65_536, 2**32])
def test_the_count_never_wraps_and_a_train_saves_nothing(axles):
    bench = Bench()
    bench.roll(axles, "H0", "H1")
    assert [bench.state(name) for name in "ABC"] == ["vacant", "occupied", "vacant"]
    bench.roll(axles, "H2", "H3")
    assert [bench.state(name) for name in "ABC"] == ["vacant"] * 3
    assert (bench.saves, bench.wake_at_s) == (1, None)


def test_a_section_with_three_heads():
    bench = Bench(open_layout("junction"))
    bench.roll(8, "H3", "H4")
    assert bench.state("Z3") == "vacant"
    bench.roll(-4, "H5")
    assert bench.state("Z3") == "occupied"
    bench.roll(-4, "H3")
    assert bench.state("Z3") == "vacant"


def test_a_covered_head_occupies_both_neighbours_at_once_and_refuses_a_reset():
    bench = Bench()
    bench.change("H1", covered=True)
    assert [bench.state(name) for name in "ABC"] == ["occupied", "occupied", "vacant"]
    assert bench.ask("reset_direct", "B") == ["a wheel is on head H1"]


def test_a_silent_head_disturbs_only_while_it_is_silent():
    bench = Bench()
    bench.inputs.put(AXLE_COUNT, "H1", AXLE_COUNT.restrictive)
    bench.step()
    assert (bench.state(), bench.ask("reset_direct", "B")) == ("disturbed", ["head H1 is silent"])
    # The axles that leave were counted in by the silent head.
    bench.roll(4, "H2")
    bench.roll(4, "H1")
    assert (bench.state(), bench.section().resets) == ("vacant", 1)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"boot": 2}, "head H1 restarted"),
        ({"upsets": 1}, "head H1 may have missed an axle"),
        ({"forward": 3}, "head H1 sent totals that went down"),
        ({"backward": 1}, "more axles left it than entered"),
    ],
)
def test_what_disturbs_a_section_until_a_reset_even_across_a_restart(change, reason):
    bench = Bench()
    bench.roll(4, "H1", "H2")
    bench.change("H1", **change)
    bench.wait()
    bench.roll(1, "H1")
    bench.restart()
    bench.wait()
    assert (bench.state(), bench.section().reason) == ("disturbed", reason)
    assert (bench.ask("reset_direct", "B"), bench.state()) == ([True], "vacant")


def test_registers_that_disagree_disturb():
    bench = Bench()
    bench.device._sections["B"]._register._coded ^= 4
    bench.roll(4, "H1", "H2")
    assert bench.section().reason == "its two registers disagree"


def test_a_conditional_reset_needs_the_last_axle_to_have_left():
    bench = Bench()
    bench.roll(5, "H1")
    assert bench.ask("reset_conditional", "B") != [True]
    bench.roll(4, "H2")
    assert (bench.ask("reset_conditional", "B"), bench.state()) == ([True], "vacant")
    bench.change("H1", boot=2)
    assert bench.ask("reset_conditional", "B") != [True]


def test_a_preparatory_reset_needs_a_train_to_pass_right_through():
    bench = Bench(reset=False)
    assert bench.ask("reset_preparatory", "B") == [True]
    bench.roll(4, "H1")
    assert bench.state() == "occupied"
    bench.roll(-4, "H1")
    bench.restart()
    bench.wait()
    assert bench.state() == "waiting_for_sweep"
    bench.roll(4, "H1", "H2")
    assert bench.state() == "vacant"


def test_a_restart_recovers_trains_that_moved_meanwhile():
    bench = Bench()
    bench.roll(8, "H0")
    bench.counts["H1"] = bench.counts["H1"].model_copy(update={"forward": 8})
    bench.restart()
    bench.wait()
    assert [bench.state(name) for name in "ABC"] == ["vacant", "occupied", "vacant"]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda saved: saved.update(wayside_axle_evaluator=2),
        lambda saved: saved.update(sections=[1]),
        lambda saved: saved["sections"].pop("B"),
        lambda saved: saved["sections"]["B"]["signs"].update(H1=-1),
        lambda saved: saved["sections"]["B"]["baseline"].pop("H1"),
    ],
)
def test_saved_state_that_does_not_fit_is_not_believed(spoil):
    bench = Bench()
    spoil(bench.saved)
    bench.restart()
    bench.wait()
    assert bench.state() == "disturbed"


@pytest.mark.parametrize("seed", range(40))
def test_late_reports_neither_clear_a_section_early_nor_disturb_it(seed):
    chance, bench = random.Random(seed), Bench()
    entered_s = sorted(chance.uniform(0, 6) for _ in range(chance.randint(2, 30)))
    inside_s = chance.uniform(0.05, 1.5)
    reports = []
    for head, after_s in (("H1", 0), ("H2", inside_s)):
        arrives_s = 0
        for axles, time_s in enumerate(entered_s, 1):
            late_s = chance.choice([0, 0.74, chance.uniform(0, 0.74)])
            arrives_s = max(arrives_s, time_s + after_s + late_s)
            reports.append((arrives_s, head, axles))
    reports.sort(reverse=True)
    while bench.now_s < 10:
        while reports and reports[-1][0] <= bench.now_s:
            _, head, axles = reports.pop()
            bench.change(head, forward=axles)
        was_inside = any(0 < bench.now_s - TIMEOUT_S - time_s < inside_s for time_s in entered_s)
        assert bench.state() in (["occupied"] if was_inside else ["occupied", "vacant"])
        bench.wait(0.01)
    assert bench.state() == "vacant"


@pytest.mark.parametrize("stray", [1, -1])
def test_the_unsafe_option_forgives_one_stray_axle_for_each_train_and_never_two(stray):
    bench = Bench(line_layout(axle_evaluator={"unsafe_clear_single_axle": True}))
    for _ in range(3):
        bench.roll(stray, "H1")
        assert bench.state() == "vacant"
        bench.roll(4, "H1")
        assert bench.state() == "occupied"
        bench.roll(4, "H2")
        assert bench.state() == "vacant"
    bench.roll(stray, "H1", "H1")
    assert bench.state() != "vacant"
