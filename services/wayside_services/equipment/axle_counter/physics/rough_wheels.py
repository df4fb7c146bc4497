"""Wheels as they are in service: worn, unlike each other, and felt from further off."""

import random
from collections.abc import Mapping
from typing import Any

from .coil_signal import PEAKS_DEG, Wheel, draw_diameter_m

WORN_PEAKS_DEG = (18, 30)
# Sound, worn and mixed.
_RANGES_DEG = (PEAKS_DEG, WORN_PEAKS_DEG, (WORN_PEAKS_DEG[0], PEAKS_DEG[1]))
_STEEPNESSES = (4, 6)


def draw_wheels(
    chance: random.Random, axles: int, stated: Mapping[str, Any], in_service: bool
) -> list[Wheel]:
    """One train's wheels. `stated` holds the keys of `WheelFlaws` that are not to be drawn."""
    faintest_deg, strongest_deg = chance.choice(_RANGES_DEG) if in_service else PEAKS_DEG
    mixed_sizes = stated.get("mixed_sizes", chance.random() < 0.5 and in_service)
    strongest_deg = stated.get("strongest_deg", max(strongest_deg, stated.get("faintest_deg", 0)))
    faintest_deg = stated.get("faintest_deg", min(faintest_deg, strongest_deg))
    peaks_deg = range(faintest_deg, strongest_deg + 1, 2)
    diameter_m, steepness = draw_diameter_m(chance), chance.choice(_STEEPNESSES)
    return [
        Wheel(
            draw_diameter_m(chance) if mixed_sizes else diameter_m,
            chance.choice(peaks_deg),
            steepness,
        )
        for _ in range(axles)
    ]
