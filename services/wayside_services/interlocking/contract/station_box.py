"""The signaller and the field around an interlocking on `station.yaml`."""

from collections.abc import Callable

from wayside.track.plan import Lie
from wayside.wire.terminal import SITE
from wayside.wire.terminals.axles import SECTION, SectionState
from wayside.wire.terminals.hand_working import CLIPS, Clips
from wayside.wire.terminals.level_crossings import CROSSING_PROOF, CrossingProof
from wayside.wire.terminals.operator import ROUTE_ANSWERS
from wayside.wire.terminals.signalling import DETECTION, SIGNAL_COMMAND, Aspect, Detection
from wayside_services.conformance.operator_console import Ask, Console
from wayside_services.conformance.rig import ANSWER_S, APART_S, BreachError, Rig

from .signal_box import State

_ASK_EVERY_S = 0.25
# Long enough for a wrong output to show, with every timer that may rightly delay one run out.
REFUSES_S = 1.0


class StationBox:
    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.console = Console(rig, (ROUTE_ANSWERS, SITE))

    def feed(self) -> None:
        self.mark("vacant", *self.rig.layout.sections.by_id)
        self.detect(P1="normal", D1="normal")
        self.protect(Lane=False, Road=True)
        self.clip()

    def begin_trial(self) -> None:
        """Start the program afresh, which is quicker than waiting for its routes to be freed."""
        rig = self.rig
        rig.lift_all()
        rig.kill_program()
        rig.lose_state()
        self.feed()
        rig.resume()
        rig.start_program()
        rig.pause(REFUSES_S)

    def mark(self, state: State, *sections: str) -> None:
        for name in sections:
            self.rig.drive(SECTION, name, SectionState(state=state, reason=""))

    def run_through(self, *sections: str) -> None:
        """A short train comes into the first of these, and ends in the last."""
        for behind, section in zip((None, *sections), sections, strict=False):
            self.mark("occupied", section)
            self.rig.pause(4 * APART_S)
            self.mark("vacant", *([behind] if behind else []))
            self.rig.pause(4 * APART_S)

    def detect(self, **lies: Lie | None) -> None:
        for name, lie in lies.items():
            self.rig.drive(DETECTION, name, Detection(lie=lie, reason=""))

    def protect(self, **roads: bool) -> None:
        for name, protected in roads.items():
            self.rig.drive(CROSSING_PROOF, name, CrossingProof(protected=protected, reason=""))

    def clip(self, **lies: Lie) -> None:
        self.rig.drive(CLIPS, SITE, Clips(clipped=lies))

    def allow(self, signal: str, when: str, *aspects: Aspect) -> None:
        """From now on it may show these and stop, and nothing else."""
        allowed = ("stop", *aspects)
        self.rig.ban(SIGNAL_COMMAND, signal, lambda given: given.aspect not in allowed, when)

    def expect(self, signal: str, aspect: Aspect, after: str) -> None:
        self.rig.expect(SIGNAL_COMMAND, signal, lambda given: given.aspect == aspect, after)

    def clear(self, route: str, aspect: Aspect, action: str = "set_route") -> None:
        """Ask until the route's signal shows this aspect, which is the only one that it may."""
        signal = route.partition("-")[0]
        self.allow(signal, f"for `{action} {route}`", aspect)

        def is_shown() -> bool:
            return self.rig.read(SIGNAL_COMMAND, signal).aspect == aspect

        if not self.ask_until((action, route), is_shown):
            shown = self.rig.shows(SIGNAL_COMMAND, signal)
            raise BreachError(f"with `{action} {route}` asked for {ANSWER_S:g} s, {shown}")

    def ask_until(self, ask: Ask, is_done: Callable[[], bool], for_s: float = ANSWER_S) -> bool:
        rig, deadline_s = self.rig, self.rig.now_s + for_s
        rig.pause(APART_S)
        while rig.now_s < deadline_s:
            self.console.send([ask])
            if rig.comes_true(is_done, _ASK_EVERY_S):
                return True
        return False

    def provoke(self, *asks: Ask, for_s: float = REFUSES_S) -> None:
        """Keep asking for what the bans forbid."""
        self.rig.settle()
        for ask in asks:
            self.ask_until(ask, lambda: False, for_s)
        self.rig.watch(APART_S)
