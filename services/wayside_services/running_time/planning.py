"""Times a train over a way that it took in a run, for the report's planned paths."""

from copy import copy

from wayside.scenario.trains import TrainRun, consist_of
from wayside_services.reports.ways import Point, Way
from wayside_services.running_time.course import Course
from wayside_services.running_time.driving import Driving
from wayside_services.simulator.slopes import Slopes
from wayside_services.simulator.train import Leg

# Enough to draw the curve from one stop to the next.
_POINTS = 60


def fastest(
    run: TrainRun, way: Way, from_m: float, to_m: float, entry_mps: float, stops: bool
) -> list[Point]:
    layout = way.layout
    consist = copy(consist_of(run, layout))
    consist.top_speed_mps = min(consist.top_speed_mps, run.top_speed_mps)
    legs = [
        Leg(heading, start_m, start_m + layout.graph.tracks[heading.track].length_m)
        for heading, start_m, *_ in way.pieces
    ]
    driving = Driving(layout, Slopes(layout), consist, Course(legs))
    moments = driving.between(from_m, to_m, stops, entry_mps)
    every_s, kept = moments[-1].time_s / _POINTS, [moments[0]]
    for moment in moments[1:]:
        if moment.time_s - kept[-1].time_s >= every_s or moment is moments[-1]:
            kept.append(moment)
    return [(moment.time_s, moment.nose_m) for moment in kept]
