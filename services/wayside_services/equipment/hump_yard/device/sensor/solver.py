"""Least squares for several rival models at once, and how likely each is.

scipy solves one at a time, and takes longer to import than a whole site takes to start.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# From unknowns on the last axis, to errors on the last axis, each in sigmas of its noise.
Residuals = Callable[[Floats], Floats]

# Any smaller, and the last bits in which processors differ would show in the rounded results.
_PROBE = 1e-5
_MOST_STEPS = 20
# A gain this small in the sum of squares is far inside the noise.
_SETTLED = 0.1
# In sigmas of an unknown's prior. The slopes do not hold much farther.
_LONGEST_STEP = 1.0
# A model with these odds against the best is not worth more steps.
_HOPELESS = 1e-4


class Priors(NamedTuple):
    """What each model, one to a row, expects of each unknown. A sigma of zero holds it fixed."""

    means: Floats
    sigmas: Floats
    log_odds: Floats


class Solutions(NamedTuple):
    """For each model that is still in the running."""

    values: Floats
    first_sigmas: Floats
    # How likely it is that the model is the right one. They add up to one.
    chances: Floats
    # The least sum of squares that any leaves, the unknowns' distances from their priors included.
    cost: float


def solve(residuals: Residuals, priors: Priors, start: Floats) -> Solutions:
    """Gauss-Newton steps, and then each model's evidence by Laplace's approximation."""
    means, sigmas, log_odds = priors
    count = means.shape[1]
    unit, probes = np.eye(count), _PROBE * np.eye(count + 1, count, -1)
    # Each unknown is held as its distance from its prior, in sigmas.
    scores = np.divide(start - means, sigmas, out=np.zeros_like(means), where=sigmas > 0)
    last_moves, strides = np.zeros_like(scores), np.ones(len(scores))
    for steps_left in reversed(range(_MOST_STEPS)):
        values = means + sigmas * scores
        probed = residuals(values[:, None] + probes)
        errors = probed[:, 0]
        slopes = (probed[:, 1:] - probed[:, :1]) * (sigmas / _PROBE)[..., None]
        normal = slopes @ slopes.swapaxes(1, 2) + unit
        downhill = -(slopes @ errors[..., None])[..., 0] - scores
        moves = np.linalg.solve(normal, downhill[..., None])[..., 0]
        costs = (errors**2).sum(1) + (scores**2).sum(1)
        gains = (moves * downhill).sum(1)
        evidence = log_odds - (costs + np.linalg.slogdet(normal)[1]) / 2
        # The odds on each model, against the best, if its next step gains all that it promises.
        hopes = np.exp(np.minimum(evidence + gains / 2 - evidence.max(), 0))
        if not steps_left or hopes @ gains < _SETTLED * hopes.sum():
            break
        # A model that turns back has overshot.
        strides = np.where((moves * last_moves).sum(1) < 0, strides / 2, np.minimum(2 * strides, 1))
        scores += moves * (strides / np.maximum(np.abs(moves).max(1) / _LONGEST_STEP, 1))[:, None]
        means, sigmas, log_odds, scores, strides, last_moves = (
            each[hopes > _HOPELESS] for each in (means, sigmas, log_odds, scores, strides, moves)
        )
    odds = np.exp(evidence - evidence.max())
    first_sigmas = sigmas[:, 0] * np.sqrt(np.linalg.inv(normal)[:, 0, 0])
    return Solutions(values, first_sigmas, odds / odds.sum(), float(costs.min()))
