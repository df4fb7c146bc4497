"""Runs one contract's clauses in order, and tries again where a busy machine spoilt one."""

from collections.abc import Callable, Collection
from functools import partial

from wayside.equipment.installed import installed, load
from wayside.errors import check_known
from wayside_services.conformance.bench import Bench
from wayside_services.conformance.common import CommonClauses
from wayside_services.conformance.contract import Clause, Contract
from wayside_services.conformance.rig import APART_S, BanError, BreachError, Rig
from wayside_services.judge.finding import Finding

CONTRACTS = {name: kind.contract for name, kind in installed().kinds.items() if kind.contract}

_TRIES = 3


def contract_of(name: str) -> type[Contract]:
    """A kind's own, or one of its further ones, named `KIND:PART`."""
    kind, colon, part = name.partition(":")
    check_known("kind of device", kind, CONTRACTS)
    make: type[Contract] = load(CONTRACTS[kind])
    if not colon:
        return make
    check_known("contract", name, [kind, *(f"{kind}:{one}" for one in make.further)])
    return make.further[part]


class ConformanceRun:
    """One program against one contract."""

    def __init__(self, make: type[Contract], bench: Bench, start_s: float) -> None:
        self._rig = Rig(bench, make.layout(), make.device, start_s)
        self.contract = make(self._rig)
        self._common = common = CommonClauses(self.contract)
        self.opening = [name for name, _ in common.opening()]
        work = [(name, partial(self._prepared, check)) for name, check in self.contract.work()]
        self.clauses: list[Clause] = [*common.opening(), *common.failures(), *work]
        self._is_spoilt = self._has_given_up = False

    def run(
        self,
        fail_fast: bool = False,
        tell: Callable[[Finding], None] = lambda _: None,
        only: Collection[str] | None = None,
    ) -> list[Finding]:
        """Clauses are skipped once the program has ended, or has failed one that they stand on."""
        findings = []
        for name, check in self.clauses:
            if only is not None and name not in only:
                continue
            finding = Finding(name, "skipped") if self._has_given_up else self._try(name, check)
            if finding.result == "fail":
                basic = name in (self.opening[0], self.opening[-1])
                self._has_given_up |= fail_fast or basic or bool(self._rig.bench.ending())
            findings.append(finding)
            tell(finding)
        return findings

    def _prepared(self, check: Callable[[], None]) -> None:
        self.contract.prepare()
        check()

    def _try(self, name: str, check: Callable[[], None]) -> Finding:
        """A hold-up can make a right device seem late, and a wrong one restrictive by chance."""
        rig = self._rig
        if not rig.bench.can_be_held_up:
            return self._try_without_excuse(name, check)
        seen, gap_s = "it could not be judged", 0.0
        for tried in range(_TRIES):
            note = f"tried again after a hold-up of {gap_s:.2f} s" if tried else ""
            breach = self._try_once(name, check)
            gap_s = rig.outputs.longest_gap_s(rig.now_s)
            is_sound = gap_s < self._spoiling_gap_s(breach)
            self._is_spoilt = breach is not None or not is_sound
            if breach is None and is_sound:
                return Finding(name, "pass", note)
            if breach is not None:
                seen = str(breach)
                if is_sound or rig.bench.ending():
                    return Finding(name, "fail", seen)
        self._has_given_up = gap_s >= self._spoiling_gap_s(None)
        slow = f"heartbeats were held up in each of {_TRIES} tries, last for {gap_s:.2f} s"
        return Finding(name, "fail", f"{seen} ({slow})")

    def _try_without_excuse(self, name: str, check: Callable[[], None]) -> Finding:
        """A gap in the heartbeats is then the program's own doing, and may have hidden a flaw."""
        rig = self._rig
        breach = self._try_once(name, check)
        gap_s = rig.outputs.longest_gap_s(rig.now_s)
        if breach is None and gap_s >= self._spoiling_gap_s(None):
            breach = BreachError(f"a vital output was silent for {gap_s:.2f} s")
        self._is_spoilt = breach is not None
        return Finding(name, "pass") if breach is None else Finding(name, "fail", str(breach))

    def _spoiling_gap_s(self, breach: BreachError | None) -> float:
        """The least gap between heartbeats that could account for this outcome."""
        rig = self._rig
        if breach is None:
            # An input may then have timed out at the device.
            return rig.timeout_s - rig.repeat_s
        heartbeat_s = rig.layout.settings.wires.heartbeat_s
        return heartbeat_s + APART_S * (2 if isinstance(breach, BanError) else 1)

    def _try_once(self, name: str, check: Callable[[], None]) -> BreachError | None:
        rig = self._rig
        rig.begin_clause()
        try:
            if self._is_spoilt and name != self.opening[0]:
                rig.outputs.forget()
                self._common.start_afresh()
                if name not in self.opening:
                    # So that it has a saved state to restore.
                    self.contract.permit()
                    rig.kill_program()
                    rig.start_program()
                rig.begin_clause()
            check()
            rig.settle()
        except BreachError as breach:
            return breach
        return None
