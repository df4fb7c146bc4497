"""Times of day."""

import re

HOUR_S = 3600
DAY_S = 24 * HOUR_S

# The schema holds this too, so it keeps to what JSON Schema's patterns share with Python's.
CLOCK_PATTERN = (
    r"^\s*([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]+)?)|(½))?"
    r"\s*(?:([AaPp])\.?\s?[Mm]\.?)?\s*$"
)


def read_clock(text: object) -> float:
    """Seconds since midnight. Hours from 24 to 47 are the next day's. Raises `ValueError`."""
    match = re.match(CLOCK_PATTERN, str(text))
    if match:
        hours, minutes, seconds, half_minute, half_day = match.groups()
        rest_s = 60 * int(minutes) + float((seconds or "0").replace(",", "."))
        rest_s += 30 if half_minute else 0
        if half_day is None and int(hours) < 48:
            return HOUR_S * int(hours) + rest_s
        if half_day is not None and 1 <= int(hours) <= 12:
            return HOUR_S * (int(hours) % 12 + 12 * (half_day in "Pp")) + rest_s
    raise ValueError(f"expected a clock time such as 07:15 or 07:15:30, found {str(text)[:60]!r}")


def clock_in_words(since_midnight_s: float) -> str:
    minutes, seconds = divmod(round(since_midnight_s), 60)
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}:{seconds:02}"


def time_in_words(time_s: float, starts_at: str | None) -> str:
    """A moment of a run: by the clock if the scenario has one, and otherwise in seconds."""
    if starts_at is None:
        return f"{time_s:.0f} s"
    return clock_in_words(read_clock(starts_at) + time_s)
