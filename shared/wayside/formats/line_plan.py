"""The heads and signals of one plain line: the source's, repaired, and those placed by rule."""

import math
from bisect import bisect_left, insort
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from operator import attrgetter

from wayside.formats.lines import Limit, Line
from wayside.formats.notes import Notes
from wayside.track.groups import Groups
from wayside.track.plan import Head, Signal
from wayside.track.vehicles import AXLE_GAP_M

# A shorter section would read clear while a car stood across it.
SHORTEST_SECTION_M = AXLE_GAP_M + 1.0
# Half of that on every leg keeps sections through a junction long enough, and covers the overhang.
NEAREST_TO_JUNCTION_M = SHORTEST_SECTION_M / 2
TOE_CLEARANCE_M = 15.0
BRANCH_CLEARANCE_M = 40.0
SHORTEST_PARTED_LINE_M = 30.0
# How far ahead of a signal its head may be, and how far from a rule's spot a head will do.
REACH_M = 60.0
STANDING_ROOM_M = 100.0
# A signal this near to a junction protects it already.
PROTECTING_M = 500.0
LONGEST_BLOCK_M = 1500.0
_SAME_SPOT_M = 0.005
_distance_m = attrgetter("distance_m")

# Toward `limits[1]` is +1, and toward `limits[0]` is -1.
SENSES = (1, -1)


@dataclass
class Post:
    """A head, with the signals whose routes begin at it."""

    distance_m: float
    # None for a head placed by rule.
    head: Head | None = None
    boundary: bool = False
    # By sense: how far along the line the signal stands, and the source's signal, if it is one.
    signals: dict[int, tuple[float, Signal | None]] = field(default_factory=dict)


