"""A running railway as a user's test sees it."""

import math
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import Any

from wayside.errors import InputError, check_known
from wayside.files.document import Document
from wayside.runtime.memory import Watcher
from wayside.scenario.checks import Names
from wayside.scenario.trains import DEFAULT_CARS
from wayside.wire.control import ClockMode
from wayside.wire.terminal import SITE, Message
from wayside.wire.terminals import operator
from wayside.wire.terminals.signalling import INTERLOCKING_STATUS
from wayside.wire.terminals.truth import TRAIN_TRUTH
from wayside.wire.wiring import DISPATCHER, Wiring
from wayside_services.bench.targets import Data, Target, open_target
from wayside_services.host.build import Substitutes
from wayside_services.judge.judge import Judge
from wayside_services.judge.outcome import Outcome
from wayside_services.judge.rows import WireLog
from wayside_services.launch.plan import Bus, Options, named_devices, named_programs
from wayside_services.launch.run import open_railway, outcome_of, run_to_end
from wayside_services.referee.findings import Hazard

OPERATOR = "console"
ANSWER_S = 10.0


class RailwayUnderTest:
    """Give a `site`, for an empty railway that is ready to set routes, or a `scenario`.

    Time passes only inside its methods. A wait that runs out raises `AssertionError`.
    `devices` maps a kind, or `KIND/ID`, to a `Device` class that runs in place of ours.
    `programs` maps an id, `KIND/ID` or a kind to a shell command that does so.
    `settings` is laid over the site's settings, and `changes` over the scenario's keys.
    `wires` says which are kept for `rows`.
    """

    def __init__(
        self,
        stack: ExitStack,
        site: Target | None = None,
        *,
        scenario: Target | None = None,
        seed: int | None = None,
        traffic: int | None = None,
        devices: Substitutes | None = None,
        settings: Data | None = None,
        changes: Data | None = None,
        wires: str | Sequence[str] = "*",
        bus: Bus | None = None,
        clock: ClockMode | None = None,
        broker: str | None = None,
        external: Sequence[str] = (),
        programs: Mapping[str, str] | None = None,
    ) -> None:
        changes = {**(changes or {}), **({} if seed is None else {"seed": seed})}
        changes |= {} if traffic is None else {"traffic": {"trains": traffic}}
        is_endless = scenario is None and changes.keys() <= {"seed"}
        run, layout = open_target(site, scenario, settings or {}, changes)
        self._wiring = wiring = Wiring(layout)
        clock = clock or ("realtime" if external or layout.site.drivers else "lockstep")
        options = Options(
            bus=bus or ("mqtt" if broker or clock == "realtime" else "memory"),
            clock=clock,
            broker=broker,
            external=named_devices(wiring, [external] if isinstance(external, str) else external),
            devices=devices or {},
            programs=named_programs(wiring, programs or {}),
        )
        options.check(layout)
        self._began_s = time.monotonic()
        self._judge = Judge(run, layout, math.inf if is_endless else None)
        self._wire_log = WireLog(wiring, wires)
        self._judge.watchers.append(self._wire_log)
        self._faults: dict[operator.Fault, None] = {}
        self._answers: list[operator.Answer] = []
        watchers: list[Watcher] = [self._judge, self._collect]
        self.railway = stack.enter_context(open_railway(run, layout, options, watchers))
        if is_endless and layout.sections.by_id and DISPATCHER not in wiring.idle:
            self._run(ANSWER_S, lambda: self.railway.read(INTERLOCKING_STATUS, SITE).ready)

    @property
    def now_s(self) -> float:
        return self.railway.now_s

    @property
    def hazards(self) -> list[Hazard]:
        """What the referee has found so far."""
        self._judge.referee(self.now_s, [])
        return list(self._judge.referee.hazards)

    def read(self, wire: str) -> Any:
        """The value on a wire, named as `wayside wiring` lists it."""
        found = self._wiring.on_topic(self._wiring.prefix + wire) or self._wiring.find_wire(wire)
        if found.is_private:
            raise InputError(f"{wire} is heard only by the interlocking and its driver")
        return self.railway.read(*found.port)

    def run_for(self, duration_s: float) -> None:
        self._run(duration_s, lambda: False)

    def wait_for(self, wire: str, *, within_s: float = 60.0, **fields: object) -> Any:
        """Run until a wire has these fields, and give its value."""
        __tracebackhide__ = True
        known = type(self.read(wire)).model_fields
        for name in fields:
            check_known(f"field of {wire}", name, known)

        def holds() -> bool:
            value = self.read(wire)
            return all(getattr(value, name) == wanted for name, wanted in fields.items())

        if not holds() and not self._run(within_s, holds):
            raise AssertionError(f"after {within_s:g} s, {wire} is {self.read(wire)}, not {fields}")
        return self.read(wire)

    def request(self, action: str, target: str) -> operator.Answer:
        """Ask as a signaller would, and run until the answer comes."""
        __tracebackhide__ = True
        request = self._names.request_now(action, target)
        self._answers.clear()
        self.railway.drive(operator.REQUESTS, OPERATOR, operator.Requests(requests=(request,)))
        if not self._run(ANSWER_S, lambda: bool(self._answers)):
            raise AssertionError(f"nothing answered {action} {target} in {ANSWER_S:g} s")
        return self._answers[0]

    def inject(self, kind: str, target: str) -> None:
        self._faults[self._names.fault(kind, target)] = None
        self._send_faults()

    def mend(self, kind: str, target: str) -> None:
        self._faults.pop(self._names.fault(kind, target), None)
        self._send_faults()

    def add_train(
        self,
        name: str,
        origin: str,
        destination: str,
        *,
        cars: int = DEFAULT_CARS,
        dispatched: bool = True,
    ) -> None:
        """Offer a train. A fitted one has the length that the site gives it."""
        __tracebackhide__ = True
        ends = {"origin": origin, "destination": destination, "dispatched": dispatched}
        with Document(Path(name), ends).blame():
            train = operator.NewTrain.model_validate({"id": name, "cars": cars, **ends})

        def under_way() -> bool:
            return self.railway.read(TRAIN_TRUTH, name).unfinished

        self._names.check_new_train(train, self.railway.read(TRAIN_TRUTH, name))
        self.railway.drive(operator.NEW_TRAIN, OPERATOR, train)
        if not self._run(ANSWER_S, under_way):
            raise AssertionError(f"no simulator took the train {name!r} in {ANSWER_S:g} s")

    def finish(self) -> Outcome:
        """Run a scenario to its end. The outcome has `passed`, `failures` and `as_json()`."""
        if self._judge.end_s == math.inf:
            raise InputError(
                "only a railway that has `scenario=`, `traffic=` or `changes=` has an end"
            )
        run_to_end(self.railway, self._judge)
        outcome = outcome_of(self.railway, self._judge, self._began_s)
        outcome.wire_log = self._wire_log
        return outcome

    def rows(self, wires: str = "*") -> list[dict[str, Any]]:
        """The changes so far on a terminal's wires, or on those whose names match a pattern."""
        return self._wire_log.rows(wires)

    @cached_property
    def _names(self) -> Names:
        return Names(self._wiring)

    def _run(self, duration_s: float, done: Any) -> bool:
        return self.railway.run_until(self.now_s + duration_s, done)

    def _send_faults(self) -> None:
        self.railway.drive(operator.FAULTS, OPERATOR, operator.Faults(faults=tuple(self._faults)))

    def _collect(self, _now_s: float, changes: Sequence[tuple[object, Message]]) -> None:
        for _, value in changes:
            if isinstance(value, operator.Answers):
                self._answers += [one for one in value.answers if one.operator == OPERATOR]
