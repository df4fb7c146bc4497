"""The figures that a site can change."""

from typing import Self

from pydantic import Field, model_validator

from wayside.files.record import Positive, Record
from wayside.site.signalling_settings import InterlockingSettings
from wayside.track.platforms import StopProfileSettings
from wayside_services.equipment.axle_counter.site import AxleEvaluatorSettings, AxleHeadSettings
from wayside_services.equipment.hump_yard.site import DistanceSensorSettings, RetarderSettings
from wayside_services.equipment.stopping.site import CableSettings


class WireSettings(Record):
    """How often a vital wire repeats its value, and how long a silent one is believed."""

    heartbeat_s: Positive = 0.3
    timeout_s: Positive = 0.75

    @model_validator(mode="after")
    def _leaves_room_for_a_lost_frame(self) -> Self:
        if self.timeout_s < 2 * self.heartbeat_s:
            raise ValueError("timeout_s must be at least twice heartbeat_s")
        return self


class Settings(Record):
    """Every setting of a site, by the equipment that it belongs to."""

    line_speed_mps: Positive = 25.0
    # How long the referee lets an output lag behind the truth.
    reaction_s: Positive = 2.0
    wires: WireSettings = Field(default_factory=WireSettings)
    axle_head: AxleHeadSettings = Field(default_factory=AxleHeadSettings)
    axle_evaluator: AxleEvaluatorSettings = Field(default_factory=AxleEvaluatorSettings)
    interlocking: InterlockingSettings = Field(default_factory=InterlockingSettings)
    distance_sensor: DistanceSensorSettings = Field(default_factory=DistanceSensorSettings)
    retarder: RetarderSettings = Field(default_factory=RetarderSettings)
    cable: CableSettings = Field(default_factory=CableSettings)
    stop_profile: StopProfileSettings = Field(default_factory=StopProfileSettings)
