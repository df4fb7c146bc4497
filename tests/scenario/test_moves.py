"""What the loader makes of turns, splits and joins, and what it refuses."""

import pytest

from tests.support import railways
from tests.support.railways import scenario_of, train
from tests.support.workings import checked, run_round, run_round_station, turn
from wayside.errors import PlacedError
from wayside.routes.turning import CannotTurn, signal_once_turned
from wayside.scenario.checks import checked_scenario
from wayside.scenario.model import Scenario
from wayside.scenario.named_turns import turn_warnings
from wayside.scenario.plans import plans_of
from wayside.site.layout import Layout
from wayside.site.model import Site
from wayside.track.graph import Heading
from wayside.wire.wiring import Wiring
from wayside_services.examples.layouts import open_layout
from wayside_services.simulator.traffic import TrafficSource

STATION = run_round_station()


def routes_of(layout, *trains):
    plans = plans_of(checked(layout, *trains), layout)
    return {name: [m.route for way in plan.ways for m in way] for name, plan in plans.items()}


def host(cars=3, to="West", **stop):
    return train("T", "West", to, via=[{"at": "PL", **stop}], cars=cars)


def part(**end):
    return {"train": "P", **end}


def test_a_locomotive_runs_round_by_the_loop_and_shunts_only_onto_its_train():
    assert routes_of(STATION, *run_round()) == {
        "T": ["West-HW", "HW-ME", "MW-Out", "Out-West"],
        "L": ["ME-Neck", "HE-LW", "LW-Out", "HW-ME.shunt"],
    }


def test_vehicles_are_followed_through_a_run_round_and_the_result_loads_again():
    wagon = {"length_m": 15, "mass_kg": 30_000, "axles_m": [2, 13], "braking_mps2": 0.6}
    engine = wagon | {"id": "engine", "effort": [{"speed_mps": 0, "effort_n": 90_000}]}
    first, loco = run_round()
    first |= {"cars": None, "stock": {"vehicles": [engine, wagon | {"id": "van", "count": 2}]}}
    scenario = checked_scenario(scenario_of(first, loco), Wiring(STATION))
    consists = plans_of(scenario.trains, STATION)["T"].consists
    assert [[one.id for one in consist.vehicles] for consist in consists] == [
        ["engine", "van/1", "van/2"],
        ["van/1", "van/2"],
        ["van/1", "van/2", "engine"],
    ]
    stored = Scenario.model_validate_json(scenario.model_dump_json(by_alias=True))
    assert checked_scenario(stored, Wiring(STATION)).trains == scenario.trains


def test_two_signals_that_face_apart_mean_a_turn_at_the_first():
    named = train("T", "West", "West", via=["ME", "MW"])
    assert [one.turn for one in checked(STATION, named)[0].via] == [True, False]
    assert "ME-Neck" not in routes_of(STATION, named)["T"]


def test_a_buffer_stop_that_a_journey_needs_is_written_in_with_a_warning():
    (run,) = checked(railways.terminus(), train("T", "North", "South", via=["Home"]))
    assert [one.at for one in run.via] == ["Home", "Buffer"]
    assert "so Buffer was added to `via`" in turn_warnings([run])[0]
    named = checked(railways.terminus(), train("T", "North", "South", via=["Buffer"]))
    assert turn_warnings(named) == []


def test_a_journey_that_ends_where_it_splits_calls_there_once():
    runs = checked(STATION, host(to="PL", detach=part(front=1)), train("P", "T", "Stops"))
    assert ([one.at for one in runs[0].via], runs[0].destination) == (["PL"], "ME")
    assert runs[1].cars == 1


def test_drawn_traffic_names_its_turns_and_keeps_to_the_direction_of_running():
    run = TrafficSource(railways.terminus(), 1).draw("T", origin="North", destination="South")
    assert [one.at for one in run.via] == ["Buffer"]
    source = TrafficSource(open_layout("town"), 1)
    trips = {(run.origin, run.destination, run.via) for run in map(source.draw, "abcdefghijkl")}
    assert trips == {("UpIn", "UpOut", ()), ("DownIn", "DownOut", ())}


