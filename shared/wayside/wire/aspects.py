"""Which aspects each kind of signal has."""

from wayside.track.plan import Signal
from wayside.wire.terminals.signalling import Aspect


def aspects_of(signal: Signal) -> tuple[Aspect, ...]:
    """All that it may be commanded to show. At a distant, `stop` is a failure."""
    if signal.kind == "distant":
        return "stop", "caution", "proceed"
    if signal.kind == "shunt":
        return "stop", "on_sight", "shunt"
    has: dict[Aspect, bool] = {
        "preliminary_caution": signal.aspects == 4,
        "shunt": signal.shunt,
        "call_on": signal.calling_on,
    }
    return "stop", "on_sight", "caution", "proceed", *(one for one in has if has[one])
