"""One train's approach to one platform, on the memory bus.

The devices and the simulator's parts are the ones that run a railway. Only the signalling is
left out: the entry signal is held at proceed.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from wayside.routes.berths import STOP_SHORT_M
from wayside.runtime.device import CYCLE_S, Device, Setup
from wayside.runtime.memory import MemoryBus
from wayside.scenario.model import SCENARIO_FORMAT, Scenario
from wayside.scenario.physics import Conditions, Physics
from wayside.scenario.trains import TrainRun
from wayside.site.layout import Layout
from wayside.track.plan import Direction
from wayside.track.platforms import SZM_BEFORE_CENTRE_M, CableSurvey
from wayside.track.vehicles import CAR_LENGTH_M
from wayside.wire.terminals.signalling import LAMP, SignalAspect
from wayside.wire.wiring import SIMULATOR, DeviceName, Wiring
from wayside_services.equipment.stopping.physics import fitted
from wayside_services.equipment.stopping.physics.antennas import CableAntennas
from wayside_services.equipment.stopping.physics.platforms import PlatformDetectors
from wayside_services.equipment.stopping.site import STOP_PROFILE, StopMode
from wayside_services.host.build import builder
from wayside_services.measure.bench import made_up_layout
from wayside_services.simulator.admission import Admission
from wayside_services.simulator.device import Simulator
from wayside_services.simulator.handling import LIMIT_SHARE
from wayside_services.simulator.movement import Movement
from wayside_services.simulator.train import Train
from wayside_services.simulator.train_driver import TrainDrivers

TRAIN, PLATFORM = "T", "P"
PROFILE_MPS2 = 0.8
PLATFORM_M = 220.0
# From either end of the line to the platform's centre: room to settle before the SZM.
CENTRE_M = SZM_BEFORE_CENTRE_M + 157.0
PARTS = (
    Admission,
    TrainDrivers,
    fitted.UnitControls,
    Movement,
    CableAntennas,
    PlatformDetectors,
    fitted.UnitSensors,
    fitted.StopReporter,
)


@dataclass(frozen=True)
class StopCase:
    """A train and a line. The unit is told all but `physics`, `conditions` and `seed`."""

    cars: int = 6
    direction: Direction = "up"
    entry_mps: float = 20.0
    # Positive climbs the way that the train runs.
    permille: float = 0.0
    physics: Physics = field(default_factory=Physics)
    mode: StopMode = "default"
    seed: int = 1
    conditions: Conditions = "ideal"
    brake_notches: int | None = None
    cable_survey: CableSurvey | None = None

    @property
    def mark_m(self) -> float:
        """Where the nose should stop, from the end of the line where it enters."""
        return CENTRE_M + self.cars * CAR_LENGTH_M / 2

    @property
    def run_to_mark_m(self) -> float:
        """The same, as the run that places a slippery patch."""
        return self.mark_m + STOP_SHORT_M

    @property
    def origin(self) -> str:
        return "line.begin" if self.direction == "up" else "line.end"

    def layout(self, settings: Mapping[str, object] | None = None) -> Layout:
        permille = self.permille if self.direction == "up" else -self.permille
        slope = {"from_m": 0, "to_m": 2 * CENTRE_M, "permille": permille}
        ends_m = {"from_m": CENTRE_M - PLATFORM_M / 2, "to_m": CENTRE_M + PLATFORM_M / 2}
        unit = {"mode": self.mode, "profile_mps2": PROFILE_MPS2, **(settings or {})}
        # The patent's mode reads no cable, and simulating one is a good part of the cost.
        cable = {"cable": False} if self.mode == "patent" else {"cable_survey": self.cable_survey}
        return made_up_layout(
            "stops",
            # Train drivers keep just under a limit, so this one holds the train at its entry speed.
            settings={"line_speed_mps": self.entry_mps / LIMIT_SHARE, "stop_profile": unit},
            tracks=[{"id": "line", "length_m": 2 * CENTRE_M, "gradients": [slope]}],
            platforms=[{"id": PLATFORM, "track": "line", **cable, **ends_m}],
            onboard=[{"id": TRAIN, "cars": self.cars, "brake_notches": self.brake_notches}],
        )

    def scenario(self) -> Scenario:
        run = TrainRun.model_validate(
            {
                "id": TRAIN,
                "from": self.origin,
                "to": "line.end" if self.direction == "up" else "line.begin",
                "entry_speed_mps": self.entry_mps,
                "top_speed_mps": 2 * self.entry_mps,
                "dispatched": False,
                "physics": self.physics,
            }
        )
        return Scenario(
            wayside_scenario=SCENARIO_FORMAT,
            name="stops",
            site="stops",
            seed=self.seed,
            conditions=self.conditions,
            trains=(run,),
        )


class StopBench:
    """The bus of one case, with the simulator's train at hand to measure."""

    def __init__(
        self, case: StopCase, layout: Layout | None = None, scenario: Scenario | None = None
    ) -> None:
        scenario, layout = scenario or case.scenario(), layout or case.layout()
        self.berth_m = STOP_PROFILE.of(layout.settings).berth_m

        def simulator(setup: Setup) -> Device:
            self._simulator = Simulator(setup, scenario, PARTS)
            return self._simulator

        devices = [
            SIMULATOR,
            DeviceName("stop-profile", TRAIN),
            DeviceName("cable-receiver", TRAIN),
            DeviceName("station-marker", PLATFORM),
        ]
        self.bus = MemoryBus(Wiring(layout), devices, builder(scenario, {"simulator": simulator}))
        proceed = SignalAspect(aspect="proceed", speed_mps=2 * case.entry_mps)
        self.bus.drive(LAMP, case.origin, proceed)
        self.bus.run_for(CYCLE_S)
        self.train: Train = self._simulator.world.trains[TRAIN]
