"""Which main signal each distant repeats."""

from collections.abc import Mapping, Sequence

from wayside.errors import PlacedError
from wayside.site.model import Site
from wayside.track.graph import Heading, TrackGraph
from wayside.track.plan import Signal


def repeated_signals(
    site: Site, graph: TrackGraph, signals_on: Mapping[Heading, Sequence[Signal]]
) -> dict[str, str]:
    """The first main signal ahead of each. No facing points may lie between the two."""
    found = {}
    for index, distant in enumerate(site.signals):
        if distant.kind != "distant":
            continue
        heading = Heading(distant.track, distant.direction)
        from_m, met = graph.along_m(heading, distant.at_m), "nothing"
        for _ in range(len(graph.tracks) + 1):
            mains = (one for one in signals_on[heading] if one.kind == "main")
            main = next((one for one in mains if graph.along_m(heading, one.at_m) > from_m), None)
            ways = graph.passages(heading)
            if main is not None:
                found[distant.id] = main.id
                break
            if len(ways) != 1:
                met = repr(ways[0].node if ways else graph.end_ahead[heading].id)
                break
            heading, from_m = ways[0].onto, -1.0
        if distant.id not in found:
            cause = f"distant {distant.id!r} leads to {met} before any main signal to repeat"
            raise PlacedError(("signals", index), cause)
    return found
