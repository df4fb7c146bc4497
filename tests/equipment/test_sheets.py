"""The figures on the sheets agree with simulated trains, which know nothing of them."""

from collections import Counter

import pytest

from tests.support.memory_run import run_in_memory
from tests.support.railways import railway
from wayside.track.platforms import CableSurvey
from wayside.wire.sheet import data_sheet
from wayside.wire.terminals.axles import AXLE_COUNT
from wayside.wire.terminals.cable import CABLE_POSITION
from wayside.wire.terminals.stopping import AXLE_PULSES, RAIL_TONES, STOP_TRUTH
from wayside.wire.terminals.truth import TRAIN_TRUTH
from wayside.wire.wiring import DeviceName, Wiring
from wayside_services.campaigns.stop_bench import TRAIN, StopBench, StopCase
from wayside_services.examples.layouts import open_layout
from wayside_services.examples.scenario_files import scenario_on


def data_of(layout, kind, name):
    return data_sheet(Wiring(layout), DeviceName(kind, name))["data"]


@pytest.mark.parametrize("site", ["junction", "crossover", "tour"])
def test_the_signs_count_a_train_into_the_section_that_it_is_in(site):
    layout = open_layout(site)
    sections = [
        section
        for name in Wiring(layout).ids("evaluator")
        for section in data_of(layout, "axle-evaluator", name)["sections"]
    ]
    passed, counts, counted, entered = Counter(), {}, set(), set()

    def watch(now_s, changes):
        for wire, value in changes:
            if wire.terminal is AXLE_COUNT:
                passed[wire.port[1]] = value.forward - value.backward
            elif wire.terminal is TRAIN_TRUTH:
                for label in layout.site.sections:
                    for track, *ends_m in value.spans:
                        if track == label.track and min(ends_m) < label.at_m < max(ends_m):
                            entered.add(label.id)
        for section in sections:
            count = sum(head["sign"] * passed[head["id"]] for head in section["heads"])
            assert count >= 0, section
            counts[section["id"]] = count
            counted.update([section["id"]] if count else [])

    assert run_in_memory(scenario_on(layout, trains=2), layout, watchers=[watch]).passed
    assert len(entered) >= 3
    assert entered <= counted
    assert set(counts.values()) == {0}


def test_each_evaluator_has_its_own_sections_and_a_head_inside_one_has_no_sign():
    layout = railway(
        {"stem": 200, "loop": 400},
        ends={"West": "stem.begin"},
        points=["P stem.end loop.begin loop.end"],
        heads="stem:100 loop:200",
        sections=[{"id": "Loop", "track": "loop", "at_m": 50, "evaluator": "E2"}],
    )
    (section,) = data_of(layout, "axle-evaluator", "E2")["sections"]
    signs = {head["id"]: head["sign"] for head in section["heads"]}
    assert (section["id"], len(section["heads"])) == ("Loop", 2)
    assert signs == {"stem@100": 1, "loop@200": 0}


@pytest.mark.parametrize(("direction", "cars"), [("up", 3), ("down", 10)])
def test_every_marker_and_the_cable_place_a_train_where_it_stands(direction, cars):
    # Long and off centre, so that neither end can pass for the other.
    survey = CableSurvey(first_m=741.7, last_m=960.3)
    case = StopCase(cars, direction, 30.0, cable_survey=survey)
    bench, seen = StopBench(case), {}
    bench.bus.watchers.append(lambda _, news: seen.update({w.terminal: new for w, new in news}))
    for _ in range(120):
        if STOP_TRUTH not in seen:
            bench.bus.run_for(1.0)
    data = data_of(case.layout(), "stop-profile", TRAIN)
    (approach,) = (one for one in data["approaches"] if one["direction"] == direction)
    stands_m = approach["mark_m"] + seen[STOP_TRUTH].error_m
    heard, dips = seen[RAIL_TONES].heard, 0
    assert [tone.marker for tone in heard[:4]] == ["szm", "pem", "clm", "dip"]
    for tone in heard:
        dips += tone.marker == "dip"
        at_m = approach.get(f"{tone.marker}_m", approach["clm_m"] + dips * data["car_length_m"])
        run_m = (seen[AXLE_PULSES].pulses - tone.ceased) * data["pulse_m"]
        assert at_m + run_m == pytest.approx(stands_m, abs=0.3), tone
    cable = approach["cable"]
    share = seen[CABLE_POSITION].distance_m / cable["counted_m"]
    at_m = cable["first_m"] + share * (cable["last_m"] - cable["first_m"])
    assert at_m == pytest.approx(stands_m, abs=0.05)
    (heard_cable,) = data_of(case.layout(), "cable-receiver", TRAIN)["cables"]
    assert heard_cable["counted_m"] == cable["counted_m"]


def test_a_gradient_is_given_the_way_that_the_train_runs():
    """The line falls from 300 to 700 m, and the platform's centre is at 850."""
    approaches = data_of(open_layout("station"), "stop-profile", "T6")["approaches"]
    assert {one["direction"]: one["gradients"] for one in approaches} == {
        "up": [{"from_m": -550, "to_m": -150, "permille": -10}],
        "down": [{"from_m": 150, "to_m": 550, "permille": 10}],
    }


def test_a_yards_devices_are_told_of_its_own_tracks_alone():
    yards = [
        {"id": "Y1", "tracks": [{"id": "A"}]},
        {"id": "Y2", "tracks": [{"id": "B", "length_m": 90, "fall_permille": -2, "lead_ohm": 1}]},
    ]
    layout = railway({}, yards=yards, settings={"retarder": {"coupling_limit_mps": 1.5}})
    retarder, sensor = (data_of(layout, kind, "Y2") for kind in ("retarder", "distance-sensor"))
    assert retarder["tracks"] == [{"id": "B", "length_m": 90, "fall_permille": -2}]
    assert retarder["coupling_limit_mps"] == 1.5
    assert sensor["tracks"] == [{"id": "B", "length_m": 90, "lead_ohm": 1}]
