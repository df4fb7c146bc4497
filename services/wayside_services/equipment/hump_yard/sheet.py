"""The hump yard's part of a data sheet."""

from typing import Any

from wayside import Layout
from wayside.track.vehicles import CAR_AXLES_M, CAR_LENGTH_M, OVERHANG_M

from .site import DISTANCE_SENSOR, RETARDER, YARDS


def sensor(layout: Layout, name: str) -> dict[str, Any]:
    return {
        "tracks": [
            {"id": track.id, "length_m": track.length_m, "lead_ohm": track.lead_ohm}
            for track in YARDS.by_id(layout)[name].tracks
        ],
        **DISTANCE_SENSOR.of(layout.settings).model_dump(),
    }


def retarder(layout: Layout, name: str) -> dict[str, Any]:
    yard = YARDS.by_id(layout)[name]
    return {
        "tracks": [
            {"id": track.id, "length_m": track.length_m, "fall_permille": track.fall_permille}
            for track in yard.tracks
        ],
        "hump": yard.hump.model_dump(),
        **RETARDER.of(layout.settings).model_dump(),
        "car_length_m": CAR_LENGTH_M,
        "axles_per_car": len(CAR_AXLES_M),
        "overhang_m": OVERHANG_M,
    }
