"""The hump yards: cuts go over the crest one at a time, and roll until they couple or stop."""

from collections import deque
from random import Random

from wayside.runtime.device import CYCLE_S, CYCLES_PER_S, Inputs, Step
from wayside.track.vehicles import CAR_LENGTH_M
from wayside.wire.bindings import Bindings
from wayside.wire.terminals.operator import FaultName
from wayside.wire.terminals.yard import (
    COUPLING_TRUTH,
    EMPTYING_TRUTH,
    HUMP,
    IMPEDANCE,
    RELEASE,
    CouplingTruth,
    EmptyingTruth,
)
from wayside.wire.topics import escape
from wayside_services.simulator.maintainer import send_requests
from wayside_services.simulator.world import Part, World

from ..scenario import HUMPING, Cut, Humping, TrackState
from ..site import DISTANCE_SENSOR, RETARDER, YARDS, Yard
from .cuts import Descent
from .flaws import draw_flaws, draw_meter_gain
from .inspection import Inspection
from .rails import Rails, draw_shunt_ohm
from .track import SortingTrack

# How often the meter reads a track in which something moves.
_METER_CYCLES = CYCLES_PER_S
# The last report must reach the referee before the word that the run is over, on another topic.
_FINISH_AFTER_S = 0.5
# In a repeating scenario, how long the finished yard is left to be looked at.
_REPEAT_AFTER_S = 5.0


