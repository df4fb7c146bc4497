"""Turns the clock times that a scenario is typed with into seconds from its start."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from wayside.errors import Place, PlacedError
from wayside.scenario.clock import CLOCK_PATTERN, DAY_S, HOUR_S, clock_in_words, read_clock

# In the order in which they come to pass, within one entry.
_MOMENTS = ("from_s", "at_s", "drift_at_s", "arrive_s", "pass_s", "depart_s", "until_s", "by_s")
# Each stands for its name with `_s`, and takes only a clock time.
_TRAIN_WORDS = ("at", "arrive")
_CALL_WORDS = ("arrive", "pass", "depart")
# Times that all lie within this, round midnight, are of one night.
_NIGHT_S = 6 * HOUR_S


@dataclass
class _ClockTime:
    entry: dict[str, Any]
    key: str
    place: Place
    typed: str
    # Since the first midnight.
    time_s: float


def in_seconds(typed: dict[str, Any]) -> dict[str, Any]:
    """A copy of a scenario's data with no clock time but `starts_at`. Raises `PlacedError`."""
    data: dict[str, Any] = _copied(typed)
    journeys = [times for place, entry in _listed(data) if (times := _clock_times(place, entry))]
    overnight = [_carry_over_midnight(journey) for journey in journeys]
    times = [time for journey in journeys for time in journey]
    if data.get("starts_at") is not None:
        start_s = _read(data["starts_at"], ("starts_at",)) // 1
    elif times:
        start_s = _first_of(times, any(overnight)) // 1
    else:
        return data
    _move_past(start_s, journeys)
    for time in times:
        time.entry[time.key] = round(time.time_s - start_s, 6)
    return data | {"starts_at": clock_in_words(start_s)}


def last_moment_s(data: Any) -> float:
    """The latest time in a dumped scenario. A train's dwells are added to its own."""
    if isinstance(data, list | tuple):
        return max(map(last_moment_s, data), default=0.0)
    if not isinstance(data, dict):
        return 0.0
    own = [value for key in _MOMENTS if isinstance(value := data.get(key), int | float)]
    calls = data["via"] if "origin" in data and "via" in data else ()
    dwells_s: float = sum(call["dwell_s"] or 0.0 for call in calls)
    return max([*own, last_moment_s(list(data.values()))]) + dwells_s


def allow_clock_times(schema: dict[str, Any]) -> None:
    """Widen a scenario's JSON Schema to what `in_seconds` reads."""
    # An editor that follows YAML 1.1 takes `7:15` for a number.
    clock = {"type": ["string", "number"], "pattern": CLOCK_PATTERN}
    for name, record in schema["$defs"].items():
        # A record that a bare id may stand for is the first of two forms.
        keys = record.get("anyOf", [record])[0].get("properties", {})
        for key in keys.keys() & {*_MOMENTS, "dwell_s"}:
            default = {"default": keys[key].pop("default")} if "default" in keys[key] else {}
            keys[key] = {"anyOf": [keys[key], clock | {"type": "string"}], **default}
        for word in {"TrainRun": _TRAIN_WORDS, "Waypoint": _CALL_WORDS}.get(name, ()):
            keys[word] = {"anyOf": [clock, {"type": "null"}]}


def _copied(data: Any) -> Any:
    """Unlike `deepcopy`, this parts the entries that a YAML alias shares."""
    if isinstance(data, Mapping):
        return {key: _copied(value) for key, value in data.items()}
    if type(data) in (list, tuple):
        return type(data)(_copied(value) for value in data)
    return data


def _listed(data: dict[str, Any], place: Place = ()) -> Iterator[tuple[Place, dict[str, Any]]]:
    """Each entry of each list, but for a train's calls, which are read with their train."""
    for key, entries in data.items():
        for index, entry in enumerate(entries if isinstance(entries, list | tuple) else ()):
            if isinstance(entry, dict):
                yield (*place, key, index), entry
                if key != "trains":
                    yield from _listed(entry, (*place, key, index))


