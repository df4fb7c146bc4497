"""Checks a scenario's expectations against what the wires said."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from wayside.runtime.rack import Change
from wayside.scenario.script import Expectation
from wayside.wire.terminals.axles import SectionState
from wayside.wire.terminals.signalling import LAMP, Detection, InterlockingStatus, SignalAspect
from wayside.wire.terminals.truth import TrainTruth

_AT_FIRST = {
    "signal": "stop",
    "points": "undetected",
    "section": "disturbed",
    "route": "idle",
    "train": "waiting",
}


@dataclass(frozen=True)
class Check:
    """One thing that had to be so, and if it was not, what was seen instead."""

    description: str
    met: bool
    seen: str = ""


class Expectations:
    """Keeps a history of just the things that are expected of."""

    def __init__(self, expectations: Sequence[Expectation]) -> None:
        self._expectations = expectations
        self._history = {each.subject: [(0.0, _AT_FIRST[each.subject[0]])] for each in expectations}
        self._routes = [name for kind, name in self._history if kind == "route"]

    def __call__(self, now_s: float, changes: list[Change]) -> None:
        for wire, value in changes if self._history else ():
            subject = wire.port[1]
            if type(value) is TrainTruth:
                self._note(now_s, "train", subject, _train_state(value))
            elif type(value) is SectionState:
                self._note(now_s, "section", subject, value.state)
            elif type(value) is SignalAspect and wire.terminal is LAMP:
                self._note(now_s, "signal", subject, value.aspect)
            elif type(value) is Detection:
                self._note(now_s, "points", subject, value.lie or "undetected")
            elif type(value) is InterlockingStatus:
                for route in self._routes:
                    self._note(now_s, "route", route, value.routes.get(route, "idle"))

    def checks(self, end_s: float) -> list[Check]:
        return [self._check(expectation, end_s) for expectation in self._expectations]

    def _note(self, now_s: float, kind: str, name: str, state: str) -> None:
        history = self._history.get((kind, name))
        if history is not None and history[-1][1] != state:
            history.append((now_s, state))

    def _check(self, expectation: Expectation, end_s: float) -> Check:
        from_s, to_s, always, when = _window(expectation)
        kind, name = expectation.subject
        description = f"{kind} {name} is {expectation.state}{when}"
        if always and to_s > end_s:
            return Check(description, False, f"the run ended at {end_s:g} s")
        history = self._history[kind, name]
        states = [(from_s, [state for time_s, state in history if time_s <= from_s][-1])]
        states += [(time_s, state) for time_s, state in history if from_s < time_s <= to_s]
        wanted = ("caution", "proceed") if expectation.state == "clear" else (expectation.state,)
        wrong = [(time_s, state) for time_s, state in states if state not in wanted]
        if always and wrong:
            return Check(description, False, f"it was {wrong[0][1]} at {wrong[0][0]:.2f} s")
        if len(wrong) == len(states):
            seen = " and ".join(dict.fromkeys(state for _, state in states))
            return Check(description, False, f"it was only ever {seen}")
        return Check(description, True)


def _window(expectation: Expectation) -> tuple[float, float, bool, str]:
    """Its first and last moment, whether it must hold throughout, and that in words."""
    from_s = expectation.from_s
    if expectation.at_s is not None:
        return expectation.at_s, expectation.at_s, True, f" at {expectation.at_s:g} s"
    if expectation.until_s is not None:
        return from_s, expectation.until_s, True, f" from {from_s:g} to {expectation.until_s:g} s"
    after = f" after {from_s:g} s" if from_s else ""
    if expectation.by_s is not None:
        return from_s, expectation.by_s, False, f"{after} by {expectation.by_s:g} s"
    return from_s, math.inf, False, f" at some time{after}"


def _train_state(truth: TrainTruth) -> str:
    if truth.state == "running":
        return "moving" if truth.speed_mps > 0 else "standing"
    return truth.state
