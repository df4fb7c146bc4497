"""The whole diagram as plain data, for the page to draw."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from wayside.equipment.installed import installed
from wayside.site.layout import Layout
from wayside.track.graph import Heading, Node
from wayside.track.plan import Track
from wayside.track.sections import Section
from wayside_services.equipment.hump_yard.site import YARDS, Yard
from wayside_services.schematic.labels import Board, Box, Shape, around
from wayside_services.schematic.lines import (
    Knot,
    Lines,
    between,
    draw_lines,
    locate,
    segments,
    way_of,
)
from wayside_services.schematic.names import Captions
from wayside_services.schematic.naming import Naming
from wayside_services.schematic.roads import cut_at_roads
from wayside_services.schematic.rows import arrange
from wayside_services.schematic.sheet import Block, compose, spare_width
from wayside_services.schematic.skeleton import OVERHANG_M, skeleton
from wayside_services.schematic.spacing import find_stops

# How far from its line a signal or a name stands.
BESIDE = 15.0
MOST_STRETCH = 6.0
MOST_TRACKS_TO_STRETCH = 60
# How far a road, with its barriers and lights, reaches from a line and to each side.
ROAD_REACH, ROAD_HALF_WIDTH = 24.0, 19.0
LEAST_FOR_AN_ARROW, BETWEEN_ARROWS = 22.0, 220.0
TRAP_ANGLE_RAD = math.radians(38)
YARD_WIDTH, YARD_ROW = 620.0, 26.0


def draw(layout: Layout, far_sizes: Sequence[float] = ()) -> Shape:
    """Lay a railway out. The same layout always gives the same drawing.

    For each of `far_sizes`, as many names as fit are set again in type that much larger.
    """
    captions = Captions(layout)
    yards = [Block(YARD_WIDTH, YARD_ROW * len(yard.tracks) + 60) for yard in YARDS.of(layout.site)]
    lines = _lay_out(layout, captions, yards, 1.0)
    stretch = 1.0
    # Only plain line grows, so the width that a small site can have takes a few tries to reach.
    for _ in range(3 if len(layout.site.tracks) <= MOST_TRACKS_TO_STRETCH else 0):
        if (spare := spare_width(lines)) > 1.08 and stretch < MOST_STRETCH:
            stretch = min(stretch * spare, MOST_STRETCH)
            lines = _lay_out(layout, captions, yards, stretch)
    return _Drawing(layout, lines, captions).finish(yards, far_sizes)


def _lay_out(layout: Layout, captions: Captions, yards: list[Block], stretch: float) -> Lines:
    parts = [cut_at_roads(layout, edges) for edges in skeleton(layout)]
    for edges in parts:
        for edge in edges:
            find_stops(layout, captions, edge, stretch)
        arrange(edges)
    keep_clear: dict[str, list[float]] = {}
    for signal in layout.all_signals.values():
        keep_clear.setdefault(signal.track, []).append(signal.at_m)
    for spot in (spot for road in layout.level_crossings.values() for spot in road.spots):
        keep_clear.setdefault(spot.track, []).append(spot.at_m)
    return compose([draw_lines(edges) for edges in parts], keep_clear, yards)


def _at(knot: Knot) -> Shape:
    return {"x": round(knot.x, 1), "y": round(knot.y, 1)}


def _degrees(bearing_rad: float) -> int:
    return round(math.degrees(bearing_rad)) % 360


def _framed(board: Board) -> list[int]:
    left, top, right, bottom = board.bounds()
    return [round(value) for value in (left - 16, top - 16, right - left + 32, bottom - top + 32)]


class _Drawing:
    def __init__(self, layout: Layout, lines: Lines, captions: Captions) -> None:
        self._captions = captions
        self._layout = layout
        self._lines = lines
        self._board = Board()
        for track_lines in lines.values():
            for one, other in segments(track_lines):
                self._board.take_line(one.x, one.y, other.x, other.y)

    def finish(self, yards: list[Block], far_sizes: Sequence[float]) -> Shape:
        layout = self._layout
        shapes: Shape = {
            "signals": [self._signal(name) for name in layout.all_signals],
            "ends": [self._end(heading) for heading in layout.graph.end_ahead],
            "folds": self._folds(),
            "level_crossings": [one for name in layout.level_crossings for one in self._road(name)],
            "yards": [self._yard(*pair) for pair in zip(YARDS.of(layout.site), yards, strict=True)],
            "points": [self._points(name) for name in layout.graph.node_of_points],
            "heads": [self._head(name) for name in layout.heads],
            "arrows": [
                one for track in layout.graph.tracks.values() for one in self._arrows(track)
            ],
            "sections": [self._section(section) for section in layout.sections.by_id.values()],
        }
        # Platforms are left off this board, as their names are written on them.
        bare = self._board.for_type(1.0)
        shapes["platforms"] = self._platforms()
        shapes["equipment"] = [
            self._marker(element.name, name, *element.place(layout, name))
            for family in installed().added
            for element in family.elements
            if element.place is not None
            for name in element.ids(layout)
        ]
        for marker in shapes["equipment"]:
            bare.take_around(marker["x"], marker["y"] + marker["beside"], 14, 14)
        usual, *large = boards = [bare.for_type(size) for size in (1.0, *far_sizes)]
        for board in boards:
            Naming(layout, self._lines, self._captions, board).name_all(shapes)
        shapes["labels"] = usual.labels
        shapes["far_labels"] = [
            {"size": board.size, "box": _framed(board), "labels": board.labels} for board in large
        ]
        tracks = {
            track: [[(knot.at_m, *_at(knot).values()) for knot in line] for line in lines]
            for track, lines in self._lines.items()
        }
        return {"box": _framed(usual), "tracks": tracks, **shapes}

    def _tip(self, arriving: Heading) -> tuple[Knot, float]:
        """Where a heading ends, and the bearing from there back along its track."""
        lines = self._lines[arriving.track]
        line = lines[-1][::-1] if arriving.direction == "up" else lines[0]
        return line[0], math.atan2(line[1].y - line[0].y, line[1].x - line[0].x)

    def _signal(self, name: str) -> Shape:
        signal = self._layout.all_signals[name]
        spot, up_rad = locate(self._lines[signal.track], signal.at_m)
        way = way_of(up_rad) * (1 if signal.direction == "up" else -1)
        self._board.take(around(spot.x + way * 12, spot.y - way * BESIDE, 28, 16))
        traits = signal.model_dump(include={"kind", "automatic", "aspects", "shunt", "calling_on"})
        repeats = self._layout.repeats.get(name)
        return {"id": name, **_at(spot), "way": way, **traits, "repeats": repeats}

    def _road(self, name: str) -> list[Shape]:
        """One strip over lines that lie side by side, and another for each that is drawn apart."""
        road = self._layout.level_crossings[name]
        spots = (locate(self._lines[spot.track], spot.at_m)[0] for spot in road.spots)
        strips: list[Shape] = []
        for x, y in sorted((round(spot.x, 1), round(spot.y, 1)) for spot in spots):
            last = strips[-1] if strips else None
            if (
                last
                and last["x"] == x
                and self._board.is_free(
                    Box(x - 8, last["y"] + last["bottom"] - ROAD_REACH + 6, x + 8, y - 6)
                )
            ):
                last["bottom"] = y - last["y"] + ROAD_REACH
            else:
                reach = {"top": -ROAD_REACH, "bottom": ROAD_REACH}
                strips.append({"id": name, "x": x, "y": y, **reach, "worked_by": road.worked_by})
        for strip in strips:
            x, top, bottom = strip["x"], strip["y"] + strip["top"], strip["y"] + strip["bottom"]
            self._board.take(Box(x - ROAD_HALF_WIDTH, top, x + ROAD_HALF_WIDTH, bottom))
        return strips

    def _arrows(self, track: Track) -> Iterator[Shape]:
        """The direction of running, on the longest bare stretches."""
        if track.direction is None:
            return
        drawn: list[Knot] = []
        pairs = [(math.dist(a[1:], b[1:]), a, b) for a, b in segments(self._lines[track.id])]
        for length, one, other in sorted(pairs, reverse=True):
            middle = between(one, other, 0.5)
            is_alone = all(math.dist(middle[1:], knot[1:]) > BETWEEN_ARROWS for knot in drawn)
            if length >= LEAST_FOR_AN_ARROW and is_alone:
                drawn.append(middle)
                up_rad = math.atan2(other.y - one.y, other.x - one.x)
                angle = _degrees(up_rad if track.direction == "up" else up_rad + math.pi)
                section = self._layout.sections.at(track.id, max(middle.at_m, 0.0))
                yield {"track": track.id, "section": section.id, **_at(middle), "angle": angle}

    def _head(self, name: str) -> Shape:
        head = self._layout.heads[name]
        spot, up_rad = locate(self._lines[head.track], head.at_m)
        return {"id": name, **_at(spot), "angle": _degrees(up_rad)}

    def _marker(self, kind: str, name: str, track: str, at_m: float) -> Shape:
        """Another package's element, on a stalk beside its track."""
        spot, _ = locate(self._lines[track], at_m)
        boxes = {dy: around(spot.x, spot.y + dy * BESIDE, 14, 14) for dy in (1, -1, 2, -2)}
        dy = next((dy for dy in boxes if self._board.is_free(boxes[dy])), 1)
        self._board.take(boxes[dy])
        return {"kind": kind, "id": name, **_at(spot), "beside": dy * BESIDE}

    def _end(self, heading: Heading) -> Shape:
        end = self._layout.graph.end_ahead[heading]
        spot, inward_rad = self._tip(heading)
        way = -way_of(inward_rad)
        self._board.take(around(spot.x + way * 10, spot.y, 20, 16))
        entry = self._layout.entry_signals.get(end.id)
        traits = {"open": end.open, "use": end.use, "signal": entry}
        return {"id": end.id, **_at(spot), "way": way, **traits}

    def _folds(self) -> list[Shape]:
        """Where a line stops at the sheet's edge and goes on in another band."""
        cuts = [pair for lines in self._lines.values() for pair in pairwise(lines)]
        sides = [sorted((one[-2:][::-1], other[:2]), key=lambda k: k[0].y) for one, other in cuts]
        sides.sort(key=lambda pair: (pair[0][0].y, pair[0][0].x))
        marks = []
        for number, pair in enumerate(sides):
            letter = chr(ord("a") + number % 26) + str(number // 26 or "")
            for tip, inner in pair:
                way = 1 if tip.x > inner.x else -1
                self._board.take(around(tip.x + way * 14, tip.y, 24, 18))
                marks.append({"text": letter, **_at(tip), "way": way})
        return marks

    def _platforms(self) -> list[Shape]:
        shapes = []
        for platform in self._layout.site.platforms:
            inside = [
                knot
                for line in self._lines[platform.track]
                for knot in line
                if platform.from_m <= knot.at_m <= platform.to_m
            ]
            level = [knot for knot in inside if knot.y == inside[0].y]
            left, y = min(knot.x for knot in level), level[0].y
            right = max(left + 30, *(knot.x for knot in level))
            boxes = [
                Box(left + inset, y + offset - 7, right - inset, y + offset + 7)
                for inset in (0, min(26, (right - left) / 4))
                for offset in (BESIDE + 1, -BESIDE - 1)
            ]
            box = next(filter(self._board.is_free, boxes), boxes[0])
            self._board.take(box)
            size = {"width": round(box.right - box.left, 1), "height": box.bottom - box.top}
            shapes.append({"id": platform.id, "x": box.left, "y": box.top, **size})
        return shapes

    def _yard(self, yard: Yard, block: Block) -> Shape:
        self._board.take(
            Box(block.x + 20, block.y + 10, block.x + block.width, block.y + block.height)
        )
        tracks = [{"id": track.id, "length_m": track.length_m} for track in yard.tracks]
        place = {"x": block.x + 20, "y": block.y + 40, "width": block.width - 20}
        return {"id": yard.id, **place, "row": YARD_ROW, "tracks": tracks}

    def _points(self, name: str) -> Shape:
        node = self._layout.graph.node_of_points[name]
        section = self._layout.sections.of_node[node.id].id
        if len(node.ports) == 2:
            return {"id": name, **self._trap(node), "section": section}
        side = name[-1]
        legs = ("normal", "reverse") if node.kind == "points" else (f"{side}1", f"{side}2")
        (spot, normal_rad), (_, reverse_rad) = (self._tip(node.ports[leg]) for leg in legs)
        return {
            "id": name,
            **_at(spot),
            "normal": _degrees(normal_rad),
            "reverse": _degrees(reverse_rad),
            "section": section,
            "legs": {"normal": node.ports[legs[0]].track, "reverse": node.ports[legs[1]].track},
        }

    def _trap(self, node: Node) -> Shape:
        """Normal leads off the line, on whichever side has room."""
        spot, onward_rad = self._tip(node.ports["heel"])
        way = way_of(onward_rad)
        boxes = {side: around(spot.x + way * 12, spot.y + side * 12, 20, 12) for side in (1, -1)}
        side = next((side for side in boxes if self._board.is_free(boxes[side])), 1)
        self._board.take(boxes[side])
        off_rad = onward_rad + side * way * TRAP_ANGLE_RAD
        kind = next(trap.kind for trap in self._layout.site.traps if trap.id == node.id)
        return {
            **_at(spot),
            "normal": _degrees(off_rad),
            "reverse": _degrees(onward_rad),
            "trap": kind,
        }

    def _section(self, section: Section) -> Shape:
        pieces = []
        for track, from_m, to_m in section.pieces:
            cuts_m = [head.at_m for head in self._layout.heads_on[track]]
            length_m = self._layout.graph.tracks[track].length_m
            # A piece with no head at an end runs on to the node, and so does one of no length.
            if from_m not in cuts_m or from_m == to_m == 0:
                from_m = -OVERHANG_M
            if to_m not in cuts_m or from_m == to_m == length_m:
                to_m = length_m + OVERHANG_M
            pieces.append((track, from_m, to_m))
        return {"id": section.id, "evaluator": section.evaluator, "pieces": pieces}
