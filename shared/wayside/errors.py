"""The failures that a user is told about, each with its exit status."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

# Keys and list indexes from the top of a document down to one value.
Place = tuple[str | int, ...]

_LONG_WORD = 8
_UNITS = ("m", "s", "ms", "kg", "n", "w", "mps", "mps2", "kmh", "mph", "deg", "hz")
_LONGEST_UNIT = len("_seconds")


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


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that this one is a typing slip for, if there is one."""
    by_folded = {choice.casefold(): choice for choice in known}
    alike = get_close_matches(name.casefold(), by_folded, n=5, cutoff=0.5)
    return next((by_folded[one] for one in alike if _is_slip(name.casefold(), one)), None)


def _is_slip(typed: str, meant: str) -> bool:
    """One letter wrong, or two in a long word. A unit left off or misspelt counts as one."""
    stem, _, unit = meant.rpartition("_")
    if unit in _UNITS and stem in (typed, typed.rpartition("_")[0]):
        return len(typed) - len(stem) <= _LONGEST_UNIT
    most = 1 if min(len(typed), len(meant)) < _LONG_WORD else 2
    if abs(len(typed) - len(meant)) > most:
        return False
    # The edits from each start of one word to each start of the other. A swap is one edit.
    edits = [list(range(len(meant) + 1))]
    for row, letter in enumerate(typed, 1):
        edits.append([row])
        for column, other in enumerate(meant, 1):
            ways = [edits[row - 1][column] + 1, edits[row][column - 1] + 1]
            ways.append(edits[row - 1][column - 1] + (letter != other))
            if row > 1 and column > 1 and (letter, other) == (meant[column - 2], typed[row - 2]):
                ways.append(edits[row - 2][column - 2] + 1)
            edits[row].append(min(ways))
    return edits[-1][-1] <= most


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """Word an unknown name, with the known one that it is a slip for."""
    choices = list(known)
    if meant := nearest(name, choices):
        return f"unknown {what} {name!r}; did you mean {meant!r}?"
    if 0 < len(choices) <= 12:
        return f"unknown {what} {name!r}; choose from {', '.join(choices)}"
    return f"unknown {what} {name!r}"


def check_known(what: str, name: str, known: Collection[str], place: Place = ()) -> None:
    if name not in known:
        cause = unknown(what, name, known)
        raise PlacedError(place, cause) if place else InputError(cause)
