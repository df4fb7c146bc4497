"""Where a train stops in a platform."""

import math
from typing import NamedTuple

from wayside.routes.network import berth_behind
from wayside.routes.platforms import starters_of, stops_beyond
from wayside.site.layout import Layout
from wayside.track.platforms import Platform

# A train stops this far before a signal or a buffer stop.
STOP_SHORT_M = 5.0
# A train runs up to a buffer stop that is this near beyond its platform.
BUFFERS_WITHIN_M = 15.0


class Berth(NamedTuple):
    """A platform on a train's own line, and where the nose is to stop in it."""

    centre_m: float
    far_end_m: float
    mark_m: float


def berth_in(
    platform: Platform, centre_m: float, length_m: float, post_m: float | None, buffers_m: float
) -> Berth:
    """For a train of `length_m`. `post_m` is the next signal beyond the centre, if there is one."""
    far_end_m = centre_m + platform.length_m / 2
    mark_m = min(centre_m + length_m / 2, far_end_m)
    if post_m is not None:
        mark_m = min(mark_m, post_m - STOP_SHORT_M)
    elif buffers_m <= far_end_m + BUFFERS_WITHIN_M:
        mark_m = buffers_m - STOP_SHORT_M
    return Berth(centre_m, far_end_m, mark_m)


def berth_before(layout: Layout, signal: str, post_m: float, length_m: float) -> Berth | None:
    """The platform that a signal at `post_m` leads out of, for a stop that is booked at the signal.

    The train must fit it, and there hold only the section that it would hold at the signal.
    """
    berths = [
        berth_in(platform, centre_m, length_m, post_m, math.inf)
        for platform in layout.site.platforms
        if platform.length_m >= length_m and signal in starters_of(layout, platform)
        for centre_m in [post_m - stops_beyond(layout, platform)[signal] - platform.length_m / 2]
    ]
    if not berths:
        return None
    nearest = max(berths, key=lambda berth: berth.centre_m)
    *further_back, _ = berth_behind(layout, signal).trail
    room_m = min((left_m for _, left_m in further_back), default=math.inf)
    return nearest if post_m - nearest.mark_m + length_m < room_m else None
