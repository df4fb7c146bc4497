import pytest

from wayside.scenario.script import Tolerances
from wayside.wire.terminals.stopping import StopTruth
from wayside.wire.terminals.yard import CouplingTruth
from wayside_services.judge.results import Results


@pytest.mark.parametrize(("endless", "kept"), [(True, 100), (False, 10_001)])
def test_a_miss_is_remembered_however_many_good_results_follow_it(endless, kept):
    results = Results(Tolerances(stop_error_m=0.1, coupling_speed_mps=1.8), endless)
    results.add_stop(StopTruth(train="Wide", error_m=-0.2))
    results.add_coupling(CouplingTruth(cut="Hard", speed_mps=2.5))
    for _ in range(10_000):
        results.add_stop(StopTruth(train="Good", error_m=0.01))
        results.add_coupling(CouplingTruth(cut="Soft", speed_mps=1.2))
    assert len(results.stops) == len(results.couplings) == kept
    assert [(check.met, check.seen) for check in results.checks()] == [
        (False, "Wide was -0.200 m out"),
        (False, "Hard coupled at 2.50 m/s"),
    ]


@pytest.mark.parametrize(
    ("tolerance_m", "error_m", "met"),
    [(None, 1.9, []), (None, 2.1, [False]), (None, -2.1, [False]), (5, 2.1, [True])],
)
def test_with_no_tolerance_a_stop_must_still_be_within_two_metres(tolerance_m, error_m, met):
    results = Results(Tolerances(stop_error_m=tolerance_m), endless=False)
    results.add_stop(StopTruth(train="T", error_m=error_m))
    assert [check.met for check in results.checks()] == met
