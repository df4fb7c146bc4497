"""An output may lag the truth by the reaction time, but may not say what has not been so."""

from collections.abc import Iterable
from typing import NamedTuple

from wayside_services.referee.findings import Findings, HazardKind

# Wires keep no order among themselves, so no untruth counts until it has lasted this long.
LEAST_GRACE_S = 0.2


def grace_s(now_s: float, true_until_s: float, reaction_s: float) -> float:
    """How much longer an output may say what stopped being true at a time."""
    return max(true_until_s + reaction_s - now_s, LEAST_GRACE_S)


class Untruth(NamedTuple):
    """With no kind it is only an event. It may last for `grace_s`."""

    kind: HazardKind | None
    subjects: tuple[str, ...]
    words: str
    grace_s: float


class Lasting:
    """Reports each untruth once, and again only after it has ended and come back."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._present: set[object] = set()
        self._unreported: dict[object, tuple[float, Untruth]] = {}

    def note(self, now_s: float, untruths: Iterable[Untruth]) -> None:
        """Take all that is untrue now."""
        present = {untruth[:2]: untruth for untruth in untruths}
        self._unreported = {key: due for key, due in self._unreported.items() if key in present}
        for key, untruth in present.items():
            if key not in self._present:
                self._unreported[key] = now_s + untruth.grace_s, untruth
        self._present = set(present)

    def report_overdue(self, now_s: float) -> None:
        for key, (due_s, untruth) in list(self._unreported.items()):
            if now_s > due_s + 1e-6:
                del self._unreported[key]
                if untruth.kind is None:
                    self._findings.event(due_s, untruth.words)
                else:
                    self._findings.hazard(due_s, untruth.kind, untruth.words, *untruth.subjects)
