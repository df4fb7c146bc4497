"""A referee with a test's hand on the truth and on every output, and no device at all."""

from tests.support.railways import railway
from wayside.wire.terminal import SITE
from wayside.wire.terminals.signalling import (
    INTERLOCKING_STATUS,
    LAMP,
    InterlockingStatus,
    SignalAspect,
)
from wayside.wire.terminals.truth import BLADES_TRUTH, TRAIN_TRUTH, BladesTruth, TrainTruth
from wayside.wire.wiring import Wiring
from wayside_services.referee.referee import Referee

# The tracks of a journey, in order. One that is run down is written with a minus.
MAIN, BRANCH = ("stem", "main"), ("stem", "branch")
FROM_MAIN, FROM_BRANCH = ("-main", "-stem"), ("-branch", "-stem")


def junction(stem=(), main=(), branch=(), points=(), heads="main:40 branch:40", **more):
    """West |--- A> at 900 --- P at 1000 --- B> at 300 ---| Main at 600, with a branch to a buffer.

    Line speed is 20 m/s, so a train needs 440 m to stop: 2 s, and then 0.5 m/s².
    """
    legs = {"id": "P", "toe": "stem.end", "normal": "main.begin", "reverse": "branch.begin"}
    return railway(
        {
            "stem": {"length_m": 1000, **dict(stem)},
            "main": {"length_m": 600, **dict(main)},
            "branch": {"length_m": 500, **dict(branch)},
        },
        more.pop("signals", "A:stem:900:up B:main:300:up"),
        {"West": "stem.begin", "Main": "main.end"},
        {"Buffer": "branch.end"},
        [legs | dict(points)],
        heads,
        **{"settings": {"line_speed_mps": 20}} | more,
    )


def diamond(**crossing):
    """w to e crosses n to s at X. Each track is 100 m long."""
    legs = {"id": "X", "a1": "w.end", "b1": "e.begin", "a2": "n.end", "b2": "s.begin"}
    return railway(
        dict.fromkeys("wens", 100),
        "W:w:50:up N:n:50:up",
        heads="e:2 s:50",
        crossings=[legs | crossing],
    )


def slope(permille, from_m, to_m):
    return {"gradients": [{"from_m": from_m, "to_m": to_m, "permille": permille}]}


class Scene:
    """Points start normal. Time passes only in `wait` and `drive`."""

    def __init__(self, layout=None, simulated=True):
        self.layout = layout or junction()
        self.wiring, self.referee = Wiring(self.layout), Referee(self.layout)
        self.now_s = 0.0
        self._trains, self._noses_m, self._more = {}, {}, {}
        for points in self.layout.graph.node_of_points if simulated else ():
            self.lay(points, "normal")

    @property
    def kinds(self):
        return [hazard.kind for hazard in self.referee.hazards]

    @property
    def words(self):
        return [hazard.description for hazard in self.referee.hazards]

    @property
    def events(self):
        return [event.description for event in self.referee.events]

    def say(self, terminal, subject, value):
        self.referee(self.now_s, [(self.wiring.wire((terminal, subject)), value)])

    def wait(self, duration_s=2.1):
        self.now_s += duration_s
        self.referee(self.now_s, [])

    def lay(self, points, lie):
        self.say(BLADES_TRUTH, points, BladesTruth(lie=lie))

    def show(self, signal, aspect, speed_mps=0.0):
        self.say(LAMP, signal, SignalAspect(aspect=aspect, speed_mps=speed_mps))

    def lock(self, *sections, ready=True):
        status = InterlockingStatus(ready=ready, locked=dict.fromkeys(sections, "R"))
        self.say(INTERLOCKING_STATUS, SITE, status)

    def put(self, train, way, nose_m, cars=1, speed_mps=0.0, **more):
        """A train that has just appeared, with its nose this far along a way."""
        self._trains[train], self._more[train] = (way, nose_m, cars), more
        self._tell(train, nose_m, speed_mps)

    def reform(self, train, way, nose_m, cars, **more):
        """A train has turned, divided or been joined, and its odometer has not moved."""
        run_m = self._noses_m[train] - self._trains[train][1]
        self._trains[train] = way, nose_m - run_m, cars
        self._more[train] |= more
        self._tell(train, nose_m, 0.0)

    def drive(self, train, to_m, speed_mps, braking=False, end_mps=None):
        """In steps of a metre or less, at a speed that changes evenly."""
        nose_m = from_m = self._noses_m[train]
        while nose_m < to_m:
            step_m = min(1.0, to_m - nose_m)
            nose_m += step_m
            share = (nose_m - from_m) / (to_m - from_m)
            now_mps = speed_mps if end_mps is None else speed_mps + (end_mps - speed_mps) * share
            self.now_s += step_m / max(now_mps, 0.5)
            self._tell(train, nose_m, now_mps, braking)

    def end(self, train, state, **more):
        self.say(TRAIN_TRUTH, train, TrainTruth(state=state, cars=self._trains[train][2], **more))

    def _tell(self, train, nose_m, speed_mps, braking=False):
        way, first_m, cars = self._trains[train]
        self._noses_m[train] = nose_m
        spans, start_m = [], 0.0
        for name in way:
            track = name.lstrip("-")
            length_m = self.layout.graph.tracks[track].length_m
            ends_m = [max(nose_m - 21 * cars - start_m, 0), min(nose_m - start_m, length_m)]
            if ends_m[0] < ends_m[1]:
                spans.append((track, *(m if name == track else length_m - m for m in ends_m)))
            start_m += length_m
        truth = TrainTruth(
            state="running",
            spans=spans,
            nose_outside_m=max(nose_m - start_m, 0),
            cars=cars,
            speed_mps=speed_mps,
            braking=braking,
            distance_m=nose_m - first_m,
            **self._more[train],
        )
        self.say(TRAIN_TRUTH, train, truth)
