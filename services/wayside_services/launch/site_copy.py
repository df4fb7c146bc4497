"""The copy of a site that a run gives its processes, and other people's programs."""

import json
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from wayside.equipment.installed import installed
from wayside.site.model import Site

# The keys of the first release, which programs may count on being spelt out. This never grows.
_FIRST_KEYS = {
    "Site": "wayside_site name description settings tracks joints points crossings ends heads"
    " sections signals platforms onboard drivers table yards",
    "Settings": "line_speed_mps reaction_s wires interlocking",
    "WireSettings": "heartbeat_s timeout_s",
    "InterlockingSettings": "braking_mps2 clearance_m overhang_m axle_gap_m point_throw_s"
    " overlap_m steady_clear_s emergency_release_s on_sight_speed_mps on_sight_s",
    "Track": "id length_m speed_mps speeds gradients geometry",
    "Joint": "a b id",
    "Points": "id toe normal reverse reverse_speed_mps linked_to clearance_m",
    "Crossing": "id kind a1 b1 a2 b2 clearance_m",
    "End": "id at open",
    "Head": "id track at_m generated",
    "SectionLabel": "id track at_m evaluator",
    "Signal": "id track at_m direction needs_vehicle generated",
    "Platform": "id track from_m to_m cable cable_survey",
    "Onboard": "id cars brake_notches",
    "TableRoute": "id entry exit points sections overlap overlap_points flank fouling turnback"
    " opposing approach release_s speed_mps ceiling_mps overlap_release_s",
    "Yard": "id tracks hump",
    "YardTrack": "id length_m fall_permille lead_ohm",
}


def write_site_copy(site: Site, path: Path) -> None:
    """A program that is built on an earlier release refuses a key that it does not know.

    So a later key is left out where it has its default.
    """
    data = site.model_dump(mode="json")
    added = {key.name for family in installed().added for key in family.site_keys}
    added |= {key.name for family in installed().added for key in family.settings}
    _drop_unused(site, data, added)
    path.write_text(json.dumps(data), encoding="utf-8")


def _drop_unused(value: object, data: Any, added: set[str]) -> None:
    if isinstance(value, tuple):
        for entry, its_data in zip(value, data, strict=True):
            _drop_unused(entry, its_data, added)
    if not isinstance(value, BaseModel):
        return
    first, fields = _FIRST_KEYS.get(type(value).__name__), type(value).model_fields
    later = () if first is None else fields.keys() - {*first.split(), *added}
    for key in fields.keys() & data.keys():
        held = getattr(value, key)
        if key in later and held == fields[key].get_default(call_default_factory=True):
            del data[key]
        else:
            _drop_unused(held, data[key], added)
