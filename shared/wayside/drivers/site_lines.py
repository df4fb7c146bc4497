"""Lines that depend on the site: a signal's own lamps, and a line for each set of points."""

from collections.abc import Callable, Collection, Iterable
from typing import get_args

from wayside.drivers.line_inputs import BIT, Decoder, Levels
from wayside.site.layout import Layout
from wayside.track.plan import Lie, Signal
from wayside.wire.terminal import Message
from wayside.wire.terminals.hand_working import Clips, HandOrder, HandOrders
from wayside.wire.terminals.signalling import Aspect, SignalAspect

_CLEAR = ("caution", "preliminary_caution", "proceed")
# What is lit for an aspect that has no line bound, so that the signal is never dark or greener.
_STANDS_IN: dict[Aspect, Aspect] = {
    "preliminary_caution": "caution",
    "shunt": "stop",
    "call_on": "stop",
}
# A distant has no `clear`, which would be on while its main signal was at stop.
_BITS = {
    "main": (*get_args(Aspect), "clear"),
    "shunt": ("stop", "on_sight", "shunt"),
    "distant": ("caution", "proceed"),
}


def lamp_writer(signal: Signal, bound: Collection[str]) -> Callable[[SignalAspect], Levels]:
    def write(lamp: SignalAspect) -> Levels:
        lit = lamp.aspect if lamp.aspect in bound else _STANDS_IN.get(lamp.aspect, lamp.aspect)
        if signal.kind == "distant" and lit != "proceed":
            lit = "caution"
        elif lit not in _BITS[signal.kind]:
            lit = "stop"
        bits = {bit: lit in _CLEAR if bit == "clear" else lit == bit for bit in _BITS[signal.kind]}
        return {**bits, "speed_mps": lamp.speed_mps}

    return write


def orders_writer(layout: Layout) -> Callable[[HandOrders], Levels]:
    def write(given: HandOrders) -> Levels:
        return {
            f"{points}.{order}": given.orders.get(points) == order
            for points in layout.graph.node_of_points
            for order in get_args(HandOrder)
        }

    return write


def clips_reader(layout: Layout) -> type[Decoder]:
    known = {
        f"{points}.{lie}": (points, lie)
        for points in layout.graph.node_of_points
        for lie in get_args(Lie)
    }

    class ClipSwitches(Decoder):
        """Points with both of their lines on are not clipped."""

        @classmethod
        def lines(cls, given: Iterable[str]) -> dict[str, bool]:
            names = list(given)
            # With a wrong name, all are offered, so that the error can suggest one.
            return dict.fromkeys(names if known.keys() >= set(names) else known, BIT)

        def read(self, levels: Levels, now_s: float) -> Message:
            lies: dict[str, list[Lie]] = {}
            for points, lie in (known[name] for name, level in levels.items() if level):
                lies.setdefault(points, []).append(lie)
            return Clips(clipped={points: on[0] for points, on in lies.items() if len(on) == 1})

    return ClipSwitches
