"""What a run came to."""

from dataclasses import asdict, dataclass, field
from typing import Any

from wayside.errors import InputError
from wayside.wire.terminals.stopping import StopTruth
from wayside.wire.terminals.yard import CouplingTruth
from wayside_services.judge.answers import BlockingTime, CallResult, Caution, Headway, Hold
from wayside_services.judge.closures import RoadClosed
from wayside_services.judge.expectations import Check
from wayside_services.judge.rows import WireLog
from wayside_services.referee.findings import Event, Hazard


@dataclass(frozen=True)
class TrainResult:
    """`where` is the track under the nose of a train that is still on the site.

    `left_at` is the end by which a train left, if that was not the one that it was bound for.
    `delay_s` is against the last booked time that the train came to. `cause` is what hindered it
    most.
    """

    id: str
    arrived: bool
    distance_m: float
    moving_s: float
    where: str | None = None
    left_at: str | None = None
    booked_start_s: float | None = None
    booked_end_s: float | None = None
    started_s: float | None = None
    ended_s: float | None = None
    delay_s: float | None = None
    cause: str | None = None
    calls: list[CallResult] = field(default_factory=list)
    held: list[Hold] = field(default_factory=list)
    checked: list[Caution] = field(default_factory=list)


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
    blocking: list[BlockingTime] = field(default_factory=list)
    # One for each pair of successive trains that share track, and the least of them.
    headways: list[Headway] = field(default_factory=list)
    headway: Headway | None = None
    level_crossings: list[RoadClosed] = field(default_factory=list)
    # What the user should know, though it does not fail the run.
    warnings: list[str] = field(default_factory=list)
    # The time of day at which the run began, if the scenario has a clock.
    starts_at: str | None = None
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
            "starts_at": self.starts_at,
            "failures": self.failures,
            "warnings": self.warnings,
            "hazards": [asdict(hazard) for hazard in self.hazards],
            "events": [asdict(event) for event in self.events],
            "trains": [asdict(train) for train in self.trains],
            "blocking": [asdict(each) for each in self.blocking],
            "headway": self.headway and asdict(self.headway),
            "headways": [asdict(each) for each in self.headways],
            "level_crossings": [asdict(each) for each in self.level_crossings],
            "stops": [stop.model_dump() for stop in self.stops],
            "couplings": [coupling.model_dump() for coupling in self.couplings],
            "checks": [asdict(check) for check in self.checks],
        }
