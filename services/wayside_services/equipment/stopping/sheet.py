"""The stopping equipment's part of a data sheet."""

from typing import Any, get_args

from wayside import Layout
from wayside.track.plan import Direction
from wayside.track.platforms import PULSE_M, TONE_REACH_M
from wayside.track.vehicles import CAR_AXLES_M, CAR_LENGTH_M

from .device.unit.kinematics import FULL_BRAKE_MPS2, FULL_TRACTION_MPS2
from .device.unit.survey import NOSE_AHEAD_M, Survey
from .site import CABLE, STOP_PROFILE


def marker(layout: Layout, name: str) -> dict[str, Any]:
    return {"axles_per_car": len(CAR_AXLES_M)}


def receiver(layout: Layout, name: str) -> dict[str, Any]:
    settings = CABLE.of(layout.settings)
    return {
        "crossing_spacing_m": settings.crossing_spacing_m,
        "antenna_spacing_m": settings.antenna_spacing_m,
        "cables": [
            {
                "platform": platform.id,
                "crossings": crossings.number,
                "counted_m": _rounded((crossings.number - 1) * settings.crossing_spacing_m),
                "lead_in_m": _rounded(settings.first_crossing_m(platform.length_m)),
            }
            for platform in layout.site.platforms
            if (crossings := settings.crossings_of(platform))
        ],
    }


def unit(layout: Layout, name: str) -> dict[str, Any]:
    train = next(one for one in layout.site.onboard if one.id == name)
    return {
        **STOP_PROFILE.of(layout.settings).model_dump(),
        "cars": train.cars,
        "car_length_m": CAR_LENGTH_M,
        "nose_ahead_m": NOSE_AHEAD_M,
        "pulse_m": PULSE_M,
        "tone_reach_m": TONE_REACH_M,
        "brake_notches": train.brake_notches,
        "full_brake_mps2": FULL_BRAKE_MPS2,
        "full_traction_mps2": FULL_TRACTION_MPS2,
        "least_brake_mps2": layout.settings.interlocking.braking_mps2,
        "approaches": [
            _Approach(layout, platform, direction, train.cars).as_data()
            for platform in layout.site.platforms
            for direction in get_args(Direction)
        ],
    }


class _Approach(Survey):
    """Just what our own unit is told."""

    def as_data(self) -> dict[str, Any]:
        cable = self.cable
        return {
            "platform": self.platform.id,
            "direction": self.direction,
            **{f"{marker}_m": _rounded(at_m) for marker, at_m in self.markers_m.items()},
            "mark_m": _rounded(self.mark_m),
            "cable": cable
            and {
                "first_m": _rounded(cable.first_m),
                "last_m": _rounded(cable.last_m),
                "counted_m": _rounded(cable.counted_m),
                "surveyed": cable.surveyed,
            },
            "gradients": [
                {"from_m": _rounded(near), "to_m": _rounded(far), "permille": _rounded(1e3 * rise)}
                for near, far, rise in sorted(self._slopes)
            ],
        }


def _rounded(value: float) -> float:
    return round(value, 6) + 0.0
