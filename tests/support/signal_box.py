"""An interlocking with its controllers, and a test's hand on the sections and the blades."""

from itertools import pairwise

from wayside.runtime.memory import MemoryBus
from wayside.wire.terminal import SITE
from wayside.wire.terminals.axles import SECTION, SectionState
from wayside.wire.terminals.operator import (
    FAULTS,
    REQUESTS,
    ROUTE_ANSWERS,
    Fault,
    Faults,
    Request,
    Requests,
)
from wayside.wire.terminals.signalling import BLADES, INTERLOCKING_STATUS, LAMP, MOTOR, Blades
from wayside.wire.wiring import Wiring
from wayside_services.equipment.points.device import PointController
from wayside_services.equipment.signals.device import SignalController
from wayside_services.interlocking.device import Interlocking

DEVICES = {
    "interlocking": Interlocking,
    "point-controller": PointController,
    "signal-controller": SignalController,
}
STEP_S = 0.25


class SignalBox:
    """Starts with every section clear and all points normal. Blades take a second to move."""

    def __init__(self, layout, interlocking=Interlocking):
        wiring = Wiring(layout)
        kinds = {**DEVICES, "interlocking": interlocking}
        names = [name for name in wiring.devices if name.kind in kinds]
        self.bus = MemoryBus(wiring, names, lambda name, setup: kinds[name.kind](setup))
        self.jammed = set()
        self.driven = set()
        self._travel = dict.fromkeys(layout.graph.node_of_points, 0)
        for points in self._travel:
            self.bus.drive(BLADES, points, Blades(normal=True))
        self.show("vacant", *layout.sections.by_id)
        self.wait(3)

    def wait(self, duration_s):
        for _ in range(round(duration_s / STEP_S)):
            self.bus.run_for(STEP_S)
            for points, travel in self._travel.items():
                motor = self.bus.read(MOTOR, points)
                if motor.to_normal or motor.to_reverse:
                    self.driven.add(points)
                    if points not in self.jammed:
                        travel = min(4, max(0, travel + motor.to_reverse - motor.to_normal))
                        self._travel[points] = travel
                        blades = Blades(normal=travel == 0, reverse=travel == 4)
                        self.bus.drive(BLADES, points, blades)

    def show(self, state, *sections):
        for section in sections:
            self.bus.drive(SECTION, section, SectionState(state=state, reason=""))
        self.wait(STEP_S)

    def occupy(self, *sections):
        self.show("occupied", *sections)

    def vacate(self, *sections):
        self.show("vacant", *sections)

    def run_through(self, *sections):
        """A train that is in the first section moves on until it is wholly in the last."""
        for behind, ahead in pairwise(sections):
            self.occupy(ahead)
            self.vacate(behind)

    def ask_all(self, *pairs):
        requests = tuple(Request(action=action, target=target) for action, target in pairs)
        self.bus.drive(REQUESTS, "console", Requests(requests=requests))
        self.wait(STEP_S)
        return self.bus.read(ROUTE_ANSWERS, SITE).answers

    def ask(self, action, target):
        (answer,) = self.ask_all((action, target))
        return answer

    def set(self, *routes):
        for route in routes:
            answer = self.ask("set_route", route)
            assert answer.accepted, answer.reason
        self.wait(2)

    def restart(self):
        killed = Fault(kind="killed_device", target="interlocking/IX")
        for faults in ((killed,), ()):
            self.bus.drive(FAULTS, "console", Faults(faults=faults))
            self.wait(1)

    @property
    def status(self):
        return self.bus.read(INTERLOCKING_STATUS, SITE)

    def state(self, route):
        return self.status.routes.get(route, "idle")

    def aspect(self, signal):
        return self.bus.read(LAMP, signal).aspect

    def lie(self, points):
        return {0: "normal", 4: "reverse"}.get(self._travel[points])
