"""Follows each train's truth, and tells what it has done: moved, turned, divided or joined."""

from collections.abc import Mapping
from operator import itemgetter

from wayside.track.graph import Heading
from wayside.wire.terminals.truth import TrainTruth
from wayside_services.referee.authorities import Authorities
from wayside_services.referee.body import Body
from wayside_services.referee.contact import Contact
from wayside_services.referee.driving import Driving
from wayside_services.referee.findings import Findings
from wayside_services.referee.ground import Ground
from wayside_services.referee.lamps import Lamps
from wayside_services.referee.level_crossings import LevelCrossings
from wayside_services.referee.points import Points


class Trains:
    """Track that comes under a train as it divides or joins is not track that it has run onto."""

    def __init__(self, ground: Ground, lamps: Lamps, points: Points, findings: Findings) -> None:
        self.bodies: dict[str, Body] = {}
        # The interlocking's locks, while they are known.
        self.locked: Mapping[str, str] | None = None
        self._authorities = Authorities(ground, lamps, findings)
        self.driving, self.contact = Driving(ground, findings), Contact(self._authorities, findings)
        self._ground, self._lamps, self._points, self._findings = ground, lamps, points, findings
        self.roads = LevelCrossings(ground.layout, findings)
        self._now_s = 0.0

    def see(self, now_s: float, truths: list[tuple[str, TrainTruth]]) -> bool:
        """Take one cycle's truths. True if what any body covers has changed."""
        self._now_s, changed = now_s, False
        for train, truth in truths:
            changed |= self._see_train(train, truth)
        if len(self.bodies) > 1:
            self.contact.look_for_collisions(now_s, self.bodies)
        return changed

    def _see_train(self, train: str, truth: TrainTruth) -> bool:
        if truth.joined_to and train in self.bodies:
            self.contact.see_coupling(self._now_s, train, truth, self.bodies)
        body = self.bodies.get(train) or self.bodies.setdefault(train, Body(self._ground))
        before, old_headings, old_signals = body.truth, body.headings, body.signals_behind_m
        covered, changed = (body.sections, body.spanned, body.fouling), False
        # On its first report a train has come no further than its odometer says.
        moved_m = truth.distance_m - before.distance_m
        is_detached = bool(truth.detached_from) and before.state != "running" == truth.state
        reformed = is_detached or (bool(old_headings) and truth.cars != before.cars)
        if body.update(self._now_s, truth):
            changed = covered != (body.sections, body.spanned, body.fouling)
            turned = truth.turns != before.turns or _are_opposite(old_headings, body.headings)
            if turned or not body.headings:
                self._authorities.forget(train)
            if reformed or turned or body.headings != old_headings:
                self.driving.see_track(train, body, turned)
            if not reformed:
                if body.headings and not old_headings:
                    self._authorities.see_appearance(self._now_s, train, body)
                self._see_progress(train, body, moved_m, old_signals)
                self._see_crossings(train, body, old_headings, bool(old_headings) and not turned)
        if is_detached:
            self.contact.see_split(self._now_s, train, truth.detached_from, self.bodies)
        if moved_m > 0 and not reformed:
            self._authorities.see_move(self._now_s, train, body)
        self.roads.see_train(self._now_s, train, truth)
        self.driving.see_speed(self._now_s, train, body)
        if truth.state == "lost" and before.state != "lost":
            words = f"{train} left the rails{self._where_lost(before, old_headings)}"
            self._findings.hazard(self._now_s, "derailment", words, train)
        if truth.state in ("arrived", "strayed"):
            del self.bodies[train]
        return changed

    def _see_progress(
        self, train: str, body: Body, moved_m: float, old_signals: Mapping[str, float]
    ) -> None:
        for signal, behind_m in sorted(body.signals_behind_m.items(), key=itemgetter(1))[::-1]:
            if signal not in old_signals and behind_m <= moved_m + 0.01:
                self._see_passing(train, body, signal)

    def _see_crossings(self, train: str, body: Body, old: list[Heading], has_run: bool) -> None:
        for into, out_of in body.crossings() if body.headings != old else ():
            if out_of not in old:
                self._points.see_crossing(self._now_s, train, into, out_of)
                if has_run:
                    self._authorities.see_crossing(self._now_s, train, into, out_of)

    def _see_passing(self, train: str, body: Body, signal: str) -> None:
        now_s, driving = self._now_s, self.driving
        if (lamp := self._lamps.off.get(signal)) is not None:
            driving.see_authority(train, body, signal, lamp)
            self._authorities.see_aspect_taken(now_s, train, signal)
            self.roads.see_authority(train, body.truth)
        elif self._authorities.binds(train, signal):
            driving.see_overrun(now_s, train, body, signal, self._points.moved_s, self.locked)
            self._authorities.see_overrun(now_s, train, signal, driving.path_before_drop(signal))

    def _where_lost(self, before: TrainTruth, headings: list[Heading]) -> str:
        graph = self._ground.layout.graph
        if headings and (trap := graph.trap_ahead(headings[-1], "toe")):
            return f" at trap {trap}"
        return f" on {before.spans[-1][0]}" if before.spans else ""


def _are_opposite(old: list[Heading], new: list[Heading]) -> bool:
    """An older simulator does not count turns."""
    return new[::-1] == [heading.reversed() for heading in old]
