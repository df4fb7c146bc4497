"""Times of day."""


def time_in_words(time_s: float, starts_at: str | None) -> str:
    """A moment of a run: by the clock if the scenario has one, and otherwise in seconds."""
    if starts_at is None:
        return f"{time_s:.0f} s"
    hours, minutes, seconds = map(int, starts_at.split(":"))
    minutes, seconds = divmod(round(time_s) + 3600 * hours + 60 * minutes + seconds, 60)
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}:{seconds:02}"
