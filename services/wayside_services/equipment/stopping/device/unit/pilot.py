"""What the two modes have in common: each follows the train, and says what to ask of it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from wayside.track.platforms import Onboard

from .approach import Approach
from .kinematics import FULL_BRAKE_MPS2, TICK_S
from .navigator import Navigator
from .odometer import Odometer
from .survey import Survey
from .tones import Passed

# The effort changes no faster than this, which leaves room for a brake stronger than asked.
JERK_MPS3 = 0.65
# A train that needs to slow by less than this is left to stand short, and does not crawl on.
_CRAWLING_MPS2 = 0.02


class Pilot(ABC):
    """Positions are the first axle's, past the platform's centre. They hold during an approach."""

    uses_cable = False
    # Whether it can move a train by a few centimetres.
    inches = False

    def __init__(self, odometer: Odometer, train: Onboard, profile_mps2: float) -> None:
        self.odometer = odometer
        self.cars = train.cars
        self.profile_mps2 = profile_mps2
        self.navigator = Navigator(odometer, train.brake_notches)
        self.jerk_mps3 = JERK_MPS3
        self.speed_mps = 0.0
        self.reference_mps = 0.0
        # Whether the profile, and not the speed command, set the last demand.
        self.on_profile = False
        self._leads = self._slid = False
        self._command_mps = self._command_rate_mps2 = 0.0

    @property
    def to_go_m(self) -> float:
        approach = self.navigator.approach
        return approach.best.survey.mark_m - self.navigator.position_m() if approach else 0.0

    def advance(self, now_s: float, demand_mps2: float) -> None:
        """Move on by one tick, in which this was asked of the train."""
        self.navigator.advance(now_s, demand_mps2, self._leads)
        self.speed_mps = self.navigator.speed_mps
        if self.odometer.stands(now_s):
            self._slid = False

    def begin(self, surveys: Sequence[Survey], first: Passed) -> Approach:
        """Start an approach from the first marker that was passed."""
        return self.navigator.begin(surveys, first)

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
        if self._slid and self.navigator.approach is not None and command_mps >= self.speed_mps:
            return min(demand_mps2, self._climbing_mps2())
        # A train that a signal has slowed may gather speed again.
        self._slid = False
        return demand_mps2

    def sent_for(self, effort_mps2: float) -> float:
        """The demand to send, for the brake to give what a perfect one would for this."""
        return effort_mps2

    @abstractmethod
    def _steer_mps2(self, command_mps: float) -> float:
        """The mode's own demand."""

    def _note_who_leads(self, wanted_mps2: float) -> None:
        """The train driver also keeps to the speed command, and the lower demand wins.

        The brake can be learnt only from demands that were surely the ones obeyed.
        """
        room_mps2 = 0.3 * max(0.95 * self._command_mps - self.speed_mps, 0.0)
        self._leads = wanted_mps2 < self._command_rate_mps2 + room_mps2 - 0.1

    def _climbing_mps2(self) -> float:
        """The most traction after a slide: none, unless the train would not coast to its mark."""
        to_go_m = self.to_go_m
        if to_go_m <= 0:
            return 0.0
        slowing_mps2 = max(self.speed_mps**2 / (2 * to_go_m), _CRAWLING_MPS2)
        return max(-self.navigator.reckoner.motion.best.coasting_mps2 - slowing_mps2, 0.0)
