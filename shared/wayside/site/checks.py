"""Checks on a site that span more than one of its entries."""

from collections.abc import Iterable, Mapping

from wayside.errors import Place, PlacedError, check_known, unknown
from wayside.site.model import Site
from wayside.track.plan import Located

# The interlocking's wires are named after points and signals, and an open end has a signal.
_SHARED_NAMES = ("points", "traps", "crossings", "signals", "ends", "level_crossings")


def check_site(site: Site) -> None:
    """Raise `PlacedError` at the first repeated id, unknown id or spot that is off its track."""
    lists = {key: value for key, value in site if isinstance(value, tuple) and key != "table"}
    if not site.tracks and not any(lists[key] for key in lists.keys() - Site.model_fields.keys()):
        raise PlacedError(("tracks",), "a site needs at least one track or yard")
    own_names = [(key,) for key in lists if key not in (*_SHARED_NAMES, "joints")]
    for keys in (_SHARED_NAMES, *own_names):
        check_unique(
            ((key, index, "id"), entry.id)
            for key in keys
            for index, entry in enumerate(lists[key])
            if hasattr(entry, "id")
        )
    _check_positions(site, lists)
    _check_heads_apart(site)
    _check_links(site)


def check_unique(
    names: Iterable[tuple[Place, str]], said: str = "the id {!r} is used twice"
) -> None:
    seen: set[str] = set()
    for place, name in names:
        if name in seen:
            raise PlacedError(place, said.format(name))
        seen.add(name)


def _check_positions(site: Site, lists: Mapping[str, tuple[object, ...]]) -> None:
    lengths_m = {track.id: track.length_m for track in site.tracks}

    def on_track(place: Place, track: str, key: str, at_m: float) -> None:
        check_known("track", track, lengths_m, (*place, "track"))
        if at_m > lengths_m[track]:
            cause = f"{at_m:g} m is past the end of {track!r}, which is {lengths_m[track]:g} m long"
            raise PlacedError((*place, key), cause)

    def stretch(place: Place, track: str, from_m: float, to_m: float) -> None:
        on_track(place, track, "to_m", to_m)
        if from_m >= to_m:
            raise PlacedError((*place, "to_m"), "to_m must be greater than from_m")

    for key, entries in lists.items():
        for index, entry in enumerate(entries):
            if isinstance(entry, Located):
                on_track((key, index), entry.track, "at_m", entry.at_m)
    for index, platform in enumerate(site.platforms):
        stretch(("platforms", index), platform.track, platform.from_m, platform.to_m)
    for index, track in enumerate(site.tracks):
        for number, slope in enumerate(track.gradients):
            stretch(("tracks", index, "gradients", number), track.id, slope.from_m, slope.to_m)
        for number, limit in enumerate(track.speeds):
            place = ("tracks", index, "speeds", number)
            if limit.to_m is None and limit.from_m >= track.length_m:
                cause = f"from_m must be less than the {track.length_m:g} m of {track.id!r}"
                raise PlacedError((*place, "from_m"), cause)
            stretch(place, track.id, limit.from_m, limit.to_m or track.length_m)


def _check_heads_apart(site: Site) -> None:
    spots: dict[tuple[str, float], str] = {}
    for index, head in enumerate(site.heads):
        other = spots.setdefault((head.track, head.at_m), head.id)
        if other != head.id:
            raise PlacedError(("heads", index, "at_m"), f"head {other!r} already stands here")


def _check_links(site: Site) -> None:
    worked = {points.id for points in (*site.points, *site.traps)} | {
        f"{slip.id}.{side}" for slip in site.crossings if slip.kind != "diamond" for side in "ab"
    }
    for key in ("points", "traps"):
        for index, points in enumerate(getattr(site, key)):
            if points.linked_to is not None and points.linked_to not in worked:
                cause = unknown("points", points.linked_to, sorted(worked))
                raise PlacedError((key, index, "linked_to"), cause)