class LinePlan:
    """`posts` stay in order, and at least a shortest section apart."""

    def __init__(self, line: Line, notes: Notes) -> None:
        self.line = line
        self._notes = notes
        first, last = line.limits
        self._lowest_m = _margin_m(first)
        self._highest_m = line.length_m - _margin_m(last)
        self.posts = [
            Post(distance_m, boundary=True)
            for limit, distance_m in ((first, 0.0), (last, line.length_m))
            if limit.end
        ]

    def keep_heads(self, heads: list[Head]) -> None:
        placed = [(self.line.distance_m(head.track, head.at_m), head) for head in heads]
        # Those nearest the ends go first, so that one standing on an end keeps its place.
        placed.sort(key=lambda entry: min(entry[0], self.line.length_m - entry[0]))
        for distance_m, head in placed:
            post = self._nearest(distance_m, SHORTEST_SECTION_M - _SAME_SPOT_M)
            if post is None or post.head is not None:
                post = None if post else self._add(self._within_limits(distance_m))
            if post is None:
                self._notes.add("detector dropped, as a car could span its section", head.id)
                continue
            post.head = head
            if abs(post.distance_m - distance_m) > _SAME_SPOT_M:
                self._notes.add("detector moved, as it was too near a junction or end", head.id)

    def keep_as_stated(self, heads: list[Head], signals: list[Signal]) -> None:
        """Move and drop nothing, and add a head for each signal that has none within reach."""
        for head in heads:
            post = Post(self.line.distance_m(head.track, head.at_m), head)
            insort(self.posts, post, key=_distance_m)
        for sense, distance_m, signal in self._farthest_first(signals):
            self._post_ahead_of(distance_m, sense).signals[sense] = distance_m, signal

    def _post_ahead_of(self, distance_m: float, sense: int) -> Post:
        """Where there is no room for a head, one goes at the signal, and `check` warns of it."""
        start, room_m = self.line.limits[sense < 0], REACH_M
        for post in self.posts[::sense]:
            gap_m = sense * (post.distance_m - distance_m)
            is_entry = start.end is not None and start.end.open and post is self.posts[::sense][0]
            if gap_m < 0 or (post.boundary and not is_entry):
                continue
            if sense not in post.signals and gap_m <= REACH_M:
                return post
            room_m = gap_m
            break
        if added := self._add(distance_m):
            return added
        for step_m in range(1, int(min(room_m - SHORTEST_SECTION_M, REACH_M))):
            if added := self._add(distance_m + sense * step_m):
                return added
        crowded = Post(distance_m)
        insort(self.posts, crowded, key=_distance_m)
        return crowded

    def _farthest_first(self, signals: list[Signal]) -> list[tuple[int, float, Signal]]:
        """The farthest signal each way has first claim on the head past it."""
        placed = []
        for signal in signals:
            sense = 1 if self.line.heading_on(signal.track).direction == signal.direction else -1
            placed.append((sense, self.line.distance_m(signal.track, signal.at_m), signal))
        return sorted(placed, key=lambda entry: -entry[0] * entry[1])

    def keep_signals(self, signals: list[Signal]) -> None:
        for sense, distance_m, signal in self._farthest_first(signals):
            post = self._post_for_signal(distance_m, sense)
            if post is None:
                cause = "signal dropped, as there is no room for a head of its own"
                self._notes.add(cause, signal.id)
                continue
            if sense * (distance_m - post.distance_m) > _SAME_SPOT_M:
                self._notes.add("signal moved back to stand at its head", signal.id)
                distance_m = post.distance_m
            post.signals[sense] = distance_m, signal

    def _post_for_signal(self, distance_m: float, sense: int) -> Post | None:
        index = bisect_left(self.posts, distance_m - sense * _SAME_SPOT_M, key=_distance_m)
        below, above = (
            self.posts[at] if 0 <= at < len(self.posts) else None for at in (index - 1, index)
        )
        behind, ahead = (below, above) if sense > 0 else (above, below)
        # An open end's head serves only a signal that stands at it, facing inward.
        if ahead and sense not in ahead.signals:
            gap_m = abs(ahead.distance_m - distance_m)
            inward = (ahead.distance_m == 0) == (sense > 0)
            if gap_m <= REACH_M and (inward or not ahead.boundary):
                return ahead
        spot_m = self._within_limits(distance_m)
        if ahead and sense * (ahead.distance_m - spot_m) < SHORTEST_SECTION_M:
            spot_m = ahead.distance_m - sense * SHORTEST_SECTION_M
        if (post := self._add(spot_m)) and sense not in post.signals:
            return post
        near = behind and abs(behind.distance_m - distance_m) < 2 * SHORTEST_SECTION_M
        return behind if behind and near and sense not in behind.signals else None

    def fence_junctions(self) -> None:
        """Put a head clear of the junction at each limit, or one between two that are close."""
        first, last = self.line.limits
        length_m = self.line.length_m
        if not any(limit.node or limit.end for limit in (first, last)):
            for sixths in (1, 3, 5):
                self._near_or_new(round(length_m * sixths / 6, 1), length_m / 6)
            return
        near_m, far_m = _clearance_m(first), _clearance_m(last)
        if length_m < near_m + far_m + SHORTEST_SECTION_M:
            if not self.posts and length_m >= SHORTEST_PARTED_LINE_M:
                self._add(round(length_m * near_m / (near_m + far_m), 1))
            return
        for limit, sense in ((first, -1), (last, 1)):
            if limit.node:
                self._clearance_post(sense)

    def end_overlaps(self, usual_m: float) -> None:
        """Put a head where a signal's own overlap ends, or one that would take in a junction."""
        stands = [
            (post.distance_m, sense, signal)
            for post in self.posts
            for sense, (_, signal) in post.signals.items()
            if signal and signal.kind == "main" and signal.overlap_m != 0
        ]
        for head_m, sense, signal in stands:
            limit = self.line.limits[sense > 0]
            spot_m = head_m + sense * max(signal.overlap_m or usual_m, SHORTEST_SECTION_M)
            room_m = self.line.length_m - spot_m if sense > 0 else spot_m
            gaps_m = (sense * (post.distance_m - spot_m) for post in self.posts)
            next_m = min((gap_m for gap_m in gaps_m if gap_m >= 0), default=math.inf)
            is_wanted = next_m > REACH_M if signal.overlap_m else usual_m and next_m == math.inf
            if is_wanted and room_m >= _clearance_m(limit):
                self._add(spot_m)

    def protect_junctions(self) -> None:
        """Put a signal before the junction at each limit, if a train has room to stand at it."""
        first, last = self.line.limits
        if self.line.length_m - _clearance_m(first) - _clearance_m(last) < STANDING_ROOM_M:
            return
        for limit, sense, limit_m in ((first, -1, 0.0), (last, 1, self.line.length_m)):
            protected = any(
                sense in post.signals and abs(limit_m - post.distance_m) <= PROTECTING_M
                for post in self.posts
                if not post.boundary
            )
            if limit.node and not protected and (post := self._clearance_post(sense)):
                post.signals.setdefault(sense, (post.distance_m, None))

    def divide_into_blocks(self) -> None:
        """Split each long gap between signals evenly. On a ring, signal every head."""
        ring = not any(limit.node or limit.end for limit in self.line.limits)
        for sense in SENSES:
            for post in self.posts if ring else ():
                post.signals.setdefault(sense, (post.distance_m, None))
            stands_m = [post.distance_m for post in self.posts if sense in post.signals]
            for from_m, to_m in pairwise([0.0, *stands_m, self.line.length_m]):
                blocks = math.ceil((to_m - from_m) / LONGEST_BLOCK_M)
                for number in range(1, blocks):
                    spot_m = round(from_m + (to_m - from_m) * number / blocks)
                    if found := self._near_or_new(spot_m, LONGEST_BLOCK_M / 6):
                        found.signals.setdefault(sense, (found.distance_m, None))

    def _clearance_post(self, sense: int) -> Post | None:
        """The head before the junction that lies in a sense."""
        clearance_m = _clearance_m(self.line.limits[sense > 0])
        spot_m = self.line.length_m - clearance_m if sense > 0 else clearance_m
        return self._near_or_new(spot_m, min(REACH_M, self.line.length_m / 8))

    def _near_or_new(self, distance_m: float, reach_m: float) -> Post | None:
        post = self._nearest(distance_m, max(reach_m, SHORTEST_SECTION_M))
        return post if post and not post.boundary else self._add(distance_m)

    def _within_limits(self, distance_m: float) -> float:
        return min(max(distance_m, self._lowest_m), self._highest_m)

    def _nearest(self, distance_m: float, reach_m: float) -> Post | None:
        index = bisect_left(self.posts, distance_m, key=_distance_m)
        beside = self.posts[max(index - 1, 0) : index + 1]
        post = min(beside, key=lambda post: abs(post.distance_m - distance_m), default=None)
        return post if post and abs(post.distance_m - distance_m) < reach_m else None

    def _add(self, distance_m: float) -> Post | None:
        """A new head, if there is room for one."""
        crowded = self._nearest(distance_m, SHORTEST_SECTION_M - _SAME_SPOT_M)
        if crowded or not self._lowest_m <= distance_m <= self._highest_m:
            return None
        post = Post(distance_m)
        index = bisect_left(self.posts, distance_m, key=_distance_m)
        self.posts.insert(index, post)
        # A signal belongs to the first head past it, which this one may now be.
        for sense in SENSES:
            ahead = self.posts[index + sense] if 0 <= index + sense < len(self.posts) else post
            stand = ahead.signals.get(sense)
            if stand and sense * (stand[0] - distance_m) <= _SAME_SPOT_M:
                post.signals[sense] = ahead.signals.pop(sense)
        return post


def plans_with_idle_heads(plans: list[LinePlan]) -> Iterator[LinePlan]:
    """A lone head with the same section on both sides parts nothing, and can start no route."""
    sections: Groups[str] = Groups()
    inner = [plan for plan in plans if not any(limit.end for limit in plan.line.limits)]
    limits = [[limit.node.id if limit.node else "" for limit in plan.line.limits] for plan in inner]
    for plan, (first, last) in zip(inner, limits, strict=True):
        if not plan.posts:
            sections.join(first, last)
    for plan, (first, last) in zip(inner, limits, strict=True):
        if len(plan.posts) == 1 and sections.leader(first) == sections.leader(last):
            plan.fence_junctions()
            if len(plan.posts) == 1:
                yield plan


def _margin_m(limit: Limit) -> float:
    return SHORTEST_SECTION_M if limit.end else NEAREST_TO_JUNCTION_M


def _clearance_m(limit: Limit) -> float:
    if limit.node is None:
        return 0.0
    return TOE_CLEARANCE_M if limit.leg in ("toe", "heel") else BRANCH_CLEARANCE_M
