"""Hazards in what the devices say: a false clear, or a proceed into danger."""

from collections.abc import Iterator, Mapping

from wayside_services.harness.referee.findings import Hazard, HazardKind
from wayside_services.harness.referee.paths import Path

# A hazard's kind, its subjects and its words.
_Untruth = tuple[HazardKind, tuple[str, ...], str]


class OutputCheck:
    """An output may lag the truth, so an untruth is a hazard only once it has lasted."""

    def __init__(self, reaction_s: float) -> None:
        self.vacant: set[str] = set()
        # The aspect and true path of each signal that is off stop.
        self.aspects: dict[str, str] = {}
        self.paths: dict[str, Path] = {}
        # None while the interlocking's word on its locks cannot be had.
        self.locked: Mapping[str, str] | None = None
        self._reaction_s = reaction_s
        self._since_s: dict[tuple[HazardKind, tuple[str, ...]], tuple[float, str]] = {}
        self._reported: set[tuple[HazardKind, tuple[str, ...]]] = set()

    def look(self, now_s: float, train_in: Mapping[str, str]) -> None:
        """Note what is untrue now. `train_in` gives a train for each section with an axle in it."""
        self._since_s = {
            (kind, subjects): self._since_s.get((kind, subjects), (now_s, words))
            for kind, subjects, words in self._untruths(train_in)
        }
        self._reported &= self._since_s.keys()

    def overdue(self, now_s: float) -> Iterator[Hazard]:
        for key, (since_s, words) in self._since_s.items():
            if now_s - since_s > self._reaction_s + 1e-6 and key not in self._reported:
                self._reported.add(key)
                lasted = f"{words} for more than {self._reaction_s:g} s"
                yield Hazard(round(since_s + self._reaction_s, 3), key[0], lasted, key[1])

    def _untruths(self, train_in: Mapping[str, str]) -> Iterator[_Untruth]:
        for section, train in train_in.items():
            if section in self.vacant:
                words = f"section {section} showed clear with an axle of {train} in it"
                yield "false_clear", (section, train), words
        signalled_by: dict[str, str] = {}
        for signal, path in self.paths.items():
            aspect = self.aspects[signal]
            shows = f"signal {signal} showed {aspect}"
            taken = next((section for section in path.sections if section in train_in), None)
            if taken is not None and aspect != "on_sight":
                words = f"{shows} into {taken}, which {train_in[taken]} occupied,"
                yield "proceed_into_occupied", (signal,), words
            rivals = {signalled_by.setdefault(section, signal) for section in path.sections}
            cause = self._why_unlocked(path, sorted(rivals - {signal}))
            if cause is not None:
                yield "proceed_into_unlocked", (signal,), f"{shows} {cause}"

    def _why_unlocked(self, path: Path, rivals: list[str]) -> str | None:
        if path.broken_at is not None:
            return f"while {path.broken_at} did not lie for it"
        if rivals:
            return f"over track that signal {rivals[0]} also led onto"
        if self.locked is not None:
            for section in path.sections:
                if section not in self.locked:
                    return f"into {section}, which was not locked,"
        return None
