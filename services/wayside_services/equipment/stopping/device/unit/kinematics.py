"""The unit's tick, the bounds of its demand, and motion at a steady acceleration."""

from typing import NamedTuple

# The unit works out a new demand this often. A brake is far slower than that.
TICKS_PER_S = 10
TICK_S = 1 / TICKS_PER_S
FULL_BRAKE_MPS2 = 1.3
FULL_TRACTION_MPS2 = 1.0


class Moment(NamedTuple):
    """The train's motion at one time."""

    time_s: float
    run_m: float
    speed_mps: float
    acceleration_mps2: float

    def at(self, time_s: float) -> "Moment":
        """The same at another time, if the acceleration holds and the train does not roll back."""
        span_s = time_s - self.time_s
        if self.acceleration_mps2 < 0:
            span_s = min(span_s, -self.speed_mps / self.acceleration_mps2)
        speed_mps = max(self.speed_mps + self.acceleration_mps2 * span_s, 0.0)
        run_m = self.run_m + (self.speed_mps + speed_mps) / 2 * span_s
        return Moment(time_s, run_m, speed_mps, self.acceleration_mps2)
