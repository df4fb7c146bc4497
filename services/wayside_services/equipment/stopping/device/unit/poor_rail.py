"""What slides have shown of the rail, until the wheels show that it is better."""

from .slide import Slide
from .tracker import Tracker

# Asking this much more than a slide gave uses all the grip. Getting half of it shows better rail.
OVER_GRIP_MPS2 = 0.2
# Just after a slide the braking is only the model's, so it must hold for this long.
_BETTER_TICKS = 8
# A slide must last the first to show anything, and the second to show that the rail has improved.
_SHOWS_S, _SHOWS_BETTER_S = 1.0, 5.0


class PoorRail:
    """`braking_mps2` is None on rail that has given all that was asked."""

    def __init__(self) -> None:
        self.braking_mps2: float | None = None
        self._before_mps2: float | None = None
        self._better_ticks = 0

    def watch(self, slide: Slide | None, motion: Tracker) -> None:
        """Once a tick."""
        if slide is not None:
            self._better_ticks = 0
            if slide.lasted_s >= _SHOWS_S:
                self.braking_mps2 = slide.braking_mps2
                if self._before_mps2 is not None and slide.lasted_s < _SHOWS_BETTER_S:
                    self.braking_mps2 = min(self.braking_mps2, self._before_mps2)
            return
        if self.braking_mps2 is not None:
            better = -motion.acceleration_mps2 > self.braking_mps2 + OVER_GRIP_MPS2 / 2
            self._better_ticks = self._better_ticks + 1 if better else 0
            if self._better_ticks >= _BETTER_TICKS or not motion.speed_mps:
                self.braking_mps2 = None
        self._before_mps2 = self.braking_mps2
