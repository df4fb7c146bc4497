"""Tries a program under the clock that suits it: lockstep if it speaks that, or else real time."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace

from wayside.logs import silenced_logs
from wayside.wire.control import ClockMode
from wayside.wire.wiring import Wiring
from wayside_services.conformance.bench import ProgramBench, SpeaksLockstepError
from wayside_services.conformance.common import ON_A_BROKER, RECONNECTS
from wayside_services.conformance.run import ConformanceRun, contract_of
from wayside_services.conformance.stepped_bench import SteppedBench
from wayside_services.judge.finding import Finding

Tell = Callable[[Finding], None]


@dataclass(frozen=True)
class Trial:
    """One shell command as one kind of device. With no `broker`, a private one is started."""

    kind: str
    command: str
    broker: str | None
    start_s: float
    fail_fast: bool


def conform(trial: Trial, clock: ClockMode | None, tell: Tell) -> tuple[ClockMode, list[Finding]]:
    """Gives the clock that the contract was tried under, and the findings."""
    with silenced_logs():
        if clock == "lockstep":
            return clock, _in_lockstep(trial, tell)
        try:
            return "realtime", _in_real_time(trial, tell, offers_lockstep=clock is None)
        except SpeaksLockstepError:
            findings = _in_lockstep(trial, tell)
            return "lockstep", findings + _briefly_on_a_broker(trial, findings, tell)


def _in_lockstep(trial: Trial, tell: Tell) -> list[Finding]:
    make = contract_of(trial.kind)
    with ExitStack() as stack:
        wiring = Wiring(make.layout())
        bench = SteppedBench(stack, wiring, make.device, trial.command, trial.start_s)
        return ConformanceRun(make, bench, trial.start_s).run(trial.fail_fast, tell)


def _in_real_time(
    trial: Trial, tell: Tell, offers_lockstep: bool = False, only: list[str] | None = None
) -> list[Finding]:
    make = contract_of(trial.kind)
    with ExitStack() as stack:
        bench = ProgramBench(stack, make.layout(), make.device, trial.command, trial.broker)
        if offers_lockstep:
            bench.offer_lockstep()

        def tell_of(finding: Finding) -> None:
            # The first clause is that it joins the bus, which settles the matter.
            bench.withdraw_offer()
            tell(finding)

        return ConformanceRun(make, bench, trial.start_s).run(trial.fail_fast, tell_of, only)


def _briefly_on_a_broker(trial: Trial, so_far: list[Finding], tell: Tell) -> list[Finding]:
    """Lockstep stood in for the program's MQTT client, its clock and its choice of a boot."""
    names = [name for name in ON_A_BROKER if not (trial.broker and name == RECONNECTS)]
    if any(finding.result != "pass" for finding in so_far):
        findings = [Finding(name, "skipped") for name in names]
    else:
        findings = _in_real_time(trial, lambda finding: tell(_marked(finding)), only=names)
    return [_marked(finding) for finding in findings]


def _marked(finding: Finding) -> Finding:
    return replace(finding, clause=f"in real time, {finding.clause}")
