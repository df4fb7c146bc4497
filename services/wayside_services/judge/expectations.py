"""Checks a scenario's expectations against what the wires said."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from wayside.equipment.installed import installed
from wayside.runtime.rack import Change
from wayside.scenario.script import Expectation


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
        elements, subjects = installed().elements, [each.subject for each in expectations]
        self._history = {subject: [(0.0, elements[subject[0]].states[0])] for subject in subjects}
        views = installed().views.values() if subjects else ()
        self._views = {view.terminal: view for view in views}
        self._names = {kind: [name for of, name in subjects if of == kind] for kind in elements}

    def __call__(self, now_s: float, changes: list[Change]) -> None:
        for wire, value in changes if self._history else ():
            view = self._views.get(wire.terminal)
            if view is None or view.state is None:
                continue
            for name in self._names[view.about] if view.about else [wire.port[1]]:
                history = self._history.get((view.element, name))
                if history and (state := view.state(name, value)) != history[-1][1]:
                    history.append((now_s, state))

    def checks(self, end_s: float) -> list[Check]:
        return [self._check(expectation, end_s) for expectation in self._expectations]

    def _check(self, expectation: Expectation, end_s: float) -> Check:
        from_s, to_s, always, when = _window(expectation)
        kind, name = expectation.subject
        description = f"{kind} {name} is {expectation.state}{when}"
        if always and to_s > end_s:
            return Check(description, False, f"the run ended at {end_s:g} s")
        history = self._history[kind, name]
        states = [(from_s, [state for time_s, state in history if time_s <= from_s][-1])]
        states += [(time_s, state) for time_s, state in history if from_s < time_s <= to_s]
        wanted = installed().elements[kind].groups.get(expectation.state, (expectation.state,))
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
