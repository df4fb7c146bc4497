"""A sign of health for a container's engine: a file that is touched while all is well."""

import math
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

VARIABLE = "WAYSIDE_HEALTH_FILE"
TOUCH_EVERY_S = 1.0


class HealthFile:
    """A node. It does nothing unless the variable names a file."""

    def __init__(self, is_well: Callable[[float], bool]) -> None:
        self.filters: list[tuple[str, int]] = []
        self._is_well = is_well
        self._path = os.environ.get(VARIABLE)
        self._touch_at_s = -math.inf if self._path else math.inf

    def receive(self, topic: str, data: bytes, retained: bool, now_s: float) -> None:
        pass

    def poll(self, now_s: float) -> float:
        if self._path and now_s >= self._touch_at_s:
            self._touch_at_s = now_s + TOUCH_EVERY_S
            # A full disk then shows as ill health, and stops no device.
            with suppress(OSError):
                if self._is_well(now_s):
                    Path(self._path).touch()
        return self._touch_at_s
