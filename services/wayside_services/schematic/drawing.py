"""The whole diagram as plain data, for the page to draw."""

import math
from itertools import pairwise
from typing import Any

from wayside.equipment.installed import installed
from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.track.sections import Section
from wayside_services.equipment.hump_yard.site import YARDS, Yard
from wayside_services.schematic.labels import Board, Box, around, text_width
from wayside_services.schematic.lines import Knot, Lines, draw_lines, locate, segments
from wayside_services.schematic.rows import arrange
from wayside_services.schematic.sheet import Block, compose, spare_width
from wayside_services.schematic.skeleton import OVERHANG_M, skeleton
from wayside_services.schematic.spacing import find_stops

Shape = dict[str, Any]

# How far from its line a signal or a name stands.
BESIDE = 15.0
MOST_STRETCH = 6.0
MOST_TRACKS_TO_STRETCH = 60
YARD_WIDTH, YARD_ROW = 620.0, 26.0


def draw(layout: Layout) -> Shape:
    """Lay a railway out. The same layout always gives the same drawing."""
    yards = [Block(YARD_WIDTH, YARD_ROW * len(yard.tracks) + 60) for yard in YARDS.of(layout.site)]
    lines = _lay_out(layout, yards, 1.0)
    stretch = 1.0
    # Only plain line grows, so the width that a small site can have takes a few tries to reach.
    for _ in range(3 if len(layout.site.tracks) <= MOST_TRACKS_TO_STRETCH else 0):
        if (spare := spare_width(lines)) > 1.08 and stretch < MOST_STRETCH:
            stretch = min(stretch * spare, MOST_STRETCH)
            lines = _lay_out(layout, yards, stretch)
    return _Drawing(layout, lines).finish(yards)


def _lay_out(layout: Layout, yards: list[Block], stretch: float) -> Lines:
    parts = skeleton(layout)
    for edges in parts:
        for edge in edges:
            find_stops(layout, edge, stretch)
        arrange(edges)
    keep_clear: dict[str, list[float]] = {}
    for signal in layout.signals.values():
        keep_clear.setdefault(signal.track, []).append(signal.at_m)
    return compose([draw_lines(edges) for edges in parts], keep_clear, yards)


def _at(knot: Knot) -> Shape:
    return {"x": round(knot.x, 1), "y": round(knot.y, 1)}


def _degrees(bearing_rad: float) -> int:
    return round(math.degrees(bearing_rad)) % 360


def _way(bearing_rad: float) -> int:
    """1 for rightward, -1 for leftward."""
    return 1 if math.cos(bearing_rad) >= 0 else -1


