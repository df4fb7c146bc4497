"""Decides what passed, from the order in which the coils were covered.

A visit runs from rest to rest, and is judged when it ends:

    first state   last state    verdict
    A             B             an axle forward (B then A: backward), if it went by way of both
    A             A             a wheel that turned back, or a pulse on one coil
    both          both          interference, which strikes the two coils together
    anything else               doubt: an axle may have passed unseen

However a wheel rocks in between, only where it came from and where it left matter.
"""

from enum import Enum, auto

REST, A, B, BOTH = 0, 1, 2, 3

TOP_SPEED_MPS = 125.0


class Verdict(Enum):
    NOTHING = auto()
    AXLE = auto()
    DOUBT = auto()


class Sequence:
    """Follows the state of the two coils, one change at a time."""

    def __init__(self, coil_spacing_m: float) -> None:
        self._spacing_m = coil_spacing_m
        # No wheel comes and goes quicker than this.
        self.shortest_visit_s = coil_spacing_m / TOP_SPEED_MPS
        # Edges this close are as one: a quarter of the fastest wheel's time from coil to coil.
        self._together_s = self.shortest_visit_s / 4
        self.state = REST
        self.changed_s = self._began_s = 0.0
        # Of the last visit, if that was an axle.
        self.speed_mps = 0.0
        self._first = REST
        self._lead_s: float | None = None
        self._broken = False

    def interrupt(self) -> None:
        """Samples were lost, so the visit in hand can no longer count."""
        self._broken = True

    def move(self, state: int, time_s: float) -> Verdict:
        before, lasted_s = self.state, time_s - self.changed_s
        self.state, self.changed_s = state, time_s
        if before == REST:
            self._first = state
            self._began_s, self._lead_s, self._broken = time_s, None, False
            return Verdict.NOTHING
        if self._lead_s is None:
            self._lead_s = 0.0 if before == BOTH else lasted_s
        if state == REST:
            return self._judge(before, self._lead_s, 0.0 if before == BOTH else lasted_s)
        if before ^ state == BOTH:
            self._broken = True
        return Verdict.NOTHING

    def _judge(self, last: int, lead_s: float, trail_s: float) -> Verdict:
        """`lead_s` and `trail_s` are how long one coil was alone, at the start and at the end."""
        # With both edges in the mean, a difference in the coils' gain cancels.
        speed_mps = 2 * self._spacing_m / max(lead_s + trail_s, self.shortest_visit_s / 2)
        self.speed_mps = speed_mps if last == B else -speed_mps
        if self.changed_s - self._began_s < self.shortest_visit_s:
            return Verdict.NOTHING
        came_together, left_together = lead_s < self._together_s, trail_s < self._together_s
        if came_together or left_together:
            return Verdict.NOTHING if came_together and left_together else Verdict.DOUBT
        if last == self._first:
            return Verdict.NOTHING
        return Verdict.DOUBT if self._broken else Verdict.AXLE
