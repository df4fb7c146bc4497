"""How a train kept to its timetable, and what held it."""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import replace

from wayside.wire.terminals.traffic import Wait
from wayside.wire.terminals.truth import CallTruth, Timekeeping
from wayside_services.judge.answers import CallResult, Caution, Hold
from wayside_services.judge.outcome import TrainResult

# A train that is routed by hand can circle for ever.
MOST_HOLDS = 1_000


class Reasons:
    """The dispatcher's words change during one wait, so those that stood longest are the cause."""

    def __init__(self, from_s: float, why: str = "") -> None:
        self.why, self._since_s = why, from_s
        self._stood_s: dict[str, float] = defaultdict(float)

    def see(self, now_s: float, why: str) -> None:
        if self.why:
            self._stood_s[self.why] += now_s - self._since_s
        self.why, self._since_s = why, now_s

    def longest(self, now_s: float) -> str:
        stood_s = defaultdict(float, self._stood_s)
        if self.why:
            stood_s[self.why] += now_s - self._since_s
        return max(stood_s, key=stood_s.__getitem__, default="")


class Timesheet:
    """One journey's calls and holds."""

    def __init__(self) -> None:
        self.last: Timekeeping | None = None
        self._holds: deque[Hold] = deque(maxlen=MOST_HOLDS)
        # Since the train was last held or freed, and since it began to wait for one signal.
        self._in_hold, self._in_wait = Reasons(0.0), Reasons(0.0)
        self._waits_for: str | None = None

    def see(self, now_s: float, times: Timekeeping) -> None:
        last = self.last
        if last is None or (last.held_at, last.held_since_s) != (times.held_at, times.held_since_s):
            self._holds += self._open_hold(now_s)
            self._in_hold = Reasons(times.held_since_s or now_s, self._in_hold.why)
        self.last = times

    def see_wait(self, now_s: float, wait: Wait | None) -> None:
        why = wait.why if wait else ""
        if wait is not None and wait.signal != self._waits_for:
            self._waits_for, self._in_wait = wait.signal, Reasons(now_s)
        self._in_hold.see(now_s, why)
        self._in_wait.see(now_s, why)

    def why_at_stop(self, now_s: float, signal: str) -> str:
        return self._in_wait.longest(now_s) if signal == self._waits_for else ""

    def fill_in(self, result: TrainResult, checked: list[Caution], end_s: float) -> TrainResult:
        times, held = self.last, [*self._holds, *self._open_hold(end_s)]
        result = replace(result, held=held, checked=checked, cause=_main_cause(held, checked))
        if times is None:
            return result
        return replace(
            result,
            booked_start_s=times.booked_start_s,
            booked_end_s=times.booked_end_s,
            started_s=rounded(times.started_s),
            ended_s=rounded(times.ended_s),
            delay_s=rounded(_delay_s(times, held, end_s)),
            calls=[_call(call) for call in times.calls],
        )

    def _open_hold(self, now_s: float) -> list[Hold]:
        times = self.last
        if times is None or times.held_at is None or times.held_since_s is None:
            return []
        from_s, why = times.held_since_s, self._in_hold.longest(now_s) or times.held_by
        return [Hold(times.held_at, round(from_s, 2), round(now_s - from_s, 2), why)]


def missed_calls(train: TrainResult) -> Iterator[str]:
    """In words, each booked stop that the train went by or ended its journey without."""
    for call in train.calls:
        is_over = call.departed_s is not None or train.ended_s is not None
        if call.stops and call.arrived_s is None and is_over:
            yield f"{train.id} did not make its booked stop at {call.at}"


def rounded(figure: float | None) -> float | None:
    return None if figure is None else round(figure, 2)


def _call(call: CallTruth) -> CallResult:
    made = (rounded(call.arrived_s), rounded(call.departed_s), rounded(call.delay_s))
    return CallResult(call.at, *made, call.booked_arrival_s, call.booked_departure_s, call.stops)


def _delay_s(times: Timekeeping, held: list[Hold], end_s: float) -> float:
    """How late it was at the last booked time that it came to, and what it has stood since."""
    if times.ended_s is not None and times.booked_end_s is not None:
        return times.ended_s - times.booked_end_s
    timed_s = end_s if times.started_s is None else times.started_s
    delay_s = max(timed_s - times.booked_start_s, 0.0)
    for call in times.calls:
        made = (call.booked_arrival_s, call.arrived_s), (call.booked_departure_s, call.departed_s)
        for booked_s, made_s in made:
            if booked_s is not None and made_s is not None:
                timed_s, delay_s = made_s, made_s - booked_s
    return delay_s + sum(min(max(one.from_s + one.for_s - timed_s, 0), one.for_s) for one in held)


def _main_cause(held: list[Hold], checked: list[Caution]) -> str | None:
    stood_s: dict[str, float] = defaultdict(float)
    for hold in held:
        stood_s[hold.why] += hold.for_s
    return max(stood_s, key=stood_s.__getitem__, default=checked[0].why if checked else None)
