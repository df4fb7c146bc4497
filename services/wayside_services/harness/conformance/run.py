"""Runs one contract's clauses in order."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Literal

from wayside.logs import silenced_logs
from wayside_services.harness.conformance.common import CommonClauses
from wayside_services.harness.conformance.contract import Clause, Contract
from wayside_services.harness.conformance.rig import BreachError, Rig

CONTRACTS = {
    "axle-head": "axles:AxleHeadContract",
    "axle-evaluator": "axles:AxleEvaluatorContract",
    "distance-sensor": "yard:DistanceSensorContract",
    "cable-receiver": "stopping:CableReceiverContract",
    "stop-profile": "stopping:StopProfileContract",
    "interlocking": "signalling:InterlockingContract",
    "point-controller": "signalling:PointControllerContract",
    "signal-controller": "signalling:SignalControllerContract",
}


@dataclass(frozen=True)
class Finding:
    clause: str
    result: Literal["pass", "fail", "skipped"]
    seen: str = ""


def conform(
    kind: str,
    command: str,
    broker: str | None,
    start_s: float,
    fail_fast: bool,
    tell: Callable[[Finding], None],
) -> list[Finding]:
    """Clauses are skipped once the program has ended, or has failed one that the rest stand on."""
    module, _, name = CONTRACTS[kind].partition(":")
    make: type[Contract] = getattr(import_module(f"{__package__}.{module}"), name)
    findings = []
    with silenced_logs(), ExitStack() as stack:
        rig = Rig(stack, make.layout(), make.device, command, broker)
        contract = make(rig)
        common = CommonClauses(contract, start_s)
        opening = common.opening()
        work: list[Clause] = [
            (clause, partial(_permitted, contract, check)) for clause, check in contract.work()
        ]
        given_up = False
        for clause, check in [*opening, *work, *common.failures(), *contract.closing_work()]:
            finding = Finding(clause, "skipped" if given_up else "pass")
            try:
                if not given_up:
                    check()
            except BreachError as breach:
                finding = Finding(clause, "fail", str(breach))
                basic = clause in (opening[0][0], opening[-1][0])
                given_up = fail_fast or basic or rig.has_ended
            findings.append(finding)
            tell(finding)
    return findings


def _permitted(contract: Contract, check: Callable[[], None]) -> None:
    contract.permit()
    check()
