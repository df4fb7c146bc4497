"""The failures that a user is told about, each with its exit status."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

# Keys and list indexes from the top of a document down to one value.
Place = tuple[str | int, ...]


class WaysideError(Exception):
    """A failure whose message is fit to show with no traceback."""

    exit_status = 3


class InputError(WaysideError):
    """A file, flag or name that the user gave is wrong."""

    exit_status = 2


class BusError(WaysideError):
    """The broker or a process is missing, dead or stuck."""

    exit_status = 3


class SecondProcessError(BusError):
    """Another process runs the same device, or keeps the site clock."""


class StateError(WaysideError):
    """A device's state cannot be handed over, or taken over. The message says why."""


class PlacedError(InputError):
    """A wrong value in a document. Whoever read the file turns its place into a line number."""

    def __init__(self, place: Place, cause: str) -> None:
        super().__init__(f"{describe_place(place)}: {cause}" if place else cause)
        self.place = place
        self.cause = cause


def describe_place(place: Place) -> str:
    """Spell a place as `signals[2].track`."""
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in place)
    return "".join(steps).removeprefix(".")


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """Word an unknown name, with the nearest known one."""
    choices = list(known)
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.5)
    if nearest:
        return f"unknown {what} {name!r}; did you mean {by_folded[nearest[0]]!r}?"
    if 0 < len(choices) <= 12:
        return f"unknown {what} {name!r}; choose from {', '.join(choices)}"
    return f"unknown {what} {name!r}"


def check_known(what: str, name: str, known: Collection[str], place: Place = ()) -> None:
    if name not in known:
        cause = unknown(what, name, known)
        raise PlacedError(place, cause) if place else InputError(cause)
