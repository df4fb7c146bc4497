"""The detector's logic."""

from wayside import Device, Inputs, Setup, Step
from wayside.wire.terminals.operator import REQUESTS, Answer, Answers
from wayside_hot_box.site import SETTINGS
from wayside_hot_box.terminals import ALARM, ANSWERS, SCAN, Alarm, Scan


class HotBoxDetector(Device):
    """An alarm, or a bearing that was not seen, stands until the signaller acknowledges it.

    It saves nothing. After a restart it has missed every axle so far, and so shows `failed`.
    """

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._alarm_rise_c = SETTINGS.of(setup.layout.settings).alarm_rise_c
        self._axles: int | None = None
        self._has_missed = False
        self._hottest_c = 0.0

    def step(self, now_s: float, inputs: Inputs) -> Step:
        name, step = self.setup.id, Step()
        scan = inputs.read(SCAN, name)
        # Before the scan, so that no one acknowledges a bearing that was not yet shown.
        why_not = "" if scan.working else "its scanner is not working"
        answers = tuple(
            Answer(operator=operator, request=request, accepted=not why_not, reason=why_not)
            for operator, message in inputs.changes(REQUESTS)
            for request in message.requests
            if (request.action, request.target) == ("acknowledge", name)
        )
        if answers:
            step.set(ANSWERS, name, Answers(answers=answers))
            if not why_not:
                self._has_missed, self._hottest_c = False, 0.0
        if scan.working and scan.axles != self._axles:
            self._take(scan)
        if self._hottest_c >= self._alarm_rise_c:
            step.set(ALARM, name, Alarm(state="hot", rise_c=self._hottest_c))
        else:
            is_sound = scan.working and not self._has_missed
            step.set(ALARM, name, Alarm(state="normal" if is_sound else "failed"))
        return step

    def _take(self, scan: Scan) -> None:
        self._has_missed |= scan.axles != (self._axles or 0) + len(scan.rises_c)
        self._axles = scan.axles
        self._hottest_c = max([self._hottest_c, *scan.rises_c])
