"""When each route that was set took and freed its track, as the interlocking reported it."""

from collections import defaultdict
from dataclasses import dataclass, field

from wayside.routes.control_table import held_lies
from wayside.routes.network import Link, network_of
from wayside.site.layout import Layout
from wayside.track.plan import Lie
from wayside.wire.terminals.axles import SectionState
from wayside.wire.terminals.signalling import InterlockingStatus, RouteState


@dataclass
class SectionTimes:
    occupied_s: float | None = None
    cleared_s: float | None = None
    released_s: float | None = None


@dataclass
class Locking:
    """One setting of a route, for one train."""

    link: Link
    locked_s: float
    # The points that had to move for it.
    thrown: frozenset[str]
    sections: dict[str, SectionTimes] = field(default_factory=dict)
    overlap_released_s: float | None = None


class Lockings:
    """Keeps only the routes that are locked now. Its work grows with those, not with the site."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._status = InterlockingStatus()
        self._locked: dict[str, Locking] = {}
        # By signal: the route that it was last cleared for, until a train takes it.
        self._offered: dict[str, Locking] = {}
        self._awaiting_clear: dict[str, list[SectionTimes]] = defaultdict(list)
        self._not_clear: set[str] = set()
        self.lies: dict[str, Lie | None] = {}

    def take(self, signal: str, now_s: float) -> Locking | None:
        """The route that a train is entering at this signal. None if it has none."""
        locking = self._offered.pop(signal, None)
        if locking is not None:
            # No change shows its entry among standing vehicles, nor its leaving before them.
            for section in self._not_clear.intersection(locking.link.row.permissive):
                locking.sections[section] = self.occupy(section, now_s)
        return locking

    def occupy(self, section: str, now_s: float) -> SectionTimes:
        """A train is there, and the section's state does not say since when."""
        times = SectionTimes(occupied_s=now_s)
        self._awaiting_clear[section].append(times)
        return times

    def reason_at(self, signal: str) -> str:
        """Why a route that has been asked for from this signal is not clear."""
        for name, reason in sorted(self._status.reasons.items()):
            if name in self._locked and self._locked[name].link.row.entry == signal:
                return reason
        return ""

    def see_section(self, now_s: float, section: str, state: SectionState) -> None:
        (self._not_clear.discard if state.clear else self._not_clear.add)(section)
        if state.clear:
            for times in self._awaiting_clear.pop(section, ()):
                times.cleared_s = now_s
        elif state.state == "occupied":
            locking = self._locked.get(self._status.locked.get(section, ""))
            if locking is not None and section in locking.sections:
                times = locking.sections[section]
                times.occupied_s, times.cleared_s = times.occupied_s or now_s, None
                self._awaiting_clear[section].append(times)

    def see_status(self, now_s: float, status: InterlockingStatus) -> None:
        # An interlocking that is unheard or starting up has released nothing.
        if not status.ready:
            return
        last, self._status = self._status, status
        for section, name in last.locked.items() - status.locked.items():
            if name in self._locked and section in self._locked[name].sections:
                self._locked[name].sections[section].released_s = now_s
        for section, name in last.overlaps.items() - status.overlaps.items():
            # Routes can share an overlap, and the status names only one of them.
            if name in self._locked and section not in status.overlaps:
                self._locked[name].overlap_released_s = now_s
        for name in last.routes.keys() - status.routes.keys():
            self._release(now_s, name)
        for name, state in status.routes.items() - last.routes.items():
            self._see_route(now_s, name, last.routes.get(name), state)

    def _see_route(
        self, now_s: float, name: str, was: RouteState | None, state: RouteState
    ) -> None:
        if was in (None, "in_use") and state in ("setting", "set"):
            self._release(now_s, name)
            if link := network_of(self._layout).links.get(name):
                thrown = (
                    points for points, lie in held_lies(link.row) if self.lies.get(points) != lie
                )
                sections = {section: SectionTimes() for section in link.row.sections}
                self._locked[name] = Locking(link, now_s, frozenset(thrown), sections)
        if state == "set" and name in self._locked:
            self._offered[self._locked[name].link.row.entry] = self._locked[name]

    def _release(self, now_s: float, name: str) -> None:
        locking = self._locked.pop(name, None)
        if locking is None:
            return
        for times in locking.sections.values():
            times.released_s = times.released_s or now_s
        locking.overlap_released_s = locking.overlap_released_s or now_s
        if self._offered.get(locking.link.row.entry) is locking:
            del self._offered[locking.link.row.entry]