def _clock_times(place: Place, entry: dict[str, Any]) -> list[_ClockTime]:
    if place[0] != "trains":
        return _own_times(place, entry, ())
    own = _own_times(place, entry, _TRAIN_WORDS)
    times = [time for time in own if time.key == "at_s"]
    via = entry.get("via")
    for number, call in enumerate(via if isinstance(via, list | tuple) else ()):
        if isinstance(call, dict):
            times += _own_times((*place, "via", number), call, _CALL_WORDS)
            if ":" in str(call.get("dwell_s")):
                call["dwell_s"] = _dwell_s(call["dwell_s"], (*place, "via", number, "dwell_s"))
    return times + [time for time in own if time.key != "at_s"]


def _own_times(place: Place, entry: dict[str, Any], words: tuple[str, ...]) -> list[_ClockTime]:
    times = []
    for key in _MOMENTS:
        word = key.removesuffix("_s")
        if word in words and (typed := entry.pop(word, None)) is not None:
            if entry.get(key) is not None:
                raise PlacedError((*place, word), f"give {word} or {key}, and not both")
            advice = "" if ":" in str(typed) else f"; seconds from the start go under {key}"
            time_s = _read(typed, (*place, word), advice)
            times.append(_ClockTime(entry, key, (*place, word), typed, time_s))
        elif isinstance(typed := entry.get(key), str) and ":" in typed:
            times.append(_ClockTime(entry, key, (*place, key), typed, _read(typed, (*place, key))))
    return times


def _read(typed: object, place: Place, advice: str = "") -> float:
    try:
        return read_clock(typed)
    except ValueError as error:
        raise PlacedError(place, f"{error}{advice}") from None


def _dwell_s(typed: str, place: Place) -> float:
    if re.fullmatch(r"\s*[0-9]{1,2}:[0-5][0-9]:[0-5][0-9]\s*", str(typed)):
        return _read(typed, place)
    cause = "give a dwell in seconds, such as 45, or with hours, minutes and seconds, as 0:00:45"
    raise PlacedError(place, f"{typed!r} could be misread; {cause}")


def _carry_over_midnight(journey: list[_ClockTime]) -> bool:
    """Put `00:10` after `23:50` on the next day, and say whether there was such a time."""
    carried = False
    for before, time in pairwise(journey):
        if before.time_s - time.time_s > DAY_S / 2:
            time.time_s += DAY_S
            carried = True
        # A train may be offered after its first booked time. It is then late.
        offered = before.key == "at_s" and before.place[0] == "trains"
        if offered and time.time_s - before.time_s > DAY_S - _NIGHT_S:
            before.time_s += DAY_S
            carried = True
        if time.time_s < before.time_s and not offered:
            cause = f"{time.typed} is earlier than {before.typed}, which comes before it"
            raise PlacedError(time.place, cause)
    return carried


def _first_of(times: list[_ClockTime], overnight: bool) -> float:
    """The earliest time; or, for a timetable that runs through midnight, the evening's first."""
    earliest = min(times, key=lambda time: time.time_s)
    dial = sorted({time.time_s % DAY_S for time in times})
    pause_s, after_s = max((b - a, b) for a, b in pairwise([dial[-1] - DAY_S, *dial]))
    if after_s == earliest.time_s % DAY_S:
        return earliest.time_s
    if overnight or DAY_S - pause_s <= _NIGHT_S:
        return after_s
    cause = (
        f"{earliest.typed} could be the start of the run, or the morning after"
        f" {clock_in_words(after_s)}; give the scenario a starts_at"
    )
    raise PlacedError(earliest.place, cause)


def _move_past(start_s: float, journeys: list[list[_ClockTime]]) -> None:
    """What begins before the start is tomorrow's, if that is nearer to the rest than today's."""
    last_s = start_s
    for journey in journeys:
        if all(time.time_s >= start_s for time in journey):
            last_s = max(last_s, journey[-1].time_s)
    firsts = [(min(journey, key=lambda time: time.time_s), journey) for journey in journeys]
    for first, journey in sorted(firsts, key=lambda pair: pair[0].time_s):
        if first.time_s >= start_s:
            return
        if first.time_s + DAY_S - last_s >= start_s - first.time_s:
            hours, rest = clock_in_words(first.time_s).split(":", 1)
            cause = (
                f"{first.typed} is before the run starts, at {clock_in_words(start_s)};"
                f" make starts_at earlier, or write {int(hours) + 24}:{rest} for the next day"
            )
            raise PlacedError(first.place, cause)
        for time in journey:
            time.time_s += DAY_S
        last_s = max(last_s, journey[-1].time_s)
