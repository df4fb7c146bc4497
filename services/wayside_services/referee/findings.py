"""What the referee reports."""

from collections import Counter, deque
from dataclasses import dataclass

# A railway that is left running must not grow without bound.
MOST_FINDINGS = 1000


@dataclass(frozen=True)
class Hazard:
    """`subjects` holds the ids of the trains and equipment concerned."""

    time_s: float
    kind: str
    description: str
    subjects: tuple[str, ...]


@dataclass(frozen=True)
class Event:
    """Something worth knowing that is no hazard."""

    time_s: float
    description: str


class Findings:
    """It keeps the first hazards, which are the causes, and the last events."""

    def __init__(self) -> None:
        self.hazards: list[Hazard] = []
        # By kind, those that were not kept too.
        self.hazard_counts: Counter[str] = Counter()
        self.events: deque[Event] = deque(maxlen=MOST_FINDINGS)

    def hazard(self, time_s: float, kind: str, words: str, *subjects: str) -> None:
        self.hazard_counts[kind] += 1
        if len(self.hazards) < MOST_FINDINGS:
            self.hazards.append(Hazard(round(time_s, 3), kind, words, subjects))

    def event(self, time_s: float, words: str) -> None:
        self.events.append(Event(round(time_s, 3), words))
