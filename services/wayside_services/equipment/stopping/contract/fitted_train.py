"""A simulated train, with its cable receiver and markers, that a unit on the bus controls."""

from collections.abc import Callable

from wayside.runtime.device import CYCLE_S, Setup
from wayside.runtime.memory import MemoryBus
from wayside.runtime.rack import Change
from wayside.wire.terminal import Message, Port
from wayside.wire.terminals.operator import FAULTS, Fault, FaultName, Faults
from wayside.wire.terminals.signalling import LAMP, SignalAspect
from wayside.wire.terminals.stopping import DEMAND, Demand
from wayside.wire.wiring import SIMULATOR, DeviceName
from wayside_services.campaigns.stop_bench import PARTS, PLATFORM, TRAIN, StopCase
from wayside_services.conformance.rig import BreachError, Rig
from wayside_services.host.build import builder
from wayside_services.simulator.device import Simulator

_LONGEST_RUN_S = 120.0


class FittedTrain:
    """It runs in lockstep, paced by the rig's clock. `boot` sets it apart from earlier trains."""

    def __init__(self, rig: Rig, case: StopCase, boot: int, *faults: FaultName) -> None:
        self._rig, self._case = rig, case
        # What the train does in place of the unit's demand, if it does not obey.
        self.own_mps2: Callable[[], float] | None = None
        # Inputs that a clause has taken over.
        self.withheld: set[Port] = set()
        self._inputs: dict[Port, Message] = {}
        self._changed: set[Port] = set()
        scenario = case.scenario()
        simulator = Simulator(Setup(SIMULATOR.id, rig.layout, boot), scenario, PARTS)
        build = builder(scenario, {"simulator": lambda _: simulator})
        devices = [
            SIMULATOR,
            DeviceName("cable-receiver", TRAIN),
            DeviceName("station-marker", PLATFORM),
        ]
        self._bus = bus = MemoryBus(rig.wiring, devices, build)
        bus.watchers.append(self._note)
        bus.drive(LAMP, case.origin, SignalAspect(aspect="proceed", speed_mps=2 * case.entry_mps))
        laid = tuple(Fault(kind=kind, target=PLATFORM) for kind in faults)
        bus.drive(FAULTS, "console", Faults(faults=laid))
        bus.drive(DEMAND, TRAIN, Demand(emergency=False))
        bus.run_for(CYCLE_S)
        self._train = simulator.world.trains[TRAIN]
        self._due_s: float | None = None

    @property
    def speed_mps(self) -> float:
        return self._train.speed_mps

    @property
    def error_m(self) -> float:
        """How far the train is past its mark."""
        return self._train.nose_m - self._case.mark_m

    def skip_to(self, error_m: float) -> None:
        """Put it further along the line, before the unit has heard anything of it."""
        train = self._train
        train.nose_m = train.last_nose_m = self._case.mark_m + error_m
        train.speed_mps = train.last_speed_mps = self._case.entry_mps
        # Two cycles at another speed would show as a jump in the pulses.
        self._bus.drive(DEMAND, TRAIN, Demand(emergency=False))
        self._bus.run_for(1.0)

    def run_until(self, done: Callable[[], object], what: str) -> None:
        if not self.run_for(_LONGEST_RUN_S, done):
            where = f"{self.error_m:+.1f} m from its mark, at {self.speed_mps:.1f} m/s"
            raise BreachError(f"the train had not {what} in {_LONGEST_RUN_S:g} s, and was {where}")

    def run_for(self, duration_s: float, done: Callable[[], object] = lambda: False) -> bool:
        for _ in range(round(duration_s / CYCLE_S)):
            if done():
                return True
            self._cycle()
        return False

    def _cycle(self) -> None:
        rig = self._rig
        self._due_s = rig.now_s if self._due_s is None else self._due_s + CYCLE_S
        rig.pause(self._due_s - rig.now_s)
        demand = rig.read(DEMAND, TRAIN)
        if self.own_mps2 is not None:
            demand = Demand(emergency=False, acceleration_mps2=self.own_mps2())
        self._bus.drive(DEMAND, TRAIN, demand)
        self._bus.run_for(CYCLE_S)
        for port, value in self._inputs.items():
            if port in self._changed and port not in self.withheld:
                # Stamped with the cycle's own time, so that a late cycle moves no reading.
                rig.inputs.drive(rig.wire(*port), value, max(rig.now_s - self._due_s, 0.0))
        self._changed.clear()

    def _note(self, _now_s: float, changes: list[Change]) -> None:
        for wire, value in changes:
            if self._rig.device in wire.readers:
                self._inputs[wire.port] = value
                self._changed.add(wire.port)
