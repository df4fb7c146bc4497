"""Signals in words."""

from collections.abc import Iterator

from wayside import Line, View
from wayside.equipment.view import spaced
from wayside.wire.terminals.signalling import LAMP, SignalAspect


def _words(name: str, before: SignalAspect, now: SignalAspect) -> Iterator[Line]:
    if now.aspect != before.aspect:
        yield Line(f"signal {name} shows {spaced(now.aspect)}")


VIEWS = (View(LAMP, lambda _, lamp: lamp.aspect, _words, usual="stop"),)
