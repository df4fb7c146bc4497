"""OpenStreetMap: ways become tracks named `w123`, and nodes become equipment named `n123`."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import accumulate, pairwise
from typing import TypeVar

from wayside.formats.box import Box, nothing_in
from wayside.formats.draft import LONGEST_ID, Coordinates, Draft
from wayside.formats.junctions import MOST_LEGS, connect
from wayside.formats.osm_extract import Extract
from wayside.formats.osm_junctions import Leg, ways_through
from wayside.track.groups import Groups
from wayside.track.plan import Named

EARTH_RADIUS_M = 6_371_008.8
# A leg's bearing is taken this far out, since its first step may be centimetres long.
BEARING_BASE_M = 10.0
SHORTEST_FRAGMENT_M = 100.0

_MPS_PER_UNIT = {"": 1 / 3.6, "km/h": 1 / 3.6, "kmh": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704}
_SPEED = re.compile(r"\s*(\d{1,4}(?:\.\d+)?)\s*(km/h|kmh|kph|mph|)\s*", re.IGNORECASE)
_DETECTORS = ("vacancy_detection", "axle_counter")
_MAIN_KEYS = ("railway:signal:main", "railway:signal:combined")
_KINDS_NAMED = ("tram", "miniature", "abandoned", "disused", "razed", "proposed", "construction")
_NAME_KEYS = ("ref", "local_ref", "railway:ref", "name")

_Element = TypeVar("_Element", bound=Named)


def read_osm(extract: Extract, box: Box | None) -> Draft:
    return _Reader(extract, box).read()


def _distance_m(one: Coordinates, other: Coordinates) -> float:
    return math.hypot(*_offset_m(one, other))


def _offset_m(one: Coordinates, other: Coordinates) -> Coordinates:
    """East and north, on a plane that touches the Earth between two near places."""
    east = ((other[0] - one[0] + 180) % 360 - 180) * math.cos(math.radians((one[1] + other[1]) / 2))
    return EARTH_RADIUS_M * math.radians(east), EARTH_RADIUS_M * math.radians(other[1] - one[1])


class _Reader:
    def __init__(self, extract: Extract, box: Box | None) -> None:
        self._extract = extract
        self._box = box
        self._places = extract.places
        self._draft = Draft(extract.path, "OpenStreetMap", patchy=True)
        self._neighbours: dict[str, list[str]] = defaultdict(list)
        self._legs: dict[str, list[Leg]] = defaultdict(list)
        self._placed: set[str] = set()
        self._buffer_stops: list[tuple[str, str, float]] = []

    def read(self) -> Draft:
        notes = self._draft.notes
        runs = {name: list(self._runs(name)) for name in self._extract.ways}
        if not any(runs.values()):
            raise self._draft.fault(self._why_empty())
        if self._extract.remark:
            notes.add("the server remarked", self._extract.remark[:200])
        for kind in _KINDS_NAMED if self._box is None else ():
            for name in self._extract.left_out.get(kind, ()):
                notes.add(f"railway={kind} left out", f"w{name}")
        fragments = self._fragments([run for own in runs.values() for run in own])
        for name, own in runs.items():
            pieces = [piece for run in own for piece in self._pieces(run)]
            speed_mps = self._speed_mps(name) if pieces else None
            for number, piece in enumerate(pieces, 1):
                track = f"w{name}.{number}" if len(pieces) > 1 else f"w{name}"
                if piece[0] in fragments:
                    notes.add(f"lone track under {SHORTEST_FRAGMENT_M:g} m left out", track)
                else:
                    self._add_track(track, piece, speed_mps)
        for node, legs in self._legs.items():
            self._add_node(node, legs)
        for name, track, at_m in self._buffer_stops:
            self._draft.add_buffer_stop(name, track, at_m)
        self._draft.points[:] = map(self._named, self._draft.points)
        self._draft.crossings[:] = map(self._named, self._draft.crossings)
        self._draft.signals[:] = map(self._named, self._draft.signals)
        return self._draft

    def _named(self, element: _Element) -> _Element:
        """With the name that is painted on it, as its id is only the node's number."""
        tags = self._extract.tags.get(element.id.removeprefix("n"), {})
        name = next((tags[key] for key in _NAME_KEYS if tags.get(key)), "")
        shown = "".join(filter(str.isprintable, name))[:LONGEST_ID]
        return element.model_copy(update={"name": shown})

    def _why_empty(self) -> str:
        extract = self._extract
        if not extract.ways:
            others = f" (it has railway={', '.join(sorted(extract.left_out)[:8])}; see --railway)"
            wanted = ", ".join(extract.railways)
            return f"no way is tagged railway={wanted}{others if extract.left_out else ''}"
        nodes = (node for way in extract.ways.values() for node in way.nodes)
        places = [self._places[node] for node in nodes if node in self._places]
        if self._box and places:
            return nothing_in(self._box, places)
        return "the ways' nodes are not in the file; export them too (in Overpass: `out geom`)"

    def _runs(self, name: str) -> Iterator[list[str]]:
        """The stretches of a way whose nodes are present, in the box, and on no earlier way."""
        run: list[str] = []
        for one, other in pairwise(self._extract.ways[name].nodes):
            if one == other:
                continue
            if self._takes_step(name, one, other):
                run += [other] if run else [one, other]
            elif run:
                yield run
                run = []
        if run:
            yield run

    def _takes_step(self, name: str, one: str, other: str) -> bool:
        places = [self._places[node] for node in (one, other) if node in self._places]
        if self._box and not any(self._box.holds(*place) for place in places):
            return False
        if len(places) < 2:
            self._draft.notes.add("way cut where its nodes are missing", f"w{name}")
            return False
        if other in self._neighbours[one]:
            self._draft.notes.add("way cut where it lies on top of another", f"w{name}")
            return False
        for node, neighbour in ((one, other), (other, one)):
            self._neighbours[node].append(neighbour)
            if len(self._neighbours[node]) > MOST_LEGS:
                raise self._draft.fault(f"node {node} has more than the limit of {MOST_LEGS} legs")
        return True

    def _fragments(self, runs: list[list[str]]) -> set[str]:
        """The nodes of scraps of track too short for a train, unless there is nothing else."""
        parts: Groups[str] = Groups()
        lengths_m: dict[str, float] = defaultdict(float)
        for run in runs:
            for node in run[1:]:
                parts.join(node, run[0])
        for run in runs:
            lengths_m[parts.leader(run[0])] += self._distances_m(run)[-1]
        if max(lengths_m.values()) < SHORTEST_FRAGMENT_M:
            return set()
        short = (run for run in runs if lengths_m[parts.leader(run[0])] < SHORTEST_FRAGMENT_M)
        return {node for run in short for node in run}

    def _distances_m(self, nodes: list[str]) -> list[float]:
        steps_m = (_distance_m(self._places[a], self._places[b]) for a, b in pairwise(nodes))
        return list(accumulate(steps_m, initial=0.0))

    def _pieces(self, run: list[str]) -> Iterator[list[str]]:
        start = 0
        for index in range(1, len(run)):
            node = run[index]
            if (
                index == len(run) - 1
                or len(self._neighbours[node]) != 2
                or self._kind(node) == "switch"
                or self._blocks_line(node)
            ):
                yield run[start : index + 1]
                start = index

    def _kind(self, node: str) -> str:
        return self._extract.tags.get(node, {}).get("railway", "")

    def _blocks_line(self, node: str) -> bool:
        """A buffer stop with real track on both sides, and not just the rails' last few metres."""
        if self._kind(node) != "buffer_stop":
            return False
        walks = (self._walk(node, first, SHORTEST_FRAGMENT_M) for first in self._neighbours[node])
        return not any(
            len(self._neighbours[last]) == 1 and gone_m < SHORTEST_FRAGMENT_M
            for last, gone_m in walks
        )

    def _walk(self, start: str, first: str, far_m: float) -> tuple[str, float]:
        """The node that far along plain line, or the last before that, and its distance."""
        previous, node = start, first
        while (gone_m := _distance_m(self._places[start], self._places[node])) < far_m:
            onward = [other for other in self._neighbours[node] if other != previous]
            if len(onward) != 1 or onward[0] == start:
                break
            previous, node = node, onward[0]
        return node, gone_m

    def _speed_mps(self, name: str) -> float | None:
        tags = self._extract.ways[name].tags
        speeds_mps = []
        for key in ("maxspeed", "maxspeed:forward", "maxspeed:backward"):
            for part in tags[key].split(";") if key in tags else ():
                if (match := _SPEED.fullmatch(part)) and float(match[1]) > 0:
                    speeds_mps.append(float(match[1]) * _MPS_PER_UNIT[match[2].lower()])
                else:
                    self._draft.notes.add("maxspeed ignored, as it is not a speed", f"w{name}")
        return min(speeds_mps, default=None)

    def _add_track(self, name: str, nodes: list[str], speed_mps: float | None) -> None:
        distances_m = self._distances_m(nodes)
        geometry = [self._places[node] for node in nodes]
        track = self._draft.add_track(name, round(distances_m[-1], 2), speed_mps, (), geometry)
        for side, node, first in (("begin", nodes[0], nodes[1]), ("end", nodes[-1], nodes[-2])):
            far, gone_m = self._walk(node, first, BEARING_BASE_M)
            east_m, north_m = _offset_m(self._places[node], self._places[far])
            bearing_degrees = math.degrees(math.atan2(east_m, north_m))
            self._legs[node].append(Leg(f"{track}.{side}", bearing_degrees, gone_m >= 1))
        for node, at_m in zip(nodes, distances_m, strict=True):
            if node in self._extract.tags and node not in self._placed:
                self._placed.add(node)
                self._add_equipment(node, self._extract.tags[node], track, round(at_m, 2))

    def _add_equipment(self, node: str, tags: Mapping[str, str], track: str, at_m: float) -> None:
        name, facing = f"n{node}", tags.get("railway:signal:direction")
        if tags["railway"] in _DETECTORS:
            self._draft.add_head(name, track, at_m)
        elif tags["railway"] == "buffer_stop":
            self._buffer_stops.append((name, track, at_m))
        elif tags["railway"] != "signal":
            return
        elif all(tags.get(key, "no") == "no" for key in _MAIN_KEYS):
            self._draft.notes.add("signal dropped, as it is not a main signal", name)
        elif facing in ("forward", "backward"):
            self._draft.add_signal(name, track, at_m, "up" if facing == "forward" else "down")
        else:
            self._draft.notes.add("signal dropped, as it faces no one direction", name)

    def _add_node(self, node: str, legs: list[Leg]) -> None:
        name, tags = f"n{node}", self._extract.tags.get(node, {})
        if len(legs) == 1 and self._kind(node) == "switch":
            self._draft.notes.add("switch has only one leg; made an open end", name)
        if len(legs) == 1 or (len(legs) == 2 and self._blocks_line(node)):
            return
        ways = ways_through(name, legs, tags, self._draft.notes)
        connect(self._draft, name if len(ways) > 1 or self._kind(node) == "switch" else None, ways)
