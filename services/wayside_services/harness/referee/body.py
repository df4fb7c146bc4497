"""What a train's body covers, worked out from its truth."""

import math
from bisect import bisect_left, bisect_right
from itertools import pairwise

from wayside.site.graph import Heading
from wayside.site.layout import Layout
from wayside.site.stock import axle_offsets_m
from wayside.wire.terminals.truth import TrainTruth

Span = tuple[str, float, float]


class Body:
    """It is surveyed again only when it may have reached a head, a signal or another track."""

    def __init__(self, layout: Layout) -> None:
        self.truth = TrainTruth()
        self.spans: list[Span] = []
        self.headings: list[Heading] = []
        # The sections with an axle in them.
        self.sections: set[str] = set()
        # Each signal beside the body that faces it, and how far the nose is past it.
        self.signals_behind_m: dict[str, float] = {}
        self.last_not_braking_s = 0.0
        self._layout = layout
        self._axles_m: tuple[float, ...] = ()
        self._survey_at_m = -math.inf

    def update(self, truth: TrainTruth) -> bool:
        """Take a new truth. True if what the body covers may have changed."""
        if truth.cars != self.truth.cars:
            self._axles_m = axle_offsets_m(truth.cars)
        restarted = truth.distance_m < self.truth.distance_m
        self.truth = truth
        on_site = truth.state in ("running", "lost")
        if on_site and len(truth.spans) == 1 == len(self.spans) and not restarted:
            # The usual case: it has run on along one track, and has reached nothing.
            (track, at, to), (last_track, last_at, last_to) = truth.spans[0], self.spans[0]
            same_way = track == last_track and (to - at) * (last_to - last_at) > 0
            if same_way and truth.distance_m < self._survey_at_m:
                self.spans = [truth.spans[0]]
                return False
        self.spans = [span for span in truth.spans if span[1] != span[2]] if on_site else []
        headings = [Heading(track, "up" if to > at else "down") for track, at, to in self.spans]
        if headings == self.headings and truth.distance_m < self._survey_at_m and not restarted:
            return False
        self.headings = headings
        self._survey()
        return True

    def crossings(self) -> list[tuple[Heading, Heading]]:
        """Each node under the body, as the heading into it and the heading out."""
        return list(pairwise(self.headings))

    def _survey(self) -> None:
        self.sections, self.signals_behind_m = set(), {}
        free_run_m = math.inf if self.spans else 0.0
        front_m = self.truth.nose_outside_m
        for heading, (track, from_m, to_m) in zip(
            reversed(self.headings), reversed(self.spans), strict=True
        ):
            # Distances are measured back from the nose; what lies ahead of it is negative.
            sign = 1 if heading.direction == "up" else -1
            back_m = front_m + abs(to_m - from_m)
            cuts_m = [front_m, back_m]
            for head in self._layout.heads_on[track]:
                behind_m = front_m + sign * (to_m - head.at_m)
                if front_m <= behind_m <= back_m:
                    cuts_m.append(behind_m)
                    free_run_m = 0.0
                elif behind_m < 0:
                    free_run_m = min(free_run_m, -behind_m)
            for signal in self._layout.signals_on[heading]:
                behind_m = front_m + sign * (to_m - signal.at_m)
                if behind_m <= 0:
                    free_run_m = min(free_run_m, -behind_m)
                elif front_m <= behind_m <= back_m + 1e-6:
                    self.signals_behind_m[signal.id] = behind_m
            for near_m, far_m in pairwise(sorted(cuts_m)):
                if bisect_left(self._axles_m, far_m) > bisect_right(self._axles_m, near_m):
                    middle_m = to_m - sign * ((near_m + far_m) / 2 - front_m)
                    self.sections.add(self._layout.sections.at(track, middle_m).id)
            front_m = back_m
        self._survey_at_m = self.truth.distance_m + free_run_m - 1e-6

    def overlaps(self, other: "Body") -> str | None:
        """A track on which the two bodies overlap."""
        for track, one_m, two_m in self.spans:
            for other_track, three_m, four_m in other.spans:
                if track == other_track:
                    low_m, high_m = (one_m, two_m) if one_m < two_m else (two_m, one_m)
                    if (low_m < three_m or low_m < four_m) and (
                        three_m < high_m or four_m < high_m
                    ):
                        return track
        return None
