"""The antennas of each fitted train, as a part of the simulator."""

from collections.abc import Iterator
from typing import NamedTuple

from wayside.runtime.device import Inputs, Step
from wayside.track.graph import Heading
from wayside.track.platforms import Platform
from wayside.wire.terminals.cable import ANTENNAS, Antennas
from wayside_services.simulator.train import Train
from wayside_services.simulator.world import Part, World

from ..scenario import CABLES, CableFlaws
from ..site import CABLE
from .cable import Cable, lay_crossings
from .pickup import SAMPLES_PER_BLOCK, Pickup
from .transients import SERVICE_PER_S, Complexes, Transients

# This far outside its ends, a cable is well below the noise.
_REACH_M = 1.0
# Stands for a platform's id where there is no cable.
_OPEN_LINE = ""


class LaidCable(NamedTuple):
    """A cable as trains of one direction meet it. They enter it at `entry_m` on its track."""

    platform: str
    entry_m: float
    cable: Cable


class CableAntennas(Part):
    """Sends a block in each cycle that a fitted train is on the site.

    In the ideal world it does so only over a cable, and sends one empty block on leaving it.
    """

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._settings = CABLE.of(world.layout.settings)
        self._in_service = world.scenario.conditions == "service"
        self.cables: dict[Heading, list[LaidCable]] = {}
        self._transients: dict[str, Transients] = {}
        self._add_transients(CableFlaws.model_construct(platform=_OPEN_LINE))
        stated = {flaws.platform: flaws for flaws in CABLES.of(world.scenario)}
        for platform in world.layout.site.platforms:
            self._lay(platform, stated.get(platform.id) or CableFlaws(platform=platform.id))
        self._blocks = {unit.id: 0 for unit in world.layout.site.onboard}
        self._pickups = {
            unit: Pickup(self._settings, world.seed_for("antennas", unit), bool(self._transients))
            for unit in self._blocks
        }
        self._streams: dict[tuple[str, str], Iterator[Complexes]] = {
            (unit, where): kind.blocks(SAMPLES_PER_BLOCK, world.seed_for("transients", unit, where))
            for unit in self._blocks
            for where, kind in self._transients.items()
        }
        # Wires that are due an empty block unless their train hears something: at first, all.
        self._sounding = list(self._blocks)

    def tick(self, inputs: Inputs, step: Step) -> None:
        if not self._blocks:
            return
        sounding = []
        for train in self.world.trains.values():
            if train.id in self._blocks and (samples := self._listen(train)):
                sounding.append(train.id)
                self._send(step, train.id, samples)
        for unit in self._sounding:
            if unit not in sounding:
                self._send(step, unit, b"")
        self._sounding = sounding

    def _lay(self, platform: Platform, flaws: CableFlaws) -> None:
        settings, seed = self._settings, self.world.seed_for("cable", platform.id)
        crossings_m = lay_crossings(platform, settings, flaws, self.world.scenario.conditions, seed)
        if not len(crossings_m):
            return
        self._add_transients(flaws)
        lead_in_m = settings.first_crossing_m(platform.length_m)
        up = Heading(platform.track, "up")
        for heading, way in ((up, 1), (up.reversed(), -1)):
            met_m = crossings_m[::way]
            cable = Cable(way * met_m, lead_in_m, settings.crossing_spacing_m)
            laid = LaidCable(platform.id, float(met_m[0]) - way * lead_in_m, cable)
            self.cables.setdefault(heading, []).append(laid)

    def _add_transients(self, flaws: CableFlaws) -> None:
        per_s = flaws.transients_per_s
        per_s = SERVICE_PER_S * self._in_service if per_s is None else per_s
        if per_s:
            kind = Transients(per_s, flaws.transient_strength, flaws.transient_s)
            self._transients[flaws.platform] = kind

    def _listen(self, train: Train) -> bytes:
        antenna_m = train.nose_m - self._settings.antenna_behind_nose_m
        reach_m = _REACH_M + self._settings.antenna_spacing_m
        pickup = self._pickups[train.id]
        for leg in train.legs:
            for platform, entry_m, cable in self.cables.get(leg.heading, ()):
                to_m = antenna_m - leg.line_m(entry_m)
                from_m = to_m - (train.nose_m - train.last_nose_m)
                if max(from_m, to_m) > -reach_m and min(from_m, to_m) < cable.length_m + reach_m:
                    live = None if ("cut_cable", platform) in self.world.faults else cable
                    change_mps = train.speed_mps - train.last_speed_mps
                    return pickup.block(live, from_m, to_m, change_mps, self._next(train, platform))
        if self._in_service:
            return pickup.block(None, 0.0, 0.0, 0.0, self._next(train, _OPEN_LINE))
        return b""

    def _next(self, train: Train, where: str) -> Complexes | None:
        stream = self._streams.get((train.id, where))
        return None if stream is None else next(stream)

    def _send(self, step: Step, unit: str, samples: bytes) -> None:
        self._blocks[unit] += 1
        block = Antennas(
            connected=True,
            block=self._blocks[unit],
            first_sample=self.world.cycle * SAMPLES_PER_BLOCK,
            samples=samples,
        )
        step.set(ANTENNAS, unit, block)