class Yards(Part):
    """Every yard of the site. One with no work still has tracks for its sensor to read."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        work = {humping.yard: humping for humping in HUMPING.of(world.scenario)}
        self._yards = [
            _HumpYard(world, yard, work.get(yard.id) or Humping(yard=yard.id))
            for yard in YARDS.of(world.layout.site)
        ]

    def tick(self, inputs: Inputs, step: Step) -> None:
        for yard in self._yards:
            yard.tick(inputs, step)

    @property
    def finished(self) -> bool:
        return all(yard.finished for yard in self._yards)


class _HumpYard:
    def __init__(self, world: World, yard: Yard, work: Humping) -> None:
        self._world, self._yard, self._work = world, yard, work
        self._tracks = {track.id: SortingTrack(track, work.headwind_mps) for track in yard.tracks}
        self._states = {name: TrackState(id=name) for name in self._tracks}
        self._states.update({state.id: state for state in work.tracks})
        self._rails = self._lay_rails()
        self._inspection = Inspection(self._tracks_to_calibrate())
        self._waiting: deque[Cut] = deque()
        self._descent: Descent | None = None
        self._crest_s = 0.0
        self._count = 0
        self._repeats = world.scenario.repeat and bool(work.cuts)
        self._round = 0
        self._round_s = 0.0
        # Dicts for their order: the tracks in which something rolls, and those due a reading.
        self._rolling: dict[str, None] = {}
        self._to_read: dict[str, None] = {}
        self._reports: deque[CouplingTruth] = deque()
        self._faults: frozenset[tuple[FaultName, str]] = frozenset()
        self._busy_s = 0.0
        self._start_round()

    def _lay_rails(self) -> dict[str, Rails]:
        world, work, conditions = self._world, self._work, self._world.scenario.conditions
        gain = draw_meter_gain(work, conditions, Random(world.seed_for("meter", self._yard.id)))
        rails = {}
        for track in self._yard.tracks:
            state, random = self._states[track.id], Random(world.seed_for("flaws", track.id))
            rails[track.id] = Rails(
                track.length_m,
                state.ballast_ohm_km or work.ballast_ohm_km,
                DISTANCE_SENSOR.of(world.layout.settings).inductance_h_per_m,
                track.lead_ohm,
                Random(world.seed_for("rails", track.id)),
                draw_flaws(work, state, track.length_m, gain, conditions, random),
            )
        return rails

    def _tracks_to_calibrate(self) -> dict[str, SortingTrack]:
        """A simulated person cannot see whether a track with a real meter is empty."""
        layout = self._world.layout
        if not self._work.calibrate or DISTANCE_SENSOR.of(layout.settings).method != "fit":
            return {}
        real = Bindings(layout.site.drivers).driven_by
        return {
            name: track
            for name, track in self._tracks.items()
            if IMPEDANCE.topic.format(id=escape(name)) not in real
        }

    @property
    def finished(self) -> bool:
        if not self._work.cuts:
            return True
        return not self._repeats and self._world.now_s - self._busy_s >= _FINISH_AFTER_S

    def tick(self, inputs: Inputs, step: Step) -> None:
        world = self._world
        if self._waiting or self._descent or self._rolling or self._reports:
            self._busy_s = world.now_s
            self._roll()
            self._work_the_hump(inputs, step)
            if self._reports:
                step.set(COUPLING_TRUTH, self._yard.id, self._marked(self._reports.popleft()))
        elif self._repeats and world.now_s - self._busy_s >= _REPEAT_AFTER_S:
            self._start_round()
        if world.faults is not self._faults:
            for kind, target in sorted(world.faults ^ self._faults):
                if kind == "broken_rail" and target in self._tracks:
                    self._to_read[target] = None
            self._faults = world.faults
        for name in self._to_read:
            broken = ("broken_rail", name) in self._faults
            reading = self._rails[name].read(*self._tracks[name].nearest_axle, broken)
            step.set(IMPEDANCE, name, reading)
        self._to_read.clear()
        send_requests(step, self._inspection.requests(world.now_s))

    def _marked(self, report: CouplingTruth) -> CouplingTruth:
        site_mps = RETARDER.of(self._world.layout.settings).coupling_limit_mps
        stated_mps = self._world.scenario.tolerances.coupling_speed_mps
        limit_mps = site_mps if stated_mps is None else min(site_mps, stated_mps)
        is_over = (report.speed_mps or 0.0) > limit_mps
        return report.model_copy(update={"limit_mps": limit_mps, "over_limit": is_over})

    def _start_round(self) -> None:
        """Lay the tracks out as the scenario states them, and bring its cuts up to the crest."""
        self._round += 1
        self._round_s = self._world.now_s
        self._waiting.extend(sorted(self._work.cuts, key=lambda cut: cut.at_s))
        for name, track in self._tracks.items():
            self._empty(name)
            if (free_m := self._states[name].free_m) is not None:
                track.stand(free_m, draw_shunt_ohm(self._random("standing", name)))

    def _empty(self, name: str) -> None:
        self._tracks[name].empty()
        self._inspection.note_emptied(name, self._world.now_s)
        self._to_read[name] = None

    def _random(self, purpose: str, name: str) -> Random:
        return Random(self._world.seed_for(purpose, name, str(self._round)))

    def _roll(self) -> None:
        for name in list(self._rolling):
            track = self._tracks[name]
            self._reports.extend(track.advance(CYCLE_S))
            if not track.bodies:
                del self._rolling[name]
            if not track.bodies or self._world.cycle % _METER_CYCLES == 0:
                self._to_read[name] = None

    def _work_the_hump(self, inputs: Inputs, step: Step) -> None:
        now_s, descent = self._world.now_s, self._descent
        if descent is None:
            if self._waiting and self._make_room(self._waiting[0], step):
                cut = self._waiting.popleft()
                self._count += 1
                random = self._random("cut", cut.id)
                self._descent = Descent(cut, self._count, self._yard.hump, self._work, random)
                self._crest_s = now_s
        elif now_s - self._crest_s >= descent.exit_s:
            track = self._tracks[descent.cut.track]
            lowest_mps = RETARDER.of(self._world.layout.settings).lowest_speed_mps
            release = inputs.read(RELEASE, self._yard.id)
            track.bodies.append(descent.leave(release, lowest_mps, track.nearest_axle[0]))
            self._rolling[descent.cut.track] = self._to_read[descent.cut.track] = None
            self._descent = None
            step.set(HUMP, self._yard.id, HUMP.restrictive)
        elif now_s - self._crest_s >= descent.measured_s:
            step.set(HUMP, self._yard.id, descent.reading)

    def _make_room(self, cut: Cut, step: Step) -> bool:
        """Whether a cut may pass the crest. A shunter empties a full track once it is at rest."""
        if self._world.now_s < self._round_s + cut.at_s:
            return False
        track, length_m = self._tracks[cut.track], cut.cars * CAR_LENGTH_M
        if track.room_m >= length_m:
            return True
        if track.bodies:
            return False
        room_m = round(max(track.room_m, 0.0), 1)
        told = EmptyingTruth(track=cut.track, cut=cut.id, room_m=room_m, cut_length_m=length_m)
        step.set(EMPTYING_TRUTH, self._yard.id, told)
        self._empty(cut.track)
        return True
