"""OpenStreetMap does not say which legs of a junction connect; their bearings do."""

from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

from wayside.formats.junctions import Way
from wayside.formats.notes import Notes

# The sharpest turn that a train takes at a junction, and between two legs alone.
SHARPEST_BRANCH_DEGREES = 60.0
SHARPEST_BEND_DEGREES = 100.0


class Leg(NamedTuple):
    """A track end at a node, and the way that the track leaves it."""

    track_end: str
    bearing_degrees: float
    # False when the next junction or end is too near for the bearing to mean much.
    sure: bool


def ways_through(name: str, legs: list[Leg], tags: Mapping[str, str], notes: Notes) -> list[Way]:
    """The pairs of legs that a train can run between, straightest first."""
    is_switch = tags.get("railway") == "switch"
    if len(legs) == 2 and not is_switch and not all(leg.sure for leg in legs):
        return [(legs[0].track_end, legs[1].track_end)]
    pairs = sorted(combinations(legs, 2), key=_turn_degrees)
    sharpest = SHARPEST_BEND_DEGREES if len(legs) == 2 else SHARPEST_BRANCH_DEGREES
    pairs = [pair for pair in pairs if _turn_degrees(pair) < sharpest]
    fans_out = any(sum(leg in pair for pair in pairs) == 3 for leg in legs)
    if len(legs) == 4 and len(pairs) >= 2 and not fans_out:
        pairs = _crossing(name, legs, tags, notes)
    elif len(legs) == 3 and tags.get("railway") == "railway_crossing":
        notes.add("switch or crossing lacks a leg; made plain track", name)
        pairs = pairs[:1]
    elif len(pairs) > 1 and not is_switch:
        notes.add("untagged junction, taken as points", name)
    elif len(pairs) == 1 and is_switch:
        notes.add("switch or crossing lacks a leg; made plain track", name)
    if any(all(leg not in pair for pair in pairs) for leg in legs):
        notes.add("a leg is not joined, as no train could take the turn", name)
    return [(one.track_end, other.track_end) for one, other in pairs]


def _turn_degrees(pair: tuple[Leg, Leg]) -> float:
    return abs((pair[0].bearing_degrees - pair[1].bearing_degrees) % 360 - 180)


def _crossing(
    name: str, legs: list[Leg], tags: Mapping[str, str], notes: Notes
) -> list[tuple[Leg, Leg]]:
    # Going round a crossing, each line's legs are two apart.
    a1, a2, b1, b2 = sorted(legs, key=lambda leg: leg.bearing_degrees)
    straight = sorted([(a1, b1), (a2, b2)], key=_turn_degrees)
    if tags.get("railway") != "switch":
        if tags.get("railway") != "railway_crossing":
            notes.add("untagged junction, taken as a diamond", name)
        return straight
    slips = min(
        [(a1, b2), (a2, b1)], [(a1, a2), (b1, b2)], key=lambda pairs: sum(map(_turn_degrees, pairs))
    )
    slips.sort(key=_turn_degrees)
    if tags.get("railway:switch") == "single_slip":
        notes.add("side of a single slip guessed", name)
        return [*straight, slips[0]]
    if tags.get("railway:switch") != "double_slip":
        notes.add("switch with four legs, taken as a double slip", name)
    return [*straight, *slips]
