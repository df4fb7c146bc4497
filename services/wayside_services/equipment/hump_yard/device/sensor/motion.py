"""The speed of the nearest axle, from successive distances."""

from collections import deque

_WINDOW_S = 8.0
_SHORTEST_SPAN_S = 2.0
# No cut rolls this fast, so a bigger step means that another axle is now the nearest.
_FASTEST_MPS = 12.0


class Motion:
    """The slope of a straight line through one track's latest readings."""

    def __init__(self) -> None:
        self._readings: deque[tuple[float, float]] = deque()

    def forget(self) -> None:
        self._readings.clear()

    def speed_mps(self, time_s: float, distance_m: float, resolution_m: float) -> float | None:
        """Add a reading. Movement of no more than `resolution_m` counts as standing."""
        readings = self._readings
        if readings:
            last_s, last_m = readings[-1]
            farthest_m = _FASTEST_MPS * (time_s - last_s) + resolution_m
            if not -2 * resolution_m <= distance_m - last_m <= farthest_m:
                readings.clear()
        readings.append((time_s, distance_m))
        while len(readings) > 2 and time_s - readings[1][0] >= _WINDOW_S:
            readings.popleft()
        first_s, first_m = readings[0]
        if time_s - first_s < _SHORTEST_SPAN_S:
            return None
        if abs(distance_m - first_m) <= resolution_m:
            return 0.0
        mean_s = sum(at_s for at_s, _ in readings) / len(readings)
        spread = sum((at_s - mean_s) ** 2 for at_s, _ in readings)
        return round(sum((at_s - mean_s) * at_m for at_s, at_m in readings) / spread, 2)
