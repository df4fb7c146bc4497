"""The rig's requests to an evaluator or an interlocking."""

from collections.abc import Iterable
from typing import get_args

from wayside.wire.terminal import Port
from wayside.wire.terminals.operator import REQUESTS, Action, Request, Requests
from wayside_services.conformance.inputs import Defect
from wayside_services.conformance.rig import APART_S, Rig

Ask = tuple[Action, str]

_OPERATOR = "console"
# How long to wait for an answer. A device need not give any, and is then not waited for so long.
_ANSWERED_S, _UNANSWERED_S = 0.6, 0.15


class Console:
    """Acts as the operator: sends requests, and waits for their answers."""

    def __init__(self, rig: Rig, answers: Port) -> None:
        self._rig, self._answers = rig, answers
        self._has_answered = False

    def send(self, asks: Iterable[Ask]) -> None:
        self._rig.drive(REQUESTS, _OPERATOR, _requests(asks))

    def ask(self, asks: Iterable[Ask]) -> None:
        """The device takes these after the inputs before them, and before those that follow."""
        rig = self._rig
        rig.pause(APART_S)
        answered = len(rig.history(*self._answers))
        self.send(asks)
        within_s = _ANSWERED_S if self._has_answered or answered else _UNANSWERED_S
        self._has_answered |= rig.comes_true(
            lambda: len(rig.history(*self._answers)) > answered, within_s
        )

    def forge(self, asks: Iterable[Ask]) -> None:
        """Send them in every kind of frame that must be dropped."""
        rig, requests = self._rig, _requests(asks)
        # A good frame first, for the others to be repeats of, or older than.
        self.send([])
        for defect in get_args(Defect):
            rig.inputs.forge(rig.wire(REQUESTS, _OPERATOR), requests, defect)


def _requests(asks: Iterable[Ask]) -> Requests:
    return Requests(requests=tuple(Request(action=do, target=target) for do, target in asks))
