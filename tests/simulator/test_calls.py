"""Calls at platforms, checked against where and when the train really stood."""

import pytest
from pytest import approx

from tests.support import railways
from tests.support.journeys import Followed
from tests.support.railways import asked, railway, train
from wayside.errors import PlacedError


def platform(name, track, from_m, to_m):
    return {"id": name, "track": track, "from_m": from_m, "to_m": to_m, "cable": False}


def station(**more):
    """West |-- Home> --< main: One, loop: Two >-- East, with starters 100 m past the platforms."""
    return railway(
        {"west": 400, "main": 400, "loop": 400, "east": 300},
        "Home:west:370:up M:main:350:up L:loop:350:up",
        {"West": "west.begin", "East": "east.end"},
        points=["PW west.end main.begin loop.begin", "PE east.begin main.end loop.end"],
        heads="main:30 loop:30 east:30",
        platforms=[platform("One", "main", 100, 250), platform("Two", "loop", 100, 250)],
        **more,
    )


def halts(signals="", **more):
    return railway(
        {"line": 2400},
        signals,
        {"West": "line.begin", "East": "line.end"},
        platforms=[platform("A", "line", 800, 900), platform("B", "line", 1800, 1900)],
        **more,
    )


def bay():
    return railway(
        {"line": 600},
        "Out:line:400:down",
        {"West": "line.begin"},
        {"Buffer": "line.end"},
        platforms=[platform("Bay", "line", 450, 595)],
    )


def through(*via, **more):
    return train("T", "West", "East", via=via, **more)


@pytest.mark.parametrize("place", ["Two", "L"])
@pytest.mark.parametrize("more", [{"cars": 2}, {"stock": "regional"}], ids=["cars", "stock"])
def test_a_train_calls_centred_on_the_platform_that_it_or_its_starter_names(place, more):
    run = Followed(station(), through({"at": place, "dwell_s": 30}, **more))
    (stand,), (call,) = run.stands(), run.trains["T"].calls
    assert run.outcome.passed and run.trains["T"].held == []
    assert (stand.track, (stand.tail_m + stand.nose_m) / 2) == ("loop", approx(175, abs=0.5))
    assert stand.to_s - stand.from_s == approx(30.5, abs=0.5)
    assert call.at == place
    assert (call.arrived_s, call.departed_s) == approx((stand.from_s, stand.to_s), abs=0.2)


def test_a_train_longer_than_the_platform_stops_at_its_far_end_or_at_the_named_signal():
    assert Followed(station(), through("One", cars=9)).stands()[0].nose_m == approx(250, abs=0.5)
    at_signal = Followed(station(), through({"at": "M", "dwell_s": 5}, cars=9))
    assert at_signal.stands()[0].nose_m == approx(345, abs=0.5)


def test_a_stop_at_a_signal_is_not_made_in_a_platform_that_reaches_into_the_section_behind():
    run = Followed(halts("B4:line:840:up S:line:1000:up"), through({"at": "S", "dwell_s": 5}))
    assert [stand.nose_m for stand in run.stands()] == approx([995], abs=0.5)


def test_a_train_stops_short_of_a_signal_that_stands_in_its_platform():
    run = Followed(halts("S:line:880:up"), through("A", cars=4))
    assert run.outcome.passed
    assert [stand.nose_m for stand in run.stands()] == approx([875], abs=0.5)


@pytest.mark.parametrize(
    ("times", "dwell_s", "booked_s"),
    [
        ({"depart_s": 150}, None, 150),
        ({"depart_s": 10}, 20, 10),
        ({"arrive_s": 10, "depart_s": 15}, 5, 15),
        ({"depart_s": 10, "dwell_s": 40}, 40, 10),
    ],
)
def test_a_train_leaves_at_its_time_and_a_late_one_still_dwells(times, dwell_s, booked_s):
    run = Followed(station(), through({"at": "One", **times}))
    (stand,), (call,) = run.stands(), run.trains["T"].calls
    assert stand.to_s == approx((stand.from_s + dwell_s if dwell_s else booked_s) + 0.5, abs=0.5)
    assert call.delay_s == approx(stand.to_s - booked_s, abs=0.2)


