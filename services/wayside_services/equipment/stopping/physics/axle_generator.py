"""The pulse generator on a fitted train's first axle."""

from collections import deque
from random import Random

from wayside.runtime.device import CYCLE_S
from wayside.track.platforms import PULSE_M
from wayside.wire.terminals.stopping import AxlePulses
from wayside_services.simulator.train import Train

# No tooth is cut exactly where it should be.
_TOOTH_ERROR_M = 0.001
_REMEMBERED_CYCLES = 40


class AxleGenerator:
    """Turns with the wheel, whatever its true size, and whether or not it slides."""

    def __init__(self, train: Train, start: int, now_s: float, random: Random) -> None:
        self.start = start
        # A dead generator gives no pulses, and no other sign.
        self.dead = False
        self._train = train
        self._random = random
        self._pitch_m = PULSE_M * train.run.physics.wheel_factor
        self._zero_m = self._rolled_m() - random.random() * self._pitch_m
        # How far the wheel had turned, in pulses, at the end of each recent cycle.
        self._turned = deque([self._turned_now()], maxlen=_REMEMBERED_CYCLES)
        self.value = AxlePulses(connected=True, start=start, pulse_s=now_s, sampled_s=now_s)

    def sample(self, now_s: float) -> bool:
        """Take in one cycle, and say whether `value` has changed."""
        before = self._turned[-1]
        turned = before if self.dead else max(self._turned_now(), before)
        self._turned.append(turned)
        pulses = int(turned)
        if pulses == self.value.pulses:
            return False
        tooth = pulses + self._random.gauss(0, _TOOTH_ERROR_M / self._pitch_m)
        ago_s = min(max((turned - tooth) / (turned - before), 0.0), 1.0) * CYCLE_S
        self.value = AxlePulses(
            connected=True, start=self.start, pulses=pulses, pulse_s=now_s - ago_s, sampled_s=now_s
        )
        return True

    def total(self, ago_s: float = 0.0, back_m: float = 0.0) -> int:
        """The total as it stood some time ago, and some way further back along the track."""
        cycles, share = divmod(min(max(ago_s / CYCLE_S, 0.0), len(self._turned) - 1), 1)
        turned = self._turned[-1 - int(cycles)]
        if share:
            turned += (self._turned[-2 - int(cycles)] - turned) * share
        return max(int(turned - back_m / self._pitch_m), 0)

    def _rolled_m(self) -> float:
        return self._train.nose_m - self._train.dynamics.slipped_m

    def _turned_now(self) -> float:
        return (self._rolled_m() - self._zero_m) / self._pitch_m
