"""Gives each line its row.

A strand is a run of track that stays level through its nodes. Strands are put in order from top
to bottom so that few slants cross them, and are then drawn together as far as they fit.
"""

import math
from collections import defaultdict, deque
from dataclasses import dataclass, field
from itertools import accumulate, combinations
from random import Random
from statistics import fmean

from wayside.track.groups import Groups
from wayside_services.schematic.skeleton import Edge, Tip, Vertex
from wayside_services.schematic.solver import tighten
from wayside_services.schematic.spacing import RUN, spread

# What each flaw costs, where one line crossing another without a node costs 1.
WRONG_HAND = 0.6
DIAMOND_NOT_CROSSED = 1.5
PARTS_NEIGHBOURS = 0.03
CLIMB = 0.04
SIFTING_ROUNDS = 3
# Shared between all the starts for one part.
STRANDS_TO_TRY = 500
# Sifting takes time with the square of the strands, so a whole city gets the first order only.
MOST_STRANDS_TO_SIFT = 400
MOST_RUNS = 4


@dataclass(eq=False)
class _Strand:
    vertices: list[Vertex] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    links: list["_Link"] = field(default_factory=list)
    # Each diamond that it has a part in: one branch, the level line, the other branch.
    diamonds: list[tuple["_Strand", "_Strand", "_Strand"]] = field(default_factory=list)
    low_x: float = 0.0
    high_x: float = 0.0

    def tips(self) -> list[tuple[Tip, int]]:
        """Both ends of each edge, with 1 where the edge leaves its vertex to the right."""
        return [pair for edge in self.edges for pair in ((edge.left, 1), (edge.right, -1))]

    def overlaps(self, other: "_Strand") -> bool:
        return self.low_x < other.high_x and other.low_x < self.high_x


@dataclass(eq=False)
class _Link:
    """A slant from a vertex on `stem` to `branch`. `above` is 1 if that should lie higher."""

    stem: _Strand
    branch: _Strand
    tip: Tip
    # 1 if it leaves the vertex to the right.
    way: int
    above: int

    @property
    def x(self) -> float:
        return self.tip.vertex.x + self.way * self.tip.run / 2

    def climb(self, rows: dict[_Strand, int]) -> int:
        return abs(rows[self.stem] - rows[self.branch])


def arrange(edges: list[Edge]) -> None:
    """Set the x and the row of everything in one connected part."""
    _open_scissors(edges)
    strands, links, crossovers = _strands(edges)
    _spread(edges, strands)
    order = _best_order(strands, links)
    rows = _rows(order, links)
    steep = [link for link in links if link.tip.run and link.climb(rows) > 1]
    if steep:
        # Give every slant the same slope, unless the width that it takes makes more lines cross.
        crossed = _crossings(links, rows)
        for link in steep:
            link.tip.run = RUN * min(link.climb(rows), MOST_RUNS)
        _spread(edges, strands)
        eased = _rows(order, links)
        if _crossings(links, eased) <= crossed:
            rows = eased
        else:
            for link in steep:
                link.tip.run = RUN
            _spread(edges, strands)
    if _runs_on_the_right(rows) and not any(link.above for link in links):
        rows = {strand: -row for strand, row in rows.items()}
    for strand, row in rows.items():
        for vertex in strand.vertices:
            vertex.row = row
        for edge in strand.edges:
            edge.row = row
    for crossover in crossovers:
        _slant(crossover)


def _runs_on_the_right(rows: dict[_Strand, int]) -> bool:
    """Signals stand on a train's left, so they would then crowd between the two lines."""
    rightward, leftward = (
        [row for strand, row in rows.items() for edge in strand.edges if edge.running == way]
        for way in (1, -1)
    )
    return bool(rightward and leftward) and fmean(rightward) > fmean(leftward)


def _open_scissors(edges: list[Edge]) -> None:
    """A diamond that only joins four branches is drawn as an X, with no level line through it."""
    legs: dict[Vertex, list[tuple[Tip, bool]]] = defaultdict(list)
    for edge in edges:
        for near, far in ((edge.left, edge.right), (edge.right, edge.left)):
            if near.vertex.kind == "diamond":
                fits = edge.bare and far.role == "branch" and far.vertex.kind == "points"
                legs[near.vertex].append((near, fits))
    for tips in legs.values():
        if all(fits for _, fits in tips):
            for tip, _ in tips:
                tip.role, tip.hand = "branch", 0


