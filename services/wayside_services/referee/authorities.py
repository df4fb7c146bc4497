"""Under which kind of aspect each train moves, and whether that lets it go where it does."""

from typing import NamedTuple

from wayside.track.graph import Heading
from wayside.wire.terminals.signalling import SIGHT_ASPECTS
from wayside_services.referee.body import Body
from wayside_services.referee.findings import Findings
from wayside_services.referee.ground import Ground
from wayside_services.referee.lamps import Lamps
from wayside_services.referee.paths import Path


class _Authority(NamedTuple):
    signal: str
    is_shunt: bool
    # None if the signal had gone back to stop.
    aspect: str | None
    # It was let in at sight, even if the signal then dropped too late for it to stop.
    may_couple: bool


class Authorities:
    """A train has none from when it is put on, detached or turned, until its next signal."""

    def __init__(self, ground: Ground, lamps: Lamps, findings: Findings) -> None:
        self._ground, self._lamps, self._findings = ground, lamps, findings
        self._held: dict[str, _Authority] = {}
        # Those that have been reported for going the wrong way, until they have a new start.
        self._astray: set[str] = set()

    def forget(self, train: str) -> None:
        self._held.pop(train, None)
        self._astray.discard(train)

    def binds(self, train: str, signal: str) -> bool:
        """Whether a train must stop at a signal that is at stop."""
        held = self._held.get(train)
        return self._ground.layout.signals[signal].kind == "main" or held is None or held.is_shunt

    def may_couple(self, train: str) -> bool:
        return train in self._held and self._held[train].may_couple

    def see_aspect_taken(self, now_s: float, train: str, signal: str) -> None:
        """A train has passed a signal that was off."""
        lamps = self._lamps
        first, lamps.passed_by[signal] = lamps.passed_by.get(signal, train), train
        aspect = lamps.off[signal].aspect
        words = f"{train} followed {first} past signal {signal}, on the same {aspect} aspect"
        if first != train and aspect == "on_sight":
            # A second authority on sight need not change the lamp.
            self._findings.event(now_s, words)
        elif first != train:
            self._findings.hazard(now_s, "followed_on_one_aspect", words, signal, train, first)
        is_shunt = lamps.paths[signal].is_shunt
        self._take(now_s, train, _Authority(signal, is_shunt, aspect, aspect in SIGHT_ASPECTS))

    def see_overrun(self, now_s: float, train: str, signal: str, last_path: Path | None) -> None:
        """A train that could not stop goes on over the path that the signal last led to."""
        is_shunt = self._ground.layout.signals[signal].kind == "shunt"
        is_shunt |= last_path is not None and last_path.is_shunt
        may_couple = self._lamps.last_off.get(signal) in SIGHT_ASPECTS
        self._take(now_s, train, _Authority(signal, is_shunt, None, may_couple))

    def see_appearance(self, now_s: float, train: str, body: Body) -> None:
        """An end where trains may not enter has no signal to pass."""
        graph, inward = self._ground.layout.graph, body.headings[0]
        end = graph.end_ahead.get(inward.reversed())
        if end is not None and end.open and graph.along_m(inward, body.spans[0][1]) == 0:
            if end.use == "exit":
                self._report(now_s, train, f"came in at {end.id}, where trains may only leave")
            self._check_direction(now_s, train, inward)

    def see_move(self, now_s: float, train: str, body: Body) -> None:
        held = self._held.get(train)
        if body.signals_behind_m and (held is None or held.aspect is None):
            # After a turn or an overrun, a train may wait with its nose past its signal.
            signal = min(body.signals_behind_m, key=body.signals_behind_m.__getitem__)
            if signal in self._lamps.off and (held is None or held.signal == signal):
                self.see_aspect_taken(now_s, train, signal)
        if body.truth.nose_outside_m and body.headings:
            end = self._ground.layout.graph.end_ahead.get(body.headings[-1])
            if end is not None and end.use == "entry":
                self._report(now_s, train, f"ran out at {end.id}, where trains may only enter")

    def see_crossing(self, now_s: float, train: str, into: Heading, out_of: Heading) -> None:
        """A train that has yet to reach a signal may draw up to it on plain line."""
        if train in self._held or self._ground.layout.graph.node_ahead[into].kind != "joint":
            self._check_direction(now_s, train, out_of)

    def _take(self, now_s: float, train: str, authority: _Authority) -> None:
        self._held[train] = authority
        self._check_direction(now_s, train, self._ground.layout.signal_heads[authority.signal][1])

    def _check_direction(self, now_s: float, train: str, heading: Heading) -> None:
        is_shunting = train in self._held and self._held[train].is_shunt
        if self._ground.is_against_traffic(heading) and not is_shunting:
            words = f"ran against the traffic on {heading.track}, with no shunt aspect"
            self._report(now_s, train, words)

    def _report(self, now_s: float, train: str, words: str) -> None:
        if train not in self._astray:
            self._astray.add(train)
            self._findings.hazard(now_s, "wrong_direction", f"{train} {words}", train)
