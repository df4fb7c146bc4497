"""The railway that a reader fills in, with the repairs that every format needs."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from wayside.errors import InputError
from wayside.files import limits
from wayside.formats.notes import Notes
from wayside.track.plan import Crossing, Direction, Gradient, Head, Joint, Points, Signal, Track

SHORTEST_TRACK_M = 0.01
# Sources round positions and lengths apart, so this much past an end still counts as on the track.
OVERSHOOT_M = 1.0
LONGEST_ID = 180

Coordinates = tuple[float, float]


@dataclass
class Draft:
    """Track ends are spelled as in a site file: `TRACK.begin` and `TRACK.end`."""

    path: Path
    format_name: str
    notes: Notes = field(default_factory=Notes)
    tracks: dict[str, Track] = field(default_factory=dict)
    joints: list[Joint] = field(default_factory=list)
    points: list[Points] = field(default_factory=list)
    crossings: list[Crossing] = field(default_factory=list)
    # The source's name for a track end that meets nothing.
    end_names: dict[str, str] = field(default_factory=dict)
    # The ends that no train can enter or leave at.
    closed_ends: set[str] = field(default_factory=set)
    heads: list[Head] = field(default_factory=list)
    signals: list[Signal] = field(default_factory=list)
    joined: set[str] = field(default_factory=set)
    # True for a format whose signals and detectors are never a complete set.
    patchy: bool = False
    # True for a format that describes a line to time a train on, and is signalled only if asked.
    is_bare_line: bool = False
    _ids: dict[str, set[str]] = field(default_factory=dict)
    _suffixes: dict[tuple[str, str], int] = field(default_factory=dict)
    _total_m: float = 0.0

    def fault(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.path}:{line}: {cause}" if line else f"{self.path}: {cause}")

    def fresh_id(self, wanted: str, group: str = "lineside") -> str:
        """An id that nothing in the group has. Nodes, ends and signals share one group."""
        taken = self._ids.setdefault(group, set())
        name = stem = wanted[:LONGEST_ID] or "unnamed"
        for number in count(self._suffixes.get((group, stem), 2)):
            if name not in taken:
                break
            name = f"{stem}_{number}"
            self._suffixes[group, stem] = number + 1
        taken.add(name)
        return name

    def own_id(self, wanted: str, group: str = "lineside") -> str:
        """The source's id, unless it cannot be used."""
        name = self.fresh_id(wanted, group)
        if name != wanted:
            self.notes.add("renamed, as the id is repeated, empty or too long", name)
        return name

    def add_track(
        self,
        name: str,
        length_m: float,
        speed_mps: float | None = None,
        slopes: Iterable[tuple[float, float, float]] = (),
        geometry: Sequence[Coordinates] = (),
    ) -> str:
        """Add a track and return its id. Each slope is from, to and per mille."""
        if not math.isfinite(length_m) or length_m < 0:
            raise self.fault(f"track {name!r} has the length {length_m:g} m")
        self._total_m += length_m
        if len(self.tracks) >= limits.MOST_TRACKS:
            raise self.fault(limits.too_many(limits.MOST_TRACKS, "tracks"))
        if self._total_m > limits.MOST_TRACK_LENGTH_M:
            raise self.fault(limits.too_many(int(limits.MOST_TRACK_LENGTH_M / 1000), "km of track"))
        name = self.own_id(name, "tracks")
        if length_m < SHORTEST_TRACK_M:
            self.notes.add(f"track with no length, made {SHORTEST_TRACK_M} m long", name)
        length_m = max(round(length_m, 3), SHORTEST_TRACK_M)
        clipped = (
            (round(max(from_m, 0.0), 3), round(min(to_m, length_m), 3), permille)
            for from_m, to_m, permille in sorted(slopes)
        )
        self.tracks[name] = Track(
            id=name,
            length_m=length_m,
            speed_mps=None if speed_mps is None else max(round(speed_mps, 2), 0.01),
            gradients=tuple(
                Gradient(from_m=from_m, to_m=to_m, permille=permille)
                for from_m, to_m, permille in clipped
                if from_m < to_m and permille
            ),
            geometry=tuple(geometry) if len(set(geometry)) > 1 else (),
        )
        return name

    def add_head(self, name: str, track: str, at_m: float) -> None:
        spot_m = self._on_track("detector", name, track, at_m)
        if spot_m is not None:
            self.heads.append(Head(id=self.own_id(name, "heads"), track=track, at_m=spot_m))

    def add_signal(self, name: str, track: str, at_m: float, direction: Direction) -> None:
        spot_m = self._on_track("signal", name, track, at_m)
        if spot_m is not None:
            signal = Signal(id=self.own_id(name), track=track, at_m=spot_m, direction=direction)
            self.signals.append(signal)

    def name_end(self, name: str, track_end: str) -> None:
        self.end_names[track_end] = self.own_id(name)

    def add_buffer_stop(self, name: str, track: str, at_m: float) -> None:
        """Name the nearest free end of a track. Call it once the tracks are joined."""
        if self._on_track("buffer stop", name, track, at_m) is None:
            return
        gaps_m = {f"{track}.begin": at_m, f"{track}.end": self.tracks[track].length_m - at_m}
        free = [end for end in gaps_m if end not in self.joined and end not in self.end_names]
        if not free:
            self.notes.add("buffer stop or border dropped, as its track has no free end", name)
            return
        nearest = min(free, key=gaps_m.__getitem__)
        if gaps_m[nearest] > OVERSHOOT_M:
            self.notes.add("buffer stop or border moved to the end of its track", name)
        self.name_end(name, nearest)

    def _on_track(self, what: str, name: str, track: str, at_m: float) -> float | None:
        if track not in self.tracks:
            self.notes.add(f"{what} dropped, as its track is not in the layout", name)
            return None
        length_m = self.tracks[track].length_m
        if not -OVERSHOOT_M <= at_m <= length_m + OVERSHOOT_M:
            self.notes.add(f"{what} dropped, as its position is off its track", name)
            return None
        return min(max(round(at_m, 3), 0.0), length_m)
