"""Tells a cable's end from a carrier that came on under the train, and finds the first crossing."""

from typing import Literal

import numpy as np

from ...site import CableSettings
from .clipper import Floats
from .onset import Onset

# Entering slowly, the carrier is found while still faint, and its power then grows this much.
_LEAST_GROWTH = 8.0
# Entering fast, the leading antenna hears it first, and the lead-in passes at nearly even speed.
_MOST_ONSET_TURNS = 0.24
# These limits are such that a train that starts from rest among the crossings cannot meet them.
_SLOWEST_RUN_IN_MPS = 2.0
_LEAST_LEAD_IN_SHARE = 0.6
# And this one, that a transient cannot make the run between two nulls pass for a lead-in.
_FASTEST_RUN_IN_MPS = 80.0


class Entry:
    """Follows the angle from the carrier's onset until each antenna has passed its first null."""

    def __init__(
        self, settings: CableSettings, onset: Onset, onset_s: float, onset_turns: float
    ) -> None:
        self.verdict: Literal["waiting", "entered", "refused"] = "waiting"
        self._settings = settings
        self._onset, self._onset_s, self._onset_turns = onset, onset_s, onset_turns
        self._leading_null_s: float | None = None
        self._grew = False
        # With an odd number of crossings between the antennas, the mixer turns one of them over.
        between = int(settings.antenna_spacing_m / settings.crossing_spacing_m)
        self.trailing_null_turns = 0.0 if between % 2 else 1.0

    def watch(self, turns: Floats, first_s: float, rate_hz: float, level: float) -> int:
        """Look through a frame. Gives how many of its samples came before the verdict."""
        self._grew |= level > _LEAST_GROWTH * self._onset.first_level
        start = 0
        if self._leading_null_s is None:
            past = np.flatnonzero(np.abs(turns) >= 0.5)
            if not len(past):
                return len(turns)
            start = int(past[0])
            self._leading_null_s = first_s + start / rate_hz
            if (turns[start] > 0) != (self.trailing_null_turns > 0):
                self.verdict = "refused"
                return start
        past = np.flatnonzero(turns[start:] >= self.trailing_null_turns)
        if not len(past):
            if turns[-1] < -1:
                self.verdict = "refused"
            return len(turns)
        start += int(past[0])
        lead_in_s = self._leading_null_s - self._onset_s
        between_s = first_s + start / rate_hz - self._leading_null_s
        entered = self._grew or self._ran_in(lead_in_s, between_s)
        self.verdict = "entered" if entered else "refused"
        return start

    def _ran_in(self, lead_in_s: float, between_s: float) -> bool:
        lead_in_m = self._settings.lead_in_m
        due_s = between_s * lead_in_m / self._settings.antenna_spacing_m
        least_s = max(_LEAST_LEAD_IN_SHARE * due_s, lead_in_m / _FASTEST_RUN_IN_MPS)
        return (
            self._onset.after_quiet
            and abs(self._onset_turns) < _MOST_ONSET_TURNS
            and least_s < lead_in_s < lead_in_m / _SLOWEST_RUN_IN_MPS
        )
