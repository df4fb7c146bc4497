"""Whether each road was closed, and had been warned for long enough, when a train was on it."""

import math
from collections import defaultdict

from wayside.site.layout import Layout
from wayside.track.level_crossings import LevelCrossing
from wayside.wire.terminals.level_crossings import CROSSING_TRUTH, CrossingTruth
from wayside.wire.terminals.truth import TrainTruth
from wayside_services.referee.findings import Findings

# A fault shows when its contact fails to answer, which takes this many wires. As many again, and
# the lamp's own, bring a signal to stop.
_WIRES_TO_A_LAMP = 5


class LevelCrossings:
    """A broken light or barrier is excused only for a train that no signal could still stop.

    Whatever is not broken must have done its part. All times are the simulator's.
    """

    def __init__(self, layout: Layout, findings: Findings) -> None:
        self._findings = findings
        settings = layout.settings
        self._react_s = max(settings.reaction_s, _WIRES_TO_A_LAMP * settings.wires.timeout_s)
        # By track: each road, and from where to where it lies.
        self._roads: dict[str, list[tuple[LevelCrossing, float, float]]] = defaultdict(list)
        for road in layout.level_crossings.values():
            for spot in road.spots:
                edges_m = spot.at_m - road.width_m / 2, spot.at_m + road.width_m / 2
                self._roads[spot.track].append((road, *edges_m))
        self._truths: dict[str, CrossingTruth] = {}
        # By train: when it last passed a signal that was off.
        self._let_past_s: dict[str, float] = {}
        # By train: each road that it is on, and what has been said of that.
        self._on: dict[str, dict[str, set[str]]] = {}

    def see_road(self, name: str, truth: CrossingTruth) -> None:
        # The restrictive value says only that the simulator is silent.
        if truth != CROSSING_TRUTH.restrictive:
            self._truths[name] = truth

    def see_authority(self, train: str, truth: TrainTruth) -> None:
        self._let_past_s[train] = truth.time_s

    def see_train(self, now_s: float, train: str, truth: TrainTruth) -> None:
        if not self._roads:
            return
        under = {
            road.id: road
            for track, *ends_m in truth.spans
            for road, low_m, high_m in self._roads.get(track, ())
            if min(ends_m) < high_m and low_m < max(ends_m) and road.id in self._truths
        }
        before = self._on.pop(train, {})
        if under:
            self._on[train] = {name: before.get(name, set()) for name in under}
        for name, road in under.items():
            if name not in before:
                self._judge_warning(now_s, train, road, truth.time_s)
            self._judge_closure(now_s, train, road)
        if truth.state in ("arrived", "strayed"):
            self._let_past_s.pop(train, None)

    def _judge_warning(self, now_s: float, train: str, road: LevelCrossing, time_s: float) -> None:
        since_s = self._truths[road.id].warning_since_s
        # The run begins with the road closed, as it has then been for all that anyone knows.
        if since_s and time_s - since_s < road.warning_s - 1e-6:
            words = (
                f"{train} reached level crossing {road.id} after {time_s - since_s:.1f} s of"
                f" warning, and {road.warning_s:g} s are due"
            )
            self._findings.hazard(now_s, "short_warning", words, road.id, train)

    def _judge_closure(self, now_s: float, train: str, road: LevelCrossing) -> None:
        truth, said = self._truths[road.id], self._on[train][road.id]
        # Each thing that is amiss, and from when a controller could know that it is broken.
        amiss: dict[str, float | None] = {}
        if not truth.lights:
            amiss["its lights were out"] = truth.dark_since_s
        if truth.barriers != "down":
            amiss["its barriers were not down"] = _overdue_s(road, truth)
        for what in sorted(amiss.keys() - said):
            said.add(what)
            words, known_s = f"{train} was on level crossing {road.id} while {what}", amiss[what]
            if known_s is not None:
                if self._let_past_s.get(train, -math.inf) <= known_s + self._react_s:
                    self._findings.event(now_s, f"{words}; they broke too late to stop it")
                    continue
                words += ", and a signal had let it past after they broke"
            if "hazard" not in said:
                said.add("hazard")
                self._findings.hazard(now_s, "train_on_open_crossing", words, road.id, train)


def _overdue_s(road: LevelCrossing, truth: CrossingTruth) -> float | None:
    """When stuck barriers should have been down. None if they are sound, or were not sent down."""
    if truth.stuck_since_s is None or truth.warning_since_s is None:
        return None
    return max(truth.stuck_since_s, truth.warning_since_s + road.lights_s) + road.barrier_s
