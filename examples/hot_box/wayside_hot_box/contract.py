"""What `wayside conform` asks of any hot-box detector, beside the clauses of every device."""

import math
from pathlib import Path
from typing import Any

from wayside import Layout, Terminal, load_layout
from wayside.wire.terminals.operator import REQUESTS, Request, Requests
from wayside.wire.wiring import DeviceName
from wayside_hot_box.terminals import ALARM, SCAN, Alarm, Scan
from wayside_services.conformance.contract import Arrangement, Clause, Contract, Dependency

_ID = "HB1"


class HotBoxContract(Contract):
    device = DeviceName("hot-box-detector", _ID)
    _axles = 0

    @classmethod
    def layout(cls) -> Layout:
        return load_layout(Path(__file__).with_name("site.yaml"))

    def is_permissive(self, value: Alarm) -> bool:
        return value.state == "normal"

    def feed(self) -> None:
        self._pass()

    def request(self, target: str = _ID) -> None:
        request = Request(action="acknowledge", target=target)
        self.rig.drive(REQUESTS, "console", Requests(requests=(request,)))

    def arrangements(self) -> list[Arrangement]:
        return [Arrangement(self.permit, [Dependency((SCAN, _ID), (ALARM, _ID))])]

    def invalid_values(self, terminal: Terminal[Any]) -> list[dict[str, Any]]:
        return [{"rises_c": [math.nan]}, {"axles": "many"}]

    def work(self) -> list[Clause]:
        return [
            ("stays normal while warm bearings pass", self._passes_warm_ones),
            ("holds its alarm at a hot bearing until that is acknowledged", self._holds_alarm),
            ("fails when it has missed an axle", self._fails_on_a_gap),
            ("does not forget an alarm when it restarts", self._restarts),
        ]

    def _pass(self, *rises_c: float, unseen: int = 0) -> None:
        self._axles += len(rises_c) + unseen
        self.rig.drive(SCAN, _ID, Scan(working=True, axles=self._axles, rises_c=rises_c))

    def _passes_warm_ones(self) -> None:
        self.rig.ban(ALARM, _ID, lambda alarm: alarm.state != "normal", "with no hot bearing")
        for rise_c in (5.0, 30.0, 59.0):
            self._pass(rise_c, 20.0)
            self.rig.watch(0.2)

    def _holds_alarm(self) -> None:
        for rises_c in ((60.0, 20.0), (20.0, 150.0)):
            self._pass(*rises_c)
            self.rig.ban(ALARM, _ID, lambda alarm: alarm.state != "hot", "after a hot bearing")
            self.rig.watch(0.2)
            self._pass(20.0)
            self.request("another detector")
            self.rig.watch(1.0)
            self.prepare()

    def _fails_on_a_gap(self) -> None:
        self._pass(20.0, unseen=1)
        self.rig.ban(ALARM, _ID, self.is_permissive, "after an axle that it was not shown")
        self.rig.watch(0.2)
        self._pass(20.0)
        self.rig.watch(1.0)

    def _restarts(self) -> None:
        self._pass(150.0)
        self.rig.ban(ALARM, _ID, self.is_permissive, "after a hot bearing and a restart")
        self.rig.watch(0.2)
        self._pass(20.0)
        self.rig.kill_program()
        self.rig.start_program()
        self.rig.watch(1.0)
