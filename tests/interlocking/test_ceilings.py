"""What a signal allows a train driver who knows the line, and what the proof makes of it."""

import pytest

from tests.support import tight
from tests.support.railways import railway, ring
from tests.support.signal_box import SignalBox
from wayside.routes.control_table import ControlTable
from wayside.site.layout import Layout
from wayside.wire.terminals.signalling import LAMP
from wayside_services.interlocking.aspects import RouteSpeeds
from wayside_services.interlocking.logic import Logic
from wayside_services.interlocking.prover.proof import prove


def fork(*speeds):
    """Blocks of 100 m lead to C. From there `far` is 2 km to an open end, and `bay` is 100 m.

    At 0.5 m/s², one block takes 100 from the square of a speed.
    """
    return railway(
        {"line": {"length_m": 2250, "speeds": speeds}, "far": 2000, "bay": 50},
        "A:line:2000:up B:line:2100:up C:line:2200:up",
        {"West": "line.begin", "Far": "far.end"},
        {"Bay": "bay.end"},
        [{"id": "P", "toe": "line.end", "normal": "far.begin", "reverse": "bay.begin"}],
        "far:30 bay:30 line:1000 line:1300",
        settings={"line_speed_mps": 30, "interlocking": {"overlap_m": 0}},
    )


def allowed(box, signals="ABC"):
    return [box.bus.read(LAMP, signal).authority_mps for signal in signals]


def violation(layout):
    found = prove(Logic(layout)).counterexample
    return f"{found.property}: {found.violation}"


def test_a_ceiling_follows_the_signals_beyond_and_the_route_that_is_set():
    box = SignalBox(fork())
    box.set("A-B")
    assert allowed(box) == [10, 0, 0]
    box.set("B-C")
    assert allowed(box) == [14.1, 10, 0]
    box.set("C-Bay")
    assert allowed(box) == [17.2, 14.1, 10]
    box.ask("cancel_route", "C-Bay")
    assert allowed(box) == [14.1, 10, 0]
    box.set("C-Far")
    assert allowed(box) == [30, 30, 30]
    assert [box.bus.read(LAMP, signal).speed_mps for signal in "ABC"] == [10, 10, 30]
    box.show("disturbed", "far.T1")
    assert allowed(box) == [14.1, 10, 0]
    assert box.ask("authorise_on_sight", "C-Far").accepted
    assert allowed(box) == [14.1, 10, 5]


def test_ceilings_rise_round_a_ring_and_fall_back_from_a_signal_that_drops():
    layout, signals = ring(blocks=4, block_m=100), ["R0", "R1", "R2", "R3"]
    box = SignalBox(layout)
    box.set("R0-R1", "R1-R2", "R2-R3", "R3-R0")
    assert allowed(box, signals) == [25] * 4
    box.ask("cancel_route", "R3-R0")
    assert allowed(box, signals) == [17.2, 14.1, 10, 0]
    assert prove(Logic(layout), single_faults=True).proved


@pytest.mark.parametrize(
    ("columns", "most_mps"),
    [
        ({"speed_mps": 8}, 8),
        ({"ceiling_mps": None}, 10),
        ({"ceiling_mps": 20}, 20),
        ({"ceiling_mps": 6}, 6),
    ],
)
def test_a_table_that_states_less_holds_a_train_to_it(columns, most_mps):
    layout = tight.with_edit(fork(), "B-C", **columns)
    box = SignalBox(layout)
    box.set("B-C", "C-Far")
    assert allowed(box, "B") == [most_mps]
    assert prove(Logic(layout)).proved


def test_a_restriction_binds_the_speed_for_its_direction_and_not_the_ceiling():
    slow = {"from_m": 1500, "to_m": 1501, "speed_mps": 4}
    rows = [ControlTable(fork(slow | {"direction": way})).rows["West-A"] for way in ("up", "down")]
    assert [(row.speed_mps, row.ceiling_mps) for row in rows] == [(4, 30), (30, 30)]
    assert "track line allows only 4 m/s" in violation(
        tight.with_edit(fork(slow), "West-A", speed_mps=5)
    )


@pytest.mark.parametrize("direction", ["up", "down"])
def test_approach_locking_allows_for_a_faster_stretch_that_leads_to_the_signal(direction):
    fast = fork({"from_m": 1100, "to_m": 1900, "speed_mps": 40, "direction": direction})
    plain, own = (ControlTable(layout).rows["A-B"] for layout in (fork(), fast))
    assert prove(Logic(fast)).proved
    if direction == "down":
        assert own == plain
        return
    assert (plain.release_s, own.release_s) == (65, 85)
    assert len(own.approach) == len(plain.approach) + 1
    for column in ("release_s", "approach"):
        stale = tight.with_edit(fast, "A-B", **{column: getattr(plain, column)})
        assert violation(stale).startswith("release")


def test_a_ceiling_over_the_line_speed_is_refused():
    words = violation(tight.with_edit(fork(), "C-Far", ceiling_mps=31))
    assert words.startswith("speed") and "31 m/s, where the line allows at most 30 m/s" in words


def test_an_interlocking_that_counts_too_much_on_the_next_signal_is_refused(monkeypatch):
    def adds_speeds(speeds, onward_mps):
        return min(speeds.ceiling_mps, speeds.stopping_mps + onward_mps)

    monkeypatch.setattr(RouteSpeeds, "authority_mps", adds_speeds)
    assert "from which a train cannot brake to 10 m/s by signal" in violation(fork())


def test_an_interlocking_that_forgets_a_fall_is_refused():
    site = fork().site
    slope = {"from_m": 2100, "to_m": 2200, "permille": -20}
    tracks = [site.tracks[0].model_dump() | {"gradients": [slope]}, *site.tracks[1:]]
    logic = Logic(Layout(type(site).model_validate(site.model_dump() | {"tracks": tracks})))
    assert prove(logic).proved
    logic.speeds["B-C"] = logic.speeds["B-C"]._replace(stopping_mps=10)
    assert "cannot brake to 0 m/s by signal C" in prove(logic).counterexample.violation
