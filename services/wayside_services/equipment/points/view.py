"""Points and their clips in words."""

from collections.abc import Iterator

from wayside import Detail, Line, View
from wayside.wire.terminals.hand_working import CLIPS, HAND_ORDERS, Clips, HandOrders
from wayside.wire.terminals.signalling import DETECTION, Detection


def _words(name: str, before: Detection, now: Detection) -> Iterator[Line]:
    if now != before:
        how = f"lie {now.lie}" if now.lie else f"are not detected: {now.reason}"
        yield Line(f"points {name} {how}", detail=Detail.PANEL)


def _orders(_: str, before: HandOrders, now: HandOrders) -> Iterator[Line]:
    for name in before.orders | now.orders:
        order = now.orders.get(name)
        if order is None:
            yield Line(f"points {name} may no longer be touched")
        elif order != before.orders.get(name):
            work = "unclipped" if order == "unclip" else f"wound {order} by hand and clipped"
            yield Line(f"points {name} are to be {work}")


def _clips(_: str, before: Clips, now: Clips) -> Iterator[Line]:
    for name in before.clipped | now.clipped:
        lie = now.clipped.get(name)
        if lie is None:
            # A dead wire says the same as a clip that has come off.
            yield Line(f"points {name} are no longer reported clipped")
        elif lie != before.clipped.get(name):
            yield Line(f"points {name} are clipped {lie}")


VIEWS = (
    View(DETECTION, lambda _, now: now.lie or "undetected", _words, usual="normal"),
    View(HAND_ORDERS, words=_orders),
    View(CLIPS, lambda name, now: now.clipped.get(name, "unclipped"), _clips, about="clip"),
)
