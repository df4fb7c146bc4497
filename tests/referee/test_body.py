from hypothesis import given
from hypothesis import strategies as st

from tests.support.fork import fork_layout
from wayside.track.vehicles import axle_offsets_m
from wayside.wire.terminals.truth import TrainTruth
from wayside_services.referee.body import Body
from wayside_services.referee.ground import Ground

LAYOUT = fork_layout()
# West to Main as one line: where each section ends.
ENDS_M = {"W": 120.0, "J": 180.0, "M": 230.0}


def truth_at(nose_m, cars):
    tail_m = nose_m - 21 * cars
    spans = [
        (track, max(tail_m - start_m, 0.0), min(nose_m - start_m, length_m))
        for track, start_m, length_m in (("stem", 0, 150), ("main", 150, 80))
        if tail_m < start_m + length_m and nose_m > start_m
    ]
    outside_m = max(0.0, nose_m - 230)
    return TrainTruth(
        state="running", spans=spans, cars=cars, distance_m=nose_m, nose_outside_m=outside_m
    )


@given(st.integers(1, 6), st.lists(st.integers(1, 900), min_size=1, max_size=80))
def test_a_body_holds_exactly_the_sections_that_its_axles_are_in(cars, moves_cm):
    body, nose_m = Body(Ground(LAYOUT)), 0.005
    for move_cm in moves_cm:
        nose_m += move_cm / 100
        body.update(0.0, truth_at(nose_m, cars))
        axles_m = [nose_m - offset_m for offset_m in axle_offsets_m(cars)]
        expected = {
            next(name for name, end_m in ENDS_M.items() if axle_m < end_m)
            for axle_m in axles_m
            if 0 < axle_m < 230
        }
        assert body.sections == expected
