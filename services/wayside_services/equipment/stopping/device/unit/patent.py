"""The patent's mode: three counters, a square-root profile and feedback on speed."""

import math

from wayside.track.platforms import Onboard
from wayside.track.vehicles import CAR_LENGTH_M

from .account import Fix
from .counters import Counters
from .kinematics import FULL_BRAKE_MPS2
from .odometer import Odometer
from .pilot import Pilot
from .survey import NOSE_AHEAD_M

# As high as the slowest brake allows without hunting.
_GAIN_PER_S = 0.6


class PatentPilot(Pilot):
    """It steers with no knowledge of the wheel, the brake or the gradient.

    The navigator only says which tones were markers, stands in for a sliding wheel, and judges
    the stop.
    """

    def __init__(self, odometer: Odometer, train: Onboard, profile_mps2: float) -> None:
        super().__init__(odometer, train, profile_mps2)
        self._counters = Counters(train.cars)
        self._loaded: tuple[Fix, ...] = ()
        self._counted_m = 0.0

    @property
    def to_go_m(self) -> float:
        return self._count().to_go_m - NOSE_AHEAD_M

    def advance(self, now_s: float, demand_mps2: float) -> None:
        super().advance(now_s, demand_mps2)
        if not self.navigator.sliding:
            self.speed_mps = self.odometer.speed_mps(now_s)

    def _steer_mps2(self, command_mps: float) -> float:
        allowed_mps2 = _GAIN_PER_S * (command_mps - self.speed_mps)
        if self.navigator.approach is None or not (counters := self._count()).in_control:
            return allowed_mps2
        to_go_m = counters.sum_m - NOSE_AHEAD_M
        reference_mps = math.sqrt(2 * self.profile_mps2 * max(to_go_m, 0.0))
        self.reference_mps = min(reference_mps, command_mps)
        wanted_mps2 = -FULL_BRAKE_MPS2
        if reference_mps:
            # The patent has no such feed-forward. Without it, the train must run well over the
            # reference to be braked at all.
            falling_mps2 = self.profile_mps2 * self.speed_mps / reference_mps
            wanted_mps2 = _GAIN_PER_S * (reference_mps - self.speed_mps) - falling_mps2
        self.on_profile = wanted_mps2 < allowed_mps2 or not reference_mps
        demand_mps2 = min(wanted_mps2, allowed_mps2)
        self._note_who_leads(demand_mps2 + self.navigator.reckoner.motion.best.coasting_mps2)
        return demand_mps2

    def _count(self) -> Counters:
        """Bring the counters up to now, afresh if the navigator has thought again of a marker."""
        fixes = self.navigator.approach.best.fixes if self.navigator.approach else ()
        if not self._loaded or fixes[: len(self._loaded)] != self._loaded:
            self._counters, self._loaded = Counters(self.cars), ()
        for fix in fixes[len(self._loaded) :]:
            self._count_to(fix.wheel_m)
            self._load(fix)
        self._count_to(self.odometer.wheel_m)
        return self._counters

    def _load(self, fix: Fix) -> None:
        counters = self._counters
        self._loaded += (fix,)
        if fix.marker == "szm":
            counters.at_szm()
        elif fix.marker == "pem":
            counters.at_pem(CAR_LENGTH_M - fix.position_m)
        elif fix.marker == "clm":
            counters.at_clm()
        elif counters.vernier_m < CAR_LENGTH_M / 2:
            counters.at_dip()

    def _count_to(self, wheel_m: float) -> None:
        """A total of the wheel, with what it has lost by sliding."""
        run_m = self.navigator.reckoner.reading(wheel_m).run_m
        if self._loaded:
            self._counters.count(run_m - self._counted_m)
        self._counted_m = run_m
