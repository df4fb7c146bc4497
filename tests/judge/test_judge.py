import pytest

from tests.support.fork import ONE_TRAIN, fork_run
from tests.support.memory_run import run_in_memory

SET_A = [{"at_s": 3, "do": "set_route", "target": "A-Branch"}]


def test_the_same_seed_gives_the_same_digest_and_another_seed_another():
    first, again, other = (run_in_memory(*fork_run(trains=ONE_TRAIN, seed=n)) for n in (1, 1, 2))
    assert first.passed
    assert first.digest == again.digest != other.digest


@pytest.mark.parametrize(
    ("expectation", "seen"),
    [
        ({"signal": "A", "is": "clear", "by_s": 8}, ""),
        ({"signal": "A", "is": "stop", "until_s": 3}, ""),
        ({"points": "P", "is": "undetected", "from_s": 3}, ""),
        ({"route": "A-Branch", "is": "set", "at_s": 8}, ""),
        ({"signal": "A", "is": "clear", "by_s": 2}, "it was only ever stop"),
        ({"signal": "A", "is": "stop", "until_s": 8}, "it was proceed at"),
        ({"points": "P", "is": "normal", "at_s": 8}, "it was reverse at 8.00 s"),
        ({"section": "J", "is": "occupied"}, "it was only ever disturbed and vacant"),
    ],
)
def test_an_expectation_decides_the_verdict_and_says_what_was_seen(expectation, seen):
    outcome = run_in_memory(*fork_run(requests=SET_A, expect=[expectation]))
    (check,) = outcome.checks
    assert outcome.passed == check.met == (not seen)
    assert check.seen.startswith(seen)


def test_a_train_that_is_never_signalled_fails_the_run_without_a_hang():
    outcome = run_in_memory(*fork_run(trains=[ONE_TRAIN[0] | {"dispatched": False}]))
    assert outcome.failures == [
        "T1 never arrived; it is still outside the site",
        "the scenario did not finish: nothing moved for 600 s",
    ]


def test_a_tolerance_is_not_met_by_nothing_happening():
    outcome = run_in_memory(*fork_run(tolerances={"stop_error_m": 0.1}))
    assert outcome.failures == ["expected every stop within 0.1 m, but no train stopped"]


@pytest.mark.parametrize(
    ("fault", "target"),
    [
        ("cut_wire", "axle-head/H3/count"),
        ("cut_wire", "point-controller/P/detection"),
        ("killed_device", "axle-evaluator/E1"),
        ("killed_device", "IX"),
        ("killed_device", "signal-controller/A"),
    ],
)
def test_a_timed_fault_puts_the_signal_to_stop_within_the_time_out_and_its_hops(fault, target):
    outcome = run_in_memory(
        *fork_run(
            requests=SET_A,
            faults=[{"at_s": 9, "fault": fault, "target": target}],
            expect=[
                {"signal": "A", "is": "clear", "at_s": 9.5},
                {"signal": "A", "is": "stop", "from_s": 10, "until_s": 12},
            ],
        )
    )
    assert outcome.passed, outcome.failures
