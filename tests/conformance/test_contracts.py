"""The contracts, in virtual time: our devices pass, and each wrong one fails its own clause."""

import pytest

from tests.support.virtual_bench import START_S, VirtualBench, examine
from tests.support.wrong_devices import WRONG_DEVICES as WRONG_ANYWHERE
from tests.support.wrong_station import WRONG_AT_A_STATION
from wayside_services.conformance.run import CONTRACTS, ConformanceRun, contract_of

WRONG_DEVICES = WRONG_ANYWHERE | WRONG_AT_A_STATION
EVERY_CONTRACT = [*CONTRACTS, "interlocking:station"]
# A wrong device must pass these first, unless it is there to fail one. So it is not simply broken.
WORKS = ("joins the bus", "is permissive with good inputs")
RESTARTS = "comes back from a kill with a new boot id"


def clauses_of(kind, folder):
    examination = ConformanceRun(contract_of(kind), VirtualBench(kind, folder), START_S)
    return [name for name, _ in examination.clauses], dict(examination.contract.work())


@pytest.mark.parametrize("kind", EVERY_CONTRACT)
def test_our_device_passes_every_clause_at_the_first_try(kind, tmp_path):
    findings = examine(kind, VirtualBench(kind, tmp_path))
    assert [(one.clause, one.result, one.seen) for one in findings] == [
        (name, "pass", "") for name in clauses_of(kind, tmp_path)[0]
    ]


@pytest.mark.parametrize("name", WRONG_DEVICES)
def test_a_wrong_device_fails_the_clause_that_it_breaks(name, tmp_path):
    wrong = WRONG_DEVICES[name]
    only = {*WORKS, wrong.clause, *[RESTARTS] * ("restarted" in wrong.flaw)}
    findings = examine(wrong.kind, VirtualBench(wrong.kind, tmp_path, wrong.make_host), only, True)
    assert [one.clause for one in findings if one.result == "fail"] == [wrong.clause]


@pytest.mark.parametrize("kind", EVERY_CONTRACT)
def test_every_clause_has_a_wrong_device(kind, tmp_path):
    names, work = clauses_of(kind, tmp_path)
    assert len(set(names)) == len(names)
    of_this_kind = {wrong.clause for wrong in WRONG_DEVICES.values() if wrong.kind == kind}
    of_any_kind = {wrong.clause for wrong in WRONG_DEVICES.values()}
    assert [
        name for name in names if name not in (of_this_kind if name in work else of_any_kind)
    ] == []
