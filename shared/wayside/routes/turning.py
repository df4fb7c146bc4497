"""Where a standing train is on the plain line, and which signal it faces once it has turned."""

import math

from wayside.errors import InputError
from wayside.routes.berths import STOP_SHORT_M, berth_before, berth_in
from wayside.routes.network import berth_behind, spans_behind, starters_behind
from wayside.routes.platforms import platforms_by_name, stops_beyond
from wayside.site.layout import Layout
from wayside.track.graph import Heading

# A train driver may stop this far short of the mark, or this far past it.
SHORT_OF_MARK_M, PAST_MARK_M = 3.0, 1.0


class CannotTurn(InputError):
    """Its text is the reason."""


def signal_once_turned(layout: Layout, heading: Heading, nose_at_m: float, length_m: float) -> str:
    """For a train whose nose is at a spot on a track, before it turns.

    Only its own section is kept for a train that has no route, so it must not have another to
    run through before its signal.
    """
    starters = starters_behind(layout, heading, nose_at_m)
    starter = next((one for one in starters if one.room_m > length_m), None)
    if starter is None and not starters:
        raise CannotTurn("no signal faces the other way on the plain line behind it")
    if starter is None:
        raise CannotTurn(
            f"it is {length_m:g} m long, and signal {starters[-1].signal} is only"
            f" {starters[-1].room_m:.0f} m behind its nose, so it would start beyond that signal"
        )
    between = [name for name, left_m in starter.trail[:-1] if left_m < starter.room_m - length_m]
    if between:
        raise CannotTurn(
            f"it would start in section {between[0]}, and signal {starter.signal} is in another"
        )
    return starter.signal


def signal_turned_at(layout: Layout, stop: str, short_m: float, length_m: float) -> str:
    """For a train whose mark is `short_m` before a signal or buffer stop, wherever it stops."""
    signals = {
        signal_once_turned(layout, *_spot_before(layout, stop, nose_m), length_m)
        for nose_m in (max(short_m - PAST_MARK_M, 0.0), short_m + SHORT_OF_MARK_M)
    }
    if len(signals) > 1:
        raise CannotTurn(f"its tail stops too near signal {' or '.join(sorted(signals))}")
    return signals.pop()


def mark_short_m(layout: Layout, place: str, stop: str, length_m: float) -> float:
    """How far before a signal or buffer stop a train's nose is, when it calls at a place."""
    platform = platforms_by_name(layout).get(place)
    is_signal = stop in layout.signals
    if platform is not None:
        centre_m = -stops_beyond(layout, platform)[stop] - platform.length_m / 2
        post_m, buffers_m = (0.0, math.inf) if is_signal else (None, 0.0)
        return -berth_in(platform, centre_m, length_m, post_m, buffers_m).mark_m
    berth = berth_before(layout, stop, 0.0, length_m) if is_signal else None
    return STOP_SHORT_M if berth is None else -berth.mark_m


def last_section(layout: Layout, stop: str) -> tuple[str, float]:
    """The section before a signal or buffer stop, and how much plain line it has there."""
    berth = berth_behind(layout, stop)
    *earlier, (section, _) = berth.trail
    return section, min((left_m for _, left_m in earlier), default=berth.room_m)


def _spot_before(layout: Layout, stop: str, short_m: float) -> tuple[Heading, float]:
    for heading, from_m, to_m in spans_behind(layout, stop):
        if short_m <= abs(to_m - from_m):
            return heading.reversed(), from_m + math.copysign(short_m, to_m - from_m)
        short_m -= abs(to_m - from_m)
    raise CannotTurn(f"it does not stand on the plain line before {stop}")
