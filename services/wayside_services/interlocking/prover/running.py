"""What braking demands of a path's speed command and timers, read off the track graph."""

import math
from typing import NamedTuple

from wayside.site.layout import Layout

from .slopes import Pull
from .survey import Path, Survey


class Running(NamedTuple):
    """Times are for a train that keeps to the commanded speed."""

    pull: Pull
    # The highest speed that may be commanded, and what sets it.
    most_mps: float
    because: str
    # The highest line speed, and the speed from which a train can stop by the path's end.
    highest_mps: float
    stopping_mps: float
    # From the path's start to its last section, and from there to a stand at its end.
    to_last_section_s: float
    to_stand_s: float


def running_over(layout: Layout, survey: Survey, path: Path, commanded_mps: float) -> Running:
    start, heading = layout.signal_heads[path.signal]
    setback_m = survey.setback_m(path.signal)
    pull = max(
        survey.slopes.before(heading, layout.graph.along_m(heading, start.at_m), setback_m),
        survey.slopes.over(stretch[:3] for stretch in path.stretches),
    )
    braking_mps2 = max(layout.settings.interlocking.braking_mps2 - pull.mps2, 0.0)
    reaches = [*survey.lead_in(path.signal), *(stretch[:3] for stretch in path.stretches)]
    own = layout.signals[path.signal].track
    on_line = survey.line_speeds.over(reaches) or [(layout.speed_limit_mps(own), own)]
    limits = [(speed_mps, f"track {track} allows") for speed_mps, track in on_line]
    limits += [
        (survey.turnouts_mps[name], f"points {name} allow")
        for name, lie, _ in path.points
        if lie == "reverse" and name in survey.turnouts_mps
    ]
    stopping_mps = math.inf
    if not path.leaves_site:
        room_m = setback_m + path.length_m
        room_m -= survey.setback_m(path.next_signal) if path.next_signal else 0.0
        mark = f"signal {path.next_signal}" if path.next_signal else "the buffer stop"
        slope = f", with the fall of {pull.permille:.3g} ‰ on {pull.track}," if pull.mps2 else ""
        because = f"the {room_m:.0f} m to {mark}{slope} let a train stop from"
        stopping_mps = math.sqrt(2 * braking_mps2 * max(room_m, 0.0))
        limits.append((stopping_mps, because))
    last = len(path.sections) - 1
    last_m = sum(s.to_m - s.from_m for s in path.stretches if s.section == last)
    entering_mps = min(commanded_mps, math.sqrt(2 * braking_mps2 * last_m))
    to_stand_s = 0.0 if braking_mps2 else math.inf
    if entering_mps:
        to_stand_s = last_m / entering_mps + entering_mps / (2 * braking_mps2)
    to_last_s = (path.length_m - last_m) / commanded_mps
    return Running(pull, *min(limits), max(on_line)[0], stopping_mps, to_last_s, to_stand_s)
