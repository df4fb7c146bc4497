"""The contract of the stop-profile unit."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from wayside.scenario.physics import Physics
from wayside.site.layout import Layout
from wayside.wire.terminal import Terminal
from wayside.wire.terminals.cable import CABLE_POSITION, CablePosition
from wayside.wire.terminals.operator import FaultName
from wayside.wire.terminals.stopping import (
    AXLE_PULSES,
    DEMAND,
    RAIL_TONES,
    SPEED_COMMAND,
    STOP_STATUS,
    AxlePulses,
    Demand,
    RailTones,
    SpeedCommand,
    StopStatus,
)
from wayside.wire.wiring import DeviceName
from wayside_services.campaigns.stop_bench import CENTRE_M, TRAIN, StopCase
from wayside_services.conformance.contract import Arrangement, Clause, Contract, Dependency
from wayside_services.conformance.rig import REACT_S, BreachError, Rig

from ..site import STOP_PROFILE
from .fitted_train import FittedTrain

_CASE = StopCase(cars=3, entry_mps=33.0, physics=Physics(wheel_factor=0.98, brake_factor=0.95))
# Short, so that a run from its entry is soon over.
_PLATFORM_M = 70.0
_PEM_TO_MARK_M = _CASE.mark_m - CENTRE_M + _PLATFORM_M / 2
# A brake that answers at once, for a train that the rig itself stops on a spot.
_EXACT = Physics(dead_time_s=0.0, lag_s=0.01)
# The unit's own position may be out by this much.
_MEASURING_M = 0.1
# With one aid gone: the most that a run allows when it states no tolerance.
_DEGRADED_M = 2.0
_JUDGES_WITHIN_S = 6.0
_FROZEN_S = 1.0


class StopProfileContract(Contract):
    device = DeviceName("stop-profile", TRAIN)

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._settings = STOP_PROFILE.of(rig.layout.settings)
        self._starts = 0

    @classmethod
    def layout(cls) -> Layout:
        site = _CASE.layout().site
        ends_m = {"from_m": CENTRE_M - _PLATFORM_M / 2, "to_m": CENTRE_M + _PLATFORM_M / 2}
        platforms = (site.platforms[0].model_copy(update=ends_m),)
        return Layout(site.model_copy(update={"platforms": platforms}))

    def is_permissive(self, value: Demand | StopStatus) -> bool:
        if isinstance(value, StopStatus):
            return value.phase != "fault" and "no_tones" not in value.degraded
        return not value.emergency and value.acceleration_mps2 >= 0

    def feed(self) -> None:
        self.rig.drive(SPEED_COMMAND, TRAIN, SpeedCommand(speed_mps=10.0))
        self.rig.drive(CABLE_POSITION, TRAIN, CablePosition(state="off_cable"))
        self._restart_generator()

    def request(self) -> None:
        """This train never moves, so a unit may rightly have given its axle generator up."""
        if self._starts and self.rig.read(DEMAND, TRAIN).emergency:
            self._restart_generator()

    def arrangements(self) -> list[Arrangement]:
        """With no tones it can only say so. The cable counts only at a platform: see `work`."""
        return [
            Arrangement(self.permit, [Dependency((AXLE_PULSES, TRAIN), (DEMAND, TRAIN))]),
            Arrangement(self.permit, [Dependency((SPEED_COMMAND, TRAIN), (DEMAND, TRAIN))]),
            Arrangement(self._hear_tones, [Dependency((RAIL_TONES, TRAIN), (STOP_STATUS, TRAIN))]),
        ]

    def invalid_values(self, terminal: Terminal[Any]) -> list[dict[str, Any]]:
        return [{"speed_mps": bad} for bad in (math.nan, math.inf)] * (terminal is SPEED_COMMAND)

    def work(self) -> list[Clause]:
        return [
            ("brakes for a speed command of zero", self._obeys_stop),
            ("brakes with no odometry", self._needs_odometry),
            ("keeps under the speed command", self._keeps_under),
            ("brakes for a signal at stop, whatever the profile says", self._stops_on_approach),
            ("stops on the markers when the cable's position is lost", self._loses_the_cable),
            ("never says `berthed` off its mark", self._stands_off_its_mark),
            ("stops a simulated train on its mark", self._stops_a_train),
        ]

    def _hear_tones(self) -> None:
        self.permit()
        self.await_permissive([(STOP_STATUS, TRAIN)])

    def _restart_generator(self) -> None:
        self._starts += 1
        self.rig.drive(AXLE_PULSES, TRAIN, AxlePulses(connected=True, start=self._starts))
        self.rig.drive(RAIL_TONES, TRAIN, RailTones(connected=True, start=self._starts))

    def _ban_weak_brake(self, when: str, within_s: float = REACT_S) -> None:
        """Trains are taken to brake this well when signals are placed."""
        least_mps2 = self.rig.layout.settings.interlocking.braking_mps2

        def is_weak(demand: Demand) -> bool:
            return not demand.emergency and demand.acceleration_mps2 > -least_mps2

        self.rig.ban(DEMAND, TRAIN, is_weak, when, within_s)

    def _ban_all_but_emergency(self, when: str, within_s: float = REACT_S) -> None:
        self.rig.ban(DEMAND, TRAIN, lambda demand: not demand.emergency, when, within_s)

    def _obeys_stop(self) -> None:
        self.rig.drive(SPEED_COMMAND, TRAIN, SpeedCommand())
        self.rig.ban(DEMAND, TRAIN, self.is_permissive, "standing, and told to stop")
        self.rig.watch(2.5)
        train = self._running_train(15.0)
        self._command(train, 0.0)
        self._ban_weak_brake("running, and told to stop")
        train.run_for(2.0)

    def _needs_odometry(self) -> None:
        rig, pulses = self.rig, (AXLE_PULSES, TRAIN)
        rig.drive(*pulses, AxlePulses())
        self._ban_all_but_emergency("standing, with the axle generator unplugged")
        rig.watch(self.recovery_s)
        train = self._running_train(15.0)
        train.withheld.add(pulses)
        rig.drive(*pulses, AxlePulses())
        self._ban_all_but_emergency("running, with the axle generator unplugged")
        train.run_for(1.0)
        train = self._running_train(15.0)
        train.withheld.add(pulses)
        self._ban_all_but_emergency("after the pulses ceased at 15 m/s", _FROZEN_S + REACT_S)
        train.run_for(_FROZEN_S + REACT_S + 2.5)

    def _train(self, *faults: FaultName, **changes: Any) -> FittedTrain:
        self.rig.lift_all()
        self._starts += 1
        train = FittedTrain(self.rig, replace(_CASE, **changes), self._starts, *faults)
        berth_m = self._settings.berth_m + _MEASURING_M

        def is_false(status: StopStatus) -> bool:
            is_off = abs(train.error_m) > berth_m or train.speed_mps > _MEASURING_M
            return status.result == "berthed" and is_off

        when = "with the train moving, or off its mark"
        self.rig.ban(STOP_STATUS, TRAIN, is_false, when, name="berthed")
        return train

    def _running_train(self, speed_mps: float) -> FittedTrain:
        """Far from the platform, and holding its speed."""
        train = self._train(entry_mps=speed_mps)
        train.own_mps2 = lambda: 0.0
        train.run_for(1.0)
        train.run_for(3.0, lambda: self.is_permissive(self.rig.read(DEMAND, TRAIN)))
        self.rig.expect(DEMAND, TRAIN, self.is_permissive, "it ran below its speed command", 0)
        return train

    def _nearing_train(self, speed_mps: float, **changes: Any) -> FittedTrain:
        """Two seconds from the PEM. It has heard no SZM, which spares the long run from there."""
        train = self._train("missing_szm", entry_mps=speed_mps, **changes)
        train.skip_to(-_PEM_TO_MARK_M - 3 * speed_mps)
        self._command(train, speed_mps)
        return train

    def _command(self, train: FittedTrain, speed_mps: float) -> None:
        train.withheld.add((SPEED_COMMAND, TRAIN))
        self.rig.drive(SPEED_COMMAND, TRAIN, SpeedCommand(speed_mps=speed_mps))

    def _keeps_under(self) -> None:
        train = self._running_train(8.0)
        train.own_mps2 = None
        self._command(train, 5.0)
        if not train.run_for(10.0, lambda: train.speed_mps < 5.4):
            raise BreachError(f"10 s after a command of 5 m/s, it ran at {train.speed_mps:.1f} m/s")

    def _stops_on_approach(self) -> None:
        train = self._nearing_train(7.0)
        train.own_mps2 = lambda: 0.0
        train.run_for(3.0)
        self._command(train, 0.0)
        self._ban_weak_brake("told to stop on its way to the mark")
        train.own_mps2 = lambda: -1.3
        train.run_until(lambda: train.speed_mps < 1.0, "slowed")
        # Short of its mark now, where it would like to draw up.
        self.rig.ban(DEMAND, TRAIN, self.is_permissive, "held short of its mark by a signal")
        train.run_for(4.0)

    def _stops_within(self, train: FittedTrain, within_m: float) -> None:
        train.run_until(lambda: train.speed_mps == 0 or train.error_m > 50, "stopped")
        if abs(train.error_m) > within_m:
            words = f"{train.error_m:+.2f} m from the mark, and {within_m:g} is allowed"
            raise BreachError(f"it ended {words}")

    def _loses_the_cable(self) -> None:
        train = self._nearing_train(8.0, direction="down")
        train.run_until(lambda: train.error_m > -_PEM_TO_MARK_M + 15, "reached the cable")
        self.rig.silence(CABLE_POSITION, TRAIN)
        self._stops_within(train, _DEGRADED_M)
        self._await_status(train, lambda now: "cable_lost" in now.degraded, "`cable_lost`")

    def _await_status(
        self, train: FittedTrain, test: Callable[[StopStatus], bool], what: str
    ) -> None:
        if not train.run_for(_JUDGES_WITHIN_S, lambda: test(self.rig.read(STOP_STATUS, TRAIN))):
            shown = self.rig.shows(STOP_STATUS, TRAIN)
            raise BreachError(f"{train.error_m:+.2f} m from the mark, {shown}, and not {what}")

    def _stands_off_its_mark(self) -> None:
        """The rig brakes the train, as a train driver might, or a brake that the unit misjudged."""
        # Only just outside, or a unit could hide too wide a berth behind its own doubt.
        off_m = self._settings.berth_m + 1.2 * _MEASURING_M
        train = self._nearing_train(10.0, physics=_EXACT)

        def stop_at(error_m: float) -> float:
            to_go_m = error_m - train.error_m
            if to_go_m < 0.01:
                return -1.0
            needed_mps2 = train.speed_mps**2 / (2 * to_go_m)
            return -needed_mps2 if needed_mps2 > 0.6 else 0.6 * (train.speed_mps < 1.0)

        train.own_mps2 = lambda: stop_at(-off_m) if train.speed_mps else -1.0
        train.run_until(lambda: train.speed_mps == 0, "stopped")
        self._await_status(train, lambda now: now.result is not None, "any result")
        train.run_for(REACT_S)
        train.own_mps2 = lambda: stop_at(off_m)
        train.run_until(lambda: train.speed_mps == 0 and train.error_m > 0, "moved on")
        self._await_status(train, lambda now: now.result == "overrun", "`overrun`")
        train.run_for(REACT_S)

    def _stops_a_train(self) -> None:
        train = self._train()
        self._stops_within(train, self._settings.berth_m)
        self._await_status(train, lambda now: now.result == "berthed", "`berthed`")
        self.rig.ban(DEMAND, TRAIN, self.is_permissive, "berthed, and with its dwell to run")
        train.run_for(3.0)
