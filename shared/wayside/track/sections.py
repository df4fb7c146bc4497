"""Sections: the stretches of track that the heads fence off."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from wayside.errors import PlacedError
from wayside.track.graph import Heading, TrackGraph
from wayside.track.plan import Head, SectionLabel

DEFAULT_EVALUATOR = "E1"

# A track, and how many of its heads lie below the piece.
_PieceKey = tuple[str, int]


class Piece(NamedTuple):
    """Part of one track, with `from_m` no greater than `to_m`."""

    track: str
    from_m: float
    to_m: float


@dataclass
class Section:
    """`heads` pairs each bounding head with +1 if its forward count enters the section, else -1."""

    id: str
    evaluator: str = DEFAULT_EVALUATOR
    pieces: list[Piece] = field(default_factory=list)
    heads: list[tuple[str, int]] = field(default_factory=list)
    nodes: list[str] = field(default_factory=list)


class SectionMap:
    """Finds the sections of a graph. Beyond the head at an open end there is none."""

    def __init__(
        self, graph: TrackGraph, heads_on: dict[str, list[Head]], labels: Sequence[SectionLabel]
    ) -> None:
        self._graph = graph
        self._heads_on = heads_on
        self._cuts_m = {track: [head.at_m for head in heads] for track, heads in heads_on.items()}
        self._of_piece: dict[_PieceKey, Section] = {}
        self.of_node: dict[str, Section] = {}
        found = self._flood()
        self._name(found, labels)
        self.by_id = {section.id: section for section in found}
        # The section below each head and the one above it.
        self.beside: dict[str, tuple[Section | None, Section | None]] = {
            head.id: (self._of_piece.get((track, index)), self._of_piece.get((track, index + 1)))
            for track, heads in heads_on.items()
            for index, head in enumerate(heads)
        }

    def at(self, track: str, at_m: float) -> Section:
        """The section that holds a spot. A spot on a head belongs to the section above it."""
        index = bisect_right(self._cuts_m[track], at_m)
        return self._of_piece.get((track, index)) or self._of_piece[track, index - 1]

    def beyond(self, head: str, heading: Heading) -> Section | None:
        """The section that a train enters as it passes a head; None if it leaves the site."""
        return self.beside[head][heading.direction == "up"]

    def _last_piece(self, heading: Heading) -> _PieceKey:
        return heading.track, len(self._cuts_m[heading.track]) if heading.direction == "up" else 0

    def _flood(self) -> list[Section]:
        outside = {
            self._last_piece(heading) for heading, end in self._graph.end_ahead.items() if end.open
        }
        found = []
        for track, cuts_m in self._cuts_m.items():
            for index in range(len(cuts_m) + 1):
                if (track, index) not in self._of_piece and (track, index) not in outside:
                    found.append(self._grow((track, index)))
        return found

    def _grow(self, seed: _PieceKey) -> Section:
        section = Section(id="")
        waiting = [seed]
        while waiting:
            track, index = key = waiting.pop()
            if key in self._of_piece:
                continue
            self._of_piece[key] = section
            heads = self._heads_on[track]
            from_m, to_m = 0.0, self._graph.tracks[track].length_m
            if index > 0:
                from_m = heads[index - 1].at_m
                section.heads.append((heads[index - 1].id, 1))
            else:
                waiting += self._through_node(Heading(track, "down"), section)
            if index < len(heads):
                to_m = heads[index].at_m
                section.heads.append((heads[index].id, -1))
            else:
                waiting += self._through_node(Heading(track, "up"), section)
            section.pieces.append(Piece(track, from_m, to_m))
        return section

    def _through_node(self, heading: Heading, section: Section) -> list[_PieceKey]:
        node = self._graph.node_ahead.get(heading)
        if node is None or node.id in self.of_node:
            return []
        self.of_node[node.id] = section
        section.nodes.append(node.id)
        return [self._last_piece(port) for port in node.ports.values()]

    def _name(self, found: list[Section], labels: Sequence[SectionLabel]) -> None:
        for index, label in enumerate(labels):
            section = self.at(label.track, label.at_m)
            if section.id:
                raise PlacedError(
                    ("sections", index), f"no head parts {label.id!r} from {section.id!r}"
                )
            section.id, section.evaluator = label.id, label.evaluator
        taken = {label.id for label in labels}
        numbers: Counter[str] = Counter()
        for section in found:
            worked = [name for name in section.nodes if self._graph.nodes[name].kind != "joint"]
            stem = min(worked) if worked else section.pieces[0].track
            while not section.id:
                numbers[stem] += 1
                name = f"{stem}.T{numbers[stem]}"
                section.id = "" if name in taken else name
            taken.add(section.id)
