"""Small layouts in other tools' formats, and what must hold for every import."""

import json
import math
from collections import Counter

from wayside.formats.convert import Options, convert
from wayside.formats.recognise import open_document
from wayside.routes.finding import find_routes
from wayside.track.graph import Heading

LONGEST_AXLE_GAP_M = 12.0
METRES_PER_DEGREE = 6_371_008.8 * math.pi / 180


def imported(path, **options):
    return convert(path, open_document(path), Options(**options))


def import_text(folder, text, encoding="utf-8", **options):
    """The name says nothing, since formats are recognised by content."""
    path = folder / "layout.dat"
    path.write_bytes(text.encode(encoding))
    return imported(path, **options)


def warned(result, words):
    """The ids in the warnings that hold these words."""
    lines = [line for line in result.notes.lines(every_id=True) if words in line]
    return [name for line in lines for name in line.rpartition(": ")[2].split(", ")]


def route_pairs(layout):
    return {(route.entry, route.exit) for route in find_routes(layout).values()}


def end_pairs(layout):
    """Each pair of ends that a train can run between, whatever the signals."""
    graph, pairs = layout.graph, set()
    for outward, end in graph.end_ahead.items():
        waiting, seen = [outward.reversed()], set()
        while waiting:
            heading = waiting.pop()
            if heading in graph.end_ahead:
                pairs.add("-".join(sorted((end.id, graph.end_ahead[heading].id))))
            onward = {passage.onto for passage in graph.passages(heading)} - seen
            seen |= onward
            waiting += onward
    return pairs


def railjson(tracks, switches=(), **more):
    """`tracks` maps ids to lengths; a switch is its id, its type and its ports as track ends."""

    def port(end):
        track, _, side = end.rpartition(".")
        return {"track": track, "endpoint": side.upper()}

    return json.dumps(
        {
            "version": "3.4.12",
            "track_sections": [{"id": name, "length": length} for name, length in tracks.items()],
            "switches": [
                {"id": name, "switch_type": kind, "ports": {k: port(v) for k, v in ports.items()}}
                for name, kind, ports in switches
            ],
            **more,
        },
        indent=1,
    )


def spots(*entries):
    """RailJSON equipment from id, track and position, and for a signal `up` or `down`."""
    ways = {"up": "START_TO_STOP", "down": "STOP_TO_START"}
    return [
        {"id": name, "track": track, "position": at_m}
        | ({"direction": ways[way[0]]} if way else {})
        for name, track, at_m, *way in entries
    ]


def _next_head_m(layout, heading, from_m, reach_m, passed=()):
    """How far the nearest head past a spot is, by any way; `reach_m` if none is nearer."""
    graph = layout.graph
    for head in layout.heads_along(heading):
        if (along_m := graph.along_m(heading, head.at_m)) > from_m:
            return min(along_m - max(from_m, 0), reach_m)
    rest_m = graph.tracks[heading.track].length_m - max(from_m, 0)
    if rest_m >= reach_m or heading in passed:
        return reach_m
    onward = (
        _next_head_m(layout, way.onto, -1, reach_m - rest_m, (*passed, heading))
        for way in graph.passages(heading)
    )
    return rest_m + min(onward, default=reach_m)


def check_workable(layout):
    """No car spans a section, each head parts two sections, and no signal is a dead one."""
    for head in layout.heads.values():
        below, above = layout.sections.beside[head.id]
        assert below is not above, head
        for direction in ("up", "down"):
            heading = Heading(head.track, direction)
            from_m = layout.graph.along_m(heading, head.at_m)
            assert _next_head_m(layout, heading, from_m, 20) > LONGEST_AXLE_GAP_M, head
    for signal, (head, heading) in layout.signal_heads.items():
        assert layout.sections.beyond(head.id, heading) is not None, signal
    names = Counter([*layout.graph.nodes, *(signal.id for signal in layout.site.signals)])
    assert max(names.values(), default=1) == 1
