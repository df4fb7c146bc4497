"""Where a train that passed a signal would really go, by the true lie of the points."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache

from wayside.track.graph import Heading
from wayside.track.plan import End, Lie
from wayside.wire.terminals.signalling import Aspect
from wayside_services.referee.ground import Ground, Leg


@dataclass
class Path:
    """From a signal's head to the next signal's. `broken_at` names points that lead nowhere."""

    # A shunt move's path ends at any signal. Others run past shunt signals.
    is_shunt: bool = False
    sections: list[str] = field(default_factory=list)
    # Each track from the one that has the signal's head.
    headings: list[Heading] = field(default_factory=list)
    points: list[str] = field(default_factory=list)
    legs: list[Leg] = field(default_factory=list)
    broken_at: str | None = None
    next_signal: str | None = None
    buffer_stop: str | None = None
    open_end: End | None = None
    # From the signal itself to the next one, or to where the path ends.
    length_m: float = 0.0
    rise_m: float = 0.0
    # The lowest speed limit on it, and whose that is.
    limit: tuple[float, str] = (math.inf, "")
    # The highest line speed on it.
    highest_mps: float = 0.0


class PathFinder:
    """Follows the rails, and knows nothing of routes or the control table."""

    def __init__(self, ground: Ground, lies: Mapping[str, Lie | None]) -> None:
        self._ground, self._layout, self._lies = ground, ground.layout, lies
        self._signal_at = {
            (head.id, way): signal for signal, (head, way) in self._layout.signal_heads.items()
        }
        self._lead_in = cache(self._measure_lead_in)

    def beyond(self, signal: str, aspect: Aspect) -> Path:
        layout, ground = self._layout, self._ground
        path = Path(is_shunt=aspect == "shunt" or layout.signals[signal].kind == "shunt")
        first_head, heading = layout.signal_heads[signal]
        heads = layout.heads_along(heading)
        heads = heads[heads.index(first_head) :]
        # The distance and the rise from the signal to the start of the present track.
        run_m, rise_m = self._lead_in(signal)
        for before, start_m in self._tracks_before_head(signal):
            self._note_limits(path, before, start_m, layout.graph.tracks[before.track].length_m)
        # With the blades fixed, a way that does not end leads back to this signal.
        while True:
            from_m, length_m = max(-run_m, 0.0), layout.graph.tracks[heading.track].length_m
            path.headings.append(heading)
            for head in heads:
                section = layout.sections.beyond(head.id, heading)
                if section is None:
                    self._note_limits(path, heading, from_m, length_m)
                    path.open_end = layout.graph.end_ahead[heading]
                    return path
                met = self._signal_at.get((head.id, heading)) if path.sections else None
                if met and (path.is_shunt or layout.signals[met].kind == "main"):
                    to_m = layout.graph.along_m(heading, head.at_m)
                    self._note_limits(path, heading, from_m, to_m)
                    path.next_signal = met
                    back_m, drop_m = self._lead_in(met)
                    path.length_m, path.rise_m = run_m - back_m, rise_m - drop_m
                    return path
                path.sections.append(section.id)
            self._note_limits(path, heading, from_m, length_m)
            run_m += length_m
            rise_m += ground.whole_rise_m(heading)
            node = layout.graph.node_ahead.get(heading)
            if node is None:
                path.buffer_stop = layout.graph.end_ahead[heading].id
                path.length_m, path.rise_m = run_m, rise_m
                return path
            path.points += node.points
            ways = [
                passage.onto
                for passage in layout.graph.passages(heading)
                if all(self._lies.get(name) == lie for name, lie in passage.lies)
            ]
            if not ways:
                path.broken_at = node.id
                return path
            path.legs += filter(None, map(ground.legs.get, (heading, ways[0].reversed())))
            if turnout := ground.turnout_limit(heading, ways[0]):
                path.limit = min(path.limit, (turnout[0], f"points {turnout[1]}"))
            heading = ways[0]
            heads = layout.heads_along(heading)

    def _note_limits(self, path: Path, heading: Heading, from_m: float, to_m: float) -> None:
        for speed_mps, place in self._ground.line_speeds.between(heading, from_m, to_m):
            path.limit = min(path.limit, (speed_mps, f"track {place}"))
            path.highest_mps = max(path.highest_mps, speed_mps)

    def _tracks_before_head(self, signal: str) -> Iterator[tuple[Heading, float]]:
        """Each track between a signal and the one that has its head, and from how far along."""
        graph, post = self._layout.graph, self._layout.signals[signal]
        heading = Heading(post.track, post.direction)
        from_m = graph.along_m(heading, post.at_m)
        while heading != self._layout.signal_heads[signal][1]:
            yield heading, from_m
            heading, from_m = graph.passages(heading)[0].onto, 0.0

    def _measure_lead_in(self, signal: str) -> tuple[float, float]:
        """The distance and the rise from a signal to the start of the track that has its head."""
        graph, post = self._layout.graph, self._layout.signals[signal]
        heading = Heading(post.track, post.direction)
        run_m = -graph.along_m(heading, post.at_m)
        rise_m = -self._ground.height_m(heading, post.at_m)
        for before, _ in self._tracks_before_head(signal):
            run_m += graph.tracks[before.track].length_m
            rise_m += self._ground.whole_rise_m(before)
        return run_m, rise_m
