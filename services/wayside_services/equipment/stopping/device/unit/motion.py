"""The train's motion, by whichever of two models of its brake foretells the pulses better."""

from .brake_model import EVEN, ROUGH
from .kinematics import Moment
from .tracker import Tracker
from .valve import nearest_notch

# The logarithm of the odds on an even brake: where it is steered by, and no longer planned for.
_BELIEVED, _DOUBTED = 6.0, -3.0
# The odds go no further, so that a few pulses can overturn the belief.
_MOST_FOR, _MOST_AGAINST = 12.0, -40.0


class Motion:
    """A brake is taken to be rough until it has shown itself even."""

    def __init__(self, notches: int | None) -> None:
        self._notches = notches
        self.rough, self._even = Tracker(ROUGH), Tracker(EVEN)
        self._trackers = (self.rough,) if notches else (self.rough, self._even)
        self._evenness = 0.0
        self.best = self.rough

    @property
    def may_be_even(self) -> bool:
        return not self._notches and self._evenness > _DOUBTED

    def advance(self, demand_mps2: float, obeyed: bool, pull_mps2: float) -> None:
        for tracker in self._trackers:
            tracker.advance(nearest_notch(demand_mps2, self._notches), obeyed, pull_mps2)

    def measure(self, run_m: float, ago_s: float) -> None:
        rough, *even = [tracker.measure(run_m, ago_s) for tracker in self._trackers]
        if even and self.rough.led:
            self._evenness = min(max(self._evenness + even[0] - rough, _MOST_AGAINST), _MOST_FOR)
            if self._evenness > _BELIEVED or self._evenness < 0:
                self.best = self._even if self._evenness > 0 else self.rough

    def restart(self, run_m: float, speed_mps: float, spread_m: float) -> None:
        for tracker in self._trackers:
            tracker.restart(run_m, speed_mps, spread_m)

    def follow(self, known: Moment, spread_m: float) -> None:
        """Take up a motion that was found some other way."""
        self.restart(known.run_m, known.speed_mps, spread_m)
        for tracker in self._trackers:
            if not tracker.led and known.speed_mps:
                tracker.take_acceleration(known.acceleration_mps2)

    def regrade(self, pull_mps2: float, spread_mps2: float) -> None:
        for tracker in self._trackers:
            tracker.regrade(pull_mps2, spread_mps2)

    def doubt_gradient(self, spread_mps2: float) -> None:
        for tracker in self._trackers:
            tracker.doubt_gradient(spread_mps2)

    def distrust(self) -> None:
        """A slide may hide the handover, which is what most often shows a brake to be rough."""
        self._evenness, self.best = min(self._evenness, 0.0), self.rough

    def reconsider(self) -> None:
        self._even.reconsider()
