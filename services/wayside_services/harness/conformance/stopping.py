"""The contracts of the cable receiver and the stop-profile unit."""

from wayside.runtime.device import CYCLE_S, Device, Setup
from wayside.runtime.guard import new_boot
from wayside.runtime.rack import Rack
from wayside.runtime.realtime import RealtimeHost
from wayside.scenario.physics import Physics
from wayside.site.layout import Layout
from wayside.site.wiring import SIMULATOR, DeviceName
from wayside.wire.terminals.cable import ANTENNAS, CABLE_POSITION, Antennas, CablePosition
from wayside.wire.terminals.signalling import LAMP, SignalAspect
from wayside.wire.terminals.stopping import (
    AXLE_PULSES,
    DEMAND,
    RAIL_TONES,
    SPEED_COMMAND,
    STOP_TRUTH,
    AxlePulses,
    Demand,
    RailTones,
    SpeedCommand,
)
from wayside_services.harness.campaigns.stop_bench import PARTS, PLATFORM, TRAIN, StopCase
from wayside_services.harness.conformance.contract import Clause, Contract
from wayside_services.harness.conformance.rig import BreachError, Rig
from wayside_services.harness.registry import builder
from wayside_services.simulator.antennas import SAMPLES_PER_BLOCK, Cable, Pickup
from wayside_services.simulator.device import Simulator

_CASE = StopCase(cars=2, entry_mps=30.0, physics=Physics(wheel_factor=0.98, brake_factor=0.95))
# One edge of the receiver's square wave, and a little.
_WITHIN_M = 0.16
_RUN_IN_MPS = 4.0
_STOP_WITHIN_S = 120.0


class _OnTheStopBench(Contract):
    @classmethod
    def layout(cls) -> Layout:
        return _CASE.layout()


class CableReceiverContract(_OnTheStopBench):
    device = DeviceName("cable-receiver", TRAIN)
    guard, watched = (ANTENNAS, TRAIN), (CABLE_POSITION, TRAIN)

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        layout = rig.wiring.layout
        platform, settings = layout.site.platforms[0], layout.settings.cable
        first_m = settings.first_crossing_m(platform.length_m)
        self._cable = Cable(platform, platform.length_m, first_m)
        self._pickup = Pickup(settings, seed=1)
        self._last = Antennas(connected=True)
        self._at_m = self._speed_mps = 0.0

    def good_value(self) -> Antennas:
        return self._last

    def is_permissive(self, value: CablePosition) -> bool:
        return value.state != "lost"

    def feed(self) -> None:
        # Twice, since the first silence after a cable may itself be news of a fault.
        self._send(b"")
        self._send(b"")

    def work(self) -> list[Clause]:
        return [
            ("measures from the cable's first crossing", self._enters),
            ("counts down on a roll-back", self._rolls_back),
            ("says `lost`, and not a standstill, when the cable is cut", self._is_cut),
        ]

    def _send(self, samples: bytes) -> None:
        block = self._last.block + 1
        self._last = Antennas(
            connected=True, block=block, first_sample=block * SAMPLES_PER_BLOCK, samples=samples
        )
        self.rig.drive(ANTENNAS, TRAIN, self._last)

    def _run(self, duration_s: float, to_mps: float, cut: bool = False) -> None:
        blocks = round(duration_s / CYCLE_S)
        change_mps = (to_mps - self._speed_mps) / blocks
        for _ in range(blocks):
            to_m = self._at_m + (self._speed_mps + change_mps / 2) * CYCLE_S
            self._send(
                self._pickup.block(None if cut else self._cable, self._at_m, to_m, change_mps)
            )
            self._at_m, self._speed_mps = to_m, self._speed_mps + change_mps
            self.rig.wait(CYCLE_S / 2)

    def _stand_and_check(self) -> None:
        self._run(1.5, 0.0)
        self._run(0.5, 0.0)
        true_m = self._at_m - self._cable.first_crossing_m

        def is_right(position: CablePosition) -> bool:
            return position.state == "tracking" and abs(position.distance_m - true_m) <= _WITHIN_M

        self.rig.expect(CABLE_POSITION, TRAIN, is_right, f"the antenna stopped at {true_m:.2f} m")

    def _enters(self) -> None:
        self._at_m, self._speed_mps = -1.0, _RUN_IN_MPS
        self._run(1.5, _RUN_IN_MPS)
        self._stand_and_check()

    def _rolls_back(self) -> None:
        self._enters()
        self._run(1.0, -1.0)
        self._stand_and_check()

    def _is_cut(self) -> None:
        self._enters()
        self._run(0.5, 0.0, cut=True)
        self.rig.expect(CABLE_POSITION, TRAIN, lambda read: read.state == "lost", "the cut")


