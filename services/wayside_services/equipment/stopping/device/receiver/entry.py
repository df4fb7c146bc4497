"""Tells a cable's end from a carrier that came on under the train, and finds the first crossing."""

from typing import Literal

import numpy as np

from ...site import CableSettings
from .clipper import Floats
from .onset import Onset

# Entering slowly, the carrier is found while still faint, and its power then grows this much. It
# must still be so far up at the nulls, which it would not be had a burst of interference passed.
_LEAST_GROWTH, _LEAST_GROWTH_AT_NULLS = 8.0, 3.5
# Entering fast, the leading antenna hears it first, and the lead-in is soon passed. A train that
# starts from rest among the crossings cannot meet these limits.
_MOST_ONSET_TURNS = 0.24
_SLOWEST_RUN_IN_MPS = 2.0
# Either way there must have been time to run most of a lead-in, within these limits of a train.
_LEAST_LEAD_IN_SHARE = 0.6
_MOST_SPEED_MPS, _MOST_BRAKING_MPS2 = 55.0, 3.0
# How far noise can carry the angle past a null.
_NULL_ERROR_TURNS = 0.1


class Entry:
    """Follows the angle from the carrier's onset until each antenna has passed its first null."""

    def __init__(
        self, settings: CableSettings, onset: Onset, onset_s: float, onset_turns: float
    ) -> None:
        self.verdict: Literal["waiting", "entered", "refused"] = "waiting"
        self._settings = settings
        self._onset, self._onset_s, self._onset_turns = onset, onset_s, onset_turns
        self._leading_null_s: float | None = None
        self._most_level = 0.0
        # With an odd number of crossings between the antennas, the mixer turns one of them over.
        between = int(settings.antenna_spacing_m / settings.crossing_spacing_m)
        self.trailing_null_turns = 0.0 if between % 2 else 1.0

    def watch(self, turns: Floats, first_s: float, rate_hz: float, level: float) -> int:
        """Look through a frame. Gives how many of its samples came before the verdict."""
        self._most_level = max(self._most_level, level)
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
        # A lead-in has no trailing null behind it, so to pass one is a slip.
        beyond = turns[start:] - self.trailing_null_turns
        past = np.flatnonzero((beyond >= 0) | (beyond < -1 - _NULL_ERROR_TURNS))
        if not len(past):
            return len(turns)
        end = start + int(past[0])
        lead_in_s = self._leading_null_s - self._onset_s
        between_s = first_s + end / rate_hz - self._leading_null_s
        spacing_m = self._settings.antenna_spacing_m
        run_m = lead_in_s * spacing_m / max(between_s, spacing_m / _MOST_SPEED_MPS)
        entered = beyond[past[0]] >= 0 and (
            self._crept_in(lead_in_s, run_m, level) or self._ran_in(lead_in_s, run_m)
        )
        self.verdict = "entered" if entered else "refused"
        return end

    def _crept_in(self, lead_in_s: float, run_m: float, level: float) -> bool:
        """`run_m` is how far the train has come since the onset, had its speed been even."""
        first = self._onset.first_level
        most_m = run_m + _MOST_BRAKING_MPS2 * lead_in_s**2 / 2
        return (
            self._most_level > _LEAST_GROWTH * first
            and level > _LEAST_GROWTH_AT_NULLS * first
            and most_m > _LEAST_LEAD_IN_SHARE * self._settings.lead_in_m
        )

    def _ran_in(self, lead_in_s: float, run_m: float) -> bool:
        return (
            self._onset.after_quiet
            and abs(self._onset_turns) < _MOST_ONSET_TURNS
            and lead_in_s < self._settings.lead_in_m / _SLOWEST_RUN_IN_MPS
            and run_m > _LEAST_LEAD_IN_SHARE * self._settings.lead_in_m
        )
