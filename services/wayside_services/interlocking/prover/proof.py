"""The proof: induction over one scan, and a search for a counterexample where that fails."""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from ..logic import Logic
from ..netlist import Net
from .assumptions import assumed_figures, assumptions
from .counterexample import Counterexample, find_counterexample
from .encoding import FALSE, Encoding, Faults, Model
from .properties import STATEMENTS, WHERE_THEY_APPLY, Properties
from .survey import Survey
from .tasks import Check, Task
from .witness import find_witnesses

TIME_LIMIT_S = 900.0
MOST_SCANS = 12
MOST_LISTED = 20

Status = Literal["proved", "failed", "undecided"]


@dataclass(frozen=True)
class Claim:
    """One property, and the number of cases of it that this layout has."""

    name: str
    statement: str
    checks: int
    status: Status


@dataclass(frozen=True)
class Proof:
    """`unusable` lists routes that never clear, whose properties would be true but empty."""

    result: Literal["proved", "unsafe", "unusable", "undecided"]
    single_faults: bool
    routes: int
    gates: int
    properties: list[Claim]
    counterexample: Counterexample | None
    unusable: list[str]
    undecided: list[str]
    assumptions: list[str]
    assumed: dict[str, float]
    wall_s: float

    @property
    def proved(self) -> bool:
        return self.result == "proved"


def prove(
    logic: Logic,
    single_faults: bool = False,
    time_limit_s: float = TIME_LIMIT_S,
    on_progress: Callable[[float], None] = lambda share: None,
    on_model: Callable[[Properties], None] = lambda properties: None,
) -> Proof:
    """Prove this very netlist. `on_progress` hears the share of the work that is done.

    `on_model` is given what is to be proved, before the work starts.
    """
    started_s = time.monotonic()
    survey = Survey(logic.layout)
    paths, unusable = find_witnesses(logic, survey)
    properties = Properties(logic, survey, paths)
    on_model(properties)
    run = _Induction(properties, single_faults, started_s + time_limit_s)
    found = run.decide(on_progress)
    left_open = run.open_checks()

    counts = Counter(check.property for task in properties.tasks for check in task.checks)
    statuses: dict[str, Status] = {check.property: "undecided" for check in left_open}
    if found:
        statuses[found.property] = "failed"
    claims = [
        Claim(name, statement, counts[name], statuses.get(name, "proved"))
        for name, statement in (STATEMENTS | WHERE_THEY_APPLY).items()
        if name in STATEMENTS or counts[name]
    ]
    usable = "every route can be set and its signal cleared"
    claims.append(Claim("usable", usable, len(logic.routes), "failed" if unusable else "proved"))
    undecided = [] if found else [f"whether {check.words}" for check in left_open[:MOST_LISTED]]
    if undecided and not run.in_time():
        undecided = [f"{len(left_open)} cases, as the limit of {time_limit_s:g} s was reached"]
    return Proof(
        "unsafe" if found else "unusable" if unusable else "undecided" if undecided else "proved",
        single_faults,
        len(logic.routes),
        sum(gate.kind not in ("input", "last") for gate in logic.netlist.gates),
        claims,
        found,
        unusable,
        undecided,
        assumptions(logic.layout),
        assumed_figures(logic.layout),
        round(time.monotonic() - started_s, 2),
    )


class _Induction:
    """Drops each lemma that fails, and proves again whatever leaned on it."""

    def __init__(self, properties: Properties, single_faults: bool, deadline_s: float) -> None:
        self._tasks = properties.tasks
        self._model = Model(properties.netlist, properties.logic)
        self._single_faults, self._deadline_s = single_faults, deadline_s
        self._faults: Faults = "any" if single_faults else "none"
        # Checks and lemmas that were not shown, and whether the rest have been.
        self._failed: set[Net] = set()
        self._finished = False

    def in_time(self) -> bool:
        return time.monotonic() < self._deadline_s

    def open_checks(self) -> list[Check]:
        checks = (check for task in self._tasks for check in task.checks)
        return [check for check in checks if not self._finished or check.broken in self._failed]

    def decide(self, on_progress: Callable[[float], None]) -> Counterexample | None:
        with Encoding(self._model, "none", start=self._model.netlist.on_at_rest) as at_rest:
            lemmas = (lemma for task in self._tasks for lemma in task.lemmas)
            self._failed |= {lemma for lemma in lemmas if at_rest.literal(0, lemma) != FALSE}
        # Nothing may be assumed that no task sets out to prove.
        goals = {net for task in self._tasks for net in (*task.lemmas, *task.steps)}
        if not all(goals.issuperset((*task.needs, *task.follows)) for task in self._tasks):
            raise RuntimeError("a task leans on a lemma that is never proved")
        tasks = self._tasks
        while tasks:
            dropped: set[Net] = set()
            for done, task in enumerate(tasks):
                if not self.in_time():
                    return None
                failed = self._attempt(task)
                dropped |= failed
                self._failed |= failed
                # Nothing is shorter than one scan, so such a counterexample need not wait.
                found = self._search([c for c in task.checks if c.broken in failed], 1)
                if found:
                    return found
                if tasks is self._tasks:
                    on_progress((done + 1) / len(tasks))
            tasks = [t for t in self._tasks if not dropped.isdisjoint((*t.needs, *t.follows))]
        self._finished = True
        return self._search(self.open_checks(), MOST_SCANS)

    def _search(self, checks: list[Check], most_scans: int) -> Counterexample | None:
        if not checks:
            return None
        return find_counterexample(
            self._model, checks, self._single_faults, most_scans, self.in_time
        )

    def _attempt(self, task: Task) -> set[Net]:
        """The checks and lemmas of a task that can be broken from a state that its needs allow."""
        goals = [*task.lemmas, *task.steps, *(check.broken for check in task.checks)]
        failed: set[Net] = set()
        with Encoding(self._model, self._faults, task.opaque, start=None) as encoding:
            for when, assumed in enumerate((task.needs, task.follows)):
                for net in dict.fromkeys(assumed):
                    if net not in self._failed:
                        encoding.forbid(when, net)
            scan = 0 if task.within_a_scan else 1
            for goal in goals:
                if goal not in self._failed:
                    broken = encoding.literal(scan, goal)
                    if encoding.possible([broken]) is not False:
                        failed.add(goal)
        return failed
