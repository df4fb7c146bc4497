"""A checked site, with everything that follows from its track."""

from bisect import bisect_left, bisect_right
from functools import cached_property
from operator import itemgetter

from wayside.errors import PlacedError
from wayside.routes.table_checks import check_table
from wayside.site.checks import check_site
from wayside.site.direct_joins import with_joining_tracks
from wayside.site.distants import repeated_signals
from wayside.site.model import Site
from wayside.site.placed_heads import with_placed_heads
from wayside.site.scheme_checks import check_scheme
from wayside.track.graph import Heading, TrackGraph, arriving_at
from wayside.track.plan import Head, Signal
from wayside.track.sections import SectionMap
from wayside.track.speeds import Stretch, stretches_along


class Layout:
    """What devices are built from. It holds no state of the running railway.

    Every open end gets a boundary head and an entry signal, named after the end, unless the file
    puts its own there. So each axle is counted in, and each movement is signalled. An end
    that trains can only leave by gets no signal.
    """

    def __init__(self, site: Site) -> None:
        check_site(site)
        stated, site = site, with_joining_tracks(site)
        self.graph = TrackGraph(site)
        check_scheme(site, self.graph)
        if site.settings.place_heads:
            site = with_placed_heads(site, self.graph)
        # With every track and head spelled out, so that a copy of it gives the same layout.
        self.site = site
        self.settings = site.settings
        self.placed_heads = site.heads[len(stated.heads) :]
        self.heads: dict[str, Head] = {head.id: head for head in site.heads}
        # Main and shunt signals, which can show stop and so have routes.
        self.signals = {signal.id: signal for signal in site.signals if signal.kind != "distant"}
        self.distants = {signal.id: signal for signal in site.signals if signal.kind == "distant"}
        self.level_crossings = {crossing.id: crossing for crossing in site.level_crossings}
        # The signal that lets a train in at each open end where one may enter.
        self.entry_signals: dict[str, str] = {}
        self._equip_open_ends()
        self._stretches: dict[Heading, list[Stretch]] = {}
        self._own_clearances_m = {
            junction.id: junction.clearance_m
            for junctions in (site.points, site.crossings)
            for junction in junctions
            if junction.clearance_m is not None
        }

        # By track, lowest position first.
        self.heads_on: dict[str, list[Head]] = {track: [] for track in self.graph.tracks}
        for head in sorted(self.heads.values(), key=lambda head: head.at_m):
            self.heads_on[head.track].append(head)
        # By heading, in the order that a train meets them.
        self.signals_on: dict[Heading, list[Signal]] = {way: [] for way in self.graph.headings()}
        for signal in sorted(self.signals.values(), key=self._along_m):
            self.signals_on[Heading(signal.track, signal.direction)].append(signal)

        self.sections = SectionMap(self.graph, self.heads_on, site.sections)
        # The head where each signal's routes begin, and the way that a train crosses it.
        self.signal_heads: dict[str, tuple[Head, Heading]] = {}
        # The reverse: the signal whose routes begin at a head, for a train that crosses it so.
        self.signal_at: dict[tuple[str, Heading], str] = {}
        self._tie_signals_to_heads()
        # The main signal that each distant repeats.
        self.repeats = repeated_signals(site, self.graph, self.signals_on)
        check_table(
            site.table or (), self.graph, self.signals, self.sections.by_id, self.level_crossings
        )
        self._check_signals_routes()
        self._let_families_check()

    @cached_property
    def linked_points(self) -> dict[str, tuple[str, ...]]:
        """For each set of points, all those that move with it, itself included."""
        groups: dict[str, tuple[str, ...]] = {name: (name,) for name in self.graph.node_of_points}
        links = {points.id: points.linked_to for points in self.site.points}
        links |= {trap.id: trap.linked_to for trap in self.site.traps}
        for name, other in links.items():
            if other is not None:
                joined = tuple(sorted({*groups[name], *groups[other]}))
                groups.update(dict.fromkeys(joined, joined))
        return groups

    @cached_property
    def turnout_speeds_mps(self) -> dict[Heading, float]:
        """The limit over each reverse leg that has one, by the heading that arrives on it."""
        return {
            arriving_at(points.reverse): points.reverse_speed_mps
            for points in self.site.points
            if points.reverse_speed_mps is not None
        }

    @cached_property
    def all_signals(self) -> dict[str, Signal]:
        """Each that has a lamp."""
        return self.signals | self.distants

    def overlap_m(self, signal: str) -> float:
        own_m = self.signals[signal].overlap_m
        return self.settings.interlocking.overlap_m if own_m is None else own_m

    def without_drivers(self) -> "Layout":
        """The same railway, wholly simulated."""
        return Layout(self.site.model_copy(update={"drivers": ()})) if self.site.drivers else self

    def speed_limit_mps(self, track: str) -> float:
        """A track's own speed, which holds wherever none of its `speeds` does."""
        return self.graph.tracks[track].speed_mps or self.settings.line_speed_mps

    def speeds_along(self, heading: Heading) -> list[Stretch]:
        """Each `(from_m, to_m, speed_mps)` of the whole track, in distances along the heading."""
        if heading not in self._stretches:
            track, own_mps = self.graph.tracks[heading.track], self.speed_limit_mps(heading.track)
            self._stretches[heading] = stretches_along(track, heading.direction, own_mps)
        return self._stretches[heading]

    def speeds_between(self, heading: Heading, from_m: float, to_m: float) -> list[Stretch]:
        """Those stretches, whole, that lie between two distances along it; at least the nearest."""
        stretches = self.speeds_along(heading)
        first = min(bisect_right(stretches, from_m, key=itemgetter(1)), len(stretches) - 1)
        return stretches[first : max(bisect_left(stretches, to_m, key=itemgetter(0)), first + 1)]

    def clearance_m(self, junction: str) -> float:
        """How far from points or a crossing a vehicle on one leg can touch one on the next."""
        return self._own_clearances_m.get(junction, self.settings.interlocking.clearance_m)

    def heads_along(self, heading: Heading) -> list[Head]:
        """A track's heads in the order that a train meets them."""
        heads = self.heads_on[heading.track]
        return heads if heading.direction == "up" else heads[::-1]

    def _check_signals_routes(self) -> None:
        """Finding routes takes time, so it is done only where a signal's keys call for it."""
        signals = self.signals.values()
        if any(s.automatic or s.shunt or s.calling_on for s in signals):
            from wayside.routes.signal_checks import check_signals

            check_signals(self)

    def _let_families_check(self) -> None:
        from wayside.equipment.installed import installed

        for keys in (installed().site_keys, installed().settings):
            for key in keys.values():
                if key.check is not None:
                    key.check(self.site, self)
        for family in installed().families.values():
            if family.check is not None:
                family.check(self)

    def _along_m(self, signal: Signal) -> float:
        return self.graph.along_m(Heading(signal.track, signal.direction), signal.at_m)

    def _equip_open_ends(self) -> None:
        head_spots = {(head.track, head.at_m) for head in self.heads.values()}
        signal_spots = {(s.track, s.at_m, s.direction): s.id for s in self.signals.values()}
        for outward, end in self.graph.end_ahead.items():
            if not end.open:
                continue
            track, direction = inward = outward.reversed()
            at_m = self.graph.along_m(inward, 0.0)
            if (track, at_m) not in head_spots:
                name = f"{end.id}.H"
                _refuse_if_taken(name, name in self.heads, "heads")
                self.heads[name] = Head.model_construct(
                    id=name, track=track, at_m=at_m, generated=True
                )
            if end.use == "exit" or self.graph.is_against(inward):
                continue
            own = signal_spots.get((track, at_m, direction))
            if own is None:
                _refuse_if_taken(
                    end.id, end.id in self.signals or end.id in self.distants, "signals"
                )
                self.signals[end.id] = Signal.model_construct(
                    id=end.id, track=track, at_m=at_m, direction=direction, generated=True
                )
            elif self.signals[own].kind == "shunt":
                cause = f"{own!r} lets trains in at {end.id!r}, so it must be a main signal"
                place = ("signals", self.site.signals.index(self.signals[own]), "kind")
                raise PlacedError(place, f"{cause}; `shunt: true` gives it shunt routes too")
            self.entry_signals[end.id] = own or end.id

    def _tie_signals_to_heads(self) -> None:
        places = {signal.id: index for index, signal in enumerate(self.site.signals)}
        for signal in self.signals.values():
            index = places.get(signal.id, len(places))
            found = self._head_ahead(signal)
            if isinstance(found, str):
                cause = f"signal {signal.id!r} needs a head between it and {found}"
                raise PlacedError(("signals", index), cause)
            other = self.signal_at.setdefault((found[0].id, found[1]), signal.id)
            if other != signal.id:
                cause = f"signals {other!r} and {signal.id!r} need a head between them"
                raise PlacedError(("signals", index), cause)
            self.signal_heads[signal.id] = found

    def _head_ahead(self, signal: Signal) -> tuple[Head, Heading] | str:
        """The first head at or past a signal, or else the name of what comes first."""
        heading, from_m = Heading(signal.track, signal.direction), self._along_m(signal)
        # One more than the tracks, since a ring can lead back to the signal's own.
        for _ in range(len(self.graph.tracks) + 1):
            for head in self.heads_along(heading):
                # No route can start at the head where trains leave the site.
                leaves = self.sections.beyond(head.id, heading) is None
                if self.graph.along_m(heading, head.at_m) >= from_m and not leaves:
                    return head, heading
            node = self.graph.node_ahead.get(heading)
            if node is None:
                return f"the end {self.graph.end_ahead[heading].id!r}"
            if node.kind != "joint":
                return repr(node.id)
            heading, from_m = self.graph.passages(heading)[0].onto, 0.0
        return "itself, round the ring"


def _refuse_if_taken(name: str, taken: bool, group: str) -> None:
    if taken:
        raise PlacedError((group,), f"the id {name!r} is kept for the equipment at that open end")
