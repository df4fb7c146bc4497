"""No axle moves in a split or a coupling, so every count stays true, wherever the wheels stand."""

from itertools import pairwise
from random import Random

import pytest

from tests.support.railways import scenario_of, train
from tests.support.run_round import HAULED, signal, site_of
from wayside.runtime.memory import MemoryBus
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.signalling import LAMP, SignalAspect
from wayside.wire.terminals.truth import TRAIN_TRUTH
from wayside.wire.wiring import SIMULATOR, Wiring
from wayside_services.host.build import builder
from wayside_services.simulator.device import Simulator

# The line is laid in pieces of this length, and signal A stands on the last of them.
PIECE_M, PIECES = 20, 10


def unplanned(setup, scenario):
    """The loader would refuse a split over a head, but a train can stop short of its mark."""
    simulator = Simulator(setup, scenario)
    simulator.world.plans = {}
    return simulator


class Line:
    """West |--- short tracks that lie either way round --- A> --- <B ---| East"""

    def __init__(self, seed, heads_m=()):
        chance = Random(seed)
        self._ways = [chance.choice(("up", "down")) for _ in range(PIECES - 1)] + ["up"]
        sides = [("begin", "end")[:: 1 if way == "up" else -1] for way in self._ways]
        legs = [[f"t{number}.{side}" for side in pair] for number, pair in enumerate(sides)]
        self.layout = site_of(
            {f"t{number}": PIECE_M for number in range(PIECES)} | {"east": 80},
            [signal("A", f"t{PIECES - 1}", 15, "up"), signal("B", "east", 40, "down")],
            [self._spot(line_m) for line_m in heads_m],
            joints=[{"a": a[1], "b": b[0]} for a, b in pairwise([*legs, ["east.begin"]])],
            ends=[{"id": "West", "at": legs[0][0]}, {"id": "East", "at": "east.end"}],
        )

    def _spot(self, line_m):
        number, at_m = divmod(line_m, PIECE_M)
        return f"t{number:.0f}", at_m if self._ways[int(number)] == "up" else PIECE_M - at_m

    def axles_m(self, truth):
        track, _, at_m = truth.spans[-1]
        number = int(track[1:])
        nose_m = number * PIECE_M + (at_m if self._ways[number] == "up" else PIECE_M - at_m)
        return [nose_m - behind_m for behind_m in truth.axles_m]

    def work(self, origin):
        """T leaves its front behind and J joins what is left. Gives T's truth once they are one."""
        stop = {"at": "A", "detach": {"train": "F", "front": 3}, "attach": "J"}
        runs = (
            train("T", "West", "East", cars=5, via=[stop]),
            train("F", "T", "East"),
            train("J", origin, "T", stock=HAULED, at_s=95),
        )
        scenario = scenario_of(*runs, maintainer=False)
        wiring = Wiring(self.layout)
        counters = [name for name in wiring.devices if name.kind.startswith("axle-")]
        build = builder(scenario, {"simulator": lambda setup: unplanned(setup, scenario)})
        bus = self.bus = MemoryBus(wiring, [SIMULATOR, *counters], build)
        bus.run_for(3)
        self.states = set()
        bus.watchers.append(self._note)
        self._show("West", "A", "East", "B")
        self._until("F", lambda truth: truth.state == "arrived")
        self._show("West", "East", "B")
        joined = self._until("T", lambda truth: truth.axles_m)
        self._show("A")
        self._until("T", lambda truth: truth.state == "arrived")
        bus.run_for(2)
        return joined

    def _note(self, now_s, changes):
        self.states |= {value.state for wire, value in changes if wire.terminal is SECTION}

    def _show(self, *off):
        for name in self.layout.signals:
            lamp = SignalAspect(aspect="shunt", speed_mps=8) if name in off else SignalAspect()
            self.bus.drive(LAMP, name, lamp)

    def _until(self, name, is_so):
        assert self.bus.run_for(200, lambda: is_so(self.bus.read(TRAIN_TRUTH, name)))
        return self.bus.read(TRAIN_TRUTH, name)


@pytest.mark.parametrize("origin", ["West", "East"])
def test_wheels_that_stand_on_heads_are_counted_once(origin, seed=1):
    bare, chance = Line(seed), Random(seed)
    axles_m = bare.axles_m(bare.work(origin))
    line = Line(seed, [round(at_m + chance.uniform(-0.2, 0.2), 3) for at_m in axles_m[::3]])
    assert line.axles_m(line.work(origin)) == pytest.approx(axles_m)
    assert line.states == {"occupied", "vacant"}
    assert all(line.bus.read(SECTION, name).clear for name in line.layout.sections.by_id)