class StopProfileContract(_OnTheStopBench):
    device = DeviceName("stop-profile", TRAIN)
    guard, watched = (SPEED_COMMAND, TRAIN), (DEMAND, TRAIN)

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._start = 0

    def good_value(self) -> SpeedCommand:
        return SpeedCommand(speed_mps=10.0)

    def is_permissive(self, value: Demand) -> bool:
        return not value.emergency and value.acceleration_mps2 >= 0

    def feed(self) -> None:
        super().feed()
        self.rig.drive(CABLE_POSITION, TRAIN, CablePosition(state="off_cable"))
        self._restart_generator()

    def coax(self) -> None:
        """This train never moves, so a unit may rightly have given its axle generator up."""
        if self._start and self.rig.read(DEMAND, TRAIN).emergency:
            self._restart_generator()

    def work(self) -> list[Clause]:
        return [
            ("brakes for a speed command of zero", self._obeys_stop),
            ("brakes with no odometry", self._needs_odometry),
        ]

    def closing_work(self) -> list[Clause]:
        return [("stops a simulated train on its mark", self._stops_a_train)]

    def _restart_generator(self) -> None:
        self._start += 1
        self.rig.drive(AXLE_PULSES, TRAIN, AxlePulses(connected=True, start=self._start))
        self.rig.drive(RAIL_TONES, TRAIN, RailTones(connected=True, start=self._start))

    def _brakes(self, after: str) -> None:
        self.rig.expect(DEMAND, TRAIN, lambda demand: not self.is_permissive(demand), after, 1.5)

    def _obeys_stop(self) -> None:
        self.rig.drive(SPEED_COMMAND, TRAIN, SpeedCommand())
        self._brakes("it was told to stop")

    def _needs_odometry(self) -> None:
        self.rig.drive(AXLE_PULSES, TRAIN, AxlePulses())
        self._brakes("the axle generator was unplugged")

    def _stops_a_train(self) -> None:
        rig, scenario = self.rig, _CASE.scenario()

        def simulator(setup: Setup) -> Device:
            return Simulator(setup, scenario, PARTS)

        rig.silenced.update(rig.wiring.inputs[self.device])
        others = [SIMULATOR, CableReceiverContract.device, DeviceName("station-marker", PLATFORM)]
        rack = Rack(rig.wiring, others, builder(scenario, {"simulator": simulator}))
        board = rig.observer.switchboard
        board.nodes.append(
            RealtimeHost(rack, "field", rig.connection.key, new_boot(), board.publish)
        )
        rig.wait(2.0)
        rig.drive(LAMP, _CASE.origin, SignalAspect(aspect="proceed", speed_mps=2 * _CASE.entry_mps))
        if not rig.comes_true(lambda: rig.read(STOP_TRUTH, TRAIN).train, _STOP_WITHIN_S):
            raise BreachError(f"the train had not stopped at the platform in {_STOP_WITHIN_S:g} s")
        stop, berth_m = rig.read(STOP_TRUTH, TRAIN), rig.wiring.layout.settings.stop_profile.berth_m
        if not stop.stopped or abs(stop.error_m) > berth_m:
            raise BreachError(
                f"it ended {stop.error_m:+.2f} m from the mark, and {berth_m} is allowed"
            )
