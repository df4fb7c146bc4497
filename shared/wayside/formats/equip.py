"""Finishes a draft: names its ends, and gives it the heads and signals that it needs to run."""

from collections import Counter, defaultdict
from itertools import count
from typing import Any

from wayside.formats.draft import Draft
from wayside.formats.line_plan import LinePlan, Post, plans_with_idle_heads
from wayside.formats.lines import Line, find_lines
from wayside.site.model import SITE_FORMAT, Site
from wayside.site.settings import CLEARANCE_M
from wayside.track.graph import TrackGraph
from wayside.track.groups import Groups
from wayside.track.plan import End, Head, Signal
from wayside.track.vehicles import OVERHANG_M

SHORTEST_STUB_M = CLEARANCE_M + OVERHANG_M


def finish(draft: Draft, name: str, generate: bool | None = None) -> Site:
    """Make the site. `generate` is as in `Options`."""
    if not draft.tracks:
        raise draft.fault(f"this {draft.format_name} file holds no track")
    _name_ends(draft)
    site = Site(
        wayside_site=SITE_FORMAT,
        name=name,
        description=f"Imported from {draft.format_name}.",
        tracks=tuple(draft.tracks.values()),
        joints=tuple(draft.joints),
        points=tuple(draft.points),
        crossings=tuple(draft.crossings),
        ends=tuple(
            End(id=end, at=at, open=end not in draft.closed_ends)
            for at, end in draft.end_names.items()
        ),
    )
    graph = TrackGraph(site)
    _lengthen_stubs(draft, graph)
    plans = [LinePlan(line, draft.notes) for line in find_lines(graph)]
    heads_on: dict[str, list[Head]] = defaultdict(list)
    signals_on: dict[str, list[Signal]] = defaultdict(list)
    for head in draft.heads:
        heads_on[head.track].append(head)
    for signal in draft.signals:
        signals_on[signal.track].append(signal)
    undetected, unsignalled = _lacking(draft, graph, generate)
    for plan in plans:
        tracks = [heading.track for heading in plan.line.headings]
        plan.keep_heads([head for track in tracks for head in heads_on[track]])
        plan.keep_signals([signal for track in tracks for signal in signals_on[track]])
        if tracks[0] in undetected:
            plan.fence_junctions()
        if tracks[0] in unsignalled:
            plan.protect_junctions()
            plan.divide_into_blocks()
    _remove_idle_heads(draft, plans)
    heads, signals = _heads(draft, plans), _signals(draft, plans)
    return site.model_copy(
        update={"tracks": tuple(graph.tracks.values()), "heads": heads, "signals": signals}
    )


def _name_ends(draft: Draft) -> None:
    for at in [at for at in draft.end_names if at in draft.joined]:
        draft.notes.add("end dropped, as the track goes on there", draft.end_names.pop(at))
    for track in draft.tracks:
        for at in (f"{track}.begin", f"{track}.end"):
            if at not in draft.joined and at not in draft.end_names:
                draft.end_names[at] = name = draft.fresh_id(at)
                draft.notes.add("track stops with no buffer stop; made an open end", name)


def _lengthen_stubs(draft: Draft, graph: TrackGraph) -> None:
    """No head sees past an open end, so a vehicle there must be clear of every junction."""
    for line in find_lines(graph):
        missing_m = SHORTEST_STUB_M - line.length_m
        if missing_m > 0 and any(limit.end for limit in line.limits):
            track = graph.tracks[line.headings[-1 if line.limits[1].end else 0].track]
            length_m = round(track.length_m + missing_m, 3)
            graph.tracks[track.id] = track.model_copy(update={"length_m": length_m})
            draft.notes.add(f"stub lengthened to {SHORTEST_STUB_M:g} m", track.id)


def _lacking(draft: Draft, graph: TrackGraph, generate: bool | None) -> tuple[set[str], set[str]]:
    """The tracks of the connected parts with too little detection, and with too few signals."""
    parts: Groups[str] = Groups()
    for node in graph.nodes.values():
        first, *others = node.ports.values()
        for port in others:
            parts.join(port.track, first.track)
    junctions = Counter(
        parts.leader(next(iter(node.ports.values())).track)
        for node in graph.nodes.values()
        if node.kind != "joint"
    )

    def short_of(equipment: list[Head] | list[Signal], for_each_junction: float) -> set[str]:
        if generate is False or (generate is None and draft.is_bare_line):
            return set()
        held = Counter(parts.leader(item.track) for item in equipment)
        return {
            track
            for track in graph.tracks
            if generate
            or draft.patchy
            or held[part := parts.leader(track)] < max(junctions[part] * for_each_junction, 1)
        }

    return short_of(draft.heads, 1.0), short_of(draft.signals, 0.5)


def _remove_idle_heads(draft: Draft, plans: list[LinePlan]) -> None:
    for plan in plans_with_idle_heads(plans):
        post = plan.posts.pop()
        for lost in (post.head, *(signal for _, signal in post.signals.values())):
            if lost is not None:
                draft.notes.add("dropped, as the same section lies on both sides", lost.id)


def _heads(draft: Draft, plans: list[LinePlan]) -> tuple[Head, ...]:
    """The posts as a site's heads, the source's first and in its order."""
    heads: dict[str, Head | None] = dict.fromkeys(head.id for head in draft.heads)
    numbers = count(1)
    for plan in plans:
        for post in plan.posts:
            track, at_m = _spot(plan.line, post)
            if post.head is not None:
                heads[post.head.id] = post.head.model_copy(update={"track": track, "at_m": at_m})
            elif not post.boundary:  # `Layout` equips every open end, so the file need not.
                name = draft.fresh_id(f"GH{next(numbers)}", "heads")
                draft.notes.add("head generated", name)
                heads[name] = Head(id=name, track=track, at_m=at_m, generated=True)
    return tuple(filter(None, heads.values()))


def _signals(draft: Draft, plans: list[LinePlan]) -> tuple[Signal, ...]:
    """The posts' signals, the source's first and in its order."""
    signals: dict[str, Signal | None] = dict.fromkeys(signal.id for signal in draft.signals)
    numbers = count(1)
    for line, post in ((plan.line, post) for plan in plans for post in plan.posts):
        track, at_m = _spot(line, post)
        heading = line.heading_on(track)
        for sense, (distance_m, signal) in post.signals.items():
            direction = (heading if sense > 0 else heading.reversed()).direction
            at_post: dict[str, Any] = {"track": track, "at_m": at_m, "direction": direction}
            if signal is None:
                signal = Signal(id=draft.fresh_id(f"GS{next(numbers)}"), generated=True, **at_post)
                draft.notes.add("signal generated", signal.id)
            elif abs(distance_m - post.distance_m) <= 0.01:
                signal = signal.model_copy(update=at_post)
            signals[signal.id] = signal
    return tuple(filter(None, signals.values()))


def _spot(line: Line, post: Post) -> tuple[str, float]:
    """Where a head stands. One that was not moved keeps the source's own figures."""
    head = post.head
    if head and not post.boundary and line.distance_m(head.track, head.at_m) == post.distance_m:
        return head.track, head.at_m
    return line.spot(post.distance_m)
