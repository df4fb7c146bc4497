import pytest

from wayside.scenario.script import Tolerances
from wayside.wire.terminals.stopping import StopTruth
from wayside.wire.terminals.yard import CouplingTruth
from wayside_services.harness.results import Results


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
