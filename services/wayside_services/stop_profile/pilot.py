"""What the two modes have in common: each follows the train, and says what to ask of it."""

from abc import ABC, abstractmethod

from wayside.wire.terminals.cable import CablePosition
from wayside.wire.terminals.stopping import Degradation
from wayside_services.stop_profile.odometer import Odometer
from wayside_services.stop_profile.survey import Marker, Survey

# The unit works out a new demand this often. A brake is far slower than that.
TICKS_PER_S = 10
TICK_S = 1 / TICKS_PER_S
FULL_BRAKE_MPS2 = 1.3
FULL_TRACTION_MPS2 = 1.0
# How far off a tone may have ceased if it is not known to have ended at its marker.
UNSURE_M = 70.0


class Pilot(ABC):
    """Positions are the first axle's, past the platform's centre. They hold during an approach."""

    uses_cable = False
    # Whether it can move a train by a few centimetres.
    inches = False

    def __init__(self, odometer: Odometer, cars: int, profile_mps2: float) -> None:
        self.odometer = odometer
        self.cars = cars
        self.profile_mps2 = profile_mps2
        self.survey: Survey | None = None
        self.speed_mps = 0.0
        self.reference_mps = 0.0
        # Whether the profile, and not the speed command, set the last demand.
        self.on_profile = False

    @abstractmethod
    def advance(self, now_s: float, demand_mps2: float) -> None:
        """Move on by one tick, in which this was asked of the train."""

    @abstractmethod
    def begin(self, survey: Survey, marker: Marker, wheel_m: float, sure: bool) -> None:
        """Start an approach from the first marker that was passed."""

    @abstractmethod
    def fix(self, marker: Marker, position_m: float, wheel_m: float) -> None:
        """Correct the position by a later marker."""

    @abstractmethod
    def position_m(self, wheel_m: float | None = None) -> float:
        """Where the train is, or where it was at a reading of the odometer."""

    @abstractmethod
    def tolerance_m(self) -> float:
        """How wrong the position could be."""

    @abstractmethod
    def demand_mps2(self, command_mps: float) -> float:
        """What to ask for, to keep under the speed command and on the profile."""

    def take_cable(self, cable: CablePosition, ago_s: float) -> Degradation | None:
        """Use a reading of the cable, and say what it showed to be wrong."""
        return None

    def end(self) -> None:
        self.survey = None
