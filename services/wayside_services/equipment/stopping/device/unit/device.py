"""The stop-profile unit as a device on the bus."""

from wayside.runtime.device import Device, Inputs, Setup, Step
from wayside.wire.terminals import stopping
from wayside.wire.terminals.cable import CABLE_POSITION, CablePosition

from ...site import STOP_PROFILE
from .estimating import EstimatingPilot
from .journey import Journey
from .kinematics import FULL_BRAKE_MPS2, FULL_TRACTION_MPS2, TICK_S, TICKS_PER_S
from .odometer import Odometer
from .patent import PatentPilot
from .pilot import Pilot
from .survey import surveys_of

_PILOTS: dict[str, type[Pilot]] = {"default": EstimatingPilot, "patent": PatentPilot}
_HOLDING_MPS2 = -1.0
_BRAKED_MPS2 = _HOLDING_MPS2 / 2
# Traction that brings no pulse in this long means that the axle generator is dead.
_MUST_MOVE_S = 6.0
_STATUS_EVERY_TICKS = 5
# A unit that was held up for longer than this starts its ticks afresh.
_CATCH_UP_TICKS = 20
_EMERGENCY = stopping.Demand(emergency=True, acceleration_mps2=-FULL_BRAKE_MPS2)


class StopProfileUnit(Device):
    """Controls the train once a tick while it moves, and rests while it stands braked.

    Frames may come at any moment between ticks. They are taken in with their own sample times,
    and only a lost odometer or a command to stop is acted on at once.
    """

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._train = next(unit for unit in setup.layout.site.onboard if unit.id == setup.id)
        self._surveys = surveys_of(setup.layout, self._train.cars)
        self._settings = STOP_PROFILE.of(setup.layout.settings)
        self._tick: int | None = None
        self._cable: CablePosition | None = None
        self._status_key: object = None
        self._start(stopping.AxlePulses(), 0.0)

    def _start(self, pulses: stopping.AxlePulses, sent_s: float) -> None:
        """The axle generator counts from zero again, so all that went before is void."""
        self._odometer = Odometer(pulses, sent_s)
        self._started = pulses.connected
        make = _PILOTS[self._settings.mode]
        self.pilot = make(self._odometer, self._train, self._settings.profile_mps2)
        self._journey = Journey(self._settings, self._surveys, self.pilot)
        # What is wanted of the train, and what is sent to get that from its brake.
        self._effort_mps2 = self._demand_mps2 = 0.0
        self._pulling_s = 0.0

    def step(self, now_s: float, inputs: Inputs) -> Step:
        name, step = self.setup.id, Step()
        pulses = inputs.read(stopping.AXLE_PULSES, name)
        if pulses.connected:
            if not self._started or pulses.start != self._odometer.start:
                self._start(pulses, inputs.sent_s(stopping.AXLE_PULSES, name))
            self._odometer.take(pulses, inputs.sent_s(stopping.AXLE_PULSES, name))
        command_mps = inputs.read(stopping.SPEED_COMMAND, name).speed_mps
        if self._tick is not None and command_mps and pulses.connected:
            step.wake_at_s = (self._tick + 1) / TICKS_PER_S
            if now_s < step.wake_at_s:
                return step
        stands = self._odometer.stands(now_s)
        if not stands:
            self._pulling_s = 0.0
        blind = (
            not pulses.connected
            or self._odometer.fell_silent(now_s)
            or self._pulling_s > _MUST_MOVE_S
        )
        tick = self._run_ticks(now_s, inputs, command_mps, blind)
        if blind:
            self._effort_mps2 = self._demand_mps2 = -FULL_BRAKE_MPS2
            step.set(stopping.DEMAND, name, _EMERGENCY)
        else:
            if command_mps == 0:
                # A signal at stop does not wait for the jerk limit.
                self._effort_mps2 = min(self._effort_mps2, -self._settings.profile_mps2)
                self._demand_mps2 = self._effort_mps2
            step.set(
                stopping.DEMAND,
                name,
                stopping.Demand(emergency=False, acceleration_mps2=self._demand_mps2),
            )
        held = command_mps == 0 or self._journey.leave_at_s is not None
        resting = stands and (blind or (held and self._effort_mps2 == _HOLDING_MPS2))
        if resting and (blind or not self.pilot.navigator.speed_mps):
            self._tick, step.wake_at_s = None, self._journey.leave_at_s if not blind else None
        else:
            step.wake_at_s = (tick + 1) / TICKS_PER_S
        self._report(step, inputs, blind, tick)
        return step

    def _run_ticks(self, now_s: float, inputs: Inputs, command_mps: float, blind: bool) -> int:
        """Run each tick that has come due, and give the number of the last."""
        due = int(now_s * TICKS_PER_S + 1e-6)
        if self._tick is None or due - self._tick > _CATCH_UP_TICKS:
            self._tick = due - 1
        if due > self._tick:
            for tick in range(self._tick + 1, due + 1):
                self.pilot.advance(tick / TICKS_PER_S, self._demand_mps2)
            self._tick = due
            if not blind:
                self._navigate(due / TICKS_PER_S, now_s, inputs, command_mps)
                self._control(now_s, command_mps)
        return due

    def _navigate(self, tick_s: float, now_s: float, inputs: Inputs, command_mps: float) -> None:
        name, journey = self.setup.id, self._journey
        tones, cable = inputs.read(stopping.RAIL_TONES, name), inputs.read(CABLE_POSITION, name)
        journey.hear(tones)
        if self.pilot.uses_cable:
            if not cable.speed_mps and self._odometer.stands(now_s):
                # The receiver's output rests while the train stands, so this reading has no age.
                self.pilot.navigator.take_cable(cable, 0.0)
            elif cable is not self._cable:
                sent_s = inputs.sent_s(CABLE_POSITION, name)
                self.pilot.navigator.take_cable(cable, tick_s - sent_s + cable.age_s)
        self._cable = cable
        journey.watch(now_s, cable, command_mps > 0, self._effort_mps2 <= _BRAKED_MPS2)

    def _control(self, now_s: float, command_mps: float) -> None:
        stands = self._odometer.stands(now_s)
        wanted_mps2 = self.pilot.demand_mps2(command_mps)
        if self._journey.holding or (command_mps == 0 and stands):
            wanted_mps2 = _HOLDING_MPS2
        elif command_mps == 0:
            wanted_mps2 = -FULL_BRAKE_MPS2
        elif stands and wanted_mps2 < _HOLDING_MPS2:
            wanted_mps2 = _HOLDING_MPS2
        elif stands and wanted_mps2 > 0:
            # A train that will not start, on a gradient or an inching's small demand, needs more.
            wanted_mps2 += self._pulling_s * 0.05
        most_mps2 = self.pilot.jerk_mps3 * TICK_S
        change_mps2 = min(max(wanted_mps2 - self._effort_mps2, -most_mps2), most_mps2)
        effort_mps2 = min(
            max(self._effort_mps2 + change_mps2, -FULL_BRAKE_MPS2), FULL_TRACTION_MPS2
        )
        self._effort_mps2 = self._demand_mps2 = round(effort_mps2, 3) + 0.0
        if command_mps and not (stands and self._journey.holding):
            self._demand_mps2 = round(self.pilot.sent_for(self._effort_mps2), 3) + 0.0
        if stands and self._demand_mps2 > 0:
            self._pulling_s += TICK_S
        elif command_mps == 0 and self._pulling_s <= _MUST_MOVE_S:
            self._pulling_s = 0.0

    def _report(self, step: Step, inputs: Inputs, blind: bool, tick: int) -> None:
        """The status goes out when its words change, and twice a second for its figures."""
        journey, pilot = self._journey, self.pilot
        degraded = journey.approach.degraded if journey.approach else ()
        if not inputs.read(stopping.RAIL_TONES, self.setup.id).connected:
            degraded += ("no_tones",)
        if blind:
            degraded += ("no_odometry",)
        phase = "fault" if blind else journey.phase
        figures = None if self._tick is None else tick // _STATUS_EVERY_TICKS
        key = (phase, degraded, journey.result, pilot.navigator.sliding, figures)
        if key == self._status_key:
            return
        self._status_key = key
        approaching = not blind and pilot.navigator.approach is not None
        status = stopping.StopStatus(
            phase=phase,
            platform=journey.approach.platform if journey.approach else None,
            to_go_m=round(pilot.to_go_m, 3) + 0.0 if approaching else None,
            reference_mps=0.0 if phase in ("fault", "dwelling") else round(pilot.reference_mps, 2),
            speed_mps=0.0 if blind else round(pilot.speed_mps, 2),
            sliding=pilot.navigator.sliding,
            degraded=degraded,
            result=journey.result,
        )
        step.set(stopping.STOP_STATUS, self.setup.id, status)
