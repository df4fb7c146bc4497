"""What the two modes have in common: each follows the train, and says what to ask of it."""

from abc import ABC, abstractmethod

from .kinematics import TICK_S
from .navigator import Navigator
from .odometer import Odometer
from .survey import Marker, Survey

FULL_BRAKE_MPS2 = 1.3
FULL_TRACTION_MPS2 = 1.0
# A train that needs to slow by less than this is left to stand short, and does not crawl on.
_CRAWLING_MPS2 = 0.02


class Pilot(ABC):
    """Positions are the first axle's, past the platform's centre. They hold during an approach."""

    uses_cable = False
    # Whether it can move a train by a few centimetres.
    inches = False

    def __init__(self, odometer: Odometer, cars: int, profile_mps2: float) -> None:
        self.odometer = odometer
        self.cars = cars
        self.profile_mps2 = profile_mps2
        self.navigator = Navigator(odometer)
        self.speed_mps = 0.0
        self.reference_mps = 0.0
        # Whether the profile, and not the speed command, set the last demand.
        self.on_profile = False
        self._leads = self._slid = False
        self._command_mps = self._command_rate_mps2 = 0.0

    @property
    def survey(self) -> Survey | None:
        return self.navigator.survey

    def advance(self, now_s: float, demand_mps2: float) -> None:
        """Move on by one tick, in which this was asked of the train."""
        self.navigator.advance(now_s, demand_mps2, self._leads)
        self.speed_mps = self.navigator.speed_mps
        if self.odometer.stands(now_s):
            self._slid = False

    def begin(self, survey: Survey, marker: Marker, wheel_m: float, sure: bool) -> None:
        """Start an approach from the first marker that was passed."""
        self.navigator.begin(survey, marker, wheel_m, sure)

    def fix(self, marker: Marker, position_m: float, wheel_m: float) -> None:
        """Correct the position by a later marker."""
        self.navigator.fix(marker, position_m, wheel_m)

    def end(self) -> None:
        self.navigator.survey = None

    def demand_mps2(self, command_mps: float) -> float:
        """What to ask for, to keep under the speed command and on the profile."""
        rate_mps2 = min(max((command_mps - self._command_mps) / TICK_S, -FULL_BRAKE_MPS2), 0.0)
        self._command_rate_mps2 += (rate_mps2 - self._command_rate_mps2) * 0.4
        self._command_mps = self.reference_mps = command_mps
        self.on_profile = self._leads = False
        demand_mps2 = self._steer_mps2(command_mps)
        if self.navigator.sliding:
            self._slid = self._slid or self.on_profile
            return min(demand_mps2, 0.0)
        if self._slid and self.survey is not None and command_mps >= self.speed_mps:
            return min(demand_mps2, self._climbing_mps2(self.survey))
        # A train that a signal has slowed may gather speed again.
        self._slid = False
        return demand_mps2

    def position_m(self, wheel_m: float | None = None) -> float:
        """Where the train is, or where it was at a reading of the odometer."""
        return self.navigator.position_m(wheel_m)

    def tolerance_m(self) -> float:
        """How wrong the position could be."""
        return self.navigator.window_m()

    @abstractmethod
    def _steer_mps2(self, command_mps: float) -> float:
        """The mode's own demand."""

    def _note_who_leads(self, wanted_mps2: float) -> None:
        """The train driver also keeps to the speed command, and the lower demand wins.

        The brake can be learnt only from demands that were surely the ones obeyed.
        """
        room_mps2 = 0.3 * max(0.95 * self._command_mps - self.speed_mps, 0.0)
        self._leads = wanted_mps2 < self._command_rate_mps2 + room_mps2 - 0.1

    def _climbing_mps2(self, survey: Survey) -> float:
        """The most traction after a slide: none, unless the train would not coast to its mark."""
        to_go_m = survey.mark_m - self.position_m()
        if to_go_m <= 0:
            return 0.0
        slowing_mps2 = max(self.speed_mps**2 / (2 * to_go_m), _CRAWLING_MPS2)
        return max(-self.navigator.reckoner.motion.coasting_mps2 - slowing_mps2, 0.0)
