"""Chooses a signal's aspect and speeds. It sees only the route's state and the next signal."""

import math
from typing import NamedTuple

from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.wire.terminals.signalling import SIGHT_ASPECTS, Aspect, SignalAspect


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


def sight_aspect(aspect: Aspect, speeds: RouteSpeeds, most_mps: float = math.inf) -> SignalAspect:
    """An aspect to drive on sight by, which has no ceiling."""
    return SignalAspect(aspect=aspect, speed_mps=min(speeds.speed_mps, most_mps))


def clear_aspect(
    speeds: RouteSpeeds, proceed: bool, onward: SignalAspect, warns: bool = False
) -> SignalAspect:
    """`onward` is what the next signal is given. Only a proceed counts on it.

    A signal of four aspects `warns` when the next shows caution.
    """
    counts = proceed and onward.aspect not in SIGHT_ASPECTS
    authority_mps = speeds.authority_mps(onward.authority_mps if counts else 0.0)
    return SignalAspect(
        aspect="caution" if not proceed else "preliminary_caution" if warns else "proceed",
        speed_mps=speeds.speed_mps,
        ceiling_mps=authority_mps if authority_mps > speeds.speed_mps else 0.0,
    )


def distant_aspect(layout: Layout, name: str, proceed: bool) -> SignalAspect:
    """A speed of zero would put its lamp out, so it gives the line's own."""
    distant = layout.distants[name]
    heading = Heading(distant.track, distant.direction)
    along_m = layout.graph.along_m(heading, distant.at_m)
    *_, speed_mps = layout.speeds_between(heading, along_m, along_m)[0]
    return SignalAspect(aspect="proceed" if proceed else "caution", speed_mps=speed_mps)
