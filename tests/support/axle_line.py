"""A plain line with the simulator's coils, real heads and a real evaluator, and a train to push.

West |---A---|---B---|---C---| East
     H0      H1      H2      H3
"""

from wayside.runtime.device import CYCLE_S
from wayside.runtime.memory import MemoryBus
from wayside.scenario.model import Scenario
from wayside.scenario.trains import TrainRun
from wayside.site.layout import Layout
from wayside.site.model import Site
from wayside.stock.consist import plain_cars
from wayside.track.graph import Heading
from wayside.wire.terminals.axles import AXLE_COUNT, SECTION
from wayside.wire.terminals.operator import FAULTS, REQUESTS, Fault, Faults, Request, Requests
from wayside.wire.wiring import SIMULATOR, Wiring
from wayside_services.equipment.axle_counter.physics.coils import CoilPart
from wayside_services.host.build import builder
from wayside_services.simulator.device import Simulator
from wayside_services.simulator.train import Leg, Train
from wayside_services.simulator.world import Part

LENGTH_M = 300


def line_layout(**settings):
    site = {
        "wayside_site": 1,
        "name": "line",
        "settings": settings,
        "tracks": [{"id": "line", "length_m": LENGTH_M}],
        "heads": [{"id": f"H{n}", "track": "line", "at_m": 100 * n} for n in range(4)],
        "sections": [
            {"id": name, "track": "line", "at_m": 50 + 100 * n} for n, name in enumerate("ABC")
        ],
    }
    return Layout(Site.model_validate(site))


class _Pusher(Part):
    """Moves each train at whatever speed the test gave it, until its tail is out."""

    def tick(self, inputs, step):
        for train in list(self.world.trains.values()):
            train.last_nose_m = train.nose_m
            train.nose_m += train.speed_mps * CYCLE_S
            if train.tail_m > LENGTH_M:
                del self.world.trains[train.id]


class AxleLine:
    def __init__(self, seed=1, **keys):
        layout = line_layout()
        scenario = Scenario(wayside_scenario=1, name="line", site="line", seed=seed, **keys)
        wiring = Wiring(layout)
        devices = [name for name in wiring.devices if name.kind.startswith("axle-")]

        def simulator(setup):
            device = Simulator(setup, scenario, [_Pusher, CoilPart])
            self.world = device.world
            return device

        build = builder(scenario, {"simulator": simulator})
        self.bus = MemoryBus(wiring, [SIMULATOR, *devices], build)
        self.changes = []
        self.bus.watchers.append(lambda _, changes: self.changes.extend(changes))
        self.bus.run_for(0.5)
        self.reset("A", "B", "C")
        self.changes.clear()

    def reset(self, *sections, action="reset_direct"):
        requests = tuple(Request(action=action, target=section) for section in sections)
        self.bus.drive(REQUESTS, "console", Requests(requests=requests))
        self.bus.run_for(0.2)

    def set_faults(self, *faults):
        held = tuple(Fault(kind=kind, target=target) for kind, target in faults)
        self.bus.drive(FAULTS, "console", Faults(faults=held))

    def add_train(self, cars=2, direction="up"):
        run = TrainRun(id="T", origin="West", destination="East")
        self.train = Train(run, plain_cars(cars), Leg(Heading("line", direction), 0, LENGTH_M), 0.0)
        self.world.trains["T"] = self.train

    def move_to(self, nose_m, speed_mps):
        """Run the train to a spot, forwards or backwards, at about this speed."""
        distance_m = nose_m - self.train.nose_m
        cycles = max(1, round(abs(distance_m) / speed_mps / CYCLE_S))
        self.train.speed_mps = distance_m / cycles / CYCLE_S
        self.bus.run_for(cycles * CYCLE_S)
        self.train.speed_mps = 0.0

    def run_through(self, speed_mps):
        self.move_to(LENGTH_M + self.train.length_m + 1, speed_mps)
        self.bus.run_for(3)

    def states(self):
        return [self.bus.read(SECTION, name).state for name in "ABC"]

    def count(self, head):
        return self.bus.read(AXLE_COUNT, head)

    def sent(self, terminal, subject):
        return [value for wire, value in self.changes if wire.port == (terminal, subject)]
