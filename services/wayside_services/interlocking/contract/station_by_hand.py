"""Clauses for points that are wound by hand and clipped."""

from wayside.wire.terminal import SITE
from wayside.wire.terminals.hand_working import CLIPS, HAND_ORDERS, HandOrder
from wayside.wire.terminals.signalling import POINTS_COMMAND, SIGNAL_COMMAND
from wayside_services.conformance.contract import Clause
from wayside_services.conformance.rig import REACT_S

from .station_box import REFUSES_S, StationBox


class HandClauses:
    def __init__(self, box: StationBox) -> None:
        self._box, self._rig = box, box.rig

    def clauses(self) -> list[Clause]:
        return [
            ("lets no one touch points that are occupied or locked", self._orders_when_free),
            ("drives no points from their winding until they are unclipped", self._cuts_motor),
            ("clears no signal over points that are being wound", self._waits_for_the_clip),
            ("takes a clip for detection only on sight, and only in its lie", self._trusts_clips),
        ]

    def _order(self, action: str, order: HandOrder) -> None:
        self._box.console.ask([(action, "P1")])
        self._rig.expect(
            HAND_ORDERS, SITE, lambda given: given.orders.get("P1") == order, f"`{action} P1`"
        )

    def _ban_orders(self, when: str) -> None:
        self._rig.ban(HAND_ORDERS, SITE, lambda given: "P1" in given.orders, when)
        self._rig.settle()

    def _orders_when_free(self) -> None:
        box = self._box
        self._order("wind_normal", "normal")
        box.mark("occupied", "T2")
        self._ban_orders("with T2 occupied")
        box.clip(P1="normal")
        box.provoke(("wind_reverse", "P1"), ("unclip", "P1"))
        box.mark("vacant", "T2")
        box.clear("H-Bay", "caution")
        self._ban_orders("with H-Bay set over them")
        box.provoke(("wind_reverse", "P1"), ("unclip", "P1"))

    def _cuts_motor(self) -> None:
        box, rig = self._box, self._rig
        rig.ban(POINTS_COMMAND, "P1", lambda call: call.move_to, "with the points in hand")
        self._order("wind_normal", "normal")
        box.provoke(("throw_reverse", "P1"), ("set_route", "H-Yard"))
        box.clip(P1="normal")
        box.provoke(("throw_reverse", "P1"), ("set_route", "H-Yard"))
        self._order("unclip", "unclip")
        box.provoke(("throw_reverse", "P1"))
        rig.lift_all()
        box.clip()
        rig.pause(REFUSES_S)
        box.console.ask([("throw_reverse", "P1")])
        rig.expect(POINTS_COMMAND, "P1", lambda call: call.move_to, "an unclipping and a throw")

    def _waits_for_the_clip(self) -> None:
        box = self._box
        box.detect(P1=None)
        box.allow("H", "with P1 undetected, or wound home and not yet clipped")
        box.provoke(("set_route", "H-Bay"))
        self._order("wind_normal", "normal")
        box.detect(P1="normal")
        box.provoke(("set_route", "H-Bay"))
        self._rig.lift_all()
        box.clip(P1="normal")
        box.clear("H-Bay", "caution")

    def _trusts_clips(self) -> None:
        box, rig = self._box, self._rig
        box.detect(P1=None)
        self._order("wind_reverse", "reverse")
        box.clip(P1="reverse")
        box.allow("H", "with P1 undetected, and clipped the other way")
        box.provoke(("authorise_on_sight", "H-Bay"))
        self._order("wind_normal", "normal")
        box.clip(P1="normal")
        box.allow("H", "for `set_route`, with P1 clipped and undetected")
        box.provoke(("set_route", "H-Bay"))
        box.clear("H-Bay", "on_sight", "authorise_on_sight")
        rig.silence(CLIPS, SITE)
        rig.ban(
            SIGNAL_COMMAND,
            "H",
            lambda given: given.aspect != "stop",
            "with the clips' wire silent",
            rig.timeout_s + REACT_S,
        )
