"""Our aspects as the fields of SCI-LS, and back. Whatever cannot be put across becomes stop."""

import math

from wayside.routes.finding import find_routes
from wayside.routes.limits import limits_over_mps
from wayside.sci.catalogue import UNUSED
from wayside.sci.settings import EXTENSIONS, SciSettings
from wayside.sci.telegram import Fields
from wayside.site.layout import Layout
from wayside.site.settings import InterlockingSettings
from wayside.track.plan import Signal
from wayside.wire.aspects import aspects_of
from wayside.wire.terminals.signalling import SIGHT_ASPECTS, Aspect, SignalAspect

_LIT = 0x01
# A speed indicator counts in tens of km/h.
STEP_MPS = 10 / 3.6


def line_speeds_mps(layout: Layout) -> dict[str, float]:
    """For each signal, the lowest line speed on its fastest route. Points do not count."""
    speeds = dict.fromkeys(layout.all_signals, 0.0)
    for route in find_routes(layout).values():
        speeds[route.entry] = max(speeds[route.entry], min(limits_over_mps(layout, route)))
    return {
        name: speed_mps or layout.speed_limit_mps(layout.all_signals[name].track)
        for name, speed_mps in speeds.items()
    }


class Aspects:
    """One signal's. `unmarked_mps` is what it allows with no speed indicator."""

    def __init__(
        self, settings: SciSettings, signal: Signal, unmarked_mps: float, own: InterlockingSettings
    ) -> None:
        self._codes: dict[Aspect, tuple[int, ...]] = {
            aspect: codes
            for aspect in aspects_of(signal)
            if (codes := getattr(settings.aspects, aspect))
        }
        self._is_distant = signal.kind == "distant"
        self._lit = {_LIT, UNUSED} - {settings.dialect.dark}
        self._unmarked_mps = unmarked_mps
        self._sight_mps = dict.fromkeys(SIGHT_ASPECTS, own.shunt_speed_mps)
        self._sight_mps["on_sight"] = own.on_sight_speed_mps

    def command_for(self, given: SignalAspect) -> Fields:
        """A real distant has no stop, and might answer that by keeping its last aspect."""
        if self._is_distant and given.aspect != "proceed":
            given = SignalAspect(aspect="caution", speed_mps=self._unmarked_mps)
        return self.fields_of(given)

    def fields_of(self, shown: SignalAspect) -> Fields:
        """A speed is rounded down, and so one under 10 km/h is stop. SCI has no ceiling."""
        aspect, stop = shown.aspect, {"basic": self._codes["stop"][0]}
        if aspect == "preliminary_caution" and aspect not in self._codes:
            aspect = "caution"
        steps = min(math.floor(shown.speed_mps / STEP_MPS + 1e-9), UNUSED - 1)
        # A distant's speed binds no one.
        if self._is_distant or shown.speed_mps >= self._within(aspect, self._unmarked_mps):
            steps = UNUSED
        if aspect == "stop" or aspect not in self._codes or not steps:
            return stop
        if aspect in EXTENSIONS:
            return {**stop, "extension": self._codes[aspect][0], "speed": steps}
        return {"basic": self._codes[aspect][0], "speed": steps}

    def meaning(self, fields: Fields) -> SignalAspect | None:
        """None for an aspect that is dark, or is not among this signal's codes."""
        aspect, steps = self._with_code(fields["basic"]), int(fields.get("speed", UNUSED))
        if aspect is None or fields.get("dark", _LIT) not in self._lit:
            return None
        if aspect == "stop":
            aspect = self._with_code(fields.get("extension"), is_extension=True) or "stop"
        speed_mps = self._unmarked_mps if steps == UNUSED else steps * STEP_MPS
        if aspect in SIGHT_ASPECTS:
            speed_mps = self._within(aspect, min(speed_mps, self._unmarked_mps))
        if aspect == "stop" or not speed_mps:
            return SignalAspect()
        return SignalAspect(aspect=aspect, speed_mps=speed_mps)

    def _within(self, aspect: Aspect, speed_mps: float) -> float:
        return min(speed_mps, self._sight_mps.get(aspect, math.inf))

    def _with_code(self, code: object, is_extension: bool = False) -> Aspect | None:
        among = (one for one in self._codes if (one in EXTENSIONS) == is_extension)
        return next((aspect for aspect in among if code in self._codes[aspect]), None)
