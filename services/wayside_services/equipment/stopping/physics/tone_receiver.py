"""What a fitted train's coils hear of the station markers."""

from collections import deque
from dataclasses import dataclass, field
from random import Random

from wayside.runtime.device import Inputs
from wayside.track.platforms import SZM_BEFORE_CENTRE_M, TONE_REACH_M
from wayside.wire.terminals.stopping import (
    MARKER_TONES,
    Heard,
    MarkerTones,
    RailTones,
    Sighting,
    Tone,
)
from wayside_services.simulator.train import Train
from wayside_services.simulator.world import World

from .axle_generator import AxleGenerator
from .platforms import Placed, PlatformMap

# A marker is seen up to this early or late, and its tone's reach varies by this share.
MARKER_ERROR_M = 0.1
_REACH_SPREAD = 0.1
_LOOK_AHEAD_M = SZM_BEFORE_CENTRE_M + 3 * TONE_REACH_M
_LOOK_EVERY_CYCLES = 10
_REMEMBERED_APPROACHES = 3
# As many as three approaches give a ten-car train.
_REMEMBERED_MARKERS = 36


@dataclass
class _Approach:
    """One train's way to one platform. Spots are on the train's line."""

    placed: Placed
    # For the SZM and the PEM: where the tone is first heard, and where the first axle ends it.
    zones_m: dict[str, tuple[float, float]]
    # False once the points lead elsewhere. The tones follow the points, as track circuits do.
    on_path: bool = True
    number: int | None = None
    tones: dict[str, Tone] = field(default_factory=dict)
    sounding: set[str] = field(default_factory=set)
    # Where each tone last began. One that breaks off and returns is heard as two.
    began: dict[str, int | None] = field(default_factory=dict)
    dips: list[int] = field(default_factory=list)
    dips_seen: int = 0


class ToneReceiver:
    """Notes the axle generator's total wherever a tone begins or ceases, or the carrier dips."""

    def __init__(
        self,
        world: World,
        platforms: PlatformMap,
        train: Train,
        generator: AxleGenerator,
        random: Random,
    ) -> None:
        self._world = world
        self._platforms = platforms
        self._train = train
        self._generator = generator
        self._random = random
        self._approaches: dict[tuple[str, int], _Approach] = {}
        self._sightings: dict[int, Sighting] = {}
        self._heard: deque[Heard] = deque(maxlen=_REMEMBERED_MARKERS)
        bare = train.run.physics.bare_tones
        self._bare = world.scenario.conditions == "service" if bare is None else bare
        self._numbered = 0
        self._cycles = 0
        self.value = RailTones(connected=True, start=generator.start)

    def sample(self, inputs: Inputs) -> bool:
        """Take in one cycle, and say whether `value` has changed."""
        if self._cycles % _LOOK_EVERY_CYCLES == 0:
            self._look_ahead()
        axle_m = self._train.nose_m - self._train.axle_offsets_m[0]
        changed = False
        for approach in self._approaches.values():
            between = approach.zones_m["szm"][1] < axle_m < approach.zones_m["pem"][0]
            if between and not approach.sounding:
                continue
            markers = inputs.read(MARKER_TONES, approach.placed.platform.id)
            passed = self._hear_approach_tones(approach, markers, axle_m)
            if self._hear_centre(approach, markers, axle_m) or passed:
                self._note(approach)
                changed = True
        self._cycles += 1
        return changed

    def _look_ahead(self) -> None:
        for approach in self._approaches.values():
            approach.on_path = False
        for placed in self._platforms.around(self._train, _LOOK_AHEAD_M):
            key = (placed.platform.id, round(placed.centre_m))
            if key in self._approaches:
                on_path = self._train.tail_m < placed.entry_m + placed.platform.length_m
                self._approaches[key].on_path = on_path
            elif 0 < placed.entry_m - self._train.nose_m < _LOOK_AHEAD_M:
                # Markers act only on a train that is coming up to their platform.
                szm_m = placed.centre_m - SZM_BEFORE_CENTRE_M
                zones_m = {"szm": self._zone_m(szm_m), "pem": self._zone_m(placed.entry_m)}
                self._approaches[key] = _Approach(placed, zones_m)
        for key, approach in list(self._approaches.items()):
            far_behind = approach.placed.centre_m < self._train.tail_m - _LOOK_AHEAD_M
            if far_behind and not approach.sounding:
                del self._approaches[key]

    def _zone_m(self, marker_m: float) -> tuple[float, float]:
        reach_m = TONE_REACH_M * (1 + self._random.uniform(-_REACH_SPREAD, _REACH_SPREAD))
        return marker_m - reach_m, marker_m + self._error_m()

    def _error_m(self) -> float:
        return self._random.uniform(-MARKER_ERROR_M, MARKER_ERROR_M)

    def _hear_approach_tones(
        self, approach: _Approach, markers: MarkerTones, axle_m: float
    ) -> bool:
        changed = False
        for marker, (from_m, to_m) in approach.zones_m.items():
            heard = (
                from_m <= axle_m < to_m
                and approach.on_path
                and markers.approach_tones
                and (f"missing_{marker}", approach.placed.platform.id) not in self._world.faults
            )
            if heard != (marker in approach.sounding):
                total = self._generator.total(back_m=max(axle_m - to_m, 0.0))
                self._switch(approach, marker, total)
                changed = True
        return changed

    def _hear_centre(self, approach: _Approach, markers: MarkerTones, axle_m: float) -> bool:
        platform, _, _, entry_m = approach.placed
        if axle_m < entry_m:
            return False
        carrier = (
            markers.carrier
            and approach.on_path
            and ("missing_clm", platform.id) not in self._world.faults
        )
        if (carrier and markers.centre_tone) != ("clm" in approach.sounding):
            self._switch(approach, "clm", self._total_at_wheel(markers if carrier else None))
            return True
        dipped = carrier and "clm" in approach.tones and markers.dips > approach.dips_seen
        approach.dips_seen = markers.dips
        if dipped:
            approach.dips.append(total := self._total_at_wheel(markers))
            self._heard.append(Heard(marker="dip", began=total, ceased=total))
        return dipped

    def _total_at_wheel(self, markers: MarkerTones | None) -> int:
        """Rails act at once, so the time that the two wires took is taken back out."""
        if markers is None or markers.wheel_s is None:
            return self._generator.total()
        return self._generator.total(self._world.now_s - markers.wheel_s, self._error_m())

    def _switch(self, approach: _Approach, marker: str, total: int) -> None:
        approach.sounding ^= {marker}
        earlier = approach.tones.get(marker)
        began = earlier.began if earlier else (total if self._cycles else None)
        ceased = None if marker in approach.sounding else total
        approach.tones[marker] = Tone(began=began, ceased=ceased)
        if ceased is None:
            approach.began[marker] = total if self._cycles else None
        else:
            bounds = {"began": approach.began[marker], "ceased": ceased}
            self._heard.append(Heard.model_validate({"marker": marker, **bounds}))

    def _note(self, approach: _Approach) -> None:
        if approach.number is None:
            approach.number = self._numbered = self._numbered + 1
        self._sightings[approach.number] = Sighting(
            number=approach.number,
            platform=approach.placed.platform.id,
            direction=approach.placed.direction,
            dips=tuple(approach.dips),
            **approach.tones,
        )
        self._sightings = dict(sorted(self._sightings.items())[-_REMEMBERED_APPROACHES:])
        self.value = RailTones(
            connected=True,
            start=self._generator.start,
            sightings=() if self._bare else tuple(self._sightings.values()),
            heard=tuple(self._heard),
        )
