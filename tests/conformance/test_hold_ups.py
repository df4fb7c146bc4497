"""A busy machine must neither fail a right device nor pass a wrong one."""

from functools import partial

import pytest

from tests.support.virtual_bench import VirtualBench, examine, our_host
from tests.support.wrong_devices import WRONG_DEVICES

OPENING = ("joins the bus", "is permissive with good inputs")


def held_up(kind, clause, folder, holds_s, make_host=our_host, who="program", excused=True):
    """The finding of one clause, with a process frozen from and for each pair of times."""
    bench = VirtualBench(kind, folder, make_host)
    bench.can_be_held_up, network = excused, bench.network
    for from_s, for_s in holds_s:
        network.at(from_s, partial(network.freeze, who))
        network.at(from_s + for_s, partial(network.thaw, who))
    return examine(kind, bench, {*OPENING, clause})[-1]


@pytest.mark.parametrize("who", ["program", "rig"])
def test_a_clause_that_a_hold_up_spoilt_is_tried_again(who, tmp_path):
    clause = "keeps an aspect for as long as it is given"
    finding = held_up("signal-controller", clause, tmp_path, [(2.0, 1.0)], who=who)
    assert (finding.result, finding.seen[:27]) == ("pass", "tried again after a hold-up")


@pytest.mark.parametrize(
    ("kind", "clause", "seen"),
    [
        ("signal-controller", "keeps an aspect for as long as it is given", "all the while"),
        ("axle-evaluator", "frees nothing with time alone", "was silent for"),
    ],
)
def test_where_nothing_can_hold_a_program_up_a_gap_is_its_own_fault(kind, clause, seen, tmp_path):
    from_s = 2.0 if kind == "signal-controller" else 8.0
    finding = held_up(kind, clause, tmp_path, [(from_s, 1.0)], excused=False)
    assert finding.result == "fail" and seen in finding.seen


@pytest.mark.parametrize("for_s", [0.3, 0.55, 1.0])
@pytest.mark.parametrize("from_s", [0.5, 1.0, 1.5, 2.0, 2.5, 3.0])
def test_a_hold_up_does_not_hide_a_signal_that_clears_by_itself(from_s, for_s, tmp_path):
    wrong = WRONG_DEVICES["interlocking: clears again by itself"]
    finding = held_up(wrong.kind, wrong.clause, tmp_path, [(from_s, for_s)], wrong.make_host)
    assert finding.result == "fail" and "showed aspect='caution'" in finding.seen


def test_a_clause_that_is_always_held_up_fails_and_says_so(tmp_path):
    holds_s = [(2.0 * count, 0.7) for count in range(1, 40)]
    finding = held_up("axle-evaluator", "frees nothing with time alone", tmp_path, holds_s)
    assert finding.result == "fail" and "held up in each of 3 tries" in finding.seen