def _strands(edges: list[Edge]) -> tuple[list[_Strand], list[_Link], list[_Strand]]:
    """Those that need a row, the slants between them, and the crossovers, which need none."""
    groups: Groups[Vertex | Edge] = Groups()
    for edge in edges:
        for tip in (edge.left, edge.right):
            tip.run = RUN if tip.role == "branch" else 0.0
            if tip.level:
                groups.join(edge, tip.vertex)
    found: dict[Vertex | Edge, _Strand] = defaultdict(_Strand)

    def strand_of(member: Vertex | Edge) -> _Strand:
        return found[groups.leader(member)]

    for vertex in dict.fromkeys(tip.vertex for edge in edges for tip in (edge.left, edge.right)):
        strand_of(vertex).vertices.append(vertex)
    for edge in edges:
        strand_of(edge).edges.append(edge)
    strands, links, crossovers = [], [], []
    for strand in list(found.values()):
        slants = [(tip, way, strand_of(tip.vertex)) for tip, way in strand.tips() if not tip.level]
        stems = [stem for tip, _, stem in slants if tip.role == "branch"]
        bare = all(edge.bare for edge in strand.edges)
        if bare and len(set(stems)) == 2 and all(v.kind == "joint" for v in strand.vertices):
            crossovers.append(strand)
            for (tip, way, stem), far in zip(slants, stems[::-1], strict=True):
                links.append(_Link(stem, far, tip, way, way * tip.hand))
            for edge in strand.edges:
                edge.row = None
        else:
            strands.append(strand)
            links += [
                _Link(s, strand, tip, w, w * tip.hand) for tip, w, s in slants if s is not strand
            ]
    _tie(links)
    return strands, links, crossovers


def _slant(crossover: _Strand) -> None:
    """Put a crossover's joints on the straight line between its points."""
    one, other = (tip.vertex for tip, _ in crossover.tips() if not tip.level)
    for joint in crossover.vertices:
        joint.row = one.row + (other.row - one.row) * (joint.x - one.x) / (other.x - one.x)


def _tie(links: list[_Link]) -> None:
    at_crossing: dict[Vertex, list[_Link]] = defaultdict(list)
    for link in links:
        link.stem.links.append(link)
        link.branch.links.append(link)
        kind = link.tip.vertex.kind
        # Every way through a double slip is open, so its branches may keep their real sides.
        if kind in ("diamond", "single_slip") or (kind == "double_slip" and not link.above):
            at_crossing[link.tip.vertex].append(link)
    for legs in at_crossing.values():
        for one, other in combinations(legs, 2):
            if one.way != other.way and one.branch is not other.branch:
                trio = (one.branch, one.stem, other.branch)
                for strand in trio:
                    strand.diamonds.append(trio)


def _spread(edges: list[Edge], strands: list[_Strand]) -> None:
    spread(edges)
    for strand in strands:
        reach = [x for vertex in strand.vertices for x in (vertex.x - 12, vertex.x + 12)]
        for tip, way in strand.tips():
            x = tip.vertex.x + way * tip.run / 2
            room = {"end": tip.vertex.name_width + 28, "bend": 24.0}.get(tip.vertex.kind, 0.0)
            reach += [x, x - way * room]
        strand.low_x, strand.high_x = min(reach), max(reach)


def _crossings(links: list[_Link], rows: dict[_Strand, int]) -> int:
    on_row: dict[int, list[_Strand]] = defaultdict(list)
    for strand, row in rows.items():
        on_row[row].append(strand)
    crossed = 0
    for link in links:
        start, stop = rows[link.stem], rows[link.branch]
        for row in range(min(start, stop) + 1, max(start, stop)):
            x = link.tip.vertex.x + link.way * link.tip.run * (row - start) / (stop - start)
            crossed += sum(strand.low_x < x < strand.high_x for strand in on_row[row])
    return crossed


