"""Tells a wheel that turned back from one that went on past a coil which did not follow it.

Either turns one coil over twice in a row. But a wheel that turns back is in the same place both
times, so the other coil reads much the same.
"""

from .sequence import BOTH, REST
from .trigger import median_deg

_UNLIKE_RATIO, _UNLIKE_DEG = 2.0, 2.6


class TurnCheck:
    def __init__(self) -> None:
        self._coils, self._other = REST, b""

    def went_on(self, coils: int, state: int, other: bytes) -> bool:
        """Take an edge, the state after it, and the other coil's high bytes if they are sure."""
        before, self._other = self._other, other
        is_turn, self._coils = coils == self._coils and coils not in (BOTH, state), coils
        if not (is_turn and before and other):
            return False
        low_deg, high_deg = sorted(median_deg(one) for one in (before, other))
        return high_deg > _UNLIKE_RATIO * max(low_deg, 0.0) + _UNLIKE_DEG
