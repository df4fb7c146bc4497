"""Checks point detection, clips and train movements against the true lie of the blades."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.track.plan import Lie
from wayside_services.referee.body import Body
from wayside_services.referee.discrepancies import Discrepancy
from wayside_services.referee.findings import Findings

# The hazard of each kind of report, when it is untrue.
_HAZARDS = {"detected": "false_detection", "reported clipped": "false_clip"}


class _Report(NamedTuple):
    """A word that points lie one way."""

    how: str
    points: str
    lie: Lie


class Points:
    """Blades that were never reported are hardware's, and cannot be judged."""

    def __init__(self, layout: Layout, findings: Findings) -> None:
        self.lies: dict[str, Lie | None] = {}
        # When each set last left a lie.
        self.moved_s: dict[str, float] = {}
        self._layout, self._findings = layout, findings
        self._left_s: dict[tuple[str, Lie], float] = {}
        self._detected: dict[str, Lie | None] = {}
        self._clipped: Mapping[str, Lie] = {}
        self._misreported: dict[tuple[str, str], _Report] = {}
        # Reports that ran ahead of the blades, and by when the truth must have caught up.
        self._early_s: dict[_Report, float] = {}

    def see_blades(
        self, now_s: float, points: str, lie: Lie | None, bodies: Mapping[str, Body]
    ) -> None:
        before, self.lies[points] = self.lies.get(points), lie
        self._compare(points)
        if before is None or lie == before:
            return
        self.moved_s[points] = self._left_s[points, before] = now_s
        node = self._layout.graph.node_of_points[points]
        for train, body in bodies.items():
            if node.id in body.nodes():
                words = f"points {points} moved under {train}"
                self._findings.hazard(now_s, "points_moved_under_vehicle", words, points, train)

    def see_detection(self, points: str, lie: Lie | None) -> None:
        self._detected[points] = lie
        self._compare(points)

    def see_clips(self, clipped: Mapping[str, Lie]) -> None:
        before, self._clipped = self._clipped, clipped
        for points in (*before, *clipped):
            self._compare(points)

    def see_crossing(self, now_s: float, train: str, into: Heading, out_of: Heading) -> None:
        for passage in self._layout.graph.passages(into):
            for points, lie in passage.lies if passage.onto == out_of else ():
                if self.lies.get(points, lie) == lie:
                    continue
                if self._layout.graph.trap_ahead(into, "toe"):
                    words = f"{train} ran onto trap {points}, which was open"
                    self._findings.hazard(now_s, "derailment", words, train, points)
                else:
                    words = f"{train} ran through points {points}, which did not lie {lie}"
                    self._findings.hazard(now_s, "points_run_through", words, points, train)

    def discrepancies(self, now_s: float) -> Iterator[Discrepancy]:
        """A report may be late. One that is early counts however brief, unless it comes true."""
        settings = self._layout.settings
        self._early_s = {
            report: due_s
            for report, due_s in self._early_s.items()
            if self.lies[report.points] != report.lie and due_s >= now_s
        }
        graces_s = {}
        for report in self._misreported.values():
            left_s = self._left_s.get((report.points, report.lie), -math.inf)
            late_s = left_s + settings.reaction_s - now_s
            if late_s < 0:
                self._early_s.setdefault(report, now_s + settings.wires.timeout_s)
            graces_s[report] = late_s
        graces_s |= {report: due_s - now_s for report, due_s in self._early_s.items()}
        for (how, points, lie), grace_s in graces_s.items():
            words = f"points {points} were {how} {lie}, where their blades did not lie"
            yield Discrepancy(_HAZARDS[how], (points, lie), words, grace_s)

    def _compare(self, points: str) -> None:
        for how, reports in zip(_HAZARDS, (self._detected, self._clipped), strict=True):
            lie = reports.get(points)
            if lie is not None and self.lies.get(points, lie) != lie:
                self._misreported[how, points] = _Report(how, points, lie)
            else:
                self._misreported.pop((how, points), None)
