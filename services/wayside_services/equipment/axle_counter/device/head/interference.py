"""Judges a visit that interference may have had a hand in.

An edge is struck if a burst lay on a coil as it was voted on, and clean otherwise. While there are
bursts about, a visit that is too quick for a wheel to turn back in is judged so:

    nothing but what the bursts left            nothing
    a plain passage                             an axle. It would take two bursts, just so, to fake.
    one coil alone                              doubt, unless it crept up or a burst likely left it
    both coils, and clean ends that agree       an axle, the way that they say. One end is enough.
    anything else                               doubt

A longer visit is in doubt only if it begins or ends with a short pulse that a burst may have left.
"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from .bursts import WARY_S, Repair
from .sequence import BOTH, TOP_SPEED_MPS, A, B, Verdict

# What is left of a burst makes a pulse up to this long. No wheel turns back within the second.
_SHORT_PULSE_S, _QUICK_VISIT_S = 0.005, 0.02
# What follows an axle this soon is the rest of it.
_SAME_WHEEL_S = 0.25 / TOP_SPEED_MPS
# So many unexplained visits that were too short for a wheel, in this time, could add up to one.
_MOST_FLICKERS, _FLICKERS_S = 3, 1.0
_PLAIN = ([A, B, A, B], [B, A, B, A])
_MARKS_KEPT = 24


class Edge(NamedTuple):
    """The coils that turned over, and whether the level had lain near its threshold before."""

    coils: int
    time_s: float
    crept: bool = False


class Ruling(NamedTuple):
    """`way` is 1 for an axle forward and -1 for one backward."""

    verdict: Verdict
    way: int = 0


_NOTHING, _DOUBT = Ruling(Verdict.NOTHING), Ruling(Verdict.DOUBT)


class InterferenceCheck:
    def __init__(self, shortest_visit_s: float) -> None:
        self._shortest_visit_s = shortest_visit_s
        # How long before an edge its vote began.
        self.vote_s = 0.0
        self._marks: deque[tuple[int, float, float, int]] = deque(maxlen=_MARKS_KEPT)
        self._flickers_s: deque[float] = deque(maxlen=_MOST_FLICKERS)
        # The first edges of the visit in hand, and its last.
        self._first: list[Edge] = []
        self._last: deque[Edge] = deque(maxlen=4)
        # Whether its first pulse may be false, and how often each coil turned with no burst on it.
        self._began_falsely = False
        self._own_edges = {A: 0, B: 0}
        self._axle_s = self._unfinished_s = -1.0

    def mark(self, coil: int, from_s: float, to_s: float, repair: Repair) -> None:
        """A burst lay on a coil."""
        self._marks.append((coil, from_s, to_s, int(repair)))

    def struck(self, from_s: float, to_s: float, unless: int = 0) -> int:
        """The coils on which a burst may have moved an edge between two times.

        Those bursts are passed over whose `Repair` has any of the flags in `unless`.
        """
        coils = 0
        if self._marks and self._marks[-1][2] > from_s - _QUICK_VISIT_S:
            for coil, first_s, last_s, repair in self._marks:
                if last_s >= from_s - self.vote_s and first_s <= to_s and not repair & unless:
                    coils |= coil
        return coils

    def take(self, edge: Edge, begins_visit: bool) -> None:
        if begins_visit:
            self._first, self._own_edges, self._began_falsely = [], {A: 0, B: 0}, False
            self._last.clear()
        self._last.append(edge)
        if len(self._first) <= len(_PLAIN[0]):
            self._first.append(edge)
        if self._marks:
            self._began_falsely |= self._opens_falsely(self._first)
            for coil in (A, B):
                self._own_edges[coil] += bool(
                    coil & edge.coils & ~self.struck(edge.time_s, edge.time_s)
                )
        elif edge.coils != BOTH:
            self._own_edges[edge.coils] += 1

    def is_false(self, coil: int, began_s: float, ended_s: float, unless: int = 0) -> bool:
        """Whether a pulse on a coil may be what a burst left."""
        is_short = ended_s - began_s < _SHORT_PULSE_S
        return is_short and bool(self.struck(began_s, ended_s, unless) & coil)

    def review(self, verdict: Verdict) -> Ruling | None:
        """Take the sequence's verdict on a visit that has ended. Gives another, if it knows one."""
        first_s, last_s = self._first[0].time_s, self._last[-1].time_s
        if last_s - first_s < self._shortest_visit_s and not self.struck(first_s, last_s):
            return self._flicker(last_s)
        if not self._marks or last_s > self._marks[-1][2] + WARY_S:
            return None
        order = [edge.coils for edge in self._first]
        if last_s - first_s < _QUICK_VISIT_S:
            ruling = self._review_quick(verdict, order)
        elif order in (*_PLAIN, [A, A], [B, B]):
            ruling = None
        else:
            is_false = self._began_falsely or self._opens_falsely(list(reversed(self._last)))
            ruling = _DOUBT if is_false else None
        if (ruling.verdict if ruling else verdict) is Verdict.AXLE:
            self._axle_s = last_s
        return ruling

    def _opens_falsely(self, edges: Sequence[Edge]) -> bool:
        """Whether the first of some edges belongs to a pulse that a burst may have left."""
        outer = edges[0]
        # What a burst leaves lies within it, so an edge outside every burst is a wheel's.
        if not self.struck(outer.time_s, outer.time_s) & outer.coils:
            return False
        for edge in edges[1:]:
            if coils := edge.coils & outer.coils:
                began_s, ended_s = sorted((outer.time_s, edge.time_s))
                return self.is_false(coils, began_s, ended_s, Repair.SURE)
        return False

    def _review_quick(self, verdict: Verdict, order: list[int]) -> Ruling | None:
        first_s, last_s = self._first[0].time_s, self._last[-1].time_s
        is_residue = not any(self._own_edges.values()) and (
            first_s < self._axle_s + _SAME_WHEEL_S or not self.struck(first_s, last_s, Repair.CALM)
        )
        is_the_rest = first_s < self._unfinished_s + _SAME_WHEEL_S and self.struck(first_s, first_s)
        if is_residue or is_the_rest:
            return _DOUBT if verdict is Verdict.AXLE else _NOTHING
        if verdict is Verdict.AXLE and order in _PLAIN:
            return None
        struck = self.struck(first_s, last_s)
        if {*order, self._last[-1].coils} in ({A}, {B}):
            return _DOUBT if self._may_hide_the_other(order[0], first_s, last_s) else None
        ways = self._ways(Repair.ROUGH)
        if last_s - first_s < 1.5 * self._shortest_visit_s and verdict is not Verdict.AXLE:
            return _DOUBT if ways else _NOTHING
        if self._may_be_two_wheels():
            return _DOUBT
        if struck and not ways:
            ways = self._ways(Repair.FLAT)
        if len(ways) != 1 or not struck:
            is_sound = verdict is not Verdict.AXLE and not (ways or struck)
            return None if is_sound else _DOUBT
        if self.struck(last_s, last_s):
            self._unfinished_s = last_s
        return Ruling(Verdict.AXLE, ways.pop())

    def _may_be_two_wheels(self) -> bool:
        """A burst may hold one coil covered from one wheel to the next."""
        for coil in (A, B):
            times_s = [edge.time_s for edge in self._first if edge.coils & coil]
            if len(times_s) > 2 and times_s[2] - times_s[1] > 0.75 * _SAME_WHEEL_S:
                return True
        return max(self._own_edges.values()) > 2

    def _may_hide_the_other(self, coil: int, first_s: float, last_s: float) -> bool:
        """The likelier a lone pulse is to be a wheel's, the less it takes."""
        own_edges = self._own_edges[coil]
        # A wheel that passed so quickly would have come quickly too.
        if own_edges > 1 and last_s - first_s < 2 * _SHORT_PULSE_S and not self._first[0].crept:
            return True
        if not self._shortest_visit_s < last_s - first_s < _SHORT_PULSE_S:
            return False
        if own_edges > 1:
            unless = Repair.ROUGH
        elif own_edges or self.struck(first_s, last_s, Repair.CALM) & coil:
            unless = Repair.FLAT
        else:
            unless = Repair.SURE | Repair.CALM
        return bool(self.struck(first_s, last_s, unless) & ~coil)

    def _ways(self, unless: int) -> set[int]:
        ends = (self._first, A), (list(reversed(self._last)), B)
        return {self._way(edges, forward_coil, unless) for edges, forward_coil in ends} - {0}

    def _way(self, edges: Sequence[Edge], forward_coil: int, unless: int) -> int:
        """The way that one end of a visit says the wheel went, or 0 if it is not clean."""
        outer, inner = edges[:2]
        is_alone = outer.coils not in (BOTH, inner.coils)
        is_apart = abs(outer.time_s - inner.time_s) > self._shortest_visit_s / 3
        if not (is_alone and is_apart) or self.struck(outer.time_s, outer.time_s, unless):
            return 0
        return 1 if outer.coils == forward_coil else -1

    def _flicker(self, time_s: float) -> Ruling | None:
        flickers_s = self._flickers_s
        flickers_s.append(time_s)
        self.mark(self._last[-1].coils, time_s, time_s, Repair.ROUGH)
        is_too_many = len(flickers_s) == _MOST_FLICKERS and time_s - flickers_s[0] < _FLICKERS_S
        return _DOUBT if is_too_many else None
