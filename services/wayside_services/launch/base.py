"""What a running railway offers, whichever bus and clock it is on."""

from collections.abc import Callable
from typing import Protocol

from wayside.runtime.memory import Watcher
from wayside.wire.terminal import M, Terminal
from wayside.wire.wiring import Wiring

# Dozens of processes may be starting at once on a small machine.
START_S = 60.0
START_S_PER_PROCESS = 2.0


class Railway(Protocol):
    """Time passes only inside `run_until`."""

    wiring: Wiring
    watchers: list[Watcher]

    @property
    def now_s(self) -> float: ...

    def read(self, terminal: Terminal[M], subject: str) -> M:
        """The last value on a wire."""

    def drive(self, terminal: Terminal[M], subject: str, value: M) -> None:
        """Send a value, as an operator or a device that is not running would."""

    def run_until(self, time_s: float, done: Callable[[], bool] | None = None) -> bool:
        """Run up to a time. Stop early, with True, once `done` holds."""