def test_platforms_in_one_block_are_each_called_at_and_others_are_passed():
    assert [s.nose_m for s in Followed(halts(), through("A", "B")).stands()] == approx(
        [871, 1871], abs=0.5
    )
    run = Followed(halts(), through({"at": "A", "pass_s": 30}, {"at": "B", "arrive_s": 60}))
    passed, called = run.trains["T"].calls
    nose_at_centre_s = next(t.time_s for t in run.truths["T"] if t.spans[-1][2] >= 850)
    (stand,) = run.stands()
    assert passed.delay_s == approx(nose_at_centre_s - 30, abs=0.2)
    assert called.delay_s == approx(stand.from_s - 60, abs=0.2)


def test_a_train_that_stands_in_a_platform_does_not_keep_the_route_out_from_another():
    run = Followed(
        station(), through({"at": "Two", "depart_s": 200}), train("Fast", "West", "East", at_s=60)
    )
    assert run.outcome.passed and run.stands("Fast") == []
    assert run.trains["Fast"].ended_s < 200 < run.trains["T"].ended_s


def test_a_train_waits_in_the_platform_for_its_starter_and_is_held_by_it():
    run = Followed(
        station(),
        through({"at": "One", "depart_s": 100}, dispatched=False),
        requests=asked(
            (2, "set_route", "West-Home"), (2, "set_route", "Home-M"), (160, "set_route", "M-East")
        ),
    )
    (stand,), (call,), (hold,) = run.stands(), run.trains["T"].calls, run.trains["T"].held[-1:]
    assert stand.nose_m == approx(196, abs=0.5)
    assert (hold.at, hold.for_s, call.delay_s) == ("M", approx(60, abs=1), approx(61, abs=1))


@pytest.mark.parametrize("second", ["B", "S"])
def test_two_calls_before_one_signal_are_both_made_and_the_route_waits_for_the_second(second):
    layout = railway(
        {"line": 900},
        "S:line:600:up",
        {"West": "line.begin", "East": "line.end"},
        platforms=[platform("A", "line", 350, 450), platform("B", "line", 470, 570)],
    )
    run = Followed(
        layout,
        through("A", {"at": second, "depart_s": 150}),
        expect=[{"signal": "S", "is": "stop", "until_s": 139}],
    )
    assert run.outcome.failures == []
    assert [stand.nose_m for stand in run.stands()] == approx([421, 541], abs=0.5)


def test_a_train_can_call_in_a_bay_before_and_after_it_turns():
    via = ["Bay", "Buffer", {"at": "Bay", "depart_s": 150}]
    run = Followed(bay(), train("T", "West", "West", via=via))
    assert run.outcome.passed and run.trains["T"].calls[1].departed_s == approx(150.5, abs=0.5)


def test_a_stop_at_a_signal_on_the_second_lap_does_not_hold_the_train_on_the_first():
    via = ["R2", {"at": "R2", "dwell_s": 30}]
    run = Followed(railways.ring(), train("T", "R0", "R4", via=via))
    assert run.outcome.passed and run.trains["T"].distance_m == approx(900 + 600, abs=1)


def test_a_train_that_slides_through_a_platform_has_no_arrival_there():
    ice = {"slippery": [{"after_m": 300, "length_m": 700, "adhesion_mps2": 0.05}]}
    run = Followed(halts(), through("A", "B", physics=ice))
    missed, made = run.trains["T"].calls
    assert (missed.at, missed.arrived_s, missed.delay_s, made.at) == ("A", None, None, "B")
    assert made.arrived_s == approx(run.stands()[-1].from_s, abs=0.2)


def test_a_call_in_a_bay_is_made_at_the_buffers_and_covers_the_turn():
    run = Followed(bay(), train("T", "West", "West", via=[{"at": "Bay", "dwell_s": 50}]))
    (stand,) = run.stands()
    assert run.outcome.passed
    assert (stand.nose_m, stand.to_s - stand.from_s) == approx((595, 50.5), abs=0.5)


