"""Heads for a site that asks for them, by the importer's rules."""

from collections import defaultdict
from itertools import count

from wayside.formats.line_plan import LinePlan, plans_with_idle_heads
from wayside.formats.lines import find_lines
from wayside.formats.notes import Notes
from wayside.site.model import Site
from wayside.track.graph import TrackGraph
from wayside.track.plan import Head, Signal


def with_placed_heads(site: Site, graph: TrackGraph) -> Site:
    """The site with every head stated, so that a copy of it has the same ones in any release.

    Unlike an import, it moves and drops nothing. A signal's head is named after the signal.
    """
    plans = _plans(site, graph)
    heads = list(site.heads)
    taken = {head.id for head in heads} | {f"{end}.H" for end in graph.ends}
    numbered = (f"GH{number}" for number in count(1))
    for plan in plans:
        for post in plan.posts:
            if post.head is not None or post.boundary:
                continue
            stands = [(at_m, signal) for at_m, signal in post.signals.values() if signal]
            name = min((f"{signal.id[:190]}.H" for _, signal in stands), default="")
            while not name or name in taken:
                name = next(numbered)
            taken.add(name)
            # Rounding must not put a head behind its own signal.
            own = ((one.track, one.at_m) for at_m, one in stands if at_m == post.distance_m)
            track, at_m = next(own, plan.line.spot(post.distance_m))
            heads.append(Head(id=name, track=track, at_m=at_m, generated=True))
    settings = site.settings.model_copy(update={"place_heads": False})
    return site.model_copy(update={"heads": tuple(heads), "settings": settings})


def _plans(site: Site, graph: TrackGraph) -> list[LinePlan]:
    heads_on: dict[str, list[Head]] = defaultdict(list)
    signals_on: dict[str, list[Signal]] = defaultdict(list)
    for head in site.heads:
        heads_on[head.track].append(head)
    for signal in site.signals:
        if signal.kind != "distant":
            signals_on[signal.track].append(signal)
    plans = [LinePlan(line, Notes()) for line in find_lines(graph)]
    for plan in plans:
        tracks = [heading.track for heading in plan.line.headings]
        plan.keep_as_stated(
            [head for track in tracks for head in heads_on[track]],
            [signal for track in tracks for signal in signals_on[track]],
        )
        plan.fence_junctions()
        plan.end_overlaps(site.settings.interlocking.overlap_m)
    for plan in plans_with_idle_heads(plans):
        plan.posts = [post for post in plan.posts if post.head or post.signals]
    return plans
