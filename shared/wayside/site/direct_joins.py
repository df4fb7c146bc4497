"""Points, traps and crossings that name each other's legs, with no track between."""

from collections.abc import Iterator

from wayside.errors import Place, PlacedError, check_known
from wayside.site.model import Site
from wayside.track.plan import Junction, Track, is_track_end

# Every walk of the graph goes from track to track, so a join is a track too short to matter.
JOIN_M = 0.01
_KEYS = ("points", "traps", "crossings")

# A junction's id, and one of its legs.
_Leg = tuple[str, str]


def with_joining_tracks(site: Site) -> Site:
    """The same railway, with a track's end at every leg."""
    joins = _Joins(site)
    if not joins.partner:
        return site
    tracks, ends = list(site.tracks), {}
    taken = {track.id for track in tracks}
    for leg, other in joins.partner.items():
        if leg in ends:
            continue
        name = f"{leg[0][:90]}.{leg[1]}={other[0][:90]}.{other[1]}"
        while name in taken:
            name += "'"
        taken.add(name)
        ends[leg], ends[other] = f"{name}.begin", f"{name}.end"
        # No lower, or it would slow a train that the tracks on either side do not.
        speed_mps = min(max(joins.speeds_mps(side), default=1.0) for side in (leg, other))
        tracks.append(Track(id=name, length_m=JOIN_M, speed_mps=speed_mps, generated=True))
    joined = {
        key: tuple(
            one.model_copy(
                update={leg: ends.get((one.id, leg), at) for leg, at in one.legs.items()}
            )
            for one in getattr(site, key)
        )
        for key in _KEYS
    }
    return site.model_copy(update={"tracks": tuple(tracks), **joined})


class _Joins:
    """Pairs the legs. One side may leave its leg out, and if it does not the two must agree."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._tracks = {track.id: track for track in site.tracks}
        self._junctions: dict[str, Junction] = {}
        self.partner: dict[_Leg, _Leg] = {}
        places: dict[str, Place] = {}
        for key in _KEYS:
            for index, junction in enumerate(getattr(site, key)):
                self._junctions[junction.id], places[junction.id] = junction, (key, index)
        for name, junction in self._junctions.items():
            for leg, at in junction.legs.items():
                if at and not is_track_end(at):
                    self._pair((name, leg), at, (*places[name], leg))
        for name, junction in self._junctions.items():
            for leg, at in junction.legs.items():
                if not at and (name, leg) not in self.partner:
                    raise PlacedError(places[name], f"the key {leg!r} is missing")

    def speeds_mps(self, first: _Leg) -> Iterator[float]:
        """Those of the tracks at a junction's other legs, and at any that it joins in turn."""
        arrivals = [first]
        for name, arrival in arrivals:
            for leg, at in self._junctions[name].legs.items():
                if leg == arrival:
                    continue
                if other := self.partner.get((name, leg)):
                    arrivals += [] if other in arrivals else [other]
                elif track := self._tracks.get(at.rpartition(".")[0]):
                    yield track.speed_mps or self._site.settings.line_speed_mps
                    yield from (limit.speed_mps for limit in track.speeds)

    def _pair(self, own: _Leg, at: str, place: Place) -> None:
        name, _, leg = at.rpartition(".")
        if name in self._tracks and name not in self._junctions:
            raise PlacedError(place, f"{name!r} is a track; write {name}.begin or {name}.end")
        check_known("points, trap or crossing", name, self._junctions, place)
        legs = self._junctions[name].legs
        if leg not in legs:
            raise PlacedError(place, f"{name!r} has no leg {leg!r}; it has {', '.join(legs)}")
        if name == own[0]:
            raise PlacedError(place, f"{name!r} cannot join itself with no track between")
        if legs[leg] not in ("", ".".join(own)):
            raise PlacedError(place, f"{at} is joined to {legs[leg]}, and not to {'.'.join(own)}")
        for one, other in ((own, (name, leg)), ((name, leg), own)):
            if self.partner.setdefault(one, other) != other:
                taken = ".".join(self.partner[one])
                raise PlacedError(place, f"{'.'.join(one)} is already joined to {taken}")
