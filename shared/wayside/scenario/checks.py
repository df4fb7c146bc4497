"""Checks that every name in a scenario is on its site."""

from collections.abc import Collection
from pathlib import Path

from wayside.equipment.family import Element
from wayside.equipment.installed import installed
from wayside.errors import InputError, PlacedError, check_known, unknown
from wayside.files.explain import placed_at
from wayside.scenario.model import Scenario
from wayside.scenario.train_checks import checked_trains
from wayside.scenario.trains import TrainRun, is_put_on
from wayside.wire.terminals.operator import Fault, NewTrain, Request, target_noun
from wayside.wire.terminals.truth import TrainTruth
from wayside.wire.wiring import DISPATCHER, Wiring

NO_INTERLOCKING = "another interlocking works this site, over SCI"


class Names:
    """Checks what a user names against the site. Each method raises `InputError`."""

    def __init__(self, wiring: Wiring) -> None:
        self._wiring = wiring

    def check(self, element: Element, name: str) -> str:
        """The name as the bus spells it."""
        if element.name == "wire":
            return self._wiring.find_wire(name).name
        if element.name == "device":
            return str(self._wiring.find_device(name))
        check_known(element.noun, name, self._wiring.ids(element.name))
        return name

    def request(self, action: str, target: str, trains: Collection[str] | None = None) -> Request:
        """A site has no list of trains. Without `trains`, the dispatcher must judge such a name."""
        actions = installed().actions
        check_known("action", action, actions)
        known = [name for element in actions[action] for name in self._wiring.ids(element.name)]
        if target not in known and any(element.name == "train" for element in actions[action]):
            if DISPATCHER in self._wiring.idle:
                cause = unknown("signal or route", target, known)
                raise InputError(f"no dispatcher runs here to answer for a train, and {cause}")
            known += [target] if trains is None else trains
        check_known(target_noun(action), target, known)
        return Request(action=action, target=target)

    def request_now(self, action: str, target: str) -> Request:
        """As `request`, and the device that would answer it must be one that runs."""
        request = self.request(action, target)
        elements = {element.name for element in installed().actions[action]}
        if not self._wiring.has_own_interlocking and elements & {"route", "points"}:
            raise InputError(f"{action} {target} cannot be asked for here: {NO_INTERLOCKING}")
        return request

    def check_origin(self, run: TrainRun) -> None:
        """Only the dispatcher knows when it is safe to put a train on inside the site."""
        if not self._wiring.has_own_interlocking and is_put_on(run, self._wiring.layout):
            raise InputError(f"train {run.id} must start at an open end: {NO_INTERLOCKING}")

    def fault(self, kind: str, target: str) -> Fault:
        faults = installed().faults
        check_known("fault", kind, faults)
        return Fault(kind=kind, target=self.check(faults[kind], target))

    def check_new_train(self, train: NewTrain, truth: TrainTruth) -> None:
        """The simulator can only log a refusal, so whoever offers a train asks here first."""
        if not (train.origin and train.destination):
            raise InputError("a train needs an origin and a destination")
        ends = {"from": train.origin, "to": train.destination, "dispatched": train.dispatched}
        fitted = train.id in self._wiring.ids("onboard")
        run = {"id": train.id or "new", "cars": None if fitted else train.cars, **ends}
        checked = TrainRun.model_validate(run)
        try:
            (checked,) = checked_trains([checked], self._wiring.layout)
        except PlacedError as error:
            raise InputError(error.cause) from None
        self.check_origin(checked)
        if truth.unfinished:
            raise InputError(f"train {train.id!r} has not finished its journey")


def checked_scenario(scenario: Scenario, wiring: Wiring, folder: Path = Path()) -> Scenario:
    """The scenario with its trains and its faults' targets spelt in full. Raises `PlacedError`.

    Stock files are looked for from `folder`.
    """
    runs = checked_trains(scenario.trains, wiring.layout, folder)
    scenario = scenario.model_copy(update={"trains": runs})
    for key in installed().scenario_keys.values():
        if key.check is not None:
            key.check(scenario, wiring.layout)
    names = Names(wiring)
    trains = [train.id for train in scenario.trains]
    for index, request in enumerate(scenario.requests):
        with placed_at("requests", index, "target"):
            names.request(request.do, request.target, None if scenario.traffic else trains)
    for index, expectation in enumerate(scenario.expect):
        kind, name = expectation.subject
        element = installed().elements[kind]
        with placed_at("expect", index, element.key):
            if kind != "train":
                names.check(element, name)
            elif name not in trains and scenario.traffic is None:
                raise InputError(unknown("train", name, trains))
        states = [*element.states, *element.groups]
        check_known(f"{element.noun} state", expectation.state, states, ("expect", index, "is"))
    faults = []
    for index, timed in enumerate(scenario.faults):
        with placed_at("faults", index, "target"):
            target = names.fault(timed.fault, timed.target).target
        if timed.fault == "killed_device" and target.startswith(("operator/", "simulator/")):
            raise PlacedError(("faults", index, "target"), f"{target} runs the scenario itself")
        faults.append(timed.model_copy(update={"target": target}))
    return scenario.model_copy(update={"faults": tuple(faults)})
