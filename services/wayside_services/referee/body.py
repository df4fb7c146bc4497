"""What a train's body covers, worked out from its truth."""

import math
from bisect import bisect_left, bisect_right
from itertools import pairwise, product

from wayside.track.graph import Heading
from wayside.track.vehicles import axle_offsets_m
from wayside.wire.terminals.truth import TrainTruth
from wayside_services.referee.ground import Ground, Leg

Span = tuple[str, float, float]
_SAMPLE_M = 5.0
# Portions that have just been parted stand end to end, to within this.
_ROUNDING_M = 1e-3


class Body:
    """It is surveyed again only when an end of it may have reached something."""

    def __init__(self, ground: Ground) -> None:
        self.truth = TrainTruth()
        self.spans: list[Span] = []
        self.headings: list[Heading] = []
        # The sections with an axle in them, and those that lie wholly between two axles.
        self.sections: set[str] = set()
        self.spanned: set[str] = set()
        # The legs of junctions whose clearance it is inside.
        self.fouling: set[Leg] = set()
        # Each signal beside the body that faces it, and how far the nose is past it.
        self.signals_behind_m: dict[str, float] = {}
        self.last_not_braking_s = 0.0
        self.last_moved_s = -math.inf
        # When it last gathered speed, and what that came to.
        self.crest = (0.0, 0.0)
        self._ground, self._layout = ground, ground.layout
        self._axles_m: tuple[float, ...] = ()
        self._survey_at_m = -math.inf
        # How high each track under it begins, over where its journey began or it last turned.
        self._heights_m: dict[Heading, float] = {}

    def update(self, now_s: float, truth: TrainTruth) -> bool:
        """Take a new truth. True if what the body covers may have changed."""
        before, self.truth = self.truth, truth
        if not truth.braking:
            self.last_not_braking_s = now_s
        if truth.speed_mps > before.speed_mps:
            self.crest = now_s, truth.speed_mps
        if truth.whole_length_m != before.whole_length_m:
            self._survey_at_m = -math.inf
        if truth.distance_m > before.distance_m:
            self.last_moved_s = now_s
        if truth.axles_m and truth.axles_m != self._axles_m:
            self._axles_m, self._survey_at_m = truth.axles_m, -math.inf
        elif not truth.length_m and (truth.cars != before.cars or before.length_m):
            self._axles_m = axle_offsets_m(truth.cars)
        unreached = before.distance_m <= truth.distance_m < self._survey_at_m
        on_site = truth.state in ("running", "lost")
        if unreached and on_site and len(truth.spans) == 1 == len(self.spans):
            # The usual case: it has run on along one track, and has reached nothing.
            (track, at, to), (last_track, last_at, last_to) = truth.spans[0], self.spans[0]
            if track == last_track and (to - at) * (last_to - last_at) > 0:
                self.spans = [truth.spans[0]]
                return False
        self.spans = [span for span in truth.spans if span[1] != span[2]] if on_site else []
        headings = [Heading(track, "up" if to > at else "down") for track, at, to in self.spans]
        if unreached and headings == self.headings:
            return False
        self.headings = headings
        self._survey()
        return True

    def crossings(self) -> list[tuple[Heading, Heading]]:
        """Each node under the body, as the heading into it and the heading out."""
        return list(pairwise(self.headings))

    def nodes(self) -> list[str]:
        return [self._layout.graph.node_ahead[heading].id for heading in self.headings[:-1]]

    def height_m(self) -> float:
        """Of its centre of mass. Outside the site the line is level."""
        if not self._heights_m:
            return 0.0
        # Each sample is a length of train, and its height.
        samples = []
        for heading, (_, from_m, to_m) in zip(self.headings, self.spans, strict=True):
            count = math.ceil(abs(to_m - from_m) / _SAMPLE_M)
            step_m = (to_m - from_m) / count
            for index in range(count):
                rise_m = self._ground.height_m(heading, from_m + (index + 0.5) * step_m)
                samples.append((abs(step_m), self._heights_m[heading] + rise_m))
        length_m = self.truth.whole_length_m
        samples.append((self.truth.nose_outside_m, samples[-1][1]))
        samples.append((length_m - sum(part_m for part_m, _ in samples), samples[0][1]))
        return sum(part_m * height_m for part_m, height_m in samples) / length_m

    def overlaps(self, other: "Body") -> str | None:
        """A track on which the two bodies overlap."""
        for (track, *ours_m), (other_track, *theirs_m) in product(self.spans, other.spans):
            shared_m = min(max(ours_m), max(theirs_m)) - max(min(ours_m), min(theirs_m))
            if track == other_track and shared_m > _ROUNDING_M:
                return track
        return None

    def _survey(self) -> None:
        self.sections, self.spanned, self.fouling = set(), set(), set()
        self.signals_behind_m = {}
        # Distances are measured back from the nose; what lies ahead of it is negative.
        free_run_m, front_m = math.inf, self.truth.nose_outside_m
        for heading, span in zip(reversed(self.headings), reversed(self.spans), strict=True):
            back_m = front_m + abs(span[2] - span[1])
            # A position times the sign, taken from this, is how far it is behind the nose.
            sign = 1 if heading.direction == "up" else -1
            origin_m = front_m + sign * span[2]
            free_run_m = min(
                free_run_m,
                self._find_sections(heading.track, sign, origin_m, front_m, back_m),
                self._find_signals(heading, sign, origin_m, back_m),
                self._find_fouling(heading.track, sign, origin_m, front_m, back_m),
            )
            front_m = back_m
        self._survey_at_m = self.truth.distance_m + free_run_m - 1e-6 if self.spans else -math.inf
        if self._ground.hilly:
            self._carry_heights()

    def _find_sections(
        self, track: str, sign: int, origin_m: float, front_m: float, back_m: float
    ) -> float:
        """Like the two below, it gives how far the train can run before its findings change."""
        free_run_m, cuts_m, axles_m = math.inf, [front_m, back_m], self._axles_m
        for head in self._layout.heads_on[track]:
            behind_m = origin_m - sign * head.at_m
            if front_m <= behind_m <= back_m:
                cuts_m.append(behind_m)
                free_run_m = 0.0
            elif behind_m < 0:
                free_run_m = min(free_run_m, -behind_m)
        for near_m, far_m in pairwise(sorted(cuts_m)):
            before, up_to = bisect_right(axles_m, near_m), bisect_left(axles_m, far_m)
            if near_m < far_m and up_to > 0 and before < len(axles_m):
                section = self._layout.sections.at(track, sign * (origin_m - (near_m + far_m) / 2))
                (self.sections if up_to > before else self.spanned).add(section.id)
        return free_run_m

    def _find_signals(self, heading: Heading, sign: int, origin_m: float, back_m: float) -> float:
        free_run_m = math.inf
        for signal in self._layout.signals_on[heading]:
            behind_m = origin_m - sign * signal.at_m
            if behind_m <= 0:
                free_run_m = min(free_run_m, -behind_m)
            elif behind_m <= back_m + 1e-6:
                self.signals_behind_m[signal.id] = behind_m
        return free_run_m

    def _find_fouling(
        self, track: str, sign: int, origin_m: float, front_m: float, back_m: float
    ) -> float:
        free_run_m = math.inf
        for leg, low_m, high_m in self._ground.fouling.get(track, ()):
            far_m, near_m = sorted((origin_m - sign * low_m, origin_m - sign * high_m))
            if near_m <= front_m:
                free_run_m = min(free_run_m, abs(near_m))
            elif far_m < back_m:
                self.fouling.add(leg)
                free_run_m = min(free_run_m, self.truth.whole_length_m - far_m)
        return free_run_m

    def _carry_heights(self) -> None:
        known, self._heights_m = self._heights_m, {}
        height_m = known.get(self.headings[0], 0.0) if self.headings else 0.0
        for heading in self.headings:
            self._heights_m[heading] = height_m
            height_m += self._ground.whole_rise_m(heading)
