"""railtoolkit's running path: one line's speed limits and gradients, in km/h and per mille."""

from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, Literal, NamedTuple

from pydantic import ConfigDict, model_validator

from wayside.errors import PlacedError, check_known
from wayside.files.document import Document
from wayside.files.record import Entries, Id, Positive, Record
from wayside.files.speed_units import MPS_PER_UNIT
from wayside.formats.draft import Draft
from wayside.track.plan import SpeedLimit

TRACK, START, END = "line", "start", "end"

_SHARES_BEHIND_NOSE = {"front": 0.0, "middle": 0.5, "rear": 1.0}


class _Loose(Record):
    model_config = ConfigDict(extra="ignore")


class _Row(_Loose):
    """Schema 2022.05 gives its values as a list, and later ones by name."""

    position: float

    @model_validator(mode="before")
    @classmethod
    def _name_the_values(cls, given: Any) -> Any:
        if not isinstance(given, list):
            return given
        if len(given) != len(cls.model_fields):
            raise ValueError(f"expected [{', '.join(cls.model_fields)}], found {len(given)} values")
        return dict(zip(cls.model_fields, given, strict=True))


class _Section(_Row):
    # One that is left out goes on as it was.
    speed: Positive | None = None
    resistance: float | None = None


class _Point(_Row):
    label: str
    measure: Literal["front", "middle", "rear"]


class _Path(_Loose):
    id: Id
    characteristic_sections: Entries[_Section]
    points_of_interest: Entries[_Point] | None = None


class _File(_Loose):
    paths: Entries[_Path]


class PointOfInterest(NamedTuple):
    label: str
    at_m: float
    # The part of the train that is timed there, as a share of its length behind the nose.
    share_behind_nose: float


@dataclass(frozen=True)
class RunningPath:
    draft: Draft
    points: tuple[PointOfInterest, ...]


def read_running_path(document: Document, choice: str | None = None) -> RunningPath:
    """One track, from an open end to a buffer stop. `choice` is a path's id."""
    draft = Draft(document.path, "railtoolkit running path", is_bare_line=True)
    with document.blame():
        paths = _File.model_validate(document.data).paths
        index = _chosen(draft, [path.id for path in paths], choice)
        path = paths[index]
        sections = _filled(path, ("paths", index, "characteristic_sections"))
    start_m = sections[0][0]
    if start_m:
        draft.notes.add(f"positions now count from its start, which was at {start_m:g} m", path.id)
    _add_track(draft, [(at_m - start_m, *values) for at_m, *values in sections])
    points = (
        PointOfInterest(point.label, point.position - start_m, _SHARES_BEHIND_NOSE[point.measure])
        for point in path.points_of_interest or ()
    )
    return RunningPath(draft, tuple(points))


def _chosen(draft: Draft, ids: list[str], choice: str | None) -> int:
    if not ids:
        raise PlacedError(("paths",), "it lists no path")
    if choice is not None:
        check_known("path", choice, ids, ("paths",))
        return ids.index(choice)
    for name in ids[1:]:
        draft.notes.add("path left out, as the first is taken; FILE#ID takes another", name)
    return 0


def _filled(path: _Path, place: tuple[str | int, ...]) -> list[tuple[float, float, float]]:
    """Each row's position, speed in m/s and resistance, by position."""
    rows = sorted(enumerate(path.characteristic_sections), key=lambda row: row[1].position)
    if not rows or rows[0][1].position == rows[-1][1].position:
        raise PlacedError(place, "a path needs two positions, its start and its end")
    speed_kmh, permille, filled = rows[0][1].speed, 0.0, []
    if speed_kmh is None:
        raise PlacedError((*place, rows[0][0]), "the first section needs a speed")
    for (_, before), (number, row) in pairwise(rows):
        clash = any(
            None not in pair and pair[0] != pair[1]
            for pair in ((before.speed, row.speed), (before.resistance, row.resistance))
        )
        if clash and before.position == row.position:
            raise PlacedError((*place, number), f"two sections start at {row.position:g} m")
    for _, row in rows:
        speed_kmh = row.speed or speed_kmh
        permille = permille if row.resistance is None else row.resistance
        filled.append((row.position, speed_kmh * MPS_PER_UNIT["kmh"], permille))
    return filled


def _add_track(draft: Draft, rows: list[tuple[float, ...]]) -> None:
    stretches = [(row[0], after[0], *row[1:]) for row, after in pairwise(rows) if row[0] < after[0]]
    slopes = [(from_m, to_m, permille) for from_m, to_m, _, permille in stretches]
    draft.add_track(TRACK, rows[-1][0], None, slopes)
    track = draft.tracks[TRACK]
    line_mps = _rounded(max(stretch[2] for stretch in stretches))
    limits = []
    for speed_mps, group in groupby(stretches, key=lambda stretch: _rounded(stretch[2])):
        alike = list(group)
        from_m, to_m = round(alike[0][0], 3), min(round(alike[-1][1], 3), track.length_m)
        if speed_mps < line_mps and from_m < to_m:
            limits.append(SpeedLimit(from_m=from_m, to_m=to_m, speed_mps=speed_mps))
    draft.tracks[TRACK] = track.model_copy(update={"speed_mps": line_mps, "speeds": tuple(limits)})
    draft.name_end(START, f"{TRACK}.begin")
    draft.name_end(END, f"{TRACK}.end")
    draft.closed_ends.add(END)


def _rounded(speed_mps: float) -> float:
    return max(round(speed_mps, 3), 0.001)
