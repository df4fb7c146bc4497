"""Settings of the axle counter."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from wayside.equipment.family import SettingsKey
from wayside.files.record import NotNegative, Positive, Record

_COVERED_DEG, _FREE_DEG, _FAINT_DEG = 16.0, 10.0, 6.0
# Any closer, and a head could not tell them apart in the time for which it listens.
_HUMS_APART_HZ = 8


class AxleHeadSettings(Record):
    """The head and its two coils."""

    coil_spacing_m: Positive = 0.12
    # A coil is covered from `covered_deg` above its rest level until it falls below `free_deg`.
    covered_deg: float = Field(default=_COVERED_DEG, lt=89)
    free_deg: Positive = _FREE_DEG
    # Takes the place of `covered_deg` once the rest level and the hum are known, and `free_deg`
    # falls in proportion. Left out, it is 6, unless one of those two is changed or `spike_s` is 0.
    faint_deg: float | None = Field(default=None, ge=3, lt=89)
    # How far the rest level of both coils together is followed, either way.
    drift_deg: float = Field(default=14.0, ge=0, le=25)
    # The hum that is taken out: the traction current's, and the mains'.
    hum_hz: tuple[Annotated[float, Field(ge=15, le=200)], ...] = Field(
        default=(16.7, 50.0, 60.0), max_length=6
    )
    loose_deg: float = Field(default=-12.0, gt=-89, le=-1)
    # Spikes up to this long, or two samples if that is longer, are not seen. 0 turns that off.
    spike_s: float = Field(default=0.0004, ge=0, le=0.1)
    # Bursts with sharp edges, up to this long, are taken out. 0 here or in `spike_s` stops that.
    burst_s: float = Field(default=0.0013, ge=0, le=0.01)
    # Pulses in a row on one coil alone, after which the other is taken to be dead.
    lone_pulse_limit: int = Field(default=8, ge=1)
    # How long the head stays covered after such a pulse, in case it was a wheel.
    lone_pulse_hold_s: NotNegative = 2.0

    @model_validator(mode="after")
    def _has_hysteresis(self) -> Self:
        if self.free_deg >= self.covered_deg:
            raise ValueError("free_deg must be less than covered_deg")
        if self.faint_deg is not None and self.faint_deg > self.covered_deg:
            raise ValueError("faint_deg must not be more than covered_deg")
        return self

    @model_validator(mode="after")
    def _hums_differ(self) -> Self:
        if any(high - low < _HUMS_APART_HZ for low, high in pairwise(sorted(self.hum_hz))):
            raise ValueError(f"the frequencies in hum_hz must be {_HUMS_APART_HZ} Hz or more apart")
        return self

    @property
    def faint_levels_deg(self) -> tuple[float, float]:
        """Where a coil is covered and where it is free, once its rest level and hum are known."""
        is_usual = (self.covered_deg, self.free_deg) == (_COVERED_DEG, _FREE_DEG) and self.spike_s
        covered_deg = self.faint_deg or (_FAINT_DEG if is_usual else self.covered_deg)
        return covered_deg, covered_deg * self.free_deg / self.covered_deg


class AxleEvaluatorSettings(Record):
    """The evaluator."""

    # Unsafe: a train standing one axle into the section reads clear.
    unsafe_clear_single_axle: bool = False


AXLE_HEAD = SettingsKey("axle_head", AxleHeadSettings)
AXLE_EVALUATOR = SettingsKey("axle_evaluator", AxleEvaluatorSettings)
