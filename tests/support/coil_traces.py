"""Coil signals for tests, of a shape that is not the simulator's, and a head to feed them to."""

from functools import cache

import numpy as np

from tests.support.axle_line import line_layout
from wayside.runtime.device import Inputs, Setup
from wayside.wire.terminals.axles import AXLE_COUNT, COILS, Coils
from wayside_services.equipment.axle_counter.device.head.device import AxleHead

# Levels of A and B for each state of the coils.
LEVELS_DEG = {"-": (0, 0), "A": (45, 0), "B": (0, 45), "X": (45, 45)}


def stepped(states, frames=40):
    """An on/off signal: `-` is rest and `X` is both. `frames` is one length, or one for each."""
    return np.repeat(np.array([LEVELS_DEG[state] for state in states], float), frames, axis=0)


def rolling(positions_m, peak_deg=45.0, half_width_m=0.085):
    """One wheel, at these distances up from the head's centre."""
    from_coils_m = np.asarray(positions_m)[:, None] + [0.06, -0.06]
    return peak_deg * np.exp(-np.log(2) * (from_coils_m / half_width_m) ** 4)


def noisy(levels_deg, seed=0):
    return levels_deg + np.random.default_rng(seed).normal(0, 0.7, levels_deg.shape)


@cache
def _default_layout():
    return line_layout()


class FedHead:
    """Numbers its values as a sound source would. `count` is the head's last value."""

    def __init__(self, rate_hz=20_000, **settings):
        layout = line_layout(axle_head=settings) if settings else _default_layout()
        self._head = AxleHead(Setup("H1", layout, boot=7))
        self._inputs = Inputs()
        self.rate_hz = rate_hz
        self.block = self.sample = self.boot = 0
        self.now_s = 0.0
        self.counts = []
        self._step()

    @property
    def count(self):
        return self.counts[-1]

    @property
    def totals(self):
        return self.count.forward, self.count.backward, self.count.upsets

    def put(self, value):
        self._inputs.put(COILS, "H1", value)
        self._step()
        return value

    def send(self, **fields):
        self.block += 1
        place = {"boot": self.boot, "block": self.block, "first_sample": self.sample}
        return self.put(Coils(connected=True, rate_hz=self.rate_hz, **place, **fields))

    def steady(self, a_deg=0.0, b_deg=0.0):
        return self.send(rest_a_deg=a_deg, rest_b_deg=b_deg)

    def feed(self, levels_deg, block_frames=1000):
        frames = (levels_deg * 32768 / 90).clip(-32768, 32767).astype("<i2")
        for start in range(0, len(frames), block_frames):
            block = frames[start : start + block_frames]
            self.now_s += len(block) / self.rate_hz
            self.send(samples=block.tobytes())
            self.sample += len(block)
        return self

    def wait(self, duration_s):
        """Let time pass, stepping the head only when it asked for that."""
        end_s = self.now_s + duration_s
        while self.wake_at_s is not None and self.wake_at_s <= end_s:
            self.now_s = self.wake_at_s
            self._step()
        self.now_s = end_s

    def _step(self):
        step = self._head.step(self.now_s, self._inputs)
        self._inputs.settle()
        self.wake_at_s = step.wake_at_s
        if (AXLE_COUNT, "H1") in step.outputs:
            self.counts.append(step.outputs[AXLE_COUNT, "H1"])


def seconds(duration_s, rate_hz=20_000):
    return np.arange(round(duration_s * rate_hz)) / rate_hz


def ramps(times_s, *knots):
    """Straight lines between (time, value) knots."""
    return np.interp(times_s, *zip(*knots, strict=True))


def long_tailed(positions_m, peak_deg=45.0, half_width_m=0.094):
    """Like `rolling`, but felt from further off."""
    from_coils_m = np.asarray(positions_m)[:, None] + [0.06, -0.06]
    return peak_deg / (1 + (from_coils_m / half_width_m) ** 4)


def humming(levels_deg, hum_deg=1.5, hum_hz=16.7, seed=0):
    """With noise too, and a phase of its own on each coil."""
    phases_rad = np.random.default_rng(seed).uniform(0, 7, 2)
    turns_rad = 2 * np.pi * hum_hz * np.arange(len(levels_deg))[:, None] / 20_000
    return noisy(levels_deg + hum_deg * np.sin(turns_rad + phases_rad), seed)


def rough_train(flaws, speed_mps, seed):
    """Eight axles going forward. `flaws` are among worn, weak, drift, hum and bursts."""
    draw = np.random.default_rng(seed)
    axles_m = 0.33 * speed_mps + np.array([0, 1.8, 10.2, 12, 14, 14.7, 24.2, 26])
    times_s = seconds(axles_m[-1] / speed_mps + 0.33)
    peaks_deg = [18, *draw.uniform(18, 58, 7)] if "worn" in flaws else draw.uniform(32, 58, 8)
    wheels = zip(axles_m, draw.permutation(peaks_deg), strict=True)
    levels_deg = sum(long_tailed(speed_mps * times_s - at_m, peak) for at_m, peak in wheels)
    levels_deg[:, draw.integers(2)] *= 0.55 if "weak" in flaws else 1
    levels_deg += draw.uniform(-3, 3, 2)
    if "drift" in flaws:
        levels_deg += draw.choice((-12, 12)) * np.minimum(times_s / 2.9, 1)[:, None]
    for start in draw.integers(len(times_s), size=round(20 * times_s[-1]) * ("bursts" in flaws)):
        coils = np.array([(1, 0), (0, 1), (1, 1)])[draw.integers(3)]
        height_deg = draw.choice((-1, 1)) * draw.uniform(25, 60)
        levels_deg[start : start + draw.integers(10, 25)] += height_deg * coils
    return humming(levels_deg, 7 if "hum" in flaws else 1.5, seed=seed)
