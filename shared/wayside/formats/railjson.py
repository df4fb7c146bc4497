"""RailJSON, the infrastructure format of OSRD, from schema 2 on."""

from collections import defaultdict
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from wayside.errors import PlacedError
from wayside.files.document import Document
from wayside.files.record import Entries
from wayside.formats.box import Box, nothing_in
from wayside.formats.draft import Draft
from wayside.formats.junctions import connect

# The ports that each built-in switch type joins, straight ways first.
_BUILT_IN = {
    "link": [("A", "B")],
    "point_switch": [("A", "B1"), ("A", "B2")],
    "crossing": [("A1", "B1"), ("A2", "B2")],
    "single_slip_switch": [("A1", "B1"), ("A2", "B2"), ("A1", "B2")],
    "double_slip_switch": [("A1", "B1"), ("A2", "B2"), ("A1", "B2"), ("A2", "B1")],
}
_NOT_READ = ("routes", "operational_points", "electrifications", "neutral_sections")

# Schema 2 wraps a reference as {"id": ..., "type": ...}.
_Reference = Annotated[
    str, BeforeValidator(lambda given: given.get("id") if isinstance(given, dict) else given)
]


class _Object(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True)


class _Slope(_Object):
    begin: float
    end: float
    gradient: float


class _Geometry(_Object):
    coordinates: list[Annotated[list[float], Field(min_length=2)]] = []


class _Track(_Object):
    id: str
    length: float = Field(ge=0)
    slopes: list[_Slope] | None = None
    geo: _Geometry | None = None

    def geometry(self) -> list[tuple[float, float]]:
        return [(point[0], point[1]) for point in self.geo.coordinates] if self.geo else []


class _Port(_Object):
    track: _Reference
    endpoint: Literal["BEGIN", "END"]

    def track_end(self) -> str:
        return f"{self.track}.{self.endpoint.lower()}"


class _Switch(_Object):
    id: str
    switch_type: _Reference
    ports: dict[str, _Port]


class _Link(_Object):
    id: str | None = None
    src: _Port
    dst: _Port


class _Connection(_Object):
    src: str
    dst: str


class _SwitchType(_Object):
    id: str
    groups: dict[str, list[_Connection]]


class _Spot(_Object):
    id: str
    track: _Reference
    position: float


class _Signal(_Spot):
    direction: Literal["START_TO_STOP", "STOP_TO_START"]
    logical_signals: list[dict[str, Any]] | None = None

    def only_warns(self) -> bool:
        """A distant signal cannot show stop."""
        settings = [logical.get("settings") for logical in self.logical_signals or ()]
        return bool(settings) and all(
            isinstance(setting, dict) and setting.get("distant") in ("true", True)
            for setting in settings
        )


class _Range(_Object):
    track: _Reference
    begin: float
    end: float


class _SpeedSection(_Object):
    id: str = ""
    speed_limit: float | None = None
    track_ranges: list[_Range] = []
    on_routes: list[str] | None = None


class _Infrastructure(_Object):
    track_sections: Entries[_Track]
    switches: Entries[_Switch] = ()
    track_section_links: Entries[_Link] = ()
    switch_types: Entries[_SwitchType] = ()
    extended_switch_types: Entries[_SwitchType] = ()
    speed_sections: Entries[_SpeedSection] = ()
    buffer_stops: Entries[_Spot] = ()
    detectors: Entries[_Spot] = ()
    signals: Entries[_Signal] = ()


def read_railjson(document: Document, box: Box | None) -> Draft:
    """With a box, keep the tracks that have a point in it."""
    draft = Draft(document.path, "RailJSON")
    version = str(document.data.get("version", ""))
    if version.partition(".")[0] in ("0", "1"):
        cause = f"RailJSON schema {version} is too old; export it again as schema 2 or later"
        raise draft.fault(cause, document.line_of(("version",)))
    with document.blame():
        given = {key: value for key, value in document.data.items() if value is not None}
        source = _Infrastructure.model_validate(given)
        outside = _outside(draft, source, box) if box else set()
        _add_tracks(draft, source, outside)
        _add_switches(draft, source)
    for stop in source.buffer_stops:
        if stop.track not in outside:
            draft.add_buffer_stop(stop.id, stop.track, stop.position)
    for detector in source.detectors:
        if detector.track not in outside:
            draft.add_head(detector.id, detector.track, detector.position)
    for signal in source.signals:
        if signal.only_warns():
            draft.notes.add("signal dropped, as it is not a main signal", signal.id)
        elif signal.track not in outside:
            up = signal.direction == "START_TO_STOP"
            draft.add_signal(signal.id, signal.track, signal.position, "up" if up else "down")
    for key in _NOT_READ:
        if given.get(key):
            draft.notes.add("not read from the source", key)
    return draft


def _outside(draft: Draft, source: _Infrastructure, box: Box) -> set[str]:
    tracks = source.track_sections
    outside = {track.id for track in tracks if not any(box.holds(*at) for at in track.geometry())}
    if all(track.id in outside for track in tracks):
        raise draft.fault(nothing_in(box, [at for track in tracks for at in track.geometry()]))
    source.switches = tuple(
        switch
        for switch in source.switches
        if any(port.track not in outside for port in switch.ports.values())
    )
    return outside


def _add_tracks(draft: Draft, source: _Infrastructure, outside: set[str]) -> None:
    limits: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for section in source.speed_sections:
        if section.speed_limit and section.speed_limit > 0 and section.on_routes is None:
            for part in section.track_ranges:
                limits[part.track].append((section.speed_limit, abs(part.end - part.begin)))
    for index, track in enumerate(source.track_sections):
        if track.id in draft.tracks:
            raise PlacedError(("track_sections", index, "id"), f"the id {track.id!r} is used twice")
        if track.id in outside:
            continue
        speed_mps = min((speed for speed, _ in limits[track.id]), default=None)
        slowest_m = sum(length_m for speed, length_m in limits[track.id] if speed == speed_mps)
        if speed_mps and slowest_m < track.length - 1:
            draft.notes.add("lowest speed limit applied to the whole track", track.id)
        slopes = [(slope.begin, slope.end, slope.gradient) for slope in track.slopes or ()]
        draft.add_track(track.id, track.length, speed_mps, slopes, track.geometry())


def _add_switches(draft: Draft, source: _Infrastructure) -> None:
    types = _BUILT_IN | {
        kind.id: [(way.src, way.dst) for group in kind.groups.values() for way in group]
        for kind in (*source.switch_types, *source.extended_switch_types)
    }
    for switch in source.switches:
        if switch.switch_type not in types:
            draft.notes.add("switch dropped, as its type is not defined", switch.id)
            continue
        ends = {name: port.track_end() for name, port in switch.ports.items()}
        wanted = types[switch.switch_type]
        ways = [(ends[one], ends[other]) for one, other in wanted if {one, other} <= ends.keys()]
        if len(ways) < len(wanted):
            draft.notes.add("switch lacks a port that its type needs", switch.id)
        connect(draft, switch.id, ways)
    for link in source.track_section_links:
        way = link.src.track_end(), link.dst.track_end()
        # Older schemas repeat the legs of each switch as links.
        if not draft.joined.issuperset(way):
            connect(draft, link.id, [way])
