"""An output may lag the truth, so an untruth counts only once it has lasted."""

from collections.abc import Iterable
from typing import NamedTuple

from wayside_services.harness.referee.findings import Findings, HazardKind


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
                words = f"{untruth.words} for more than {untruth.grace_s:.3g} s"
                if untruth.kind is None:
                    self._findings.event(due_s, words)
                else:
                    self._findings.hazard(due_s, untruth.kind, words, *untruth.subjects)