def _best_order(strands: list[_Strand], links: list[_Link]) -> list[_Strand]:
    """Sifting moves one strand at a time and can get stuck, so a few starts are tried."""
    draws = Random(0)
    best: list[_Strand] = []
    least_cost = math.inf
    for attempt in range(max(min(STRANDS_TO_TRY // len(strands), len(strands) // 2, 12), 1)):
        jitter = {strand: draws.uniform(0.3, 1) if attempt else 1.0 for strand in strands}
        order = _order(sorted(strands, key=lambda s: (s.low_x - s.high_x) * jitter[s]))
        rows = _rows(order, links)
        wrong = sum(link.above * (rows[link.branch] - rows[link.stem]) > 0 for link in links)
        cost = _crossings(links, rows) + WRONG_HAND * wrong
        cost += CLIMB * (sum(link.climb(rows) for link in links) + 2 * max(rows.values()))
        if cost < least_cost - 1e-9:
            best, least_cost = order, cost
    return best


def _way_in(strand: _Strand, placed: set[_Strand]) -> list[_Strand]:
    """The fewest strands that lead from those already placed to this one."""
    came_from: dict[_Strand, _Strand | None] = {strand: None}
    waiting = deque([strand])
    while placed and (reached := waiting.popleft()) not in placed:
        for other in (end for link in reached.links for end in (link.stem, link.branch)):
            if other not in came_from:
                came_from[other] = reached
                waiting.append(other)
    way = []
    step = came_from[reached] if placed else strand
    while step is not None:
        way.append(step)
        step = came_from[step]
    return way


def _order(strands: list[_Strand]) -> list[_Strand]:
    """Put them in as they are listed, and then move each to its best place."""
    order: list[_Strand] = []
    placed: set[_Strand] = set()
    for wanted in strands:
        for strand in _way_in(wanted, placed):
            order.insert(_best_place(strand, order), strand)
            placed.add(strand)
    for _ in range(SIFTING_ROUNDS if len(strands) <= MOST_STRANDS_TO_SIFT else 0):
        for strand in strands:
            order.remove(strand)
            order.insert(_best_place(strand, order), strand)
    return order


def _best_place(strand: _Strand, order: list[_Strand]) -> int:
    """Place `n` is just above `order[n]`. Costs are summed as steps up and down over the places."""
    place = {other: index for index, other in enumerate(order)}
    steps = [0.0] * (len(order) + 2)

    def charge(cost: float, after: int = -1, up_to: int = len(order)) -> None:
        steps[after + 1] += cost
        steps[up_to + 1] -= cost

    def charge_beyond(cost: float, fence: int, home: int) -> None:
        charge(cost, up_to=fence) if fence < home else charge(cost, after=fence)

    near = [other for other in order if other.overlaps(strand)]
    for link in strand.links:
        mate, above = (
            (link.stem, link.above) if link.branch is strand else (link.branch, -link.above)
        )
        if mate not in place:
            continue
        if above:
            charge_beyond(WRONG_HAND, place[mate], place[mate] - above)
        x = link.x
        for other in near:
            if other is not mate:
                crossed = other.low_x < x < other.high_x
                charge_beyond(1.0 if crossed else PARTS_NEIGHBOURS, place[other], place[mate])
    for link in (link for other in near for link in other.links if link.stem is other):
        if link.branch in place and link.branch.overlaps(strand):
            cost = 1.0 if strand.low_x < link.x < strand.high_x else PARTS_NEIGHBOURS
            charge(cost, *sorted((place[link.stem], place[link.branch])))
    for one, middle, other in strand.diamonds:
        known = [place[member] for member in (one, middle, other) if member in place]
        if len(known) == 2 and middle is strand:
            charge(-DIAMOND_NOT_CROSSED, *sorted(known))
        elif len(known) == 2:
            charge_beyond(-DIAMOND_NOT_CROSSED, place[middle], sum(known) - place[middle])
    costs = list(accumulate(steps[:-1]))
    # Among equals take the lowest, and next to what it joins.
    mates = [
        place[end] for link in strand.links for end in (link.stem, link.branch) if end in place
    ]
    home = max(mates, default=0) + 1
    return min(range(len(costs)), key=lambda at: (round(costs[at], 6), at < home, abs(at - home)))


def _rows(order: list[_Strand], links: list[_Link]) -> dict[_Strand, int]:
    place = {strand: index for index, strand in enumerate(order)}
    gaps = []
    for link in links:
        upper, lower = sorted((link.stem, link.branch), key=place.__getitem__)
        gaps.append((upper, lower, 1.0, 0.4 if link.tip.role == "bend" else 1.0))
    # Strands that are still in sight from below; the rest are kept apart through those.
    in_sight: list[_Strand] = []
    for strand in order:
        gaps += [(other, strand, 1.0, 0.0) for other in in_sight if other.overlaps(strand)]
        in_sight = [o for o in in_sight if o.low_x < strand.low_x or o.high_x > strand.high_x]
        in_sight.append(strand)
    rows = tighten(gaps)
    return {strand: round(rows.get(strand, 0.0)) for strand in order}
