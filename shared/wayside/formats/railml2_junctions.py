"""railML 2: joins tracks by their `connection` elements.

A switch or crossing belongs to one track, which runs through it, and names its other legs by
reference. It may sit at the very end of that track, or at the same spot as another.
"""

from collections import defaultdict
from dataclasses import dataclass, field

from wayside.files.xml_text import Element
from wayside.formats.cut_track import CutTrack
from wayside.formats.draft import Draft
from wayside.formats.junctions import Way, add_link, connect


@dataclass
class SourceTrack:
    """A `track` element, with each of its switches and crossings and their positions."""

    element: Element
    begin: Element
    end: Element
    origin_m: float
    cut: CutTrack
    junctions: list[tuple[float, Element]] = field(default_factory=list)

    def at_m(self, element: Element) -> float | None:
        position_m = element.number("pos")
        return None if position_m is None else round(position_m - self.origin_m, 3)


@dataclass(eq=False)
class _Junction:
    element: Element
    # The ends of its own track below and above it.
    lower: str | None
    upper: str | None
    # Each other leg: its `connection`, and the track end that this leads to.
    branches: list[tuple[Element, str]] = field(default_factory=list)


@dataclass(eq=False)
class _Plug:
    """One `connection`: at a plain track end, or at a junction on a track's end, or on a branch."""

    element: Element
    track_end: str | None = None
    junction: _Junction | None = None
    # The leg of the junction: "lower", "upper" or "branch".
    leg: str = ""


def join_tracks(draft: Draft, tracks: list[SourceTrack]) -> None:
    junctions: list[_Junction] = []
    plugs: list[_Plug] = []
    for track in tracks:
        own = _junctions_of(draft, track)
        junctions += own
        for junction in own:
            branches = junction.element.find("connection")
            plugs += (_Plug(branch, junction=junction, leg="branch") for branch in branches)
        plugs += _end_plugs(draft, track, own)
    merged: set[_Junction] = set()
    for one, other in _pairs(draft, plugs):
        if one.junction and other.junction and _are_one_crossing(one, other):
            _merge(one, other, merged)
        else:
            _plug_together(draft, one, other)
    for junction in junctions:
        if junction not in merged:
            _add_junction(draft, junction)


def _junctions_of(draft: Draft, track: SourceTrack) -> list[_Junction]:
    """In order along the track. Those at one spot are strung together on links."""
    by_spot: dict[float, list[Element]] = defaultdict(list)
    for at_m, element in sorted(track.junctions, key=lambda entry: entry[0]):
        by_spot[at_m].append(element)
    junctions = []
    for at_m, elements in by_spot.items():
        lower, upper = track.cut.beside(at_m)
        for element in elements[:-1]:
            near, far = add_link(draft, element.label)
            junctions.append(_Junction(element, lower, near))
            lower = far
        junctions.append(_Junction(elements[-1], lower, upper))
    return junctions


def _end_plugs(draft: Draft, track: SourceTrack, own: list[_Junction]) -> list[_Plug]:
    plugs = []
    for element, track_end, index, leg in (
        (track.begin, track.cut.begin, 0, "lower"),
        (track.end, track.cut.end, -1, "upper"),
    ):
        junction = own[index] if own and getattr(own[index], leg) is None else None
        if connection := element.first("connection"):
            plugs.append(_Plug(connection, None if junction else track_end, junction, leg))
        elif stop := element.first("bufferStop", "openEnd", "macroscopicNode"):
            if junction and len(list(junction.element.find("connection"))) == 1:
                # The switch stands on the end itself, and needs some track for that leg.
                near, track_end = add_link(draft, stop.label)
                setattr(junction, leg, near)
            elif junction:
                continue
            draft.name_end(stop.get("id") or stop.get("ocpRef") or element.label, track_end)
    return plugs


