"""Bounded least squares for a handful of unknowns.

scipy has this, but takes longer to import than a whole site takes to start.
"""

import math
from collections.abc import Callable, Sequence
from operator import mul, sub
from typing import NamedTuple

# Errors in units of their own sigma, from unknowns that are scaled to be of order one.
Residuals = Callable[[Sequence[float]], list[float]]

_PROBE = 1e-7
_MOST_STEPS = 60
# A gain this small in the sum of squares is far inside the noise.
_SETTLED = 0.01
_LEAST_DAMPING = 1e-9
_MOST_DAMPING = 1e6


class Solution(NamedTuple):
    """The unknowns, the sum of squares that is left, and the first unknown's sigma."""

    values: list[float]
    cost: float
    first_sigma: float


def least_squares(
    residuals: Residuals, start: Sequence[float], bounds: Sequence[tuple[float, float]]
) -> Solution:
    """Levenberg-Marquardt. An unknown that presses on a bound is held there for that step."""
    values = _clamp(start, bounds)
    errors = residuals(values)
    cost = _dot(errors, errors)
    damping = 1e-6
    for _ in range(_MOST_STEPS):
        slopes = _slopes(residuals, values, errors)
        downhill = [-_dot(slope, errors) for slope in slopes]
        normal = [[_dot(one, other) for other in slopes] for one in slopes]
        held = [
            (value <= low and pull < 0) or (value >= high and pull > 0)
            for value, pull, (low, high) in zip(values, downhill, bounds, strict=True)
        ]
        gain = 0.0
        while damping < _MOST_DAMPING:
            moves = _solve(normal, downhill, damping, held)
            if _dot(moves, downhill) < _SETTLED:
                break
            tried = _clamp([sum(pair) for pair in zip(values, moves, strict=True)], bounds)
            tried_errors = residuals(tried)
            tried_cost = _dot(tried_errors, tried_errors)
            if tried_cost < cost:
                gain = cost - tried_cost
                values, errors, cost = tried, tried_errors, tried_cost
                damping = max(damping / 10, _LEAST_DAMPING)
                break
            damping *= 10
        if gain == 0.0:
            break
    first = [1.0] + [0.0] * (len(values) - 1)
    variance = _solve(normal, first, _LEAST_DAMPING, [False] * len(values))[0]
    return Solution(values, cost, math.sqrt(variance) if variance > 0 else math.inf)


def _dot(one: Sequence[float], other: Sequence[float]) -> float:
    return float(sum(map(mul, one, other)))


def _clamp(values: Sequence[float], bounds: Sequence[tuple[float, float]]) -> list[float]:
    return [min(max(value, low), high) for value, (low, high) in zip(values, bounds, strict=True)]


def _slopes(residuals: Residuals, values: list[float], errors: list[float]) -> list[list[float]]:
    slopes = []
    for index in range(len(values)):
        probed = values.copy()
        probed[index] += _PROBE
        slopes.append([change / _PROBE for change in map(sub, residuals(probed), errors)])
    return slopes


def _solve(
    normal: list[list[float]], right: list[float], damping: float, held: list[bool]
) -> list[float]:
    """Gaussian elimination. Damping makes the matrix positive definite, so it needs no pivoting."""
    free = [index for index, fixed in enumerate(held) if not fixed]
    rows = [[*(normal[row][column] for column in free), right[row]] for row in free]
    for index, row in enumerate(rows):
        row[index] += damping * (row[index] + 1.0)
    for index, pivot in enumerate(rows):
        for row in rows[index + 1 :]:
            share = row[index] / pivot[index]
            for column in range(index + 1, len(row)):
                row[column] -= share * pivot[column]
    answer = [0.0] * len(held)
    for index in reversed(range(len(free))):
        row = rows[index]
        known = sum(row[later] * answer[free[later]] for later in range(index + 1, len(free)))
        answer[free[index]] = (row[-1] - known) / row[index]
    return answer
