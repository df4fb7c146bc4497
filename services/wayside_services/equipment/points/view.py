"""Points in words."""

from collections.abc import Iterator

from wayside import Detail, Line, View
from wayside.wire.terminals.signalling import DETECTION, Detection


def _words(name: str, before: Detection, now: Detection) -> Iterator[Line]:
    if now != before:
        how = f"lie {now.lie}" if now.lie else f"are not detected: {now.reason}"
        yield Line(f"points {name} {how}", detail=Detail.PANEL)


VIEWS = (View(DETECTION, lambda _, now: now.lie or "undetected", _words, usual="normal"),)
