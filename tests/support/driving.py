"""The simulator alone, with its lamps and motors worked by the test."""

from collections import defaultdict

from wayside.runtime.memory import MemoryBus
from wayside.wire.terminals.signalling import LAMP, SignalAspect
from wayside.wire.terminals.truth import TRAIN_TRUTH
from wayside.wire.wiring import SIMULATOR, Wiring
from wayside_services.equipment.points.physics import PointMachines
from wayside_services.simulator.admission import Admission
from wayside_services.simulator.device import Simulator
from wayside_services.simulator.maintainer import Maintainer
from wayside_services.simulator.movement import Movement
from wayside_services.simulator.reporting import RadioLink
from wayside_services.simulator.train_driver import TrainDrivers

CORE = (PointMachines, Admission, TrainDrivers, Movement, RadioLink, Maintainer)


class Bench(MemoryBus):
    def __init__(self, layout, scenario, clear=""):
        super().__init__(Wiring(layout), [SIMULATOR], lambda _, setup: self._make(setup, scenario))
        self.sent = defaultdict(list)
        self.watchers.append(self._record)
        for signal in clear.split():
            self.show(signal, "proceed")

    def _make(self, setup, scenario):
        simulator = Simulator(setup, scenario, CORE)
        self.world = simulator.world
        return simulator

    def _record(self, now_s, changes):
        for wire, value in changes:
            self.sent[wire.port].append((now_s, value))

    def show(self, signal, aspect, speed_mps=60.0):
        self.drive(
            LAMP, signal, SignalAspect(aspect=aspect, speed_mps=speed_mps * (aspect != "stop"))
        )

    def truth(self, train="T"):
        return self.read(TRAIN_TRUTH, train)

    def history(self, train="T"):
        return [truth for _, truth in self.sent[TRAIN_TRUTH, train] if truth.spans]

    def nose(self, train="T"):
        """The track and position of the nose."""
        spans = self.truth(train).spans
        return (spans[-1][0], spans[-1][2]) if spans else ("", 0.0)

    def run_to_rest(self, train="T", limit_s=400):
        self.run_for(3)
        stood = self.run_for(limit_s, lambda: self.truth(train).speed_mps == 0)
        assert stood, f"{train} never stopped"
