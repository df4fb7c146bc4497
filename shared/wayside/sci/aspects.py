"""Our aspects as the fields of SCI-LS, and back. Whatever cannot be put across becomes stop."""

import math

from wayside.routes.finding import find_routes
from wayside.routes.limits import limits_over_mps
from wayside.sci.catalogue import UNUSED
from wayside.sci.settings import SciSettings
from wayside.sci.telegram import Fields
from wayside.site.layout import Layout
from wayside.wire.terminals.signalling import Aspect, SignalAspect

_LIT = 0x01
# A speed indicator counts in tens of km/h.
STEP_MPS = 10 / 3.6


def line_speeds_mps(layout: Layout) -> dict[str, float]:
    """For each signal, the lowest line speed on its fastest route. Points do not count."""
    speeds = dict.fromkeys(layout.signals, 0.0)
    for route in find_routes(layout).values():
        speeds[route.entry] = max(speeds[route.entry], min(limits_over_mps(layout, route)))
    return {
        name: speed_mps or layout.speed_limit_mps(layout.signals[name].track)
        for name, speed_mps in speeds.items()
    }


class Aspects:
    """One signal's. `unmarked_mps` is what it allows with no speed indicator."""

    def __init__(self, settings: SciSettings, unmarked_mps: float, on_sight_mps: float) -> None:
        self._codes = codes = settings.aspects
        self._lit = {_LIT, UNUSED} - {settings.dialect.dark}
        self._unmarked_mps = unmarked_mps
        self._on_sight_mps = min(on_sight_mps, unmarked_mps)
        self._basic: dict[object, Aspect] = {
            **dict.fromkeys(codes.proceed, "proceed"),
            **dict.fromkeys(codes.caution, "caution"),
            **dict.fromkeys(codes.stop, "stop"),
        }

    def fields_of(self, shown: SignalAspect) -> Fields:
        """A speed is rounded down, and so one under 10 km/h is stop. SCI has no ceiling."""
        stop = {"basic": self._codes.stop[0]}
        on_sight = shown.aspect == "on_sight"
        steps = min(math.floor(shown.speed_mps / STEP_MPS + 1e-9), UNUSED - 1)
        if shown.speed_mps >= (self._on_sight_mps if on_sight else self._unmarked_mps):
            steps = UNUSED
        if shown.aspect == "stop" or not steps:
            return stop
        if on_sight:
            return {**stop, "extension": self._codes.on_sight[0], "speed": steps}
        return {"basic": getattr(self._codes, shown.aspect)[0], "speed": steps}

    def meaning(self, fields: Fields) -> SignalAspect | None:
        """None for an aspect that is dark, or is not among the codes."""
        aspect, steps = self._basic.get(fields["basic"]), int(fields.get("speed", UNUSED))
        if aspect is None or fields.get("dark", _LIT) not in self._lit:
            return None
        speed_mps = self._unmarked_mps if steps == UNUSED else steps * STEP_MPS
        if aspect == "stop" and fields.get("extension") in self._codes.on_sight:
            aspect, speed_mps = "on_sight", min(speed_mps, self._on_sight_mps)
        if aspect == "stop" or not speed_mps:
            return SignalAspect()
        return SignalAspect(aspect=aspect, speed_mps=speed_mps)
