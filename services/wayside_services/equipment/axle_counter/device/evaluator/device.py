"""The axle-counter evaluator as a device on the bus."""

import heapq
import math
from typing import Any

from wayside.logs import log
from wayside.runtime.device import Device, Inputs, Setup, Step
from wayside.wire.terminals.axles import AXLE_COUNT, SECTION
from wayside.wire.terminals.operator import REQUESTS, RESET_ANSWERS, Answer, Answers, Request

from .saved import pack, unpack
from .section import SectionCounter

_RESETS = ("reset_direct", "reset_conditional", "reset_preparatory")


class AxleEvaluator(Device):
    """Looks only at the sections beside a head that changed, or whose own time has come."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        saved = unpack(setup.id, setup.saved)
        self._sections = {
            name: SectionCounter(section, setup.layout.settings, saved.get(name))
            for name, section in setup.layout.sections.by_id.items()
            if section.evaluator == setup.id
        }
        self._beside: dict[str, list[SectionCounter]] = {}
        for section in self._sections.values():
            for head in section.signs:
                self._beside.setdefault(head, []).append(section)
        self._saved: dict[str, dict[str, Any]] = {
            name: saved[name].model_dump(mode="json") for name in self._sections if name in saved
        }
        self._due = dict(self._sections)
        self._wakes: list[tuple[float, str]] = []

    def step(self, now_s: float, inputs: Inputs) -> Step:
        step = Step()
        for head, count in inputs.changes(AXLE_COUNT):
            for section in self._beside.get(head, ()):
                section.report(head, count, now_s)
                self._due[section.id] = section
        # After the counts, so that a reset is judged on the latest of them.
        answers = [
            self._reset(operator, request)
            for operator, message in inputs.changes(REQUESTS)
            for request in message.requests
            if request.action in _RESETS and request.target in self._sections
        ]
        if answers:
            step.set(RESET_ANSWERS, self.setup.id, Answers(answers=tuple(answers)))
        wakes = self._wakes
        while wakes and wakes[0][0] <= now_s:
            name = heapq.heappop(wakes)[1]
            self._due[name] = self._sections[name]
        self._evaluate(now_s, step)
        while wakes and self._sections[wakes[0][1]].wake_at_s != wakes[0][0]:
            heapq.heappop(wakes)
        if wakes:
            step.wake_at_s = wakes[0][0]
        return step

    def _evaluate(self, now_s: float, step: Step) -> None:
        due, self._due = self._due, {}
        unsaved = False
        for name, section in due.items():
            queued_s = section.wake_at_s
            state = section.evaluate(now_s)
            if state is not None:
                step.outputs[SECTION, name] = state
            if section.wake_at_s not in (queued_s, math.inf):
                heapq.heappush(self._wakes, (section.wake_at_s, name))
            if section.unsaved:
                section.unsaved, unsaved = False, True
                self._saved[name] = section.saved().model_dump(mode="json")
        if unsaved:
            step.save = pack(self._saved)

    def _reset(self, operator: str, request: Request) -> Answer:
        section = self._due[request.target] = self._sections[request.target]
        refusal = section.reset(request.action)
        log.info(
            "reset refused" if refusal else "section reset",
            section=section.id,
            action=request.action,
            operator=operator,
            resets=section.resets,
            **({"reason": refusal} if refusal else {}),
        )
        return Answer(operator=operator, request=request, accepted=not refusal, reason=refusal)
