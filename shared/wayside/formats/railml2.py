"""railML 2: tracks with their equipment. `railml2_junctions` joins them."""

import math
from itertools import pairwise

from wayside.files.xml_text import Element
from wayside.formats.cut_track import CutTrack, Stretch
from wayside.formats.draft import OVERSHOOT_M, Coordinates, Draft
from wayside.formats.railml2_junctions import SourceTrack, join_tracks

_MAIN_TYPES = ("main", "combined")
_MAIN_FUNCTIONS = ("exit", "home", "blocking", "intermediate")
# Since 2.2, `signal` also stands for boards, which say what they are in a child element.
_BOARDS = ("speed", "milepost", "levelCrossing", "catenary", "line", "trainRadio", "braking")
_NOT_READ = ("platformEdge", "derailer", "levelCrossing", "balise", "route")


def read_railml2(root: Element) -> Draft:
    draft = Draft(root.path, "railML 2")
    tracks: dict[str, SourceTrack] = {}
    for element in (track for group in root.find("tracks") for track in group.find("track")):
        if element.label in tracks:
            first = tracks[element.label].element.line
            raise element.fault(f"has a duplicate id; the first is on line {first}")
        tracks[element.label] = _read_track(draft, element)
    join_tracks(draft, list(tracks.values()))
    for track in tracks.values():
        _add_equipment(draft, track)
    for tag in _NOT_READ:
        if root.first(tag):
            draft.notes.add("not read from the source", tag)
    return draft


def _read_track(draft: Draft, element: Element) -> SourceTrack:
    begin, end = element.first("trackBegin"), element.first("trackEnd")
    if begin is None or end is None:
        raise element.fault("needs a <trackBegin> and a <trackEnd>")
    origin_m, end_m = begin.number("pos") or 0.0, end.number("pos")
    if end_m is None:
        raise end.fault("has no pos, so its track has no length")
    if end_m < origin_m:
        raise end.fault(f"has pos {end_m:g}, which is before its track's begin at {origin_m:g}")
    cut = CutTrack(element.label, round(end_m - origin_m, 3))
    track = SourceTrack(element, begin, end, origin_m, cut)
    cut.speeds = _speeds(track)
    cut.slopes = _stretches(track, list(element.find("gradientChange")), "slope")
    marks = ("trackBegin", "trackEnd", "switch", "crossing", "geoMapping", "trainDetector")
    for mark in element.find(*marks):
        if (point := _coordinates(mark)) and (at_m := track.at_m(mark)) is not None:
            cut.shape.append((at_m, point))
    for junction in element.find("switch", "crossing"):
        at_m = track.at_m(junction)
        if at_m is None or not -OVERSHOOT_M <= at_m <= cut.length_m + OVERSHOOT_M:
            draft.notes.add("junction dropped, as its position is off its track", junction.label)
        else:
            track.junctions.append((min(max(at_m, 0.0), cut.length_m), junction))
    cut.add_to(draft, (at_m for at_m, _ in track.junctions))
    return track


def _stretches(
    track: SourceTrack, changes: list[Element], name: str, upward: bool = True
) -> list[Stretch]:
    """Each change holds until the next one that a train meets."""
    marks = []
    for change in changes:
        if (at_m := track.at_m(change)) is not None:
            marks.append((at_m, None if change.get(name) == "end" else change.number(name)))
    marks.sort(key=lambda mark: mark[0], reverse=not upward)
    marks.append((track.cut.length_m if upward else 0.0, None))
    return [
        (min(from_m, to_m), max(from_m, to_m), value)
        for (from_m, value), (to_m, _) in pairwise(marks)
        if value
    ]


def _speeds(track: SourceTrack) -> list[Stretch]:
    changes = list(track.element.find("speedChange"))
    return [
        (from_m, to_m, speed_kmph / 3.6)
        for against, upward in (("down", True), ("up", False))
        for from_m, to_m, speed_kmph in _stretches(
            track, [change for change in changes if change.get("dir") != against], "vMax", upward
        )
        if speed_kmph > 0
    ]


def _coordinates(element: Element) -> Coordinates | None:
    given = next((child for child in element.children if child.tag == "geoCoord"), None)
    if given is None:
        return None
    try:
        x, y = (round(float(part), 7) for part in given.get("coord").split()[:2])
    except ValueError:
        return None
    if not math.isfinite(x + y):
        return None
    # WGS 84 puts latitude first, and a drawing needs east first.
    return (y, x) if given.get("epsgCode").endswith("4326") else (x, y)


def _add_equipment(draft: Draft, track: SourceTrack) -> None:
    for element in track.element.find("trainDetector", "trackCircuitBorder", "signal"):
        name, at_m, direction = element.label, track.at_m(element), element.get("dir")
        if at_m is None:
            draft.notes.add("signal or detector dropped, as it has no position", name)
        elif element.tag != "signal":
            draft.add_head(name, *track.cut.spot(at_m))
        elif not _is_main(draft, element):
            draft.notes.add("signal dropped, as it is not a main signal", name)
        elif direction in ("up", "down"):
            spot = track.cut.spot(at_m, direction == "up")
            draft.add_signal(name, *spot, "up" if direction == "up" else "down")
        else:
            draft.notes.add("signal dropped, as it faces no one direction", name)


def _is_main(draft: Draft, signal: Element) -> bool:
    if signal.get("type"):
        return signal.get("type") in _MAIN_TYPES
    if signal.get("function"):
        return signal.get("function") in _MAIN_FUNCTIONS
    if signal.first(*_BOARDS):
        return False
    draft.notes.add("signal of no stated type, taken as a main signal", signal.label)
    return True
