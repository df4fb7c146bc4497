"""The record of one train's journey against its timetable."""

from collections.abc import Iterable
from typing import Any

from wayside.scenario.trains import TrainRun, Waypoint
from wayside.wire.terminals.truth import CallTruth, Timekeeping

# A shorter stand is no hold: a route takes about this long to set.
LEAST_HOLD_S = 3.0


class Timekeeper:
    """`record` is a new object whenever anything in it has changed."""

    def __init__(self, run: TrainRun, waypoints: Iterable[Waypoint]) -> None:
        calls = tuple(
            CallTruth(
                at=waypoint.at,
                stops=waypoint.timed,
                booked_arrival_s=waypoint.arrive_s if waypoint.timed else waypoint.pass_s,
                booked_departure_s=waypoint.depart_s if waypoint.timed else waypoint.pass_s,
            )
            for waypoint in waypoints
            if waypoint.is_call
        )
        self.record = Timekeeping(
            origin=run.origin,
            destination=run.destination,
            booked_start_s=run.at_s,
            booked_end_s=run.arrive_s,
            calls=calls,
        )
        # How many calls have been reached, and whether the last of them is yet to be left.
        self._reached = 0
        self.is_at_call = False
        # Where it stands against its will, and since when.
        self._standing: tuple[str, float] | None = None

    def record_at(self, now_s: float) -> Timekeeping:
        return self.record.model_copy(update={"time_s": now_s})

    def start(self, now_s: float) -> None:
        self.go_free()
        self._note(started_s=now_s)

    def start_as_portion(self, now_s: float) -> None:
        """A portion is due when it is detached, as any delay until then is its host's."""
        self._note(booked_start_s=max(now_s, self.record.booked_start_s), started_s=now_s)

    def end(self, ended_s: float) -> None:
        self.go_free()
        self._note(ended_s=ended_s, waits_until_s=None)

    def arrive(self, now_s: float, ready_s: float) -> None:
        """At its next booked stop."""
        self.depart(now_s)
        booked = self.record.calls[self._reached]
        delay_s = None if booked.booked_arrival_s is None else now_s - booked.booked_arrival_s
        self._reached, self.is_at_call = self._reached + 1, True
        self._amend(arrived_s=now_s, ready_s=ready_s, delay_s=delay_s)

    def arrive_unbooked(self, now_s: float, ready_s: float, platform: str) -> None:
        """A fitted train stops at every platform."""
        calls, reached = self.record.calls, self._reached
        self._note(calls=(*calls[:reached], CallTruth(at=platform), *calls[reached:]))
        self.arrive(now_s, ready_s)

    def depart(self, now_s: float) -> None:
        if not self.is_at_call:
            return
        self.is_at_call, call = False, self._last_reached
        delay_s = call.delay_s
        if call.booked_departure_s is not None:
            delay_s = now_s - call.booked_departure_s
        elif delay_s is None:
            delay_s = max(now_s - (call.ready_s or now_s), 0.0)
        self._amend(departed_s=now_s, delay_s=delay_s)

    def run_past(self, now_s: float) -> None:
        """Its next call: as booked, or because it failed to stop."""
        self.arrive(now_s, now_s)
        self.depart(now_s)
        self._amend(ready_s=None)
        if self._last_reached.stops:
            self._amend(arrived_s=None, delay_s=None)

    def wait_until(self, until_s: float | None) -> None:
        if until_s != self.record.waits_until_s:
            self._note(waits_until_s=until_s)

    def hold(self, now_s: float, at: str, cause: str) -> None:
        """Call it in each cycle that the train stands and should run."""
        if self._standing is None or self._standing[0] != at:
            self.go_free()
            self._standing = at, now_s
        since_s = self._standing[1]
        if now_s - since_s >= LEAST_HOLD_S and cause != self.record.held_by:
            self._note(held_at=at, held_since_s=since_s, held_by=cause)

    def go_free(self) -> None:
        self._standing = None
        if self.record.held_at is not None:
            self._note(held_at=None, held_since_s=None, held_by="")

    @property
    def _last_reached(self) -> CallTruth:
        return self.record.calls[self._reached - 1]

    def _amend(self, **changes: float | None) -> None:
        calls = list(self.record.calls)
        calls[self._reached - 1] = self._last_reached.model_copy(update=_rounded(changes))
        self._note(calls=tuple(calls))

    def _note(self, **changes: Any) -> None:
        self.record = self.record.model_copy(update=_rounded(changes))


def _rounded(changes: dict[str, Any]) -> dict[str, Any]:
    return {key: round(one, 2) if type(one) is float else one for key, one in changes.items()}
