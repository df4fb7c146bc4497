"""The maintainer's round of a yard. It tells the sensor which tracks are empty, and no more."""

from collections.abc import Mapping

from wayside.wire.terminals.operator import Request

from .track import SortingTrack

# By then the sensor has seen the reading stand still.
_EMPTY_FOR_S = 2.5


class Inspection:
    """Asks for one calibration each time that a track has become empty."""

    def __init__(self, tracks: Mapping[str, SortingTrack]) -> None:
        self._tracks = tracks
        self._due_s: dict[str, float] = {}

    def note_emptied(self, name: str, now_s: float) -> None:
        if name in self._tracks:
            self._due_s[name] = now_s + _EMPTY_FOR_S

    def requests(self, now_s: float) -> list[Request]:
        due = [name for name, due_s in self._due_s.items() if now_s >= due_s]
        for name in due:
            del self._due_s[name]
        return [
            Request(action="calibrate", target=name) for name in due if self._tracks[name].is_empty
        ]
