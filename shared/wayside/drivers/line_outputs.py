"""The lines of each wire that can be an output. A bit is on only to allow something."""

from collections.abc import Callable
from typing import Any

from wayside.wire.terminals.axles import SectionState
from wayside.wire.terminals.cable import CablePosition
from wayside.wire.terminals.signalling import Motor
from wayside.wire.terminals.stopping import Demand, MarkerTones
from wayside.wire.terminals.yard import Distance, Release


def _motor(motor: Motor) -> dict[str, float]:
    return {"to_normal": motor.to_normal, "to_reverse": motor.to_reverse}


def _section(section: SectionState) -> dict[str, float]:
    return {"clear": section.clear}


def _demand(demand: Demand) -> dict[str, float]:
    acceleration_mps2 = 0.0 if demand.emergency else demand.acceleration_mps2
    return {"no_emergency": not demand.emergency, "acceleration_mps2": acceleration_mps2}


def _distance(distance: Distance) -> dict[str, float]:
    return {"valid": distance.distance_m is not None, "distance_m": distance.distance_m or 0.0}


def _release(release: Release) -> dict[str, float]:
    return {"speed_mps": release.speed_mps}


def _cable_position(position: CablePosition) -> dict[str, float]:
    return {"tracking": position.state == "tracking", "distance_m": position.distance_m}


def _marker_tones(tones: MarkerTones) -> dict[str, float]:
    return {
        "approach_tones": tones.approach_tones,
        "carrier": tones.carrier,
        "centre_tone": tones.centre_tone,
        "dips": float(tones.dips),
    }


OUTPUTS: dict[str, Callable[[Any], dict[str, float]]] = {
    "motor": _motor,
    "section": _section,
    "demand": _demand,
    "distance": _distance,
    "release": _release,
    "cable-position": _cable_position,
    "marker-tones": _marker_tones,
}
