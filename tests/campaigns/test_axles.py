"""The axle campaign, and that it catches devices that are wrong."""

from dataclasses import replace

import pytest

from tests.support.axle_line import line_layout
from tests.support.command import wayside, wayside_json
from wayside.errors import InputError
from wayside.wire.terminals.axles import SECTION, SectionState
from wayside_services.campaigns.axle_service import Stated
from wayside_services.campaigns.axles import Batch, run_batch, run_campaign
from wayside_services.cli import campaign_axles
from wayside_services.equipment.axle_counter.device.evaluator.device import AxleEvaluator
from wayside_services.equipment.axle_counter.device.head.device import AxleHead
from wayside_services.equipment.axle_counter.scenario import CoilFlaws, WheelFlaws


def head_that(alter):
    class Wrong(AxleHead):
        def step(self, now_s, inputs):
            step = super().step(now_s, inputs)
            for port, count in step.outputs.items():
                step.outputs[port] = count.model_copy(update=alter(count))
            return step

    return Wrong


class HastyEvaluator(AxleEvaluator):
    def step(self, now_s, inputs):
        step = super().step(now_s, inputs)
        step.set(SECTION, "S", SectionState(state="vacant"))
        return step


def test_the_command_passes_and_two_jobs_give_what_one_does():
    report = wayside_json("campaign", "axles", "--runs", 50, "--seed", 3, "--jobs", 2)
    assert report == run_campaign(range(50), 3, jobs=1).report(3)
    assert (report["verdict"], report["runs"]) == ("pass", 50)
    assert (report["miscounts"], report["false_clears"], report["disturbed"]) == (0, 0, 0)
    assert min(report["axles"] // 1000, report["reversals"], report["with_interference"]) > 0


def test_no_runs_is_bad_input():
    assert wayside("campaign", "axles", "--runs", 0).returncode == 2


def test_it_catches_heads_that_both_drop_the_same_axle():
    head = head_that(lambda count: {"forward": count.forward - (count.forward > 1)})
    tally = run_batch(Batch(1, range(8), head=head))
    assert tally.miscounts > 0
    assert not tally.passed


def test_it_catches_a_head_that_is_easily_upset():
    tally = run_batch(Batch(1, range(8), head=head_that(lambda count: {"upsets": count.forward})))
    assert tally.disturbed > 0
    assert not tally.passed


def test_it_catches_an_evaluator_that_clears_under_a_train():
    tally = run_batch(Batch(1, range(4), evaluator=HastyEvaluator))
    assert (tally.false_clears, tally.passed) == (4, False)
    assert tally.failures[0]["kind"] == "false_clear"


def test_service_conditions_pass_the_head_and_fail_one_with_fixed_thresholds():
    def fixed(setup):
        settings = {"faint_deg": 16, "drift_deg": 0, "hum_hz": [], "burst_s": 0}
        return AxleHead(replace(setup, layout=line_layout(axle_head=settings)))

    runs = range(10, 16)
    tally = run_batch(Batch(1, runs, conditions="service"))
    assert (tally.passed, tally.report(1)["conditions"]) == (True, "service")
    assert run_batch(Batch(1, runs, head=fixed)).passed
    assert len(run_batch(Batch(1, runs, head=fixed, conditions="service")).failures) >= 3


def test_a_flaw_beyond_the_head_disturbs_and_does_not_miscount():
    stated = Stated((CoilFlaws(gain_b=0.25),), (WheelFlaws(strongest_deg=20),))
    tally = run_batch(Batch(1, range(2), stated=stated))
    assert (tally.disturbed, tally.miscounts, tally.false_clears) == (2, 0, 0)


@pytest.mark.parametrize(
    ("flaw", "cause"),
    [("hum_dg=1", "did you mean 'hum_deg'"), ("hum_deg", "KEY=VALUE"), ("hum_deg=-1", "hum_deg")],
)
def test_a_bad_flaw_is_named(flaw, cause):
    with pytest.raises(InputError, match=cause):
        campaign_axles.command(runs=1, flaw=[flaw])


@pytest.mark.parametrize("run", [993, 1703, 1923, 2297, 7449, 7478, 10194, 10884])
def test_a_burst_beside_a_wheel_or_a_wheel_that_starts_off_at_once_disturbs_nothing(run):
    tally = run_batch(Batch(15, range(run, run + 1), conditions="service"))
    assert (tally.runs, tally.failures) == (1, [])
