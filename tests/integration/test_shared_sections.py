"""A section that a second move may be let into, while the first train is still free to move."""

import pytest

from tests.interlocking.prover.test_proof import edited
from tests.support.memory_run import run_in_memory
from tests.support.railways import scenario_of, train
from wayside.errors import PlacedError
from wayside.routes.control_table import ControlTable
from wayside.site.layout import Layout
from wayside.site.model import Site
from wayside_services.interlocking.prover.proof import prove
from wayside_services.simulator.lookout import Lookout


def line(signals, east_open=True, **more):
    site = {
        "wayside_site": 1,
        "name": "line",
        "settings": {"place_heads": True, "line_speed_mps": 15},
        "tracks": [{"id": "l", "length_m": 1200}],
        "ends": [{"id": "W", "at": "l.begin"}, {"id": "E", "at": "l.end", "open": east_open}],
        "signals": [
            {"id": name, "track": "l", "at_m": at_m, "direction": way, **keys}
            for name, at_m, way, keys in signals
        ],
    }
    return Layout(Site.model_validate(site | more))


@pytest.mark.parametrize("looks_out", [True, False])
def test_a_train_that_outlasts_its_timer_stops_for_a_shunt_from_the_far_end(looks_out, monkeypatch):
    layout = line(
        [
            ("A", 200, "up", {}),
            ("X", 300, "down", {}),
            ("B", 900, "up", {}),
            ("Y", 1000, "down", {"shunt": True}),
        ]
    )
    asked = {3: "W-A", 4: "A-B", 225: "E-Y", 226: "Y-X.shunt"}
    scenario = scenario_of(
        train("T1", "W", "E", top_speed_mps=2.5, dispatched=False),
        train("T2", "E", "W", dispatched=False),
        requests=[{"at_s": s, "do": "set_route", "target": route} for s, route in asked.items()],
        limit_s=360,
    )
    if not looks_out:
        monkeypatch.setattr(Lookout, "_may_be_met", lambda *_: False)
    outcome = run_in_memory(scenario, layout)
    assert [hazard.kind for hazard in outcome.hazards] == ([] if looks_out else ["collision"])


def bay(**keys):
    """A train that turns at the buffers has a whole section to cross before its signal."""
    return line(
        [("A", 500, "up", keys), ("X", 600, "down", {})],
        east_open=False,
        heads=[{"id": "H", "track": "l", "at_m": 1050}],
        platforms=[{"id": "P", "track": "l", "from_m": 1060, "to_m": 1195, "cable": False}],
    )


def test_no_move_is_let_in_to_vehicles_that_could_turn_and_come_to_meet_it():
    with pytest.raises(PlacedError, match="meets no signal before it leaves it"):
        bay(calling_on=True)
    layout = bay(shunt=True)
    row = ControlTable(layout).rows["A-E.shunt"]
    assert row.permissive == ()
    found = prove(edited(layout, row.id, permissive=row.sections[-1:])).counterexample
    assert f"section {row.sections[-1]} of its path is not clear" in found.violation


def test_a_shunt_signal_cannot_let_trains_in_at_an_open_end():
    with pytest.raises(PlacedError, match="so it must be a main signal"):
        line([("S", 0, "up", {"kind": "shunt"})])


def test_a_train_that_has_turned_leaves_its_room_to_one_that_is_called_on():
    site = {
        "wayside_site": 1,
        "name": "bay",
        "settings": {"place_heads": True, "line_speed_mps": 14},
        "tracks": [
            {"id": "in", "length_m": 600, "direction": "up"},
            {"id": "out", "length_m": 600, "direction": "down"},
            {"id": "bay", "length_m": 600},
        ],
        "points": [{"id": "P1", "toe": "bay.begin", "normal": "in.end", "reverse": "out.end"}],
        "ends": [{"id": "B", "at": "bay.end", "open": False}],
        "signals": [
            {"id": "A", "track": "in", "at_m": 500, "direction": "up", "calling_on": True},
            {"id": "X", "track": "bay", "at_m": 30, "direction": "down"},
        ],
        "platforms": [{"id": "P", "track": "bay", "from_m": 340, "to_m": 595, "cable": False}],
    }
    runs = (
        train(name, "in.begin", "out.begin", at_s=at_s, via=[{"at": "P", "turn": True} | stop])
        for name, at_s, stop in (("T1", 0, {"dwell_s": 66}), ("T2", 30, {"dwell_s": 30}))
    )
    outcome = run_in_memory(scenario_of(*runs, limit_s=600), Layout(Site.model_validate(site)))
    first, second = outcome.trains
    assert outcome.passed and second.ended_s < first.ended_s
