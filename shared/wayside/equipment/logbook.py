"""Puts the wires' changes into words, as their families' views say."""

from collections.abc import Callable

from wayside.equipment.installed import installed
from wayside.equipment.view import Detail, Line
from wayside.wire.terminal import Message
from wayside.wire.terminals.truth import TrainTruth
from wayside.wire.wiring import Wire


class Logbook:
    """Gives the lines that are meant for one kind of reader."""

    def __init__(self, detail: Detail) -> None:
        self._detail = detail
        self._words = {each: view.words for each, view in installed().views.items() if view.words}
        self._last: dict[Wire, Message] = {}

    def lines(self, wire: Wire, value: Message) -> list[Line]:
        words = self._words.get(wire.terminal)
        if words is None:
            return []
        before = self._last.pop(wire, wire.terminal.restrictive)
        # An endless run must not remember every train that it has had.
        if not (type(value) is TrainTruth and value.state == "arrived"):
            self._last[wire] = value
        return [line for line in words(wire.port[1], before, value) if line.detail <= self._detail]


def narrator(tell: Callable[[float, str], None]) -> Callable[..., None]:
    """A watcher that gives `tell` the time and the text of each line for the console."""
    logbook = Logbook(Detail.CONSOLE)

    def narrate(now_s: float, changes: list[tuple[Wire, Message]]) -> None:
        for change in changes:
            for line in logbook.lines(*change):
                tell(now_s, line.text)

    return narrate
