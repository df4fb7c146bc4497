"""Routes in words."""

from collections.abc import Iterator

from wayside import Detail, Line, View
from wayside.equipment.view import spaced
from wayside.wire.terminals.signalling import INTERLOCKING_STATUS, InterlockingStatus


def _words(_: str, before: InterlockingStatus, now: InterlockingStatus) -> Iterator[Line]:
    for route in before.routes | now.routes:
        if (state := now.routes.get(route, "released")) != before.routes.get(route):
            detail = Detail.PANEL if state in ("set", "released") else Detail.REPORT
            yield Line(f"route {route} is {spaced(state)}", detail=detail)


VIEWS = (
    View(
        INTERLOCKING_STATUS, lambda name, now: now.routes.get(name, "idle"), _words, about="route"
    ),
)
