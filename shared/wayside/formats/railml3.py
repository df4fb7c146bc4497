"""railML 3: track-level `netElement`s, the relations between their ends, and what sits on them."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from wayside.files.xml_text import Element
from wayside.formats.cut_track import CutTrack
from wayside.formats.draft import OVERSHOOT_M, Draft
from wayside.formats.junctions import Way, connect
from wayside.track.groups import Groups

GUESSED_LENGTH_M = 100.0

_NOT_MAIN = ("distant", "repeater", "shunting")
_BRANCHES = ("leftBranch", "rightBranch", "straightBranch", "turningBranch")
_NOT_READ = ("platform", "platformEdge", "derailerIS", "levelCrossingIS", "balise", "route")


@dataclass
class _NetElement:
    cut: CutTrack
    # For each linear positioning system: the share of the length, and the measure there.
    measures: dict[str, list[tuple[float, float]]]

    def at_m(
        self, position_m: float | None, share: float | None, coordinate: Element | None
    ) -> float | None:
        """A position, from whichever of the three ways to give one the file used."""
        if position_m is not None:
            return position_m
        if share is None and coordinate and (measure := coordinate.number("measure")) is not None:
            marks = self.measures.get(coordinate.get("positioningSystemRef"), [])
            for (low_share, low), (high_share, high) in pairwise(marks):
                if low != high and min(low, high) <= measure <= max(low, high):
                    share = low_share + (high_share - low_share) * (measure - low) / (high - low)
        return None if share is None else share * self.cut.length_m


def read_railml3(root: Element) -> Draft:
    return _Reader(root).read()


class _Reader:
    def __init__(self, root: Element) -> None:
        self._root = root
        self._draft = Draft(root.path, "railML 3")
        self._elements: dict[str, _NetElement] = {}
        self._relations: dict[str, Way] = {}

    def read(self) -> Draft:
        self._read_elements()
        self._read_stretches()
        cuts_m: dict[str, list[float]] = defaultdict(list)
        for crossing in self._root.find("crossing"):
            for cut, at_m in self._mid_track_spots(crossing):
                cuts_m[cut.name].append(at_m)
        for name, element in self._elements.items():
            element.cut.add_to(self._draft, cuts_m[name])
        self._join()
        self._add_equipment()
        for tag in _NOT_READ:
            if self._root.first(tag):
                self._draft.notes.add("not read from the source", tag)
        return self._draft

    def _read_elements(self) -> None:
        levels: dict[bool, set[str]] = {True: set(), False: set()}
        for level in self._root.find("level"):
            resources = (resource.get("ref") for resource in level.find("networkResource"))
            levels[level.get("descriptionLevel").lower() == "micro"].update(resources)
        coarse = levels[False] - levels[True]
        drawn = {
            drawing.get("refersToElement"): list(drawing.find("coordinate"))
            for drawing in self._root.find("linearElementProjection")
        }
        for element in self._root.find("netElement"):
            name = element.label
            if name in self._elements:
                raise element.fault("has a duplicate id")
            if element.first("elementPart") or (name in coarse and levels[True]):
                self._draft.notes.add("netElement left out, as it stands for others", name)
            else:
                self._elements[name] = self._read_element(element, drawn.get(name, []))

    def _read_element(self, element: Element, drawn: list[Element]) -> _NetElement:
        measures: dict[str, list[tuple[float, float]]] = defaultdict(list)
        shapes: dict[str, list[tuple[float, Element]]] = defaultdict(list)
        marks = element.find("intrinsicCoordinate")
        for mark in sorted(marks, key=lambda mark: mark.number("intrinsicCoord") or 0.0):
            share = mark.number("intrinsicCoord") or 0.0
            for given in mark.find("linearCoordinate", "geometricCoordinate"):
                system = given.get("positioningSystemRef")
                if given.tag == "geometricCoordinate":
                    shapes[system].append((share, given))
                elif (measure := given.number("measure")) is not None:
                    measures[system].append((share, measure))
        cut = CutTrack(element.label, self._length_m(element, measures))
        sketch = [(index / max(len(drawn) - 1, 1), point) for index, point in enumerate(drawn)]
        for share, point in next(iter(shapes.values()), sketch):
            x, y = point.number("x"), point.number("y")
            if x is not None and y is not None:
                cut.shape.append((share * cut.length_m, (x, y)))
        return _NetElement(cut, measures)

    def _length_m(self, element: Element, measures: dict[str, list[tuple[float, float]]]) -> float:
        length_m = element.number("length")
        if length_m is not None and length_m < 0:
            raise element.fault(f"has the length {length_m:g}")
        if length_m is not None:
            return length_m
        for marks in measures.values():
            (low_share, low), (high_share, high) = marks[0], marks[-1]
            if high_share > low_share and high != low:
                self._draft.notes.add("length taken from the line's mileage", element.label)
                return abs(high - low) / (high_share - low_share)
        self._draft.notes.add("netElement has no length; guessed", element.label)
        return max(GUESSED_LENGTH_M, self._farthest_m.get(element.label, 0.0))

    @cached_property
    def _farthest_m(self) -> dict[str, float]:
        """The greatest position that anything has on each element."""
        farthest_m: dict[str, float] = defaultdict(float)
        for location in self._root.find("spotLocation", "associatedNetElement"):
            name = location.get("netElementRef")
            given = (location.number(key) or 0.0 for key in ("pos", "posBegin", "posEnd"))
            farthest_m[name] = max(farthest_m[name], *given)
        return farthest_m

    def _read_stretches(self) -> None:
        for owner in self._root.find("speedSection", "gradientCurve"):
            if owner.get("isTemporary") in ("true", "1"):
                self._draft.notes.add("temporary speed limit left out", owner.label)
                continue
            value = owner.number("maxSpeed" if owner.tag == "speedSection" else "gradient")
            for part in owner.find("associatedNetElement"):
                element = self._elements.get(part.get("netElementRef"))
                if element is None or not value:
                    continue
                low_m, high_m = sorted(_extent_m(element, part))
                if owner.tag == "gradientCurve":
                    sign = -1 if part.get("keepsOrientation") in ("false", "0") else 1
                    element.cut.slopes.append((low_m, high_m, sign * value))
                elif value > 0:
                    element.cut.speeds.append((low_m, high_m, value / 3.6))

    def _spots(self, owner: Element) -> list[tuple[CutTrack, float, str]]:
        """Each place that something has on track-level elements, with the way that it faces."""
        spots = []
        for location in owner.find("spotLocation"):
            if element := self._elements.get(location.get("netElementRef")):
                given = location.number("pos"), location.number("intrinsicCoord")
                at_m = element.at_m(*given, location.first("linearCoordinate"))
                if at_m is not None:
                    spots.append((element.cut, at_m, location.get("applicationDirection")))
        return spots

    def _mid_track_spots(self, owner: Element) -> list[tuple[CutTrack, float]]:
        return [
            (cut, at_m)
            for cut, at_m, _ in self._spots(owner)
            if OVERSHOOT_M < at_m < cut.length_m - OVERSHOOT_M
        ]

    def _read_relations(self, meeting: Groups[str]) -> list[Way]:
        ways = []
        for relation in self._root.find("netRelation"):
            ends = []
            for side in "AB":
                given = relation.first(f"element{side}")
                element = self._elements.get(given.get("ref") if given else "")
                if element and (position := relation.number(f"positionOn{side}")) in (0, 1):
                    ends.append(element.cut.end if position else element.cut.begin)
            if len(ends) == 1:
                self._draft.notes.add("netRelation dropped, as an end is missing", relation.label)
            if len(ends) != 2:
                continue
            way = self._relations[relation.label] = ends[0], ends[1]
            meeting.join(*way)
            navigability = relation.get("navigability").lower()
            if navigability in ("ab", "ba"):
                self._draft.notes.add("one-way netRelation made two-way", relation.label)
            if navigability != "none":
                ways.append(way)
        return ways

    def _legs(self, junction: Element, ways: list[Way]) -> list[str]:
        """Some track ends that meet at a switch or crossing. Adds the ways through a cut."""
        relations = (branch.get("netRelationRef") for branch in junction.find(*_BRANCHES))
        legs = [self._relations[name][0] for name in relations if name in self._relations]
        if junction.tag == "crossing":
            for cut, at_m in self._mid_track_spots(junction):
                lower, upper = cut.beside(at_m)
                if lower and upper:
                    ways.append((lower, upper))
                    legs += (lower, upper)
        return legs or [
            cut.begin if at_m < cut.length_m / 2 else cut.end
            for cut, at_m, _ in self._spots(junction)
        ]

    def _join(self) -> None:
        meeting: Groups[str] = Groups()
        ways = self._read_relations(meeting)
        # A slip's parts repeat it, so they name a junction only where nothing else does.
        junctions = sorted(
            self._root.find("switchIS", "crossing"),
            key=lambda junction: junction.get("type") == "switchCrossingPart",
        )
        located = [(junction, self._legs(junction, ways)) for junction in junctions]
        for junction, legs in located:
            for leg in legs[1:] if junction.tag == "crossing" else ():
                meeting.join(leg, legs[0])
        grouped: dict[str, list[Way]] = defaultdict(list)
        for way in ways:
            grouped[meeting.leader(way[0])].append(way)
        for junction, legs in located:
            own = grouped.pop(meeting.leader(legs[0]), None) if legs else None
            if own:
                self._add_junction(junction, own)
            elif junction.get("type") != "switchCrossingPart":
                cause = "switch or crossing dropped, as no netRelation of its own leads through it"
                self._draft.notes.add(cause, junction.label)
        for own in grouped.values():
            if len(own) > 1:
                self._draft.notes.add("junction has no switchIS; named by rule", own[0][0])
            connect(self._draft, None, own)

    def _add_junction(self, junction: Element, ways: list[Way]) -> None:
        turning = {"left": "leftBranch", "right": "rightBranch"}.get(junction.get("branchCourse"))
        turning = turning or {"left": "rightBranch", "right": "leftBranch"}.get(
            junction.get("continueCourse"), ""
        )
        branches = list(junction.find("turningBranch", turning))
        curved = [self._relations.get(branch.get("netRelationRef")) for branch in branches]
        speed_kmph = branches[0].number("branchingSpeed") if branches else None
        speed_mps = speed_kmph / 3.6 if speed_kmph and speed_kmph > 0 else None
        if len(ways) == 1:
            self._draft.notes.add(
                "switch or crossing lacks a leg; made plain track", junction.label
            )
        connect(self._draft, junction.label, sorted(ways, key=curved.__contains__), speed_mps)

    def _add_equipment(self) -> None:
        draft = self._draft
        functions = {
            target.get("ref"): signal.get("function")
            for signal in self._root.find("signalIL")
            for target in signal.find("refersTo")
        }
        for item in self._root.find("bufferStop", "border", "trainDetectionElement", "signalIS"):
            spots = self._spots(item)
            if item.tag == "signalIS" and not self._is_main(item, functions.get(item.label, "")):
                draft.notes.add("signal dropped, as it is not a main signal", item.label)
            elif item.tag == "border" and item.get("isOpenEnd") not in ("true", "1"):
                continue
            elif not spots or item.get("type") in ("trackCircuit", "axleCountingCircuit"):
                draft.notes.add("dropped, as it has no one position on a track", item.label)
            else:
                self._place(item, *spots[0])

    def _place(self, item: Element, cut: CutTrack, at_m: float, facing: str) -> None:
        spot = cut.spot(at_m, facing == "normal")
        if item.tag == "trainDetectionElement":
            self._draft.add_head(item.label, *spot)
        elif item.tag != "signalIS":
            self._draft.add_buffer_stop(item.label, *spot)
        elif facing in ("normal", "reverse"):
            self._draft.add_signal(item.label, *spot, "up" if facing == "normal" else "down")
        else:
            self._draft.notes.add("signal dropped, as it faces no one direction", item.label)

    def _is_main(self, signal: Element, function: str) -> bool:
        roles = {child.tag: child for child in signal.children if child.tag.endswith("Signal")}
        movement = roles.get("isTrainMovementSignal")
        if not movement and "isEtcsSignal" not in roles and (roles or signal.first("isMilepost")):
            return False
        kind = (movement.get("type") if movement else "") or function
        if not kind:
            self._draft.notes.add("signal of no stated type, taken as a main signal", signal.label)
        return kind not in _NOT_MAIN


def _extent_m(element: _NetElement, part: Element) -> list[float]:
    """The two ends of an `associatedNetElement`; the whole element unless it says otherwise."""
    found_m = [
        element.at_m(
            part.number(f"pos{side}"),
            part.number(f"intrinsicCoord{side}"),
            part.first(f"linearCoordinate{side}"),
        )
        for side in ("Begin", "End")
    ]
    return [0.0, math.inf] if None in found_m else [at_m or 0.0 for at_m in found_m]
