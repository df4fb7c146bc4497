import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import tight
from tests.support.railways import railway
from wayside.routes.control_table import ControlTable
from wayside.routes.gradients import Falls
from wayside.track.graph import Heading
from wayside_services.interlocking.prover.slopes import Slopes


def test_a_fall_lengthens_the_approach_and_the_timers_and_lowers_the_speed():
    level, falling = (ControlTable(tight.bank(permille)).rows["A-B"] for permille in (0, -25))
    braking_mps2 = 0.5 - 9.81 * 0.025
    assert (level.release_s, falling.release_s) == (55, math.ceil(5 + 25 / braking_mps2))
    assert (level.speed_mps, falling.speed_mps) == (20, 14.2)
    assert (len(level.approach), len(falling.approach)) == (2, 3)
    assert falling.overlap_release_s > level.overlap_release_s


def test_a_climb_changes_nothing_for_trains_that_go_up_it():
    assert ControlTable(tight.bank(25)).rows["A-B"] == ControlTable(tight.bank(0)).rows["A-B"]


def test_a_fall_behind_the_approach_counts_as_far_as_a_long_train_feels_it():
    def release_s(to_m):
        return ControlTable(tight.bank(-25, to_m - 200, to_m)).rows["B-Main"].release_s

    assert release_s(2800) > release_s(1700) > release_s(1200) > 55


def test_a_site_that_no_brake_can_hold_still_has_a_table():
    row = ControlTable(tight.bank(-70)).rows["A-B"]
    assert 0 < row.speed_mps < 10 and math.isfinite(row.release_s)


stretches = st.lists(
    st.tuples(st.integers(0, 19), st.integers(1, 20), st.integers(-40, 40)), max_size=3
)


@given(st.tuples(stretches, stretches, stretches), st.integers(0, 20), st.integers(0, 30))
def test_table_and_proof_allow_for_the_worst_that_any_train_feels(profiles, at, within):
    """In steps of 50 m, toward a spot on a stem that two legs lead onto, one of them backward."""
    tracks = {
        name: {
            "length_m": 1000,
            "gradients": [
                {"from_m": 50 * start, "to_m": 50 * min(start + steps, 20), "permille": permille}
                for start, steps, permille in profile
            ],
        }
        for name, profile in zip(("stem", "up", "down"), profiles, strict=True)
    }
    layout = railway(tracks, points=["P stem.begin up.end down.begin"])

    def climbs(name):
        slopes = tracks[name]["gradients"]
        return [
            sum(g["permille"] for g in slopes if g["from_m"] <= m < g["to_m"])
            for m in range(0, 1000, 50)
        ]

    worst = 0.0
    for leg in ([-climb for climb in climbs("up")], climbs("down")[::-1]):
        falls = leg + [-climb for climb in climbs("stem")][:at]
        for nose in range(max(len(falls) - within, 1), len(falls) + 1):
            for steps in range(1, min(nose, 42) + 1):
                worst = max(worst, sum(falls[nose - steps : nose]) / steps)
    heading = Heading("stem", "up")
    assert Falls(layout).leading_to(heading, 50 * at, 50 * within).permille == pytest.approx(worst)
    assert Slopes(layout).before(heading, 50 * at, 50 * within).permille == pytest.approx(worst)
