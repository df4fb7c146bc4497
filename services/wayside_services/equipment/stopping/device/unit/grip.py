"""The wheel against the cable, which shows a slide, and its end, sooner than the pulses alone."""

import math
from collections import deque

from .kinematics import Moment
from .odometer import Pulse

# Readings further apart than this are not joined up.
_GAP_S = 0.35
# While the wheel grips, each reading moves the cable's run this share of the way to the wheel's.
_FOLLOWS = 0.2
# A wheel grips once it has lost no more than this, and this share, over so long a time and run.
_LOST_M, _LOST_SHARE, _OVER_S, _OVER_M = 0.008, 0.025, 0.25, 0.3
# A wheel slides if it is this far behind the cable, and this time, at more than a crawl.
_BEHIND_M, _BEHIND_S, _SLOWEST_MPS = 0.03, 0.02, 0.3
# No rail slides under less braking than this.
LIGHT_BRAKE_MPS2 = 0.15


class Grip:
    """Keeps the run as the cable has it, in wheel metres."""

    def __init__(self) -> None:
        self.cable = Moment(-math.inf, 0.0, 0.0, 0.0)
        self._counted_m = 0.0
        # The pulses of this slide, each with the cable's run at its time.
        self._pulses: deque[tuple[Pulse, float]] = deque(maxlen=8)

    def take_cable(
        self,
        time_s: float,
        counted_m: float,
        speed_mps: float,
        ratio: float,
        run_m: float,
        sliding: bool,
    ) -> float | None:
        """Gives the cable's run, or None if it has only now been tied to `run_m`."""
        last, moved_m = self.cable, (counted_m - self._counted_m) * ratio
        joined = self.sees(time_s)
        if joined:
            run_m += (last.run_m + moved_m - run_m) * (1.0 if sliding else 1 - _FOLLOWS)
        else:
            self.forget()
        self.cable, self._counted_m = Moment(time_s, run_m, speed_mps * ratio, 0.0), counted_m
        return run_m if joined else None

    def sees(self, time_s: float) -> bool:
        return time_s - self.cable.time_s < _GAP_S

    def shows_a_slide(self, run_m: float, effort_mps2: float) -> bool:
        """Whether a braked wheel has fallen behind the cable, however smoothly it turns."""
        _, cable_m, speed_mps, _ = self.cable
        behind = cable_m - run_m > _BEHIND_M + _BEHIND_S * speed_mps
        return behind and effort_mps2 < -LIGHT_BRAKE_MPS2 and speed_mps > _SLOWEST_MPS

    def tie(self, run_m: float) -> None:
        self.cable = self.cable._replace(run_m=run_m)

    def forget(self) -> None:
        self._pulses.clear()

    def regained(self, pulse: Pulse, acceleration_mps2: float) -> Moment | None:
        """The wheel's motion at this pulse, if it has kept up with the cable."""
        if self._pulses and self._pulses[-1][0] is pulse:
            return None
        cable_m = self.cable.at(pulse.time_s).run_m
        self._pulses.append((pulse, cable_m))
        for earlier, earlier_m in reversed(self._pulses):
            span_s, rolled_m = pulse.time_s - earlier.time_s, pulse.wheel_m - earlier.wheel_m
            if span_s >= _OVER_S and rolled_m >= _OVER_M:
                if cable_m - earlier_m - rolled_m > _LOST_M + _LOST_SHARE * rolled_m:
                    return None
                speed_mps = max(rolled_m / span_s + acceleration_mps2 * span_s / 2, 0.0)
                return Moment(pulse.time_s, pulse.wheel_m, speed_mps, acceleration_mps2)
        return None
