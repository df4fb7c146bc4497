"""Each rule of a whole station has a damaged table or gate that its property catches."""

import pytest

from tests.interlocking.prover.test_proof import edited, tabled
from tests.support.whole_station import whole_station
from wayside.routes.control_table import ControlTable
from wayside.routes.table import TableRoute
from wayside.site.layout import Layout
from wayside_services.interlocking.logic import Logic
from wayside_services.interlocking.prover.proof import WHERE_THEY_APPLY, prove

LAYOUT = whole_station()
ROWS = ControlTable(LAYOUT).rows
FULL_OVERLAP = {"permissive": (), "overlap": ("pe",), "overlap_points": {"PE": "normal"}}
SLOWLY = {"speed_mps": 5.0, "ceiling_mps": 5.0, "overlap_release_s": 200.0}


def caught(logic):
    found = prove(logic, time_limit_s=60).counterexample
    assert found is not None
    return found.property, found.violation


def rewire(logic, gate, without=(), inputs=None):
    """Takes inputs off a gate, or gives it others."""
    gates = logic.netlist.gates
    kept = tuple(net for net in gates[gate].inputs if net not in without)
    assert inputs or kept != gates[gate].inputs
    gates[gate] = gates[gate]._replace(inputs=inputs or kept)
    return logic


def test_it_is_proved_with_single_faults_and_every_property_has_cases():
    proof = prove(Logic(LAYOUT), single_faults=True)
    assert proof.proved
    assert {claim.name for claim in proof.properties} >= WHERE_THEY_APPLY.keys()


@pytest.mark.parametrize(
    ("route", "columns", "name", "words"),
    [
        ("H-B", {"permissive": ("plat",)}, "path", "section plat of its path is not clear"),
        ("Y-B", {"permissive": ("pw", "plat")}, "path", "section pw of its path is not clear"),
        ("Y-B", {"speed_mps": 9.0}, "speed", "where a move on sight has 5"),
        ("Y-B", {"kind": "main", **FULL_OVERLAP}, "aspect", "it has no main aspect"),
        ("C-F", {"kind": "shunt", **SLOWLY}, "aspect", "it has no shunt aspect"),
        ("H-C", {"kind": "call_on", **SLOWLY}, "permissive", "it does not end in a platform"),
        ("H-B.call", {"permissive": ()}, "permissive", "no train is seen to stand"),
        ("H-B.call", {"opposing": ()}, "permissive", "called on toward signal B"),
        ("H-B.call", {"overlap_release_s": 20.0}, "release", "frees section plat"),
        ("B-F", {"level_crossings": ()}, "level_crossing", "level crossing R"),
        ("A1-A2", {"overlap": ()}, "overlap", "section w3 of its overlap"),
    ],
)
def test_a_damaged_row_is_caught(route, columns, name, words):
    found = caught(edited(LAYOUT, route, **columns))
    assert found[0] == name and words in found[1]


def test_a_shunt_move_may_not_leave_against_the_traffic():
    sections = ("w4", "w3b", "w3", "w2b", "w2", "w1")
    row = TableRoute(id="Z-West", entry="Z", exit="West", kind="shunt", sections=sections)
    manual = tuple(one.model_copy(update={"automatic": False}) for one in LAYOUT.site.signals)
    layout = Layout(LAYOUT.site.model_copy(update={"signals": manual}))
    proof = prove(tabled(layout, [*ROWS.values(), row]))
    assert proof.counterexample.property == "direction"
    assert "it leads down track w, where trains run up" in proof.counterexample.violation


def test_an_automatic_signal_over_points_is_caught_though_no_check_refused_it():
    layout = whole_station()
    layout.signals["C"] = layout.signals["C"].model_copy(update={"automatic": True})
    assert caught(Logic(layout))[0] == "automatic"


def test_an_automatic_signal_that_never_comes_due_is_unusable():
    logic = Logic(LAYOUT)
    rewire(logic, logic.due["A1-A2"], inputs=(logic.routes["A1-A2"].called,))
    assert prove(logic).unusable == ["automatic route A1-A2 is not set again behind a train"]


def test_a_green_that_does_not_look_two_signals_ahead_is_caught():
    logic = Logic(LAYOUT)
    rewire(logic, logic.aspects.full_proceed["A1-A2"], [logic.proceed["A2-H"]])
    assert caught(logic)[1].endswith("signal A2 at caution, though it has four aspects")


def test_a_distant_that_clears_for_a_call_on_is_caught():
    logic = Logic(LAYOUT)
    rewire(logic, logic.aspects.distant_proceed["HR"], inputs=(logic.routes["H-B.call"].clear,))
    assert caught(logic) == ("aspect", "distant HR shows proceed toward signal H at stop")


def test_a_road_that_opens_ahead_of_a_train_is_caught():
    logic, lock = Logic(LAYOUT), ROWS["B-F"].sections.index("road")
    unwanted = logic.netlist.gates[logic.crossings.may_open["R"]].inputs[0]
    free, terms = logic.routes["B-F"].free, logic.netlist.gates[unwanted].inputs
    too_soon = tuple(free[0] if net == free[lock] else net for net in terms)
    assert caught(rewire(logic, unwanted, inputs=too_soon)) == (
        "level_crossing",
        "level crossing R may open while a train may still run onto it by route B-F",
    )


def test_a_stale_word_from_a_crossing_is_caught():
    logic = Logic(LAYOUT)
    rewire(logic, logic.crossings.protects["R"], inputs=(logic.crossings.reported["R"],))
    assert caught(logic)[1].endswith("level crossing R has only now been told to close")


@pytest.mark.parametrize("order", ["reverse", "unclip"])
def test_hand_work_that_needs_no_free_points_is_caught(order):
    logic = Logic(LAYOUT)
    gate = logic.hand.orders[("PW",), order]
    name, words = caught(rewire(logic, gate, logic.netlist.gates[gate].inputs[1:2]))
    assert name == "hand_working" and "points PW" in words and "worked by hand" in words


def test_a_motor_that_is_driven_against_a_clip_is_caught():
    logic = Logic(LAYOUT)
    rewire(logic, logic.move[("PW",), "reverse"], logic.hand.on_power(("PW",))[1:])
    assert caught(logic) == ("hand_working", "points PW are commanded while they are clipped")


def test_a_clear_signal_that_rests_on_a_clip_is_caught():
    logic = Logic(LAYOUT)
    gates = logic.netlist.gates
    on_sight = logic.routes["B-F"].conditions
    for _ in range(3):
        on_sight = gates[on_sight].inputs[0]
    name, words = caught(rewire(logic, on_sight, gates[on_sight].inputs[:1]))
    assert name == "hand_working" and "it rests on a clip" in words


def test_a_crossing_that_is_struck_in_too_late_is_caught():
    assert prove(Logic(whole_station(worked_by="trains"))).proved
    name, words = caught(Logic(whole_station(worked_by="trains", strike_in=["e1"])))
    assert name == "level_crossing" and "27 s of warning are due" in words
