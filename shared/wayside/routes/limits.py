"""The line speeds that a train meets on a route, from its signal on."""

from collections.abc import Iterator

from wayside.routes.finding import Route, Span
from wayside.site.layout import Layout
from wayside.track.graph import Heading


def limits_over_mps(layout: Layout, route: Route) -> list[float]:
    """Track that the route only touches counts for nothing, unless it has no other."""
    found = []
    for heading, *ends_m in (*_up_to_head(layout, route.entry), *route.spans):
        from_m, to_m = (layout.graph.along_m(heading, at_m) for at_m in ends_m)
        if from_m < to_m:
            found += [speed_mps for *_, speed_mps in layout.speeds_between(heading, from_m, to_m)]
    return found or [layout.speed_limit_mps(layout.signals[route.entry].track)]


def _up_to_head(layout: Layout, signal: str) -> Iterator[Span]:
    post, (head, way) = layout.signals[signal], layout.signal_heads[signal]
    from_m = post.at_m
    for heading in layout.graph.plain_line(Heading(post.track, post.direction)):
        if heading.track != post.track:
            from_m = layout.graph.along_m(heading, 0.0)
        if heading == way:
            yield Span(heading, from_m, head.at_m)
            return
        yield Span(heading, from_m, layout.graph.along_m(heading.reversed(), 0.0))
