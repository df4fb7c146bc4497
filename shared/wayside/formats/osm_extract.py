"""The railway part of an OpenStreetMap file, whichever encoding it came in."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from wayside.errors import InputError, WaysideError
from wayside.files import limits
from wayside.files.document import Document
from wayside.files.record import Entries
from wayside.files.xml_text import check_count, scan
from wayside.formats.draft import Coordinates


class OsmWay(NamedTuple):
    nodes: list[str]
    tags: Mapping[str, str]


@dataclass
class Extract:
    """Ways of the wanted kinds, and where their nodes are, as longitude and latitude."""

    path: Path
    railways: Collection[str]
    ways: dict[str, OsmWay] = field(default_factory=dict)
    places: dict[str, Coordinates] = field(default_factory=dict)
    # Only for nodes with a `railway` tag.
    tags: dict[str, Mapping[str, str]] = field(default_factory=dict)
    # The ids of the other railway ways, by kind.
    left_out: dict[str, list[str]] = field(default_factory=dict)
    remark: str = ""
    _nodes: int = 0

    def add_way(self, name: str, nodes: list[str], tags: Mapping[str, str]) -> bool:
        """Whether it is track that was asked for."""
        kind = tags.get("railway")
        if kind not in self.railways or tags.get("area") == "yes":
            if kind:
                self.left_out.setdefault(kind, []).append(name)
            return False
        self._nodes += len(nodes)
        if self._nodes > limits.MOST_TRACK_NODES:
            cause = limits.too_many(limits.MOST_TRACK_NODES, "nodes of track")
            raise InputError(f"{self.path}: {cause}")
        self.ways[name] = OsmWay(nodes, tags)
        return True


def read_pbf(path: Path, railways: Collection[str]) -> Extract:
    try:
        import osmium
    except ImportError as error:
        # Its wheel leaves this library to the system, and slim images lack it.
        remedy = "; install it, on Debian as libexpat1" if "libexpat" in str(error) else ""
        raise WaysideError(
            f"{path}: PBF needs osmium, which failed to load: {error}{remedy}"
        ) from None

    if path.stat().st_size > limits.MOST_STREAMED_BYTES:
        raise InputError(f"{path}: {limits.too_large(limits.MOST_STREAMED_BYTES, 'PBF')}")
    extract = Extract(path, railways)
    # An absolute path, because osmium takes some names for addresses or standard input.
    file = osmium.io.File(str(path.absolute()), "pbf")
    try:
        objects = osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY).with_locations()
        for item in objects.with_filter(osmium.filter.KeyFilter("railway")):
            tags = {tag.k: tag.v for tag in item.tags}
            if not isinstance(item, osmium.osm.Way):
                extract.tags[str(item.id)] = tags
            elif extract.add_way(str(item.id), [str(node.ref) for node in item.nodes], tags):
                located = (node for node in item.nodes if node.location.valid())
                extract.places.update((str(node.ref), (node.lon, node.lat)) for node in located)
    except (RuntimeError, ValueError) as error:
        raise InputError(f"{path}: not a readable PBF file: {error}") from None
    return extract


def read_xml(path: Path, railways: Collection[str]) -> Extract:
    """Two passes, ways then nodes, so that roads and buildings take no memory."""
    check_count(path, limits.MOST_OSM_ELEMENTS)
    reader = _XmlReader(Extract(path, railways))
    scan(path, reader.on_way_element)
    reader.close_way()
    reader.wanted = {node for way in reader.extract.ways.values() for node in way.nodes}
    scan(path, reader.on_node_element)
    reader.extract.tags = {name: tags for name, tags in reader.tags.items() if "railway" in tags}
    return reader.extract


class _XmlReader:
    def __init__(self, extract: Extract) -> None:
        self.extract = extract
        self.wanted: set[str] = set()
        self.tags: dict[str, dict[str, str]] = {}
        # The way or node whose children are being read.
        self._open = ""
        self._nodes: list[str] = []
        self._way_tags: dict[str, str] = {}
        self._places: dict[str, Coordinates] = {}

    def on_way_element(self, tag: str, attributes: dict[str, str], depth: int, line: int) -> None:
        if depth == 1:
            self.close_way()
            if tag == "way" and _exists(attributes):
                self._open = attributes.get("id") or f"@{line}"
                self._nodes, self._way_tags, self._places = [], {}, {}
        elif self._open and tag == "tag":
            self._way_tags[attributes.get("k", "")] = attributes.get("v", "")
        elif self._open and tag == "nd":
            # Overpass can put coordinates on the way, with or without the nodes' ids.
            place = self._place(attributes, line)
            self._nodes.append(name := attributes.get("ref") or _name_of(place))
            if place:
                self._places[name] = place

    def close_way(self) -> None:
        if self._open and self.extract.add_way(self._open, self._nodes, self._way_tags):
            self.extract.places.update(self._places)
        self._open = ""

    def on_node_element(self, tag: str, attributes: dict[str, str], depth: int, line: int) -> None:
        if depth == 1:
            name = attributes.get("id", "")
            self._open = name if tag == "node" and name in self.wanted else ""
            if self._open and _exists(attributes) and (place := self._place(attributes, line)):
                self.extract.places[name] = place
        elif self._open and tag == "tag":
            self.tags.setdefault(self._open, {})[attributes.get("k", "")] = attributes.get("v", "")

    def _place(self, attributes: dict[str, str], line: int) -> Coordinates | None:
        if "lon" not in attributes or "lat" not in attributes:
            return None
        try:
            longitude, latitude = float(attributes["lon"]), float(attributes["lat"])
            if abs(longitude) <= 180 and abs(latitude) <= 90:
                return longitude, latitude
        except ValueError:
            pass
        given = f"lat={attributes['lat'][:30]!r} lon={attributes['lon'][:30]!r}"
        raise InputError(f"{self.extract.path}:{line}: {given} is not a place on Earth")


def _exists(attributes: dict[str, str]) -> bool:
    """An editor's file keeps what was deleted."""
    return attributes.get("action") != "delete" and attributes.get("visible") != "false"


def _name_of(place: Coordinates | None) -> str:
    return f"{place[0]}_{place[1]}" if place else ""


class _Place(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True)

    lon: float | None = Field(default=None, ge=-180, le=180)
    lat: float | None = Field(default=None, ge=-90, le=90)

    def coordinates(self) -> Coordinates | None:
        return None if self.lon is None or self.lat is None else (self.lon, self.lat)


class _Item(_Place):
    type: str
    id: int | None = None
    tags: dict[str, str] = {}
    nodes: Entries[int] = ()
    geometry: Entries[_Place | None] = ()


def read_overpass(document: Document, railways: Collection[str]) -> Extract:
    """Overpass JSON, and the main API's, with or without `out geom`."""
    extract = Extract(document.path, railways, remark=str(document.data.get("remark", "")))
    elements: Any = document.data["elements"]
    if not isinstance(elements, list):
        raise InputError(f"{document.path}: `elements` must be a list, as Overpass writes it")
    for index, given in enumerate(elements):
        with document.blame(("elements", index)):
            item = _Item.model_validate(given)
        name = f"@{index}" if item.id is None else str(item.id)
        if item.type == "node":
            if place := item.coordinates():
                extract.places[name] = place
            if "railway" in item.tags:
                extract.tags[name] = item.tags
        elif item.type == "way":
            places = [point.coordinates() if point else None for point in item.geometry]
            nodes = list(map(str, item.nodes)) or [_name_of(place) for place in places]
            if extract.add_way(name, nodes, item.tags):
                located = zip(nodes, places, strict=False)
                extract.places.update((node, place) for node, place in located if place)
    return extract