def _pairs(draft: Draft, plugs: list[_Plug]) -> list[tuple[_Plug, _Plug]]:
    """The connections that refer to each other, then those of which only one refers."""
    by_id: dict[str, _Plug] = {}
    for plug in plugs:
        first = by_id.setdefault(plug.element.label, plug)
        if first is not plug:
            raise plug.element.fault(
                f"has a duplicate id; the first is on line {first.element.line}"
            )
    pairs = []
    used: set[_Plug] = set()
    for mutual in (True, False):
        for plug in plugs:
            other = by_id.get(plug.element.get("ref"))
            if other is None or other is plug or plug in used or other in used:
                continue
            if plug.junction is not None and plug.junction is other.junction:
                continue
            if not mutual or other.element.get("ref") == plug.element.label:
                pairs.append((plug, other))
                used.update((plug, other))
                if not mutual:
                    draft.notes.add("connection made, though not referred back", plug.element.label)
    for plug in plugs:
        if plug not in used:
            draft.notes.add("dangling connection dropped", plug.element.label)
    return pairs


def _plug_together(draft: Draft, one: _Plug, other: _Plug) -> None:
    if one.track_end and other.track_end:
        connect(draft, None, [(one.track_end, other.track_end)])
        return
    if one.junction and other.junction:
        far_ends: tuple[str | None, str | None] = add_link(draft, one.element.label)
    else:
        far_ends = other.track_end, one.track_end
    for plug, far_end in zip((one, other), far_ends, strict=True):
        if plug.junction and far_end and plug.leg == "branch":
            plug.junction.branches.append((plug.element, far_end))
        elif plug.junction:
            setattr(plug.junction, plug.leg, far_end)


def _are_one_crossing(*plugs: _Plug) -> bool:
    """Some writers put a `crossing` on each of the two tracks, referring to each other."""
    return all(
        plug.leg == "branch"
        and plug.junction
        and plug.junction.element.tag == "crossing"
        and plug.junction.lower
        and plug.junction.upper
        for plug in plugs
    )


def _merge(one: _Plug, other: _Plug, merged: set[_Junction]) -> None:
    kept, gone = one.junction, other.junction
    if kept is None or gone is None or {kept, gone} & merged or not (gone.lower and gone.upper):
        return
    merged.add(gone)
    ends = [gone.lower, gone.upper]
    if one.element.get("orientation") == other.element.get("orientation"):
        ends.reverse()
    for orientation, end in zip(("incoming", "outgoing"), ends, strict=True):
        attributes = {"orientation": orientation}
        kept.branches.append((Element(one.element.path, 0, "connection", attributes), end))


def _sides(draft: Draft, junction: _Junction) -> tuple[list[str], list[str]]:
    """The legs below and above a junction, the straight one first on each side."""
    lower = [junction.lower] if junction.lower else []
    upper = [junction.upper] if junction.upper else []

    def rank(branch: tuple[Element, str]) -> tuple[bool, bool]:
        unstated = branch[0].get("orientation") not in ("incoming", "outgoing")
        return unstated, branch[0].get("course") != "straight"

    for connection, end in sorted(junction.branches, key=rank):
        orientation = connection.get("orientation")
        if orientation not in ("incoming", "outgoing"):
            if junction.element.tag == "switch":
                draft.notes.add("switch's facing direction guessed", junction.element.label)
            arrives = end.endswith(".end") if len(lower) == len(upper) else len(lower) < len(upper)
            orientation = "incoming" if arrives else "outgoing"
        (lower if orientation == "incoming" else upper).append(end)
    return lower, upper


def _add_junction(draft: Draft, junction: _Junction) -> None:
    element = junction.element
    lower, upper = _sides(draft, junction)
    ways: list[Way] = [(low, high) for low in lower for high in upper]
    if len(ways) < 2 or (element.tag == "crossing" and len(ways) < 4):
        draft.notes.add("switch or crossing lacks a leg; made plain track", element.label)
        ways = ways[:1]
    elif element.tag == "crossing" and len(ways) == 4 and len(lower) == 2:
        through, slip, other_slip, across = ways
        slips = {"doubleSwitchCrossing": [slip, other_slip], "simpleSwitchCrossing": [slip]}
        ways = [through, across, *slips.get(element.get("type"), [])]
        if len(ways) == 3:
            draft.notes.add("side of a single slip guessed", element.label)
    elif len(lower) > 1 and len(upper) > 1:
        ways = [way for way in ways if way[0] == lower[0] or way[1] == upper[0]]
    speeds = [connection.number("maxSpeed") for connection, _ in junction.branches]
    speed_mps = min((speed / 3.6 for speed in speeds if speed and speed > 0), default=None)
    connect(draft, element.label, ways, speed_mps)
