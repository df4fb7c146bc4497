"""What a run came to."""

from dataclasses import asdict, dataclass, field
from typing import Any

from wayside.errors import InputError
from wayside.wire.terminals.stopping import StopTruth
from wayside.wire.terminals.yard import CouplingTruth
from wayside_services.judge.expectations import Check
from wayside_services.judge.rows import WireLog
from wayside_services.referee.findings import Event, Hazard


@dataclass(frozen=True)
class TrainResult:
    """`where` is the track under the nose of a train that is still on the site.

    `left_at` is the end by which a train left, if that was not the one that it was bound for.
    """

    id: str
    arrived: bool
    distance_m: float
    moving_s: float
    where: str | None = None
    left_at: str | None = None


@dataclass
class Outcome:
    """`failures` gives, in words, every reason why the verdict is `fail`."""

    scenario: str
    seed: int
    digest: str
    simulated_s: float
    hazards: list[Hazard]
    events: list[Event]
    trains: list[TrainResult]
    stops: list[StopTruth]
    couplings: list[CouplingTruth]
    checks: list[Check]
    failures: list[str]
    # The failures that are of a train that never arrived, by its id; or under "", of the run.
    unfinished: dict[str, str] = field(default_factory=dict)
    bus: str = "memory"
    clock: str = "lockstep"
    wall_s: float = 0.0
    # The name and id of each process that ran devices.
    hosts: dict[str, int] = field(default_factory=dict)
    # In real time: inputs that fell silent, and frames that were refused, over all hosts.
    timeouts: int = 0
    rejected_frames: int = 0
    wire_log: WireLog | None = field(default=None, repr=False, compare=False)

    def rows(self, wires: str = "*") -> list[dict[str, Any]]:
        """The changes on a terminal's wires, or on those whose names match a pattern."""
        if self.wire_log is None:
            raise InputError("this run kept no wires")
        return self.wire_log.rows(wires)

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def verdict(self) -> str:
        return "pass" if self.passed else "fail"

    def as_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "scenario": self.scenario,
            "seed": self.seed,
            "digest": self.digest,
            "bus": self.bus,
            "clock": self.clock,
            "processes": len(self.hosts),
            "hosts": [{"name": name, "pid": pid} for name, pid in self.hosts.items()],
            "simulated_s": round(self.simulated_s, 3),
            "wall_s": round(self.wall_s, 3),
            "timeouts": self.timeouts,
            "rejected_frames": self.rejected_frames,
            "failures": self.failures,
            "hazards": [asdict(hazard) for hazard in self.hazards],
            "events": [asdict(event) for event in self.events],
            "trains": [asdict(train) for train in self.trains],
            "stops": [stop.model_dump() for stop in self.stops],
            "couplings": [coupling.model_dump() for coupling in self.couplings],
            "checks": [asdict(check) for check in self.checks],
        }
