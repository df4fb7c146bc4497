"""Faults, and the answers to requests, in words."""

from collections.abc import Iterator

from wayside import Detail, Line, View
from wayside.equipment.installed import installed
from wayside.equipment.view import spaced
from wayside.wire.terminals.operator import FAULTS, Answers, Faults
from wayside.wire.wiring import OPERATOR_DEVICES

# These put a person's care in the place of a safeguard, so every log has each one.
_DEGRADED = ("authorise_on_sight", "wind_normal", "wind_reverse", "unclip")


def _faults(_: str, before: Faults, now: Faults) -> Iterator[Line]:
    held, faults = before.faults, now.faults
    yield from (Line(f"fault: {f.kind} {f.target}", "alarm") for f in faults if f not in held)
    yield from (Line(f"mended: {f.kind} {f.target}") for f in held if f not in faults)


def _answers(_name: str, _before: Answers, now: Answers) -> Iterator[Line]:
    # The dispatcher asks again and again until it is granted, and the route shows that.
    for answer in (one for one in now.answers if one.operator not in OPERATOR_DEVICES):
        request, by = answer.request, answer.operator
        asked = f"{spaced(request.action)} {request.target}"
        asked += "" if by == "panel" else f" (by the {by})"
        why = answer.reason and f", {answer.reason}"
        if request.action == "why":
            yield Line(f"why: {answer.reason}", by=by)
        elif answer.accepted:
            detail = Detail.CONSOLE if request.action in _DEGRADED else Detail.PANEL
            yield Line(f"{asked}: accepted{why}", "info", detail, by)
        else:
            yield Line(f"{asked}: refused{why}", "refused", by=by)


VIEWS = (
    View(FAULTS, words=_faults),
    *(View(one, words=_answers) for one in installed().terminals.values() if one.model is Answers),
)
