"""A run's stops and couplings, and whether they kept to the scenario's tolerances."""

from collections import deque
from collections.abc import Iterator

from wayside.scenario.script import Tolerances
from wayside.wire.terminals.stopping import StopTruth
from wayside.wire.terminals.yard import CouplingTruth
from wayside_services.judge.expectations import Check
from wayside_services.referee.findings import Event

KEPT_WHEN_ENDLESS = 100
# With no tolerance stated, a stop further than this from its mark still fails the run.
WIDEST_STOP_M = 2.0


class Results:
    """An endless run keeps only the last of each. Misses are kept apart, so none is forgotten."""

    def __init__(self, limits: Tolerances, endless: bool) -> None:
        self._limits = limits
        self._stop_limit_m = WIDEST_STOP_M if limits.stop_error_m is None else limits.stop_error_m
        most = KEPT_WHEN_ENDLESS if endless else None
        self.stops: deque[StopTruth] = deque(maxlen=most)
        self.couplings: deque[CouplingTruth] = deque(maxlen=most)
        self.events: deque[Event] = deque(maxlen=most)
        self._wide_stops: deque[str] = deque(maxlen=most)
        self._hard_couplings: deque[str] = deque(maxlen=most)

    def add_stop(self, stop: StopTruth) -> None:
        self.stops.append(stop)
        if abs(stop.error_m) > self._stop_limit_m:
            self._wide_stops.append(f"{stop.train} was {stop.error_m:+.3f} m out")

    def add_coupling(self, coupling: CouplingTruth) -> None:
        self.couplings.append(coupling)
        limit_mps, speed_mps = self._limits.coupling_speed_mps, coupling.speed_mps
        if limit_mps is not None and speed_mps is not None and speed_mps > limit_mps:
            self._hard_couplings.append(f"{coupling.cut} coupled at {speed_mps:.2f} m/s")

    def checks(self) -> Iterator[Check]:
        if self._limits.stop_error_m is not None or self._wide_stops:
            seen = ", ".join(self._wide_stops) if self.stops else "no train stopped"
            yield Check(f"every stop within {self._stop_limit_m:g} m", not seen, seen)
        if (limit_mps := self._limits.coupling_speed_mps) is not None:
            seen = ", ".join(self._hard_couplings) if self.couplings else "no cut was humped"
            yield Check(f"no coupling above {limit_mps:g} m/s", not seen, seen)
