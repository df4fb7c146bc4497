"""Outputs that disagree with the true state. One may lag it by the reaction time, no more."""

from collections.abc import Iterable
from typing import NamedTuple

from wayside_services.referee.findings import Findings

# Wires keep no order among themselves, so no discrepancy counts until it has lasted this long.
LEAST_GRACE_S = 0.2


def grace_s(now_s: float, true_until_s: float, reaction_s: float) -> float:
    """How much longer an output may say what stopped being true at a time."""
    return max(true_until_s + reaction_s - now_s, LEAST_GRACE_S)


class Discrepancy(NamedTuple):
    """A wrong output, tolerated for `grace_s`. With no kind it is an event, not a hazard."""

    kind: str | None
    subjects: tuple[str, ...]
    words: str
    grace_s: float


class DiscrepancyTimer:
    """Reports each discrepancy once, and again only after it has ended and come back."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._present: set[object] = set()
        self._unreported: dict[object, tuple[float, Discrepancy]] = {}

    def note(self, now_s: float, discrepancies: Iterable[Discrepancy]) -> None:
        """Take every discrepancy that exists now."""
        present = {discrepancy[:2]: discrepancy for discrepancy in discrepancies}
        self._unreported = {key: due for key, due in self._unreported.items() if key in present}
        for key, discrepancy in present.items():
            if key not in self._present:
                self._unreported[key] = now_s + discrepancy.grace_s, discrepancy
        self._present = set(present)

    def report_overdue(self, now_s: float) -> None:
        for key, (due_s, one) in list(self._unreported.items()):
            if now_s > due_s + 1e-6:
                del self._unreported[key]
                if one.kind is None:
                    self._findings.event(due_s, one.words)
                else:
                    self._findings.hazard(due_s, one.kind, one.words, *one.subjects)
