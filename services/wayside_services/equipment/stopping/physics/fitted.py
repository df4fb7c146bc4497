"""Trains that carry a stop-profile unit: its controls, its sensors and the truth of its stops."""

from dataclasses import dataclass
from random import Random

from wayside.runtime.device import Inputs, Step
from wayside.wire.terminals import stopping
from wayside_services.simulator.train import Train
from wayside_services.simulator.world import Part, Stage, World

from ..site import STOP_PROFILE
from .axle_generator import AxleGenerator
from .platforms import Placed, PlatformMap
from .tone_receiver import ToneReceiver

# Starts are numbered apart for each boot of the simulator.
_STARTS_IN_A_BOOT = 2**20
# A train that is still moving this far past its mark has run through.
_RAN_THROUGH_M = 1_000.0
# A train that stands short of its mark with a speed command under this is held by a signal.
_HELD_MPS = 0.05


class UnitControls(Part):
    """Passes each unit's demand to its train, and shows the train driver when it dwells."""

    stage = Stage.CONTROLS

    def tick(self, inputs: Inputs, step: Step) -> None:
        for unit in self.world.layout.site.onboard:
            train = self.world.trains.get(unit.id)
            if train is not None:
                demand = inputs.read(stopping.DEMAND, unit.id)
                full_mps2 = train.consist.full_brake_mps2
                train.unit_mps2 = -full_mps2 if demand.emergency else demand.acceleration_mps2
                if inputs.read(stopping.STOP_STATUS, unit.id).phase != "dwelling":
                    train.unit_dwells_until_s = None
                elif train.unit_dwells_until_s is None:
                    dwell_s = STOP_PROFILE.of(self.world.layout.settings).dwell_s
                    train.unit_dwells_until_s = self.world.now_s + dwell_s


@dataclass
class _Sensors:
    train: Train
    generator: AxleGenerator
    tones: ToneReceiver
    reversals: int
    command_mps: float | None = None

    def serve(self, train: Train, dead: bool) -> bool:
        """False for another train or the other cab, and once a dead generator is mended."""
        mended = self.generator.dead and not dead
        return self.train is train and self.reversals == train.reversals and not mended


class UnitSensors(Part):
    """Axle pulses, rail tones and the speed command. Off the site a train stands, told to stop."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._platforms = PlatformMap(world)
        self._sensors: dict[str, _Sensors | None] = {}
        self._starts = world.boot % _STARTS_IN_A_BOOT * _STARTS_IN_A_BOOT

    def tick(self, inputs: Inputs, step: Step) -> None:
        for unit in self.world.layout.site.onboard:
            name = unit.id
            train, sensors = self.world.trains.get(name), self._sensors.get(name)
            if train is None:
                if sensors is not None or name not in self._sensors:
                    self._park(name, step)
                continue
            dead = ("dead_odometer", name) in self.world.faults
            if sensors is None or not sensors.serve(train, dead):
                sensors = self._start(train, step)
            sensors.generator.dead = dead
            if sensors.generator.sample(self.world.now_s):
                step.set(stopping.AXLE_PULSES, name, sensors.generator.value)
            if sensors.tones.sample(inputs):
                step.set(stopping.RAIL_TONES, name, sensors.tones.value)
            if train.speed_command_mps != sensors.command_mps:
                sensors.command_mps = train.speed_command_mps
                step.set(
                    stopping.SPEED_COMMAND,
                    name,
                    stopping.SpeedCommand(speed_mps=train.speed_command_mps),
                )

    def _park(self, name: str, step: Step) -> None:
        self._sensors[name] = None
        self._starts += 1
        now_s = self.world.now_s
        pulses = stopping.AxlePulses(
            connected=True, start=self._starts, pulse_s=now_s, sampled_s=now_s
        )
        step.set(stopping.AXLE_PULSES, name, pulses)
        step.set(stopping.RAIL_TONES, name, stopping.RailTones(connected=True, start=self._starts))
        step.set(stopping.SPEED_COMMAND, name, stopping.SpeedCommand())

    def _start(self, train: Train, step: Step) -> _Sensors:
        self._starts += 1
        world = self.world
        random = Random(world.seed_for("unit sensors", train.id, str(world.cycle)))
        generator = AxleGenerator(train, self._starts, world.now_s, random)
        tones = ToneReceiver(world, self._platforms, train, generator, random)
        sensors = self._sensors[train.id] = _Sensors(train, generator, tones, train.reversals)
        step.set(stopping.AXLE_PULSES, train.id, generator.value)
        step.set(stopping.RAIL_TONES, train.id, tones.value)
        return sensors


@dataclass
class _Call:
    """The last platform that a train entered, and whether its stop there is still to come."""

    train: Train
    placed: Placed
    reversals: int
    due: bool = True

    @property
    def error_m(self) -> float:
        return self.train.nose_m - self.train.length_m / 2 - self.placed.centre_m


class StopReporter(Part):
    """Reports a fitted train's first standstill after it enters a platform.

    A wait for a signal short of the mark is not a stop. Running through is reported too.
    """

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self._platforms = PlatformMap(world)
        self._calls: dict[str, _Call] = {}

    def tick(self, inputs: Inputs, step: Step) -> None:
        for unit in self.world.layout.site.onboard:
            train, call = self.world.trains.get(unit.id), self._calls.get(unit.id)
            if call is not None and call.train is not train:
                self._report(self._calls.pop(unit.id), step)
            elif call is not None and call.reversals != call.train.reversals:
                del self._calls[unit.id]
            elif train is not None and train.nose_m > train.last_nose_m:
                self._follow(train, call, step)

    def _follow(self, train: Train, call: _Call | None, step: Step) -> None:
        for placed in self._platforms.under(train):
            if train.last_nose_m <= placed.entry_m < train.nose_m:
                if call is not None:
                    self._report(call, step)
                call = self._calls[train.id] = _Call(train, placed, train.reversals)
        if call is None or not call.due:
            return
        held = train.speed_command_mps < _HELD_MPS and call.error_m < 0
        if (train.speed_mps == 0 and not held) or call.error_m > _RAN_THROUGH_M:
            self._report(call, step)

    def _report(self, call: _Call, step: Step) -> None:
        if call.due:
            call.due, train = False, call.train
            truth = stopping.StopTruth(
                train=train.id,
                platform=call.placed.platform.id,
                cars=train.cars,
                error_m=call.error_m,
                stopped=train.speed_mps == 0,
            )
            step.set(stopping.STOP_TRUTH, train.id, truth)
