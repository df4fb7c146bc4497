"""The contract that `wayside conform interlocking:station` tries."""

from pathlib import Path

from wayside.site.layout import Layout
from wayside.site.load import load_layout
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.level_crossings import CROSSING_PROOF
from wayside.wire.terminals.signalling import DETECTION, SIGNAL_COMMAND, SignalAspect
from wayside.wire.wiring import INTERLOCKING
from wayside_services.conformance.contract import Arrangement, Clause, Contract, Dependency
from wayside_services.conformance.rig import Rig

from .signal_box import is_off
from .station_box import StationBox
from .station_by_hand import HandClauses
from .station_crossings import CrossingClauses
from .station_signals import SignalClauses


class StationContract(Contract):
    device = INTERLOCKING

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._box = StationBox(rig)

    @classmethod
    def layout(cls) -> Layout:
        return load_layout(Path(__file__).with_name("station.yaml"))

    def is_permissive(self, value: SignalAspect) -> bool:
        return is_off(value)

    def feed(self) -> None:
        self._box.feed()

    def request(self) -> None:
        self._box.console.send([("set_route", "G-Vale"), ("set_route", "H-Bay.shunt")])

    def prepare(self) -> None:
        self._box.begin_trial()

    def arrangements(self) -> list[Arrangement]:
        road, shunt = (SIGNAL_COMMAND, "G"), (SIGNAL_COMMAND, "H")
        at_once = [Dependency((CROSSING_PROOF, "Road"), road), Dependency((SECTION, "T3"), shunt)]
        return [
            Arrangement(self.permit, at_once),
            Arrangement(self.permit, [Dependency((DETECTION, "D1"), shunt)]),
        ]

    def work(self) -> list[Clause]:
        parts = SignalClauses(self._box), CrossingClauses(self._box), HandClauses(self._box)
        return [clause for part in parts for clause in part.clauses()]
