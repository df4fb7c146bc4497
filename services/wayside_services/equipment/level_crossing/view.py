"""A level crossing in words."""

from collections.abc import Iterator

from wayside import Detail, Line, View
from wayside.wire.terminals.level_crossings import CROSSING_STATUS, CrossingStatus

_WORDS = {
    "failed": "has failed",
    "open": "is open to the road",
    "warning": "warns the road",
    "lowering": "lowers its barriers",
    "closed": "is closed to the road",
    "opening": "raises its barriers",
}


def _words(name: str, before: CrossingStatus, now: CrossingStatus) -> Iterator[Line]:
    text = f"level crossing {name} {_WORDS[now.state]}"
    if now.state == "failed" and now != before:
        yield Line(f"{text}: {now.reason}", "alarm")
    elif now.state != before.state:
        is_passing = now.state in ("lowering", "opening")
        why = f": {now.reason}" if now.state == "warning" else ""
        yield Line(text + why, detail=Detail.PANEL if is_passing else Detail.CONSOLE)


VIEWS = (View(CROSSING_STATUS, lambda _, now: now.state, _words, usual="open"),)
