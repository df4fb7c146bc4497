"""The sequence of a crossing's lights and barriers, and the proof that they follow it."""

import math
from collections.abc import Iterator
from typing import Literal

from wayside.track.level_crossings import LevelCrossing
from wayside.wire.terminals.level_crossings import CrossingContacts, CrossingDrive, CrossingState


class Road:
    """Closing is the lights and then the barriers. The lights show until the barriers are up again.

    A fault is seen only while its part is worked, so a road with one must be kept closed until
    the fault has gone.
    """

    def __init__(self, crossing: LevelCrossing, timeout_s: float) -> None:
        self._lights_s = crossing.lights_s
        # A contact answers over two wires, and each may be a time-out late.
        self._answer_s = 2 * timeout_s
        self._travel_s = crossing.barrier_s + self._answer_s
        # The lights may have been out for a time-out, unseen.
        self._warning_s = crossing.warning_s + timeout_s
        self.phase: Literal["open", "closing", "opening"] = "closing"
        self._contacts = CrossingContacts()
        self._now_s = 0.0
        # When the phase began, and when the barriers were let fall. Both are set at the first step.
        self._began_s = self._fall_s = math.inf
        self._lit_s = math.inf
        self.fault = ""
        # The lights and barriers have been seen to work since the controller started.
        self.is_tried = False

    def see(self, now_s: float, contacts: CrossingContacts) -> None:
        self._now_s, self._contacts = now_s, contacts
        self._began_s = min(self._began_s, now_s)
        self._lit_s = min(self._lit_s, now_s) if contacts.lit else math.inf
        if self.phase == "closing" and not contacts.up:
            self._fall_s = min(self._fall_s, now_s)
        elif self.phase == "closing":
            self._fall_s = min(self._fall_s, self._began_s + self._lights_s)
        elif self.phase == "opening" and contacts.up and not contacts.down:
            self.phase = "open"
        self.fault = self._find_fault() or ("" if self.is_shut else self.fault)
        self.is_tried |= self.is_shut

    def close(self) -> None:
        if self.phase != "closing":
            is_up = self.phase == "open" and self._contacts.up
            self.phase, self._began_s = "closing", self._now_s
            self._fall_s = self._now_s + (self._lights_s if is_up else 0.0)

    def open(self) -> None:
        self.phase, self._began_s = "opening", self._now_s

    @property
    def is_shut(self) -> bool:
        contacts = self._contacts
        return self.phase == "closing" and contacts.down and contacts.lit and not contacts.up

    @property
    def is_warned(self) -> bool:
        """Shut, with a whole warning given since it last began to close."""
        return self.is_shut and self._now_s >= self._warned_s

    @property
    def is_stuck_down(self) -> bool:
        return self.phase == "opening" and self._now_s >= self._began_s + self._travel_s

    @property
    def state(self) -> CrossingState:
        if self.fault or self.is_stuck_down:
            return "failed"
        if self.phase != "closing":
            return self.phase
        if self._now_s < self._fall_s:
            return "warning"
        return "closed" if self.is_shut else "lowering"

    @property
    def drive(self) -> CrossingDrive:
        is_raised = self.phase != "closing" or self._now_s < self._fall_s
        return CrossingDrive(lights_off=self.phase == "open", barriers_up=is_raised)

    def times_s(self) -> Iterator[float]:
        """When something may change though no contact does."""
        if self.phase == "opening":
            yield self._began_s + self._travel_s
        elif self.phase == "closing":
            yield from (self._began_s + self._answer_s, self._warned_s)
            yield from (self._fall_s, self._fall_s + self._travel_s)

    @property
    def _warned_s(self) -> float:
        return max(self._began_s, self._lit_s) + self._warning_s

    def _find_fault(self) -> str:
        contacts, now_s = self._contacts, self._now_s
        if contacts.up and contacts.down:
            return "both barrier contacts are made"
        if self.phase == "open":
            return "" if contacts.up else "the barriers are no longer proved up"
        # Barriers that have not left the road endanger no train.
        if self.is_stuck_down and not contacts.down:
            return "the barriers did not rise"
        is_closing = self.phase == "closing"
        if not contacts.lit and (not is_closing or now_s >= self._began_s + self._answer_s):
            return "the lights are not proved"
        if is_closing and not contacts.down and now_s >= self._fall_s + self._travel_s:
            return "the barriers are not proved down"
        return ""
