"""The gain of the meter, which is the same share of every distance.

No reading proves that a track is empty: a car 10 m short of the far end looks like a gain 2 % low,
and to believe that would make every distance long. So a calibration takes a person's word. A
reading past the far end needs none: no car can cause it, and heeding it only shortens distances.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from wayside.wire.terminals.yard import Distance

from ...site import DistanceSensorSettings, YardTrack
from .saved import SAVED_FORMAT, Saved, SavedGain

# Two figures this many sigmas apart do not agree.
_APART = 4.0
# The short at the far end is a bonded strap. This leaves room for the fit's error in it.
_MOST_STRAP_OHM, _MOST_LEAD_SHARE = 0.03, 0.05
# Where leakage hides the far end more than this, a calibration must wait for a drier day.
_MOST_SIGMA = 0.003


class Gain(NamedTuple):
    """The distance that is read, over the true one."""

    value: float
    sigma: float

    def exceeds(self, other: "Gain", more_sigma: float) -> bool:
        return self.value - other.value > _APART * math.hypot(self.sigma, other.sigma, more_sigma)


class Calibration:
    """One meter serves every track, so a track with no calibration of its own borrows one."""

    def __init__(
        self, tracks: Mapping[str, YardTrack], settings: DistanceSensorSettings, saved: Saved
    ) -> None:
        self._tracks, self._settings = tracks, settings
        self._gains = {
            name: Gain(gain.value, gain.sigma)
            for name, gain in saved.tracks.items()
            if name in tracks and gain == self._to_save(name, Gain(gain.value, gain.sigma))
        }
        # What readings past the far end have shown. It serves while there is no calibration.
        self._least_gain = min(saved.least_gain, 1 + settings.gain_tolerance_share)
        # Since the caller last cleared it.
        self.changed = False

    def saved(self) -> dict[str, Any]:
        return Saved(
            wayside_distance_sensor=SAVED_FORMAT,
            tracks={name: self._to_save(name, gain) for name, gain in self._gains.items()},
            least_gain=self._least_gain,
        ).model_dump()

    def correct(self, name: str, fitted: Distance) -> Distance:
        """Take the gain out of a fit, and add what is unknown of it to the uncertainty."""
        if fitted.distance_m is None or fitted.uncertainty_m is None:
            return fitted
        gain, sigma = self._gain(name)
        distance_m = fitted.distance_m / gain
        corrected = {
            "distance_m": round(distance_m, 3),
            "uncertainty_m": round(math.hypot(fitted.uncertainty_m, distance_m * sigma) / gain, 3),
            "speed_mps": fitted.speed_mps and round(fitted.speed_mps / gain, 2),
            "shunt_ohm": fitted.shunt_ohm and round(fitted.shunt_ohm / gain, 4),
            "ballast_ohm_km": fitted.ballast_ohm_km and round(fitted.ballast_ohm_km / gain**2, 2),
            "gain": round(gain, 5) if self._gains else None,
        }
        return fitted.model_copy(update=corrected)

    def check(self, name: str, fitted: Distance) -> None:
        """A reading past the far end shows that the gain is higher than was thought."""
        seen, spread = self._if_empty(name, fitted), self._settings.track_spread_share
        if seen is None:
            return
        if self._gains and seen.exceeds(self._gain(name), spread):
            self._gains, self.changed = {}, True
        least_gain = min(seen.value, 1 + self._settings.gain_tolerance_share)
        if not self._gains and Gain(least_gain, seen.sigma).exceeds(
            Gain(self._least_gain, 0), spread
        ):
            self._least_gain, self.changed = least_gain, True

    def calibrate(self, name: str, latest: Mapping[str, Distance]) -> str | None:
        """Take a person's word that a track is empty. Gives the reason, if it is refused."""
        fitted, track, settings = latest[name], self._tracks[name], self._settings
        gain, spread = self._if_empty(name, fitted), settings.track_spread_share
        if gain is None:
            return f"it has no distance: {fitted.fault}"
        if fitted.speed_mps != 0:
            return "its distance has not been steady for 2 s"
        if gain.sigma > _MOST_SIGMA:
            return (
                f"its far end is uncertain by {fitted.uncertainty_m:.1f} m; wait until it is drier"
            )
        if abs(gain.value - 1) > settings.gain_tolerance_share + _APART * math.hypot(
            gain.sigma, spread
        ):
            return (
                f"it reads {fitted.distance_m:.1f} m of {track.length_m:g} m,"
                " which is more than gain_tolerance_share explains"
            )
        if (fitted.shunt_ohm or 0) > _MOST_STRAP_OHM + _MOST_LEAD_SHARE * track.lead_ohm:
            return f"a shunt of {fitted.shunt_ohm:.2f} ohm is an axle, not the short at the far end"
        for other, reading in latest.items():
            if (seen := self._if_empty(other, reading)) and seen.exceeds(gain, spread):
                return f"{other} would then read past its far end"
        held = self._gains.get(name)
        # A wet day must not spoil a dry day's figure that it bears out.
        if held is None or gain.sigma < 2 * held.sigma or _differ(gain, held, 0):
            self._gains[name], self._least_gain, self.changed = gain, 1.0, True
        return None

    def _gain(self, name: str) -> Gain:
        if not self._gains:
            # The sigma of an error that may lie anywhere within the tolerance.
            return Gain(self._least_gain, self._settings.gain_tolerance_share / math.sqrt(3))
        spread = self._settings.track_spread_share
        lowest, highest = min(self._gains.values()), max(self._gains.values())
        if _differ(lowest, highest, spread):
            # The meter has drifted or a word was wrong. The higher gain gives the shorter distance.
            return Gain(highest.value, (highest.value - lowest.value) / math.sqrt(3))
        offers = (
            gain if source == name else Gain(gain.value, math.hypot(gain.sigma, spread))
            for source, gain in self._gains.items()
        )
        return min(offers, key=lambda gain: gain.sigma)

    def _if_empty(self, name: str, fitted: Distance) -> Gain | None:
        """The gain, if this reading is of the far end. If it is of a car, the gain is higher."""
        if fitted.distance_m is None or fitted.uncertainty_m is None:
            return None
        length_m = self._tracks[name].length_m
        return Gain(fitted.distance_m / length_m, fitted.uncertainty_m / length_m)

    def _to_save(self, name: str, gain: Gain) -> SavedGain:
        return SavedGain(
            value=gain.value,
            sigma=gain.sigma,
            length_m=self._tracks[name].length_m,
            inductance_h_per_m=self._settings.inductance_h_per_m,
        )


def _differ(one: Gain, other: Gain, more_sigma: float) -> bool:
    return one.exceeds(other, more_sigma) or other.exceeds(one, more_sigma)
