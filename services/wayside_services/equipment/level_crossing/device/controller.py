"""The crossing controller: closes the road for trains, and says when a signal may clear over it."""

import math

from wayside.routes.strike_in import crossing_plans, lag_s
from wayside.runtime.device import Device, Inputs, Setup, Step
from wayside.wire.terminals.level_crossings import (
    CROSSING_COMMAND,
    CROSSING_CONTACTS,
    CROSSING_DRIVE,
    CROSSING_PROOF,
    CROSSING_STATUS,
    CrossingProof,
    CrossingStatus,
)

from .approaches import Approaches
from .road import Road


class CrossingController(Device):
    """It starts with the road closed, and opens it only when every input has said that it may."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        layout, crossing = setup.layout, setup.layout.level_crossings[setup.id]
        self._is_route_worked = crossing.worked_by == "route"
        self._lag_s = lag_s(layout)
        self._too_brief_s = crossing.barrier_s + crossing.least_open_s
        self._approaches = Approaches(crossing_plans(layout)[setup.id], self._lag_s)
        self._road = Road(crossing, layout.settings.wires.timeout_s)
        # When the barriers may rise, if nothing holds them meanwhile.
        self._free_s = math.inf
        # Why a train near the road may not have had the whole of this warning before it.
        self._unwarned = ""

    def step(self, now_s: float, inputs: Inputs) -> Step:
        name, road = self.setup.id, self._road
        self._approaches.see(now_s, inputs)
        road.see(now_s, inputs.read(CROSSING_CONTACTS, name))
        holding = road.fault or self._approaches.holding()
        if not holding and not inputs.read(CROSSING_COMMAND, name).may_open:
            holding = "the interlocking holds it closed"
        opens_s = self._work_road(now_s, holding)
        self._unwarned = self._approaches.unproved() or self._approaches.newcomer or self._unwarned
        if road.is_warned or not holding:
            self._unwarned = ""

        step = Step()
        for time_s in (*road.times_s(), opens_s):
            if now_s < time_s < math.inf:
                step.wake_by(time_s)
        lacking = self._lacking(holding)
        reason = "the barriers do not rise" if road.is_stuck_down else holding
        step.set(CROSSING_DRIVE, name, road.drive)
        step.set(CROSSING_PROOF, name, CrossingProof(protected=not lacking, reason=lacking))
        step.set(CROSSING_STATUS, name, CrossingStatus(state=road.state, reason=reason))
        return step

    def _work_road(self, now_s: float, holding: str) -> float:
        """Gives the time at which the road is next to open, or infinity."""
        if holding:
            self._road.close()
        if holding or not self._road.is_shut:
            self._free_s = math.inf
            return math.inf
        # By then the interlocking has heard that `protected` is gone, and its answer has come.
        self._free_s = min(self._free_s, now_s + self._lag_s)
        opens_s = max(self._free_s, self._approaches.expected_until_s(now_s, self._too_brief_s))
        if now_s >= opens_s:
            self._road.open()
        return opens_s

    def _lacking(self, holding: str) -> str:
        """Why no signal may clear over the road."""
        road = self._road
        if road.fault:
            return road.fault
        if not road.is_tried:
            return "the lights and barriers are not proved yet"
        if not self._is_route_worked:
            return self._unwarned and f"the warning is not over, and {self._unwarned}"
        if not holding:
            return "the road is not held closed"
        if not road.is_shut:
            return "the barriers are not down yet"
        return "" if road.is_warned else "the warning is not over"
