"""What the referee reports."""

from dataclasses import dataclass
from typing import Literal

HazardKind = Literal[
    "collision",
    "points_moved_under_vehicle",
    "points_run_through",
    "derailment",
    "signal_passed_at_stop",
    "false_clear",
    "proceed_into_occupied",
    "proceed_into_unlocked",
]


@dataclass(frozen=True)
class Hazard:
    """`subjects` holds the ids of the trains and equipment concerned."""

    time_s: float
    kind: HazardKind
    description: str
    subjects: tuple[str, ...]


@dataclass(frozen=True)
class Event:
    """Something worth knowing that is no hazard."""

    time_s: float
    description: str
