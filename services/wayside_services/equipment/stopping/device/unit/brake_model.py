"""What the unit expects of a brake.

A demand passes a deadband, a dead time, a gain and a lag to become an effort, to which gravity and
a drag are added. At low speed the effort may also be out by a share that stays, by one that passes,
and by one that grows towards rest.
"""

from typing import NamedTuple

STATES = 11
RUN, SPEED, EFFORT, DRAG, GAIN, DEAD, LAG, DEADBAND, STAYING, PASSING, GROWING = range(STATES)
USUAL_DRAG_MPS2 = 0.015
# Between these speeds an electric brake hands over to friction, and the two settle.
HANDOVER_MPS, SETTLED_MPS = 4.4, 1.3


class Kind(NamedTuple):
    """What is expected of a kind of brake: first guesses, their spreads, and how they wander."""

    guess: dict[int, float]
    spread: dict[int, float]
    wander: dict[int, float]
    handover_wander: dict[int, float]


_GUESS = {DRAG: USUAL_DRAG_MPS2, GAIN: 1.0, DEAD: 0.45, LAG: 0.4}
_SPREAD = {RUN: 0.1, SPEED: 0.1, EFFORT: 0.3, DRAG: 0.02, GAIN: 0.1, DEAD: 0.15, LAG: 0.15}
_WANDER = {SPEED: 0.0005, EFFORT: 0.003, DRAG: 0.0015, GAIN: 0.003, DEAD: 0.002, LAG: 0.002}
# A brake that answers alike at every speed, on a line that is as the site says.
EVEN = Kind(_GUESS, _SPREAD, _WANDER, {})
# One with play in its control and a handover, on a line whose gradient is not well known.
ROUGH = Kind(
    _GUESS | {DEADBAND: 0.02, GROWING: 0.15},
    _SPREAD | {DRAG: 0.04, DEADBAND: 0.015, GROWING: 0.1},
    _WANDER | {DRAG: 0.005, EFFORT: 0.006},
    {STAYING: 0.05, PASSING: 0.2},
)
