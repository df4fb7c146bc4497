"""Checks on a site that span more than one of its entries."""

from wayside.errors import Place, PlacedError, unknown
from wayside.site.model import Site

# The interlocking's wires are named after points and signals, and an open end has a signal.
_SHARED_NAMES = (("points", "crossings", "signals", "ends"),)
_OWN_NAMES = [
    (group,)
    for group in ("tracks", "heads", "sections", "platforms", "onboard", "yards", "drivers")
]


def check_site(site: Site) -> None:
    """Raise `PlacedError` at the first repeated id, unknown id or spot that is off its track."""
    if not site.tracks and not site.yards:
        raise PlacedError(("tracks",), "a site needs at least one track or yard")
    for groups in (*_SHARED_NAMES, *_OWN_NAMES):
        _check_unique(
            [
                ((group, index, "id"), entry.id)
                for group in groups
                for index, entry in enumerate(getattr(site, group))
            ]
        )
    _check_unique(
        [
            (("yards", index, "tracks", number, "id"), track.id)
            for index, yard in enumerate(site.yards)
            for number, track in enumerate(yard.tracks)
        ]
    )
    _check_positions(site)
    _check_links(site)


def _check_unique(names: list[tuple[Place, str]]) -> None:
    seen: set[str] = set()
    for place, name in names:
        if name in seen:
            raise PlacedError(place, f"the id {name!r} is used twice")
        seen.add(name)


def _check_positions(site: Site) -> None:
    lengths_m = {track.id: track.length_m for track in site.tracks}

    def on_track(place: Place, track: str, key: str, at_m: float) -> None:
        if track not in lengths_m:
            raise PlacedError((*place, "track"), unknown("track", track, lengths_m))
        if at_m > lengths_m[track]:
            cause = f"{at_m:g} m is past the end of {track!r}, which is {lengths_m[track]:g} m long"
            raise PlacedError((*place, key), cause)

    def stretch(place: Place, track: str, from_m: float, to_m: float) -> None:
        on_track(place, track, "to_m", to_m)
        if from_m >= to_m:
            raise PlacedError((*place, "to_m"), "to_m must be greater than from_m")

    for group in ("heads", "signals", "sections"):
        for index, entry in enumerate(getattr(site, group)):
            on_track((group, index), entry.track, "at_m", entry.at_m)
    for index, platform in enumerate(site.platforms):
        stretch(("platforms", index), platform.track, platform.from_m, platform.to_m)
    for index, track in enumerate(site.tracks):
        for number, slope in enumerate(track.gradients):
            stretch(("tracks", index, "gradients", number), track.id, slope.from_m, slope.to_m)
    spots: dict[tuple[str, float], str] = {}
    for index, head in enumerate(site.heads):
        other = spots.setdefault((head.track, head.at_m), head.id)
        if other != head.id:
            raise PlacedError(("heads", index, "at_m"), f"head {other!r} already stands here")


def _check_links(site: Site) -> None:
    worked = {points.id for points in site.points} | {
        f"{slip.id}.{side}" for slip in site.crossings if slip.kind != "diamond" for side in "ab"
    }
    for index, points in enumerate(site.points):
        if points.linked_to is not None and points.linked_to not in worked:
            cause = unknown("points", points.linked_to, sorted(worked))
            raise PlacedError(("points", index, "linked_to"), cause)
