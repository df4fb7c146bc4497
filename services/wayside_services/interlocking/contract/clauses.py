"""The contract of the interlocking. Its clauses are in three parts: signals, locks and release."""

from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from wayside.site.layout import Layout
from wayside.site.load import load_layout
from wayside.wire.terminal import Port, Terminal
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.signalling import DETECTION, SIGNAL_COMMAND, SignalAspect
from wayside.wire.wiring import INTERLOCKING
from wayside_services.conformance.contract import Arrangement, Clause, Contract, Dependency
from wayside_services.conformance.rig import Rig

from .locks import LockClauses
from .plan import RAILWAYS, PlannedRoute, abreast, routes
from .release import ReleaseClauses
from .signal_box import SignalBox, is_off
from .signals import SignalClauses
from .station_clauses import StationContract


class InterlockingContract(Contract):
    device = INTERLOCKING
    further: ClassVar = {"station": StationContract}

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._box = SignalBox(rig)
        self._wanted = routes("A-C", "M-Bay1", "J-K")

    @classmethod
    def layout(cls) -> Layout:
        return load_layout(Path(__file__).with_name("site.yaml"))

    def is_permissive(self, value: SignalAspect) -> bool:
        return is_off(value)

    def feed(self) -> None:
        self._box.feed()

    def request(self) -> None:
        self._box.console.send(("set_route", route.id) for route in self._wanted)

    def permit(self) -> None:
        self.arrangements()[0].permit()

    def prepare(self) -> None:
        self._box.begin_trial()

    def arrangements(self) -> list[Arrangement]:
        """Each input with the first route that needs it, and one from each railway at a time."""
        lanes = []
        for railway in (*RAILWAYS, routes("Quay-U", "Pier-V")):
            needed_by: dict[Port, PlannedRoute] = {}
            for route in railway:
                for name in (*route.sections, *route.overlap):
                    needed_by.setdefault((SECTION, name), route)
                for name in route.lies:
                    needed_by.setdefault((DETECTION, name), route)
            lanes.append(list(needed_by.items()))
        return [
            Arrangement(
                partial(self._set_only, [route for _, route in row]),
                [Dependency(port, (SIGNAL_COMMAND, route.entry)) for port, route in row],
            )
            for row in abreast(lanes)
        ]

    def invalid_values(self, terminal: Terminal[Any]) -> list[dict[str, Any]]:
        return [{"state": "clear"} if terminal is SECTION else {"lie": "left"}]

    def work(self) -> list[Clause]:
        parts = SignalClauses(self._box), LockClauses(self._box), ReleaseClauses(self._box)
        return [clause for part in parts for clause in part.clauses()]

    def _set_only(self, wanted: list[PlannedRoute]) -> None:
        self._wanted = wanted
        self._box.tidy(keep=wanted)
        self._box.set(wanted)
