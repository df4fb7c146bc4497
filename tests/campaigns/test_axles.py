"""The axle campaign, and that it catches devices that are wrong."""

from tests.support.command import wayside, wayside_json
from wayside.wire.terminals.axles import SECTION, SectionState
from wayside_services.campaigns.axles import Batch, run_batch, run_campaign
from wayside_services.equipment.axle_counter.device.evaluator.device import AxleEvaluator
from wayside_services.equipment.axle_counter.device.head.device import AxleHead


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