class _Drawing:
    def __init__(self, layout: Layout, lines: Lines) -> None:
        self._layout = layout
        self._lines = lines
        self._board = Board()
        for track_lines in lines.values():
            for one, other in segments(track_lines):
                self._board.take_line(one.x, one.y, other.x, other.y)

    def finish(self, yards: list[Block]) -> Shape:
        layout = self._layout
        # Symbols take their room first, and then names in the order of their use to a signaller.
        shapes: Shape = {
            "signals": [self._signal(name) for name in layout.signals],
            "ends": [self._end(heading) for heading in layout.graph.end_ahead],
            "folds": self._folds(),
            "platforms": self._platforms(),
            "yards": [self._yard(*pair) for pair in zip(YARDS.of(layout.site), yards, strict=True)],
            "points": [self._points(name) for name in layout.graph.node_of_points],
            "heads": [self._head(name) for name in layout.heads],
            "equipment": [
                self._marker(element.name, name, *element.place(layout, name))
                for family in installed().added
                for element in family.elements
                if element.place is not None
                for name in element.ids(layout)
            ],
        }
        self._name_ends(shapes["ends"])
        self._name_signals(shapes["signals"])
        self._name_points(shapes["points"])
        shapes["sections"] = [self._section(section) for section in layout.sections.by_id.values()]
        left, top, right, bottom = self._board.bounds()
        tracks = {
            track: [[(knot.at_m, *_at(knot).values()) for knot in line] for line in lines]
            for track, lines in self._lines.items()
        }
        box = [
            round(value) for value in (left - 16, top - 16, right - left + 32, bottom - top + 32)
        ]
        return {"box": box, "tracks": tracks, **shapes, "labels": self._board.labels}

    def _tip(self, arriving: Heading) -> tuple[Knot, float]:
        """Where a heading ends, and the bearing from there back along its track."""
        lines = self._lines[arriving.track]
        line = lines[-1][::-1] if arriving.direction == "up" else lines[0]
        return line[0], math.atan2(line[1].y - line[0].y, line[1].x - line[0].x)

    def _signal(self, name: str) -> Shape:
        signal = self._layout.signals[name]
        spot, up_rad = locate(self._lines[signal.track], signal.at_m)
        way = _way(up_rad) * (1 if signal.direction == "up" else -1)
        self._board.take(around(spot.x + way * 12, spot.y - way * BESIDE, 28, 16))
        return {"id": name, **_at(spot), "way": way}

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
        reach, y = text_width(name) / 2 + 10, spot.y + dy * BESIDE
        self._board.write(kind, name, [(spot.x + reach, y), (spot.x - reach, y)])
        return {"kind": kind, "id": name, **_at(spot), "beside": dy * BESIDE}

    def _end(self, heading: Heading) -> Shape:
        end = self._layout.graph.end_ahead[heading]
        spot, inward_rad = self._tip(heading)
        way = -_way(inward_rad)
        self._board.take(around(spot.x + way * 9, spot.y, 18, 16))
        entry = self._layout.entry_signals.get(end.id)
        return {"id": end.id, **_at(spot), "way": way, "open": end.open, "signal": entry}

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
            self._board.write("platform", platform.id, [((left + right) / 2, box.top + 7)])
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
        side = name[-1]
        legs = ("normal", "reverse") if node.kind == "points" else (f"{side}1", f"{side}2")
        (spot, normal_rad), (_, reverse_rad) = (self._tip(node.ports[leg]) for leg in legs)
        return {
            "id": name,
            **_at(spot),
            "normal": _degrees(normal_rad),
            "reverse": _degrees(reverse_rad),
            "section": self._layout.sections.of_node[node.id].id,
        }

    def _name_ends(self, ends: list[Shape]) -> None:
        for end in ends:
            reach = text_width(end["id"]) / 2
            beyond = (end["x"] + end["way"] * (reach + 21), end["y"])
            beside = [(end["x"] + end["way"] * (reach + 5), end["y"] + dy) for dy in (-16, 16)]
            self._board.write("end", end["id"], [beyond, *beside])

    def _name_signals(self, signals: list[Shape]) -> None:
        named = {label["id"] for label in self._board.labels if label["kind"] == "end"}
        for signal in signals:
            if self._layout.signals[signal["id"]].generated and signal["id"] in named:
                continue
            x, y, way = signal["x"], signal["y"], signal["way"]
            reach = text_width(signal["id"]) / 2
            centres = [(x - way * (reach + 5), y - way * BESIDE)]
            centres += [(x + way * (reach + 29), y - way * BESIDE)]
            for offset in (-2 * BESIDE, BESIDE):
                centres += [(x + way * dx, y + way * offset) for dx in (12, reach, 24 - reach)]
            self._board.write("signal", signal["id"], centres)

    def _name_points(self, all_points: list[Shape]) -> None:
        for points in all_points:
            legs = [math.radians(points[leg]) for leg in ("normal", "reverse")]
            away = -1 if sum(map(math.sin, legs)) > 0 else 1
            way, reach = _way(legs[0]), text_width(points["id"]) / 2
            centres = [
                (points["x"] + way * dx, points["y"] + away * dy)
                for dy in (BESIDE - 1, 1 - BESIDE, 2 * BESIDE - 2, 2 - 2 * BESIDE)
                for dx in (4, reach, -reach - 2, reach + 24, -reach - 16)
            ]
            self._board.write("points", points["id"], centres)

    def _section(self, section: Section) -> Shape:
        pieces, levels = [], []
        for track, from_m, to_m in section.pieces:
            cuts_m = [head.at_m for head in self._layout.heads_on[track]]
            length_m = self._layout.graph.tracks[track].length_m
            # A piece with no head at an end runs on to the node, and so does one of no length.
            if from_m not in cuts_m or from_m == to_m == 0:
                from_m = -OVERHANG_M
            if to_m not in cuts_m or from_m == to_m == length_m:
                to_m = length_m + OVERHANG_M
            pieces.append((track, from_m, to_m))
            for line in self._lines[track]:
                for y in dict.fromkeys(knot.y for knot in line):
                    xs = [k.x for k in line if k.y == y and from_m <= k.at_m <= to_m]
                    if xs:
                        levels.append((max(xs) - min(xs), (max(xs) + min(xs)) / 2, y))
        width = text_width(section.id)
        centres = [
            (x + share * max(span - width, 0) / 2, y + dy)
            for span, x, y in sorted(levels, reverse=True)
            if span > width * 0.6
            for share in (0, -0.5, 0.5, -1, 1)
            for dy in (BESIDE - 2, 2 - BESIDE)
        ]
        self._board.write("section", section.id, centres)
        return {"id": section.id, "evaluator": section.evaluator, "pieces": pieces}
