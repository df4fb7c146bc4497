"""Plays a scenario's timed requests and faults, as the operator `scenario`."""

from collections import deque

from wayside.runtime.device import Device, Inputs, Setup, Step
from wayside.scenario.model import Scenario
from wayside.wire.terminals.operator import FAULTS, REQUESTS, Fault, Faults, Request, Requests


class Script(Device):
    """Requests with the same time go out in one message, in the order of the file."""

    def __init__(self, setup: Setup, scenario: Scenario) -> None:
        super().__init__(setup)
        self._requests = deque(sorted(scenario.requests, key=lambda request: request.at_s))
        self._faults = scenario.faults
        turns_s = {time_s for fault in self._faults for time_s in (fault.at_s, fault.until_s)}
        self._fault_turns_s = deque(sorted(time_s for time_s in turns_s if time_s is not None))

    def step(self, now_s: float, inputs: Inputs) -> Step:
        step = Step()
        due = []
        while self._requests and self._requests[0].at_s <= now_s:
            timed = self._requests.popleft()
            due.append(Request(action=timed.do, target=timed.target))
        if due:
            step.set(REQUESTS, self.setup.id, Requests(requests=tuple(due)))
        while self._fault_turns_s and self._fault_turns_s[0] <= now_s:
            self._fault_turns_s.popleft()
            step.set(FAULTS, self.setup.id, self._faults_at(now_s))
        if self._requests:
            step.wake_by(self._requests[0].at_s)
        if self._fault_turns_s:
            step.wake_by(self._fault_turns_s[0])
        return step

    def _faults_at(self, now_s: float) -> Faults:
        return Faults(
            faults=tuple(
                Fault(kind=timed.fault, target=timed.target)
                for timed in self._faults
                if timed.at_s <= now_s and (timed.until_s is None or now_s < timed.until_s)
            )
        )
