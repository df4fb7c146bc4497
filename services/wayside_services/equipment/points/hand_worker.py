"""The person who walks to a set of points, winds them by hand and clips them."""

from collections import deque
from dataclasses import dataclass
from typing import Literal

from wayside.runtime.device import CYCLES_PER_S
from wayside.track.plan import Lie
from wayside.wire.terminals.hand_working import HandOrder

Task = Literal["walk", "unclip", "free", "wind", "clip"]

# `free` clears what jams the blades. `wind` is for a whole stroke.
TAKES_S: dict[Task, float] = {
    "walk": 30.0,
    "unclip": 10.0,
    "free": 20.0,
    "wind": 20.0,
    "clip": 10.0,
}


@dataclass
class BladePair:
    """The blades of one set of points. They travel from 0 (normal) to `stroke` (reverse)."""

    stroke: int
    travel: int = 0
    is_clipped: bool = False

    @property
    def lie(self) -> Lie | None:
        return "normal" if self.travel == 0 else "reverse" if self.travel == self.stroke else None


class HandWorker:
    """Carries out one order. Whoever takes the order back drops this, and the blades stay put."""

    def __init__(self, order: HandOrder, blades: BladePair) -> None:
        self.order, self._blades = order, blades
        self._tasks: deque[Task] = deque(["walk"])
        self._cycles = 0

    @property
    def is_done(self) -> bool:
        return not self._tasks

    @property
    def cuts_out_motor(self) -> bool:
        """A machine's motor is cut out while its handle is in."""
        return not self.is_done and self._tasks[0] != "walk"

    def work(self, is_jammed: bool) -> None:
        """For one cycle."""
        blades, task = self._blades, self._tasks[0]
        self._cycles += 1
        if self._cycles < TAKES_S[task] * CYCLES_PER_S / (blades.stroke if task == "wind" else 1):
            return
        self._cycles = 0
        if task == "wind":
            blades.travel += 1 if self.order == "reverse" else -1
            if blades.lie != self.order:
                return
        elif task == "walk":
            self._tasks += self._tasks_on_arrival(is_jammed)
        elif task != "free":
            blades.is_clipped = task == "clip"
        self._tasks.popleft()

    def _tasks_on_arrival(self, is_jammed: bool) -> list[Task]:
        blades = self._blades
        if blades.lie == self.order:
            return [] if blades.is_clipped else ["clip"]
        tasks: list[Task] = ["unclip"] if blades.is_clipped else []
        if self.order != "unclip":
            tasks += ["free", "wind", "clip"] if is_jammed else ["wind", "clip"]
        return tasks
