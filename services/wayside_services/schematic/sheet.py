"""Fits the parts of a railway to a screen: folds long ones into bands, and packs them."""

import math
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from wayside_services.schematic.lines import Knot, Line, Lines, between, segments

# The part of a laptop's window that the diagram gets.
SCREEN_WIDTH, SCREEN_HEIGHT = 1340.0, 500.0
# Folding makes a line harder to follow, so it must gain this much in size for each new band.
FOLD_MUST_GAIN = 1.1
READABLE_SCALE = 0.9
COMFORTABLE_SCALE = 1.25
MOST_LINES_AT_A_FOLD = 8
# Room for the longest names at the ends of two parts that stand side by side.
BETWEEN_BLOCKS = 110.0
PAD_X, PAD_Y = 70.0, 36.0


@dataclass
class Block:
    """Something to pack: a band of track, or a yard with no lines of its own."""

    width: float
    height: float
    lines: Lines = field(default_factory=dict)
    x: float = 0.0
    y: float = 0.0


def compose(parts: list[Lines], keep_clear: dict[str, list[float]], extras: list[Block]) -> Lines:
    """Place every part and each of `extras`. No fold comes near the positions in `keep_clear`."""
    parts = sorted(parts, key=lambda part: -_block(part).width)
    widest = max((_block(part).width for part in parts), default=0.0)
    folds = [_fold_places(part, keep_clear) for part in parts]
    best: list[Block] = []
    best_score, best_width, bands = 0.0, 0.0, 1
    while bands <= max(widest / 600, 1):
        for slack in (1.0, 1.06, 1.12, 1.2) if bands > 1 else (1.01,):
            blocks = [
                _block(band)
                for part, places in zip(parts, folds, strict=True)
                for band in _folded(part, places, slack * widest / bands)
            ]
            scale, width = max(_packings([*blocks, *extras]))
            score = min(scale, READABLE_SCALE) / FOLD_MUST_GAIN ** (len(blocks) - len(parts))
            if score > best_score:
                best, best_score, best_width = blocks, score, width
        bands += 1 + bands // 4
    _pack([*best, *extras], best_width)
    placed: Lines = {}
    for block in best:
        for track, lines in block.lines.items():
            placed.setdefault(track, []).extend(_moved(line, block.x, block.y) for line in lines)
    return {track: sorted(lines) for track, lines in placed.items()}


def spare_width(lines: Lines) -> float:
    """How many times wider a sheet could be and still be shown as large."""
    if not lines or any(len(folded) > 1 for folded in lines.values()):
        return 1.0
    sheet = _block(lines)
    return SCREEN_WIDTH / min(SCREEN_HEIGHT / sheet.height, COMFORTABLE_SCALE) / sheet.width


def _moved(line: Line, by_x: float, by_y: float) -> Line:
    return [Knot(at_m, x + by_x, y + by_y) for at_m, x, y in line]


def _block(part: Lines) -> Block:
    _, xs, ys = zip(
        *(knot for lines in part.values() for line in lines for knot in line), strict=True
    )
    by_x, by_y = PAD_X - min(xs), PAD_Y - min(ys)
    moved = {track: [_moved(line, by_x, by_y) for line in lines] for track, lines in part.items()}
    return Block(max(xs) + by_x + PAD_X, max(ys) + by_y + PAD_Y, moved)


def _packings(blocks: list[Block]) -> list[tuple[float, float]]:
    """The scale at which the blocks fill the screen, for a few widths of sheet."""
    widest = max((block.width for block in blocks), default=1.0)
    area = sum(block.width * block.height for block in blocks)
    square = math.sqrt(area * SCREEN_WIDTH / SCREEN_HEIGHT)
    widths = [max(widest, square * factor) for factor in (0, 1, 1.15, 1.3)]
    return [(_pack(blocks, width), width) for width in widths]


def _pack(blocks: list[Block], width: float) -> float:
    """Set the blocks out like words on a page, and give the scale at which they fit the screen."""
    x, y, right, bottom = 0.0, 0.0, 1.0, 1.0
    for block in blocks:
        if x + block.width > width:
            x, y = 0.0, bottom
        block.x, block.y = x, y
        right, bottom = max(right, x + block.width), max(bottom, y + block.height)
        x += block.width + BETWEEN_BLOCKS
    return min(SCREEN_WIDTH / right, SCREEN_HEIGHT / bottom)


def _fold_places(part: Lines, keep_clear: dict[str, list[float]]) -> list[tuple[float, int]]:
    """Each x where only level, bare line would be cut, and how many lines that is."""
    step = 8.0
    blocked: set[int] = set()
    crossing: Counter[int] = Counter()

    def cells(low_x: float, high_x: float) -> range:
        return range(math.ceil(low_x / step), math.ceil(high_x / step))

    for track, lines in part.items():
        for one, other in segments(lines):
            low_x, high_x = sorted((one.x, other.x))
            if one.y != other.y:
                blocked.update(cells(low_x - 30, high_x + 30))
            crossing.update(cells(low_x, high_x))
        for line in lines:
            for knot in line:
                room = 24 if knot.at_m in keep_clear.get(track, ()) else 2
                blocked.update(cells(knot.x - room, knot.x + room))
    return [
        (cell * step, count)
        for cell, count in sorted(crossing.items())
        if cell not in blocked and count <= MOST_LINES_AT_A_FOLD
    ]


def _folded(part: Lines, places: list[tuple[float, int]], band_width: float) -> list[Lines]:
    xs = [knot.x for lines in part.values() for line in lines for knot in line]
    edges_x, room = [min(xs)], band_width - 2 * PAD_X
    while max(xs) - edges_x[-1] > room:
        ahead = [place for place in places if place[0] > edges_x[-1] + room / 2]
        within = [place for place in ahead if place[0] <= edges_x[-1] + room] or ahead[:1]
        if not within:
            break
        # As late as it fits, but sooner where that cuts fewer lines.
        edges_x.append(max(within, key=lambda place: place[0] - 70 * place[1])[0])
    return [_clipped(part, *band) for band in pairwise([-math.inf, *edges_x[1:], math.inf])]


def _clipped(part: Lines, low_x: float, high_x: float) -> Lines:
    band: Lines = {}
    for track, lines in part.items():
        for one, other in segments(lines):
            if max(one.x, other.x) <= low_x or min(one.x, other.x) >= high_x:
                continue
            start, stop = (
                knot
                if low_x < knot.x < high_x
                else between(
                    one, other, (min(max(knot.x, low_x), high_x) - one.x) / (other.x - one.x)
                )
                for knot in (one, other)
            )
            kept = band.setdefault(track, [])
            if not kept or kept[-1][-1] != start:
                kept.append([start])
            kept[-1].append(stop)
    return band
