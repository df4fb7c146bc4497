"""What the antennas of a fitted train pick up from the cable along a platform."""

import cmath
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayside.runtime.device import CYCLE_S, Inputs, Step
from wayside.track.platforms import Platform
from wayside.wire.terminals.cable import ANTENNAS, BASEBAND_RATE_HZ, Antennas
from wayside_services.simulator.train import Train
from wayside_services.simulator.world import Part, World

from ..site import CABLE, CableSettings

SIGNAL_TO_NOISE_DB = 20.0
SAMPLES_PER_BLOCK = round(BASEBAND_RATE_HZ * CYCLE_S)
# Blocks are sent from this far outside the cable's ends, where it is well below the noise.
_REACH_M = 1.0
# Further in than this, the cable's ends make no difference to the field.
_END_EFFECT_M = 4.0
_PEAK_COUNTS = 8_000.0
# Each sample's time, as a share of the cycle; the last is taken as the block is sent. The antennas
# alternate, as on the wire.
_SHARES = np.arange(1, SAMPLES_PER_BLOCK + 1).repeat(2) / SAMPLES_PER_BLOCK


class Cable(NamedTuple):
    """A platform's cable. It is the same from either end."""

    platform: Platform
    length_m: float
    first_crossing_m: float


class Pickup:
    """One train's two antennas, with flaws drawn from the seed that no device is told."""

    def __init__(
        self, settings: CableSettings, seed: int, signal_to_noise_db: float = SIGNAL_TO_NOISE_DB
    ) -> None:
        self._spacing_m = settings.crossing_spacing_m
        # How a sample's place depends on the run, the change of speed, the start, and its antenna.
        behind_m = np.tile((0.0, settings.antenna_spacing_m), SAMPLES_PER_BLOCK)
        bows_s = _SHARES * (1 - _SHARES) * CYCLE_S / 2
        self._paths = np.array([_SHARES, -bows_s, np.ones_like(_SHARES), -behind_m])
        self._random = random = np.random.default_rng(seed)
        # Lower antennas see sharper nulls, and less change between them.
        self._height_m = self._spacing_m * random.uniform(0.12, 0.25)
        self._softness = math.sinh(math.pi * self._height_m / self._spacing_m)
        self._sway_rad = random.uniform(0, math.tau)
        # The train's oscillator is not the cable's, and the two channels are not matched.
        self._beat_rad = math.tau * random.uniform(-5.0, 5.0) * CYCLE_S
        self._phase_rad = random.uniform(0, math.tau)
        trailing = cmath.rect(random.uniform(0.85, 1.15), random.uniform(-0.15, 0.15))
        peak = _PEAK_COUNTS / math.atan(1 / self._softness)
        gains = np.tile((peak, peak * trailing), SAMPLES_PER_BLOCK)
        self._carrier = np.exp(1j * self._beat_rad * _SHARES) * gains
        # The signal's power is its mean along the cable, nulls and all.
        shape = np.arctan(np.sin(np.pi * _SHARES) / self._softness)
        self._noise = peak * math.sqrt(np.mean(shape**2) / 2) / 10 ** (signal_to_noise_db / 20)

    def block(
        self, cable: Cable | None, from_m: float, to_m: float, speed_change_mps: float
    ) -> bytes:
        """One cycle, in which the leading antenna moves along a cable. None is a dead cable."""
        counts = self._random.normal(0.0, self._noise, 4 * SAMPLES_PER_BLOCK)
        if cable is not None:
            along_m = np.dot((to_m - from_m, speed_change_mps, from_m, 1.0), self._paths)
            # The car rides up and down, and pitches a little.
            bounce = 1 + 0.15 * math.sin(to_m / 2.7 + self._sway_rad)
            pitch = 1 + 0.02 * math.sin(to_m / 1.1 + 2 * self._sway_rad)
            gain = cmath.rect(bounce, self._phase_rad)
            field = self._field(cable, along_m, min(from_m, to_m), max(from_m, to_m))
            field[1::2] *= pitch
            counts += (self._carrier * gain * field).view(np.float64)
        self._phase_rad = (self._phase_rad + self._beat_rad) % math.tau
        return counts.astype("<i2").tobytes()

    def _field(
        self, cable: Cable, along_m: NDArray[np.float64], least_m: float, most_m: float
    ) -> NDArray[np.float64]:
        """The field at a height above a strip whose sign turns over at each crossing."""
        past_m = along_m - cable.first_crossing_m
        ends: NDArray[np.float64] | float = 1.0
        margin_m = cable.first_crossing_m + _END_EFFECT_M
        if least_m < margin_m or most_m > cable.length_m - margin_m:
            last_m = cable.length_m - 2 * cable.first_crossing_m
            past_m = past_m.clip(-self._spacing_m / 2, last_m + self._spacing_m / 2)
            inside_m = np.minimum(along_m, cable.length_m - along_m)
            ends = 0.5 + np.arctan(inside_m / self._height_m) / np.pi
        waves = np.sin(past_m * (np.pi / self._spacing_m))
        field: NDArray[np.float64] = np.arctan(waves / self._softness) * ends
        return field


class CableAntennas(Part):
    """Sends a block in each cycle that a fitted train is over a cable, and nothing otherwise."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._settings = settings = CABLE.of(world.layout.settings)
        self._cables: dict[str, list[Cable]] = {}
        for platform in world.layout.site.platforms:
            length_m = platform.length_m
            if platform.cable and settings.crossings(length_m):
                cable = Cable(platform, length_m, settings.first_crossing_m(length_m))
                self._cables.setdefault(platform.track, []).append(cable)
        self._blocks = {unit.id: 0 for unit in world.layout.site.onboard}
        self._pickups = {
            unit: Pickup(settings, world.seed_for("antennas", unit)) for unit in self._blocks
        }
        # Wires that are due an empty block unless their train is over a cable: at first, all.
        self._sounding = list(self._blocks)

    def tick(self, inputs: Inputs, step: Step) -> None:
        if not self._blocks:
            return
        sounding = []
        for train in self.world.trains.values():
            if train.id in self._blocks and (samples := self._listen(train)):
                sounding.append(train.id)
                self._send(step, train.id, samples)
        for unit in self._sounding:
            if unit not in sounding:
                self._send(step, unit, b"")
        self._sounding = sounding

    def _listen(self, train: Train) -> bytes:
        antenna_m = train.nose_m - self._settings.antenna_behind_nose_m
        reach_m = _REACH_M + self._settings.antenna_spacing_m
        for leg in train.legs:
            for cable in self._cables.get(leg.heading.track, ()):
                platform = cable.platform
                to_m = antenna_m - min(leg.line_m(platform.from_m), leg.line_m(platform.to_m))
                from_m = to_m - (train.nose_m - train.last_nose_m)
                if max(from_m, to_m) > -reach_m and min(from_m, to_m) < cable.length_m + reach_m:
                    live = None if ("cut_cable", platform.id) in self.world.faults else cable
                    change_mps = train.speed_mps - train.last_speed_mps
                    return self._pickups[train.id].block(live, from_m, to_m, change_mps)
        return b""

    def _send(self, step: Step, unit: str, samples: bytes) -> None:
        self._blocks[unit] += 1
        block = Antennas(
            connected=True,
            block=self._blocks[unit],
            first_sample=self.world.cycle * SAMPLES_PER_BLOCK,
            samples=samples,
        )
        step.set(ANTENNAS, unit, block)
