"""Checks that every name in a scenario is on its site."""

from collections.abc import Collection
from functools import cached_property

from wayside.errors import InputError, Place, PlacedError, unknown
from wayside.routes.finding import find_routes
from wayside.scenario.model import Scenario
from wayside.scenario.script import STATES
from wayside.scenario.trains import TrainRun, check_trains
from wayside.wire.terminals.operator import ACTION_TARGETS, FAULT_TARGETS, Fault, NewTrain, Request
from wayside.wire.wiring import Wiring
from wayside_services.equipment.hump_yard.scenario import check_humping


class Names:
    """The ids on a site, by the kind of thing."""

    def __init__(self, wiring: Wiring) -> None:
        self._wiring = wiring

    @cached_property
    def _routes(self) -> list[str]:
        table = self._wiring.layout.site.table
        return list(find_routes(self._wiring.layout)) if table is None else [r.id for r in table]

    def of(self, kind: str) -> Collection[str]:
        if kind == "route":
            return self._routes
        if kind == "signal or route":
            return [*self.of("signal"), *self._routes]
        layout, site = self._wiring.layout, self._wiring.layout.site
        names: dict[str, Collection[str]] = {
            "signal": layout.signals,
            "points": layout.graph.node_of_points,
            "section": layout.sections.by_id,
            "head": layout.heads,
            "platform": [platform.id for platform in site.platforms],
            "fitted train": [unit.id for unit in site.onboard],
            "yard track": [track.id for yard in site.yards for track in yard.tracks],
        }
        return names[kind]

    def check(self, kind: str, name: str) -> str:
        """The name as the bus spells it. Raises `InputError` if the site has no such thing."""
        if kind == "wire":
            return self._wiring.find_wire(name).name
        if kind == "device":
            return str(self._wiring.find_device(name))
        if name not in self.of(kind):
            raise InputError(unknown(kind, name, self.of(kind)))
        return name

    def request(self, action: str, target: str) -> Request:
        """A request as a user typed it."""
        if action not in ACTION_TARGETS:
            raise InputError(unknown("action", action, ACTION_TARGETS))
        request = Request(action=action, target=target)
        self.check_request(request)
        return request

    def check_request(self, request: Request) -> None:
        self.check(ACTION_TARGETS[request.action], request.target)

    def check_new_train(self, train: NewTrain, unfinished: bool) -> None:
        """The simulator can only log a refusal, so whoever offers a train asks here first."""
        if not (train.origin and train.destination):
            raise InputError("a train needs an origin and a destination")
        ends = {"from": train.origin, "to": train.destination, "dispatched": train.dispatched}
        fitted = train.id in self.of("fitted train")
        run = {"id": train.id or "new", "cars": None if fitted else train.cars, **ends}
        try:
            check_trains([TrainRun.model_validate(run)], self._wiring.layout)
        except PlacedError as error:
            raise InputError(error.cause) from None
        if unfinished:
            raise InputError(f"train {train.id!r} has not finished its journey")

    def checked_fault(self, fault: Fault) -> Fault:
        return Fault(kind=fault.kind, target=self.check(FAULT_TARGETS[fault.kind], fault.target))


def checked_scenario(scenario: Scenario, wiring: Wiring) -> Scenario:
    """The scenario with its faults' targets spelt in full. Raises `PlacedError`."""
    check_trains(scenario.trains, wiring.layout)
    check_humping(scenario.humping, wiring.layout)
    names = Names(wiring)

    def check(place: Place, kind: str, name: str) -> str:
        try:
            return names.check(kind, name)
        except InputError as error:
            raise PlacedError(place, str(error)) from None

    for index, request in enumerate(scenario.requests):
        check(("requests", index, "target"), ACTION_TARGETS[request.do], request.target)
    trains = [train.id for train in scenario.trains]
    for index, expectation in enumerate(scenario.expect):
        kind, name = expectation.subject
        if kind != "train":
            check(("expect", index, kind), kind, name)
        elif name not in trains and scenario.traffic is None:
            raise PlacedError(("expect", index, kind), unknown("train", name, trains))
        if expectation.state not in STATES[kind]:
            cause = unknown(f"{kind} state", expectation.state, STATES[kind])
            raise PlacedError(("expect", index, "is"), cause)
    faults = []
    for index, timed in enumerate(scenario.faults):
        target = check(("faults", index, "target"), FAULT_TARGETS[timed.fault], timed.target)
        if timed.fault == "killed_device" and target.startswith(("operator/", "simulator/")):
            raise PlacedError(("faults", index, "target"), f"{target} runs the scenario itself")
        faults.append(timed.model_copy(update={"target": target}))
    return scenario.model_copy(update={"faults": tuple(faults)})
