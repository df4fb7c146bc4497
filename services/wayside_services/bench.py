"""A running railway as a user's test sees it."""

import math
import time
from collections.abc import Sequence
from contextlib import ExitStack
from functools import cached_property
from os import PathLike
from typing import Any, Literal

from wayside.errors import InputError, unknown
from wayside.runtime.memory import Watcher
from wayside.scenario.checks import Names
from wayside.scenario.trains import DEFAULT_CARS
from wayside.wire.control import ClockMode
from wayside.wire.terminal import SITE, Message
from wayside.wire.terminals.operator import (
    FAULT_TARGETS,
    FAULTS,
    NEW_TRAIN,
    REQUESTS,
    Action,
    Answer,
    Answers,
    Fault,
    FaultKind,
    Faults,
    NewTrain,
    Requests,
)
from wayside.wire.terminals.signalling import INTERLOCKING_STATUS
from wayside.wire.terminals.truth import TRAIN_TRUTH
from wayside.wire.wiring import SIMULATOR, Wiring
from wayside_services.examples.layouts import open_layout
from wayside_services.examples.scenario_files import open_scenario, scenario_on
from wayside_services.host.build import Substitutes
from wayside_services.judge.judge import Judge
from wayside_services.judge.outcome import Outcome
from wayside_services.launch.plan import Options, named_devices
from wayside_services.launch.run import open_railway, outcome_of, run_to_end
from wayside_services.referee.findings import Hazard

OPERATOR = "console"
ANSWER_S = 10.0


class RailwayUnderTest:
    """Give a `site`, for an empty railway that is ready to set routes, or a `scenario`.

    Time passes only inside its methods. A wait that runs out raises `AssertionError`.
    `devices` maps a kind, or `KIND/ID`, to a `Device` class that runs in place of ours.
    """

    def __init__(
        self,
        stack: ExitStack,
        site: str | PathLike[str] | None = None,
        *,
        scenario: str | PathLike[str] | None = None,
        bus: Literal["memory", "mqtt"] | None = None,
        clock: ClockMode | None = None,
        broker: str | None = None,
        devices: Substitutes | None = None,
        external: Sequence[str] = (),
    ) -> None:
        if (site is None) == (scenario is None):
            raise InputError("give either a site or `scenario=`")
        if scenario is None:
            layout = open_layout(str(site))
            run = scenario_on(layout)
        else:
            run, layout = open_scenario(str(scenario))
        self._wiring = wiring = Wiring(layout)
        clock = clock or ("realtime" if external or layout.site.drivers else "lockstep")
        options = Options(
            bus=bus or ("mqtt" if broker or clock == "realtime" else "memory"),
            clock=clock,
            broker=broker,
            external=named_devices(wiring, external),
        )
        options.check(layout)
        if devices and options.bus != "memory":
            raise InputError("`devices` runs on the memory bus; over MQTT, use `external`")
        self._began_s = time.monotonic()
        self._judge = Judge(run, layout, math.inf if scenario is None else None)
        self._faults: dict[Fault, None] = {}
        self._answers: list[Answer] = []
        watchers: list[Watcher] = [self._judge, self._collect]
        self.railway = stack.enter_context(
            open_railway(run, layout, options, watchers, substitutes=devices)
        )
        if scenario is None and layout.sections.by_id and SIMULATOR not in wiring.idle:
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
        return self.railway.read(*found.port)

    def run_for(self, duration_s: float) -> None:
        self._run(duration_s, lambda: False)

    def wait_for(self, wire: str, *, within_s: float = 60.0, **fields: object) -> Any:
        """Run until a wire has these fields, and give its value."""
        __tracebackhide__ = True
        known = type(self.read(wire)).model_fields
        for name in fields.keys() - known:
            raise InputError(unknown(f"field of {wire}", name, known))

        def holds() -> bool:
            value = self.read(wire)
            return all(getattr(value, name) == wanted for name, wanted in fields.items())

        if not holds() and not self._run(within_s, holds):
            raise AssertionError(f"after {within_s:g} s, {wire} is {self.read(wire)}, not {fields}")
        return self.read(wire)

    def request(self, action: Action, target: str) -> Answer:
        """Ask as a signaller would, and run until the answer comes."""
        __tracebackhide__ = True
        request = self._names.request(action, target)
        self._answers.clear()
        self.railway.drive(REQUESTS, OPERATOR, Requests(requests=(request,)))
        if not self._run(ANSWER_S, lambda: bool(self._answers)):
            raise AssertionError(f"nothing answered {action} {target} in {ANSWER_S:g} s")
        return self._answers[0]

    def inject(self, kind: FaultKind, target: str) -> None:
        self._faults[self._fault(kind, target)] = None
        self._send_faults()

    def mend(self, kind: FaultKind, target: str) -> None:
        self._faults.pop(self._fault(kind, target), None)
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
        train = NewTrain(
            id=name, origin=origin, destination=destination, cars=cars, dispatched=dispatched
        )

        def under_way() -> bool:
            truth = self.railway.read(TRAIN_TRUTH, name)
            return truth.cars > 0 and truth.state in ("waiting", "running")

        self._names.check_new_train(train, unfinished=under_way())
        self.railway.drive(NEW_TRAIN, OPERATOR, train)
        if not self._run(ANSWER_S, under_way):
            raise AssertionError(f"no simulator took the train {name!r} in {ANSWER_S:g} s")

    def finish(self) -> Outcome:
        """Run a scenario to its end. The outcome has `passed`, `failures` and `as_json()`."""
        if self._judge.end_s == math.inf:
            raise InputError("only a railway that was started with `scenario=` has an end")
        run_to_end(self.railway, self._judge)
        return outcome_of(self.railway, self._judge, self._began_s)

    @cached_property
    def _names(self) -> Names:
        return Names(self._wiring)

    def _run(self, duration_s: float, done: Any) -> bool:
        return self.railway.run_until(self.now_s + duration_s, done)

    def _fault(self, kind: FaultKind, target: str) -> Fault:
        if kind not in FAULT_TARGETS:
            raise InputError(unknown("fault", kind, FAULT_TARGETS))
        return self._names.checked_fault(Fault(kind=kind, target=target))

    def _send_faults(self) -> None:
        self.railway.drive(FAULTS, OPERATOR, Faults(faults=tuple(self._faults)))

    def _collect(self, _now_s: float, changes: Sequence[tuple[object, Message]]) -> None:
        for _, value in changes:
            if isinstance(value, Answers):
                self._answers += [one for one in value.answers if one.operator == OPERATOR]
