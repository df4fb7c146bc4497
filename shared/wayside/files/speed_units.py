"""A speed's key ends in `_mps`, and people may type it with `_kmh` or `_mph` instead."""

import re
from typing import Any

from wayside.errors import Place

MPS_PER_UNIT = {"kmh": 1 / 3.6, "mph": 0.44704}


def other_spellings(key: str) -> list[str]:
    """There are none unless the key is a speed's. `b_n_per_mps` is a force for each m/s."""
    if not key.endswith("_mps") or key.endswith("_per_mps"):
        return []
    return [key.removesuffix("mps") + unit for unit in MPS_PER_UNIT]


def unit_meant(misspelt: str) -> str:
    """The unit that a key's ending is most like."""
    if re.search(r"k(m|mp|p)?[_/]?hr?$", misspelt, re.I):
        return "kmh"
    return "mph" if misspelt.lower().endswith("mph") else "mps"


def mps_per_unit(key: str) -> float:
    return MPS_PER_UNIT.get(key.rpartition("_")[2], 1.0)


def in_mps(key: str, typed: Any) -> Any:
    """What is not a number is passed on as it is, for the model to complain of."""
    try:
        # Rounding makes 90 km/h just 25 m/s.
        return round(float(typed) * mps_per_unit(key), 12)
    except (TypeError, ValueError, OverflowError):
        return typed


def as_typed(place: Place, data: Any) -> tuple[Place, Any] | None:
    """The place and the value of a speed that the data holds in another unit, if it does."""
    for key in place[:-1]:
        try:
            data = data[key]
        except (LookupError, TypeError):
            return None
    if place and isinstance(data, dict):
        for key in other_spellings(str(place[-1])):
            if key in data:
                return (*place[:-1], key), data[key]
    return None