def test_on_a_ring_each_call_at_one_platform_takes_a_lap():
    layout = railway(
        {"ring": 900},
        "R0:ring:100:up R1:ring:400:up R2:ring:700:up",
        joints=[{"a": "ring.end", "b": "ring.begin"}],
        platforms=[platform("P", "ring", 200, 300)],
    )
    run = Followed(layout, train("T", "R0", "R2", via=["P", "P"]))
    assert run.outcome.passed and len(run.trains["T"].calls) == 2
    assert run.trains["T"].distance_m == approx(900 + 600, abs=1)


def test_a_journey_can_start_and_end_at_a_platform():
    layout = halts("SA:line:950:up SB:line:1950:up")
    run = Followed(layout, train("T", "A", "B", at_s=50, arrive_s=60))
    (stand,), (start, call) = run.stands(), run.trains["T"].calls
    moved_s = next(truth.time_s for truth in run.truths["T"] if truth.speed_mps)
    assert run.truths["T"][0].spans[-1][2] == approx(871)
    assert (moved_s, start.departed_s) == approx((50.5, 50.5), abs=0.3)
    assert run.trains["T"].held == []
    assert run.outcome.passed and stand.nose_m == approx(1871, abs=0.5)
    assert (call.at, call.delay_s) == ("B", approx(stand.from_s - 60, abs=0.2))


def test_a_train_is_put_on_at_the_signal_where_a_head_parts_that_from_the_platform():
    run = Followed(halts("SA:line:1000:up", heads="line:920"), train("T", "A", "East"))
    assert run.outcome.passed and run.truths["T"][0].spans[-1][2] == approx(995)


def test_a_fitted_train_keeps_its_booked_time_and_reports_its_other_stops():
    layout = halts(onboard=[{"id": "T", "cars": 4}])
    run = Followed(layout, through({"at": "B", "depart_s": 240}, stock={"vehicles": [METRO_CAR]}))
    first, second = run.trains["T"].calls
    assert run.outcome.passed and run.trains["T"].held == []
    assert [stop.platform for stop in run.outcome.stops] == [first.at, second.at] == ["A", "B"]
    assert run.stands()[-1].to_s == approx(second.departed_s, abs=0.2) == approx(242, abs=2)


METRO_CAR = {
    "id": "car",
    "count": 4,
    "length_m": 21,
    "mass_kg": 40_000,
    "axles_m": [2, 4.5, 16.5, 19],
    "effort": [{"speed_mps": 10, "effort_n": 42_000}, {"speed_mps": 25, "effort_n": 17_000}],
    "braking_mps2": 0.8,
    "full_brake_mps2": 1.3,
}


@pytest.mark.parametrize(
    ("layout", "journey", "cause"),
    [
        (halts(), through("B", "A"), "no routes lead from 'West' by 'B', 'A' to 'East'"),
        (station(), through("One", "Two"), "no routes lead from 'West' by 'One', 'Two'"),
        (halts(), through("Z"), "unknown platform, signal or buffer stop 'Z'"),
        (halts(), train("T", "A", "East"), "no signal leads out of platform 'A'"),
        (halts("S:line:1300:up"), train("T", "A", "East"), "platform 'A' within 300 m"),
        (
            halts("S:line:950:up"),
            train("T", "A", "East", via=[{"at": "S", "pass_s": 9}]),
            "so it has no call here",
        ),
        (
            halts("S:line:1950:up"),
            train("T", "B", "East", via=["A"]),
            "from 'B', where it starts at signal 'S', by 'A' to 'East'",
        ),
        (
            halts(onboard=[{"id": "T", "cars": 4}]),
            through({"at": "A", "pass_s": 9}),
            "stops at every platform",
        ),
        (
            halts(),
            through(stock={"vehicles": [METRO_CAR | {"length_m": 0.3, "axles_m": [0.1, 0.2]}]}),
            "the referee can follow no train under 5 m",
        ),
        (halts(), through(stock="metro", cars=3), "leave `cars` out"),
        (halts(onboard=[{"id": "T", "cars": 4}]), through(stock="express"), "counts on each"),
        (
            railways.terminus(),
            train("T", "North", "South", via=[{"at": "Buffer", "pass_s": 9}]),
            "no train can pass the buffer stop",
        ),
    ],
)
def test_a_journey_that_cannot_be_made_is_refused_with_its_cause(layout, journey, cause):
    with pytest.raises(PlacedError, match=cause):
        Followed(layout, journey)
