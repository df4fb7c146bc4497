"""The scanners by the rail, as a part of the simulator."""

import random
from collections.abc import Iterator

from wayside import Inputs, Step
from wayside_hot_box.site import DETECTORS, HOT_BEARINGS, Detector
from wayside_hot_box.terminals import HOTTEST_TRUTH, SCAN, HottestTruth, Scan
from wayside_services.simulator.world import Part, World

USUAL_RISE_C = 25.0
NOISE_C = 3.0


class Scanners(Part):
    """`blind_scanner` is snow on the lens. The scanner's own test finds it at once."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._detectors = DETECTORS.of(world.layout.site)
        self._hot_c = {(hot.train, hot.axle): hot.rise_c for hot in HOT_BEARINGS.of(world.scenario)}
        self._noise = random.Random(world.seed_for("hot box"))
        self._scans = {detector.id: Scan() for detector in self._detectors}

    def tick(self, inputs: Inputs, step: Step) -> None:
        for detector in self._detectors:
            name, passed = detector.id, list(self._passing(detector))
            scan, working = self._scans[name], ("blind_scanner", name) not in self.world.faults
            if passed:
                rise_c, train = max(passed)
                step.set(HOTTEST_TRUTH, name, HottestTruth(train=train, rise_c=rise_c))
            if passed or working != scan.working:
                seen_c = [round(self._noise.gauss(rise_c, NOISE_C), 1) for rise_c, _ in passed]
                axles, rises_c = scan.axles + len(passed), tuple(seen_c) if working else ()
                self._scans[name] = Scan(working=working, axles=axles, rises_c=rises_c)
                step.set(SCAN, name, self._scans[name])

    def _passing(self, detector: Detector) -> Iterator[tuple[float, str]]:
        """The true rise and the train of each axle that passed in this cycle."""
        for train in self.world.trains.values():
            offsets_m = train.axle_offsets_m
            for leg in (leg for leg in train.legs if leg.heading.track == detector.track):
                for index, offset_m in enumerate(offsets_m):
                    if train.last_nose_m < leg.line_m(detector.at_m) + offset_m <= train.nose_m:
                        axle = len(offsets_m) - index if train.reversals % 2 else index + 1
                        yield self._hot_c.get((train.id, axle), USUAL_RISE_C), train.id
