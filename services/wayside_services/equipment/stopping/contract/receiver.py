"""The contract of the cable receiver."""

from collections import deque

import numpy as np

from wayside.runtime.device import CYCLE_S
from wayside.site.layout import Layout
from wayside.wire.terminals.cable import ANTENNAS, CABLE_POSITION, Antennas, CablePosition
from wayside.wire.wiring import DeviceName
from wayside_services.campaigns.stop_bench import TRAIN, StopCase
from wayside_services.conformance.contract import Arrangement, Clause, Contract, Dependency
from wayside_services.conformance.rig import REACT_S, Rig

from ..physics.cable import Cable
from ..physics.pickup import SAMPLES_PER_BLOCK, Pickup
from ..site import CABLE

# One edge of the receiver's square wave, and a little.
_WITHIN_M = 0.16
_WITHIN_MPS = 0.5
_RUN_IN_MPS = 4.0
# Blocks go at twice their own pace.
_BLOCK_EVERY_S = CYCLE_S / 2


class CableReceiverContract(Contract):
    device = DeviceName("cable-receiver", TRAIN)

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        platform, settings = rig.layout.site.platforms[0], CABLE.of(rig.layout.settings)
        spacing_m, length_m = settings.crossing_spacing_m, platform.length_m
        crossings_m = np.arange(settings.crossings(length_m), dtype=np.float64) * spacing_m
        self._cable = Cable(crossings_m, settings.first_crossing_m(length_m), spacing_m)
        self._pickup = Pickup(settings, seed=1)
        self._block = 0
        # The leading antenna, from the cable's end.
        self._at_m = self._speed_mps = 0.0
        # Where it was at the blocks that an answer may still be for.
        self._lately_m: deque[float] = deque(maxlen=round(REACT_S / _BLOCK_EVERY_S))

    @classmethod
    def layout(cls) -> Layout:
        return StopCase(cars=2).layout()

    def is_permissive(self, value: CablePosition) -> bool:
        return value.state != "lost"

    def feed(self) -> None:
        # Twice, since the first silence after a cable may itself be news of a fault.
        self._send(b"")
        self._send(b"")

    def request(self) -> None:
        self._send(b"")

    def arrangements(self) -> list[Arrangement]:
        position = [Dependency((ANTENNAS, TRAIN), (CABLE_POSITION, TRAIN))]
        return [Arrangement(self.permit, position), Arrangement(self._enter_and_stand, position)]

    def work(self) -> list[Clause]:
        return [
            ("measures from the cable's first crossing", self._measures),
            ("counts down on a roll-back", self._rolls_back),
            ("adds nothing while it stands on a crossing", self._stands_on_crossings),
            ("keeps its count at speed, to the cable's end", self._runs_through),
            ("gives no position with no cable in reach", self._hears_noise),
            ("says `lost`, and not a standstill, when the cable is cut", self._is_cut),
            ("stays lost after a block is missed", self._misses_a_block),
            ("stays lost after its wire was dead", self._loses_its_wire),
            ("gives no position when it starts on the cable", self._starts_on_the_cable),
        ]

    def _send(self, samples: bytes) -> None:
        self._block += 1
        first_sample = self._block * SAMPLES_PER_BLOCK
        block = Antennas(
            connected=True, block=self._block, first_sample=first_sample, samples=samples
        )
        self.rig.drive(ANTENNAS, TRAIN, block)

    def _run(self, duration_s: float, to_mps: float, cut: bool = False) -> None:
        blocks = round(duration_s / CYCLE_S)
        change_mps = (to_mps - self._speed_mps) / blocks
        for _ in range(blocks):
            to_m = self._at_m + (self._speed_mps + change_mps / 2) * CYCLE_S
            cable = None if cut else self._cable
            self._send(self._pickup.block(cable, self._at_m, to_m, change_mps))
            self._at_m, self._speed_mps = to_m, self._speed_mps + change_mps
            self._lately_m.append(to_m - self._cable.first_crossing_m)
            self.rig.pause(_BLOCK_EVERY_S)

    def _is_astray(self, position: CablePosition) -> bool:
        least_m, most_m = min(self._lately_m) - _WITHIN_M, max(self._lately_m) + _WITHIN_M
        return position.state == "tracking" and not least_m <= position.distance_m <= most_m

    def _enter(self, speed_mps: float = _RUN_IN_MPS) -> None:
        self.prepare()
        self._at_m, self._speed_mps = -1.0 - 0.2 * speed_mps, speed_mps
        self._lately_m.clear()
        self._lately_m.append(self._at_m)
        self.rig.ban(CABLE_POSITION, TRAIN, self._is_astray, "far from the antenna", name="astray")
        self._run(1.5, speed_mps)

    def _check(self) -> None:
        """Blocks wait meanwhile, so the answer is for the last of them."""
        true_m, true_mps = self._lately_m[-1], self._speed_mps

        def is_right(position: CablePosition) -> bool:
            # It may be for a moment before, and says which.
            within_m = _WITHIN_M + abs(true_mps) * min(position.age_s, CYCLE_S)
            return (
                position.state == "tracking"
                and abs(position.distance_m - true_m) <= within_m
                and abs(position.speed_mps - true_mps) <= _WITHIN_MPS + 0.05 * abs(true_mps)
            )

        after = f"the antenna was at {true_m:.2f} m and {true_mps:.1f} m/s"
        self.rig.expect(CABLE_POSITION, TRAIN, is_right, after, REACT_S)

    def _stand(self, braking_s: float = 1.5) -> None:
        self._run(braking_s, 0.0)
        self._run(0.5, 0.0)
        self._check()

    def _enter_and_stand(self) -> None:
        self._enter()
        self._stand()
        self.rig.lift_all()

    def _measures(self) -> None:
        for speed_mps in (_RUN_IN_MPS, 12.0):
            self._enter(speed_mps)
            self._check()
            self._stand(speed_mps / 3)

    def _rolls_back(self) -> None:
        self._enter()
        self._stand()
        for speed_mps in (-1.0, 1.0, -0.3):
            self._run(1.0, speed_mps)
            self._run(0.5, speed_mps)
            self._check()
            self._stand(1.0)

    def _stands_on_crossings(self) -> None:
        settings = CABLE.of(self.rig.layout.settings)
        self._enter()
        self._stand()
        # The leading antenna in a null, and then the trailing one.
        for offset_m in (0.0, settings.antenna_spacing_m):
            crossings = self._lately_m[-1] // settings.crossing_spacing_m + 2
            to_go_m = crossings * settings.crossing_spacing_m + offset_m - self._lately_m[-1]
            self._run(1.0, to_go_m)
            self._run(1.0, 0.0)
            self._run(5.0, 0.0)
            self._check()

    def _ban_tracking(self, when: str) -> None:
        self.rig.ban(CABLE_POSITION, TRAIN, lambda read: read.state == "tracking", when)

    def _runs_through(self) -> None:
        speed_mps = 30.0
        self._enter(speed_mps)
        while self._at_m < self._cable.length_m - 1.5 * speed_mps:
            self._run(1.0, speed_mps)
            self._check()
        while self._at_m < self._cable.length_m + 3:
            self._run(CYCLE_S, speed_mps)
        self._ban_tracking("past the cable's end")
        self._run(1.5, speed_mps, cut=True)
        self._enter()
        self._stand()

    def _hears_noise(self) -> None:
        self._ban_tracking("with no cable in reach")
        self.rig.watch(self.recovery_s)
        self._speed_mps = _RUN_IN_MPS
        self._run(3.0, _RUN_IN_MPS, cut=True)

    def _stays_lost(self, when: str) -> None:
        self.rig.ban(CABLE_POSITION, TRAIN, self.is_permissive, when)
        self._run(1.0, _RUN_IN_MPS)
        self._run(3.0, _RUN_IN_MPS)
        self._run(1.5, 0.0)
        self.rig.settle()

    def _is_cut(self) -> None:
        for is_standing in (True, False):
            self._enter()
            if is_standing:
                self._stand()
            self.rig.ban(CABLE_POSITION, TRAIN, self.is_permissive, "with the cable cut")
            self._run(2.0, self._speed_mps, cut=True)
            self._stays_lost("after the carrier came back")

    def _misses_a_block(self) -> None:
        # At 6 m/s a block is one whole crossing, so the signal itself shows no break.
        for speed_mps in (_RUN_IN_MPS, 6.0):
            self._enter(speed_mps)
            self._pickup.block(self._cable, self._at_m, self._at_m + speed_mps * CYCLE_S, 0.0)
            self._block += 1
            self._at_m += speed_mps * CYCLE_S
            self._stays_lost("after a block was missed")

    def _loses_its_wire(self) -> None:
        rig = self.rig
        self._enter()
        self._stand()
        rig.silence(ANTENNAS, TRAIN)
        self._run(1.0, 1.0)
        self._run(1.0, 0.0)
        rig.expect(CABLE_POSITION, TRAIN, lambda read: read.state == "lost", "its wire fell silent")
        rig.resume()
        self._stays_lost("after it moved while its wire was dead")

    def _starts_on_the_cable(self) -> None:
        self._enter()
        self._stand()
        self.rig.kill_program()
        self._run(1.0, 1.0)
        self._run(1.0, 0.0)
        self._ban_tracking("having started on the cable")
        self.rig.start_program()
        self._run(1.0, _RUN_IN_MPS)
        self._run(3.0, _RUN_IN_MPS)
        self.rig.watch(REACT_S)
