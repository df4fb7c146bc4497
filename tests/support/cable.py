"""A fitted train on one straight track, with the simulator's antennas wired to the receiver."""

from itertools import groupby
from typing import NamedTuple

from wayside.runtime.device import CYCLE_S, Inputs, Setup, Step
from wayside.scenario.model import Scenario
from wayside.scenario.trains import TrainRun
from wayside.site.layout import Layout
from wayside.site.model import Site
from wayside.stock.consist import plain_cars
from wayside.track.graph import Heading
from wayside.wire.terminals.cable import ANTENNAS, CABLE_POSITION, CablePosition
from wayside_services.equipment.stopping.device.receiver.device import CableReceiver
from wayside_services.equipment.stopping.physics.antennas import CableAntennas
from wayside_services.simulator.train import Leg, Train
from wayside_services.simulator.world import World

TRACK_M = 1000.0
FROM_M = 300.0


class Seen(NamedTuple):
    true_m: float
    true_mps: float
    position: CablePosition

    @property
    def error_m(self):
        return self.position.distance_m - self.true_m


def states(seen):
    return [state for state, _ in groupby(each.position.state for each in seen)]


def worst_m(seen):
    return max(abs(each.error_m) for each in seen if each.position.state == "tracking")


def cable_layout(length_m=60.0, others=(), survey=None, **cable):
    platform = {"id": "P", "track": "t", "from_m": FROM_M, "to_m": FROM_M + length_m}
    platforms = [{**platform, "cable_survey": survey}, *others]
    site = {
        "wayside_site": 1,
        "name": "cable",
        "settings": {"cable": cable},
        "tracks": [{"id": "t", "length_m": TRACK_M}],
        "platforms": platforms,
        "onboard": [{"id": "T", "cars": 2}],
    }
    return Layout(Site.model_validate(site))


class Rig:
    """`start_m` is the leading antenna's place past the cable's end."""

    def __init__(self, seed=0, speed_mps=10.0, start_m=-5.0, direction="up", layout=None, **keys):
        scenario = Scenario(wayside_scenario=1, name="cable", site="cable", seed=seed, **keys)
        self.layout = layout or cable_layout()
        cable, platform = self.layout.settings.cable, self.layout.site.platforms[0]
        self.world = World(self.layout, scenario)
        self.part = CableAntennas(self.world)
        leg = Leg(Heading("t", direction), 0.0, TRACK_M)
        laid = [one for one in self.part.cables.get(leg.heading, ()) if one.platform == "P"]
        self.cable = laid[0].cable if laid else None
        entry_m = leg.line_m(laid[0].entry_m if laid else FROM_M) + cable.antenna_behind_nose_m
        self._zero_m = entry_m + cable.first_crossing_m(platform.length_m)
        crossings_m = self.cable.crossings_m if laid else (0, cable.crossing_spacing_m)
        nominal_m = (len(crossings_m) - 1) * cable.crossing_spacing_m
        self._stretch = float(crossings_m[-1] - crossings_m[0]) / nominal_m
        run = TrainRun(id="T", origin="a", destination="b", entry_speed_mps=speed_mps)
        self.train = self.world.trains["T"] = Train(run, plain_cars(2), leg, entry_m + start_m)
        self.inputs = Inputs()
        self.position = CABLE_POSITION.restrictive
        self.blocks, self.outputs = [], []
        self.deliver = lambda block: [block]
        self.restart()

    def restart(self):
        self.device = CableReceiver(Setup("T", self.layout))

    @property
    def true_m(self):
        """In nominal metres, as the receiver counts them."""
        return (self.train.nose_m - self._zero_m) / self._stretch

    def tick(self, acceleration_mps2=0.0):
        train, world, step = self.train, self.world, Step()
        train.last_nose_m, train.last_speed_mps = train.nose_m, train.speed_mps
        train.speed_mps += acceleration_mps2 * CYCLE_S
        train.nose_m += (train.speed_mps + train.last_speed_mps) / 2 * CYCLE_S
        world.cycle += 1
        world.now_s = world.cycle * CYCLE_S
        self.part.tick(Inputs(), step)
        for sent in step.outputs.values():
            self.blocks.append(sent)
            for block in self.deliver(sent):
                self.inputs.put(ANTENNAS, "T", block, world.now_s)
                for value in self.device.step(world.now_s + CYCLE_S, self.inputs).outputs.values():
                    self.outputs.append(value)
                    self.position = value
                self.inputs.settle()
        return Seen(self.true_m, train.speed_mps / self._stretch, self.position)

    def run(self, duration_s, acceleration_mps2=0.0):
        return [self.tick(acceleration_mps2) for _ in range(round(duration_s / CYCLE_S))]

    def run_to(self, distance_m):
        return self.run((distance_m - self.true_m) * self._stretch / self.train.speed_mps)

    def brake(self, rate_mps2=0.8):
        cycles = max(round(abs(self.train.speed_mps) / rate_mps2 / CYCLE_S), 1)
        return self.run(cycles * CYCLE_S, -self.train.speed_mps / (cycles * CYCLE_S))

    def stop_at(self, distance_m):
        """Brake evenly, so as to stand exactly there."""
        to_go_m = (distance_m - self.true_m) * self._stretch
        braking_s = round(2 * to_go_m / self.train.speed_mps / CYCLE_S) * CYCLE_S
        self.train.speed_mps = 2 * to_go_m / braking_s
        return self.run(braking_s, -self.train.speed_mps / braking_s)
