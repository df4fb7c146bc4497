"""Keys of ends and signals that contradict each other, or the direction of running."""

from wayside.errors import PlacedError
from wayside.site.model import Site
from wayside.track.graph import Heading, TrackGraph, arriving_at
from wayside.track.plan import Signal

_FOR_MAIN_SIGNALS = ("automatic", "aspects", "shunt", "calling_on", "overlap_m")
# By kind of signal: the keys that it cannot have, and why.
_SENSELESS = {
    "distant": ((*_FOR_MAIN_SIGNALS, "needs_vehicle"), "a distant only repeats a main signal"),
    "shunt": (_FOR_MAIN_SIGNALS, "a shunt signal serves only shunt moves"),
    "automatic": (
        ("shunt", "calling_on", "needs_vehicle"),
        "an automatic signal has one route, which sets itself",
    ),
}


def check_scheme(site: Site, graph: TrackGraph) -> None:
    _check_ends(site, graph)
    for index, signal in enumerate(site.signals):
        _check_keys(index, signal)
        if signal.kind == "distant" and graph.is_against(Heading(signal.track, signal.direction)):
            cause = f"distant {signal.id!r} faces against the traffic on {signal.track!r}"
            raise PlacedError(("signals", index, "direction"), f"{cause}, so no train reads it")


def _check_keys(index: int, signal: Signal) -> None:
    kind = "automatic" if signal.kind == "main" and signal.automatic else signal.kind
    keys, reason = _SENSELESS.get(kind, ((), ""))
    for key in keys:
        if getattr(signal, key) != Signal.model_fields[key].default:
            raise PlacedError(
                ("signals", index, key), f"{signal.id!r} cannot have `{key}`: {reason}"
            )


def _check_ends(site: Site, graph: TrackGraph) -> None:
    signals = {
        (one.track, one.at_m, one.direction): one for one in site.signals if one.kind != "distant"
    }
    for index, end in enumerate(site.ends):
        place, outward = ("ends", index, "use"), arriving_at(end.at)
        inward = outward.reversed()
        if end.use == "both":
            continue
        if not end.open:
            raise PlacedError(place, f"{end.id!r} is a buffer stop, and `use` is for an open end")
        if graph.is_against(inward if end.use == "entry" else outward):
            way = "toward" if end.use == "entry" else "away from"
            raise PlacedError(
                place,
                f"{end.id!r} is for {end.use} only, but track {outward.track!r} has the direction"
                f" {graph.tracks[outward.track].direction}, which runs {way} it",
            )
        signal = signals.get((inward.track, graph.along_m(inward, 0.0), inward.direction))
        if end.use == "exit" and signal is not None:
            cause = f"{end.id!r} is for exit only, but signal {signal.id!r} lets trains in there"
            raise PlacedError(place, cause)
