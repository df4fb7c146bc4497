"""Clips transients off each antenna's signal.

A fixed ceiling would leave a transient as strong as the carrier, and far stronger than an antenna
in a null. So each sample is cut back to the median of those around it. That needs no level, and it
leaves a null where it was, since the field runs one way through it.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# How far the median looks each way. Three transients in a row are still a minority of that span,
# and the run between two crossings at 200 km/h is still most of it.
REACH_S = 0.003


def clip(fields: Floats, reach: int) -> Floats:
    """Each column's running median. It lacks `reach` rows at each end."""
    around = fields.take(_windows(len(fields), reach))
    around.sort()
    return np.ascontiguousarray(around[..., reach])


def median(values: Floats) -> float:
    """numpy's own takes several times as long on so few."""
    return float(np.sort(values)[len(values) // 2])


@lru_cache(maxsize=8)
def _windows(rows: int, reach: int) -> NDArray[np.intp]:
    firsts = np.arange(2 * (rows - 2 * reach)).reshape(-1, 2, 1)
    return firsts + 2 * np.arange(2 * reach + 1)
