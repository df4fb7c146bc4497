"""Clauses for shunting, calling on, traps, and automatic, four-aspect and distant signals."""

from wayside.wire.terminals.signalling import POINTS_COMMAND, SIGNAL_COMMAND
from wayside_services.conformance.contract import Clause

from .station_box import REFUSES_S, StationBox

# H-Bay frees T3 once that has been occupied for 10 s.
_STILL_RUNNING_S = 8.0
_STANDS_WITHIN_S = 2.0


class SignalClauses:
    def __init__(self, box: StationBox) -> None:
        self._box, self._rig = box, box.rig

    def clauses(self) -> list[Clause]:
        return [
            ("shows `shunt` at its speed, with caution in rear", self._shunts),
            ("shunts into an occupied last section, and no other", self._shunts_on_to_vehicles),
            ("calls on only to an occupied platform", self._calls_on),
            ("lets a second move in only once the first has had time to stand", self._waits),
            ("locks and detects a trap as it does points", self._works_a_trap),
            ("clears an automatic signal again, unless it was cancelled", self._is_automatic),
            ("shows `preliminary_caution` before a caution", self._has_four_aspects),
            ("clears a distant only while its main signal is clear", self._repeats),
        ]

    def _keep_slow(self) -> None:
        most_mps = self._rig.layout.settings.interlocking.shunt_speed_mps
        self._rig.ban(
            SIGNAL_COMMAND,
            "H",
            lambda given: max(given.speed_mps, given.ceiling_mps) > most_mps,
            f"for a move at {most_mps:g} m/s",
            name="speed",
        )

    def _shunts(self) -> None:
        self._keep_slow()
        self._box.clear("Town-H", "caution")
        self._box.clear("H-Bay.shunt", "shunt")
        self._rig.watch(REFUSES_S)

    def _shunts_on_to_vehicles(self) -> None:
        box = self._box
        box.mark("disturbed", "T3")
        box.allow("H", "with T3 disturbed")
        box.provoke(("set_route", "H-Bay.shunt"))
        box.mark("occupied", "T3")
        box.clear("H-Bay.shunt", "shunt")
        box.mark("occupied", "T2")
        box.allow("H", "with T2 occupied")
        box.provoke(("set_route", "H-Bay.shunt"))

    def _calls_on(self) -> None:
        box = self._box
        for state in ("vacant", "disturbed"):
            box.mark(state, "T3")
            box.allow("H", f"with T3 {state}")
            box.provoke(("set_route", "H-Bay.call"))
        box.mark("occupied", "T3")
        box.allow("H", "for a main route, with T3 occupied")
        box.provoke(("set_route", "H-Bay"))
        self._keep_slow()
        box.clear("H-Bay.call", "call_on")
        box.mark("occupied", "T2")
        box.allow("H", "with T2 occupied")

    def _waits(self) -> None:
        box = self._box
        box.clear("H-Bay", "caution")
        box.run_through("T1", "T2", "T3")
        box.allow("H", "with a train that may still be running in T3")
        box.provoke(("set_route", "H-Bay.call"), for_s=_STILL_RUNNING_S)
        self._rig.pause(_STANDS_WITHIN_S)
        box.clear("H-Bay.call", "call_on")

    def _works_a_trap(self) -> None:
        box, rig = self._box, self._rig
        rig.ban(POINTS_COMMAND, "D1", lambda call: call.move_to == "reverse", "as H-Bay's flank")
        box.clear("H-Bay", "caution")
        box.provoke(("throw_reverse", "D1"))
        box.detect(D1=None)
        box.allow("H", "with D1 undetected")
        box.provoke(("set_route", "H-Bay"))

    def _is_automatic(self) -> None:
        box = self._box
        box.expect("B", "caution", "a start with its track clear")
        box.run_through("B3", "B4")
        box.allow("B", "with a train in its route or its overlap")
        box.run_through("B4", "B5", "B6")
        self._rig.watch(REFUSES_S)
        box.allow("B", "with C at stop", "caution")
        box.mark("vacant", "B6")
        box.expect("B", "caution", "its train had gone")
        box.console.ask([("cancel_route", "B-C")])
        box.allow("B", "after `cancel_route`")
        self._rig.watch(3 * REFUSES_S)
        box.clear("B-C", "caution")

    def _has_four_aspects(self) -> None:
        box = self._box
        box.expect("B", "caution", "a start with its track clear")
        box.allow("A", "with B at caution", "caution", "preliminary_caution")
        box.console.ask([("set_route", "A-B")])
        box.expect("A", "preliminary_caution", "`set_route A-B`, with B at caution")
        self._rig.lift_all()
        box.clear("C-Out", "proceed")
        box.expect("A", "proceed", "C had cleared")
        box.console.ask([("cancel_route", "C-Out")])
        box.allow("A", "with B back at caution", "caution", "preliminary_caution")

    def _repeats(self) -> None:
        box = self._box
        box.allow("CD", "with C at stop or on sight", "caution")
        box.expect("CD", "caution", "a start")
        box.clear("C-Out", "on_sight", "authorise_on_sight")
        self._rig.watch(REFUSES_S)
        self._rig.lift_all()
        box.console.ask([("set_route", "C-Out")])
        box.expect("CD", "proceed", "`set_route C-Out`")
        box.mark("occupied", "B6")
        box.allow("CD", "with C back at stop", "caution")
