"""Drives one fitted train up to a platform, with faults thrown in on the way."""

from wayside.scenario.physics import Physics
from wayside.wire.terminals.operator import FAULTS, Fault, Faults
from wayside.wire.terminals.stopping import DEMAND, STOP_STATUS, STOP_TRUTH
from wayside_services.campaigns.stop_bench import PLATFORM, TRAIN, StopBench, StopCase
from wayside_services.equipment.stopping.scenario import CableFlaws

WORN = Physics(wheel_factor=0.975, brake_factor=0.92, dead_time_s=0.45, lag_s=0.5)


class Run:
    """A fast entry by default, since that takes the fewest cycles."""

    def __init__(self, *faults, layout=None, cable=None, **case):
        self.case = StopCase(**{"entry_mps": 30.0, "physics": WORN, **case})
        cables = (CableFlaws(platform=PLATFORM, **cable),) if cable else ()
        scenario = self.case.scenario().model_copy(update={"cables": cables})
        bench = StopBench(self.case, layout and layout(self.case), scenario)
        self.bus, self.train = bench.bus, bench.train
        self.stops, self.statuses = [], []
        self.bus.watchers.append(self._watch)
        self.break_(*faults)

    def _watch(self, _, changes):
        self.stops += [value for wire, value in changes if wire.terminal is STOP_TRUTH]
        self.statuses += [value for wire, value in changes if wire.terminal is STOP_STATUS]

    @property
    def status(self):
        return self.bus.read(STOP_STATUS, TRAIN)

    @property
    def demand(self):
        return self.bus.read(DEMAND, TRAIN)

    @property
    def error_m(self):
        return self.train.nose_m - self.case.mark_m

    def break_(self, *faults):
        """Put these in force, and mend all others. Each is a kind, or a kind and a target."""
        pairs = [
            (fault, TRAIN if fault == "dead_odometer" else PLATFORM)
            if isinstance(fault, str)
            else fault
            for fault in faults
        ]
        held = tuple(Fault(kind=kind, target=target) for kind, target in pairs)
        self.bus.drive(FAULTS, "scenario", Faults(faults=held))
        return self

    def until(self, done, limit_s=200):
        assert self.bus.run_for(limit_s, done), (self.status, self.error_m)
        return self

    def to(self, to_go_m):
        return self.until(lambda: -self.error_m <= to_go_m)

    def to_rest(self):
        return self.until(lambda: self.train.speed_mps == 0)

    def to_dwell(self):
        return self.until(lambda: self.status.phase == "dwelling")
