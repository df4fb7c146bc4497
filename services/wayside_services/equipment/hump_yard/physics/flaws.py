"""How a track and its meter differ from the textbook: as a scenario states, or as drawn."""

from random import Random
from typing import NamedTuple

from wayside.scenario.physics import Conditions

from ..scenario import PUDDLE_M, Humping, TrackState

# What `service` draws.
_METER_GAIN = (0.98, 1.02)
_INNER_REACTANCE_SHARE = (0.5, 1.0)
_PUDDLE_SHARE = 1 / 3
# For any steel rails. Their impedance then rises with a power of 0.47 to 0.53.
_DISPERSION = (-0.06, 0.06)


class Flaws(NamedTuple):
    """Of one track. The defaults are the ideal world."""

    meter_gain: float = 1.0
    inner_reactance_share: float = 0.0
    dispersion: float = 0.0
    puddle_at_m: float | None = None


NO_FLAWS = Flaws()


def draw_meter_gain(work: Humping, conditions: Conditions, random: Random) -> float:
    """One meter serves a whole yard."""
    return work.meter_gain or (random.uniform(*_METER_GAIN) if conditions == "service" else 1.0)


def draw_flaws(
    work: Humping,
    state: TrackState,
    length_m: float,
    meter_gain: float,
    conditions: Conditions,
    random: Random,
) -> Flaws:
    # Always drawn, so that stating one flaw leaves the others as they were.
    inner_share, dispersion = random.uniform(*_INNER_REACTANCE_SHARE), random.uniform(*_DISPERSION)
    luck, drawn_at_m = random.random(), random.uniform(0, length_m - PUDDLE_M)
    puddle_share = _PUDDLE_SHARE
    if conditions != "service":
        inner_share = puddle_share = 0.0
    if work.inner_reactance_share is not None:
        inner_share = work.inner_reactance_share
    if work.puddle_share is not None:
        puddle_share = work.puddle_share
    puddle_at_m = state.puddle_at_m
    if puddle_at_m is None and luck < puddle_share:
        puddle_at_m = drawn_at_m
    return Flaws(meter_gain, inner_share, dispersion, puddle_at_m)
