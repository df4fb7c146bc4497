"""Settings of the axle counter."""

from typing import Self

from pydantic import Field, model_validator

from wayside.equipment.family import SettingsKey
from wayside.files.record import NotNegative, Positive, Record


class AxleHeadSettings(Record):
    """The head and its two coils."""

    coil_spacing_m: Positive = 0.12
    # A coil is covered from `covered_deg` until it falls below `free_deg`.
    covered_deg: float = Field(default=16.0, lt=89)
    free_deg: Positive = 10.0
    loose_deg: float = Field(default=-12.0, gt=-89, le=-1)
    # Spikes up to this long, or two samples if that is longer, are not seen. 0 turns that off.
    spike_s: float = Field(default=0.0004, ge=0, le=0.1)
    # Pulses in a row on one coil alone, after which the other is taken to be dead.
    lone_pulse_limit: int = Field(default=8, ge=1)
    # How long the head stays covered after such a pulse, in case it was a wheel.
    lone_pulse_hold_s: NotNegative = 2.0

    @model_validator(mode="after")
    def _has_hysteresis(self) -> Self:
        if self.free_deg >= self.covered_deg:
            raise ValueError("free_deg must be less than covered_deg")
        return self


class AxleEvaluatorSettings(Record):
    """The evaluator."""

    # Unsafe: a train standing one axle into the section reads clear.
    unsafe_clear_single_axle: bool = False


AXLE_HEAD = SettingsKey("axle_head", AxleHeadSettings)
AXLE_EVALUATOR = SettingsKey("axle_evaluator", AxleEvaluatorSettings)