def test_a_turned_train_must_be_behind_a_signal_and_in_its_section():
    up = Heading("main", "up")
    assert signal_once_turned(STATION, up, 135, 100) == "MW"
    with pytest.raises(CannotTurn, match="would start beyond that signal"):
        signal_once_turned(STATION, up, 135, 120)
    with pytest.raises(CannotTurn, match="no signal faces the other way"):
        signal_once_turned(STATION, Heading("west", "up"), 100, 20)
    with pytest.raises(CannotTurn, match="and signal Starter is in another"):
        layout = railways.railway(
            {"line": 500},
            "Starter:line:100:down",
            {"W": "line.begin", "E": "line.end"},
            heads="line:300",
        )
        signal_once_turned(layout, Heading("line", "up"), 450, 50)


JOINER = train("J", "West", "T", cars=1)


@pytest.mark.parametrize(
    ("trains", "place", "cause"),
    [
        ([host(cars=6, turn=True)], (0, "via", 0), "T cannot turn at 'PL': it is 126 m long"),
        ([host(attach="X")], (0, "via", 0, "attach"), "unknown train 'X'"),
        ([host(attach="T")], (0, "via", 0, "attach"), "T cannot attach itself"),
        ([host(turn=True), train("P", "T", "West")], (1, "from"), "T never detaches P"),
        ([host(turn=True), JOINER], (1, "to"), "T never attaches J"),
        ([host(attach="J"), train("J", "West", "Stops")], (0, "via", 0, "attach"), "`to: T`"),
        (
            [host(detach=part(rear=3)), train("P", "T", "Stops")],
            (0, "via", 0, "detach"),
            "T has 3 vehicles here, so at most 2",
        ),
        (
            [host(turn=True, detach=part(front=1)), train("P", "T", "Stops", cars=2)],
            (1, "cars"),
            "its vehicles come from T",
        ),
        ([host(attach="J", turn=True), JOINER | {"cars": 3}], (0, "via", 0), "more of section"),
        (
            [host(turn=True, detach=part(rear=1)), train("P", "T", "Stops")],
            (0,),
            "P stands behind T after the split",
        ),
        (
            [host(detach=part(front=1), attach="P"), train("P", "T", "T", via=[turn("LW")])],
            (1, "via", 0),
            "unless it turns at a buffer stop that `via` does not name",
        ),
        (
            [
                host(to="J", attach="J"),
                train("J", "West", "T", via=[{"at": "LE", "attach": "T"}], cars=1),
            ],
            (0, "via", 0),
            "for ever: T waits at PL for J; J waits at LE for T",
        ),
        (
            [host(attach="J", turn=True), JOINER | {"dispatched": False}],
            (0, "via", 0, "attach"),
            "both be dispatched",
        ),
        ([train("T", "PL", "West", via=[turn("PL")])], (0, "via", 0), "where it is put on"),
    ],
)
def test_a_move_that_cannot_be_made_is_refused_with_its_place(trains, place, cause):
    with pytest.raises(PlacedError) as caught:
        checked(STATION, *trains)
    assert (caught.value.place[1:], cause in caught.value.cause) == (place, True), caught.value


def test_a_join_needs_a_route_into_the_occupied_section():
    with pytest.raises(PlacedError, match=r"no route may enter section main\.T1 while T stands"):
        checked(run_round_station(entry=None), host(attach="J", turn=True), JOINER)


def _line_with_a_siding(**keys):
    site = {
        "wayside_site": 1,
        "name": "line",
        "settings": {"place_heads": True},
        "tracks": [{"id": name, "length_m": 600} for name in ("w", "e", "s")],
        "points": [{"id": "P", "toe": "w.end", "normal": "e.begin", "reverse": "s.begin"}],
        "ends": [{"id": "West", "at": "w.begin"}, {"id": "B", "at": "s.end", "open": False}],
    }
    return Layout(Site.model_validate(site | keys))


def test_a_split_before_a_shunt_signal_is_refused_with_that_cause():
    layout = _line_with_a_siding(
        signals=[{"id": "X", "track": "w", "at_m": 550, "direction": "up", "kind": "shunt"}],
        platforms=[{"id": "PL", "track": "w", "from_m": 350, "to_m": 500, "cable": False}],
    )
    with pytest.raises(PlacedError, match="the shunt signal 'X', which a train on a main route"):
        checked(layout, host(to="e.end", detach=part(rear=1)), train("P", "T", "B"))


def test_a_turn_at_buffers_with_no_signal_is_refused_with_that_cause():
    with pytest.raises(PlacedError, match="turns at 'B' meets points before any signal"):
        checked(_line_with_a_siding(), train("T", "West", "West", via=["B"]))
