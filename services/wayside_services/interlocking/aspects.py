"""Chooses a signal's aspect and speeds. It sees only the route's state and the next signal."""

import math
from typing import NamedTuple

from wayside.wire.terminals.signalling import SignalAspect

from .netlist import Net, Netlist


class RouteSpeeds(NamedTuple):
    """A route's figures. Toward an open end, a train need not stop, so `stopping_mps` is inf."""

    speed_mps: float
    ceiling_mps: float
    stopping_mps: float

    def authority_mps(self, onward_mps: float) -> float:
        """The most from which a train can brake to what the next signal allows."""
        braking_mps = math.hypot(self.stopping_mps, onward_mps)
        if braking_mps >= self.ceiling_mps:
            return self.ceiling_mps
        return max(self.speed_mps, math.floor(10 * braking_mps) / 10)


def add_proceed(netlist: Netlist, route: str, clear: Net, next_clear: list[Net]) -> Net:
    """Proceed, and not just caution: the route is clear, and so is one from the next signal."""
    return netlist.all_of([clear, netlist.any_of(next_clear)], f"{route} proceed aspect")


def on_sight_aspect(speeds: RouteSpeeds, on_sight_mps: float) -> SignalAspect:
    return SignalAspect(aspect="on_sight", speed_mps=min(speeds.speed_mps, on_sight_mps))


def clear_aspect(speeds: RouteSpeeds, proceed: bool, onward: SignalAspect) -> SignalAspect:
    """`onward` is what the next signal is given. Only a proceed counts on it."""
    counts = proceed and onward.aspect != "on_sight"
    authority_mps = speeds.authority_mps(onward.authority_mps if counts else 0.0)
    return SignalAspect(
        aspect="proceed" if proceed else "caution",
        speed_mps=speeds.speed_mps,
        ceiling_mps=authority_mps if authority_mps > speeds.speed_mps else 0.0,
    )
