"""One train as the dispatcher knows it: its last call, and the routes that are kept for it."""

from collections.abc import Container, Set
from typing import Any

from wayside.routes.journeys import Journey, Move, Stand
from wayside.routes.network import berth_behind, network_of
from wayside.routes.reachability import Reachability
from wayside.site.layout import Layout
from wayside.wire.terminals.traffic import Call, Stage

# Routes are set a braking distance past the next signal, and this much running time more.
SETTING_TIME_S = 15.0
# No train that a dispatcher plans for is taken to be faster.
FASTEST_MPS = 56.0


class Booking:
    """`moves` lead on from `stand`, which is the train as it will be at its next signal."""

    # Whether it was called on to share its platform; and the train there that must leave first.
    is_called_on = False
    behind: str | None = None

    def __init__(self, layout: Layout, call: Call) -> None:
        self._layout = layout
        self.call = call
        self.reachability = self.avoiding(frozenset())
        # None for a train that is not ours, or that can go nowhere from where it is heading.
        self.stand: Stand | None = None
        self.moves: list[Move] = []
        # Since when it has had no route to go on with, and since when its next has failed to set.
        self.wanting_since_s: float | None = None
        self.held_up_since_s: float | None = None
        self.hear(call)

    def __getstate__(self) -> dict[str, Any]:
        """For a take-over. What is worked out from the site is left to be worked out again."""
        own = {name: value for name, value in vars(self).items() if name != "reachability"}
        moves = [vars(move) | {"link": move.route} for move in self.moves]
        return own | {"moves": moves, "avoided": set(self.journey.avoided)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        avoided = state.pop("avoided")
        vars(self).update(state)
        network = network_of(self._layout)
        self.reachability = self.avoiding(avoided)
        self.moves = [Move(**one | {"link": network.links[one["link"]]}) for one in state["moves"]]

    def avoiding(self, routes: Set[str]) -> Reachability:
        call = self.call
        stages = call.stages or (Stage(length_m=call.length_m, destination=call.destination),)
        return Reachability(network_of(self._layout), stages, routes, not call.names_turns)

    def is_for(self, call: Call) -> bool:
        """False when the id now belongs to another journey, or to the next stage of this one."""
        old = self.call
        same = (call.length_m, call.destination) == (old.length_m, old.destination)
        return same and len(call.stages) == len(old.stages) and (old.waiting or not call.waiting)

    def hear(self, call: Call) -> None:
        """Drop the moves that the train has entered, or all of them if it has left the plan."""
        if not self.moves or self.moves[0].link.row.kind != "call_on":
            # It is short of its mark for as long as it faces the same signal.
            self.is_called_on &= call.next_signal == self.call.next_signal
        self.call = call
        told = self._told_stand() if call.dispatched else None
        planned = [self.stand, *(move.after for move in self.moves)]
        for index, stand in enumerate(planned):
            if told and stand and (stand.signal, stand.via) == (told.signal, told.via):
                self.stand, self.moves = stand, self.moves[index:]
                if index:
                    self.held_up_since_s = None
                return
        self.stand, self.moves, self.held_up_since_s = told, [], None

    def adopt(self, routes: Container[str], claimed: set[str]) -> None:
        """Take over routes that lead on from the train, as after a restart."""
        taken = {move.route for move in self.moves}
        while self.end is not None:
            onward = self.journey.moves_from(self.end)
            moves = [m for m in onward if claimed.isdisjoint(m.sections & m.clear)]
            move = next((m for m in moves if m.route in routes and m.route not in taken), None)
            if move is None or self.journey.best_way(move.after) is None:
                return
            self.moves.append(move)
            taken.add(move.route)

    @property
    def journey(self) -> Journey:
        return self.reachability.journey

    @property
    def stage(self) -> Stage:
        return self.reachability.stages[0]

    @property
    def occupies(self) -> set[str]:
        """The sections from its tail to what it comes to next."""
        return {section for section, _ in self.call.trail}

    @property
    def end(self) -> Stand | None:
        """Where the train will stand if it is given nothing more."""
        return self.moves[-1].after if self.moves else self.stand

    @property
    def on_site(self) -> bool:
        return bool(self.moves) or not self.call.waiting

    @property
    def awaits_berth(self) -> bool:
        return self.call.waiting and self.stand is not None and bool(self.stand.trail)

    def claims(self) -> set[str]:
        """The sections that no other train is given."""
        if not self.on_site:
            return set()
        claimed = self.occupies
        if self.stand is not None:
            claimed |= self.stand.sections
        return claimed.union(*(move.sections for move in self.moves))

    def holds(self) -> set[str]:
        """All that it would hold at any signal where it may yet have to wait."""
        stands = [self.stand, *(move.after for move in self.moves)] if self.on_site else []
        return {held for stand in stands if stand for held in stand.holds}

    def due_moves(self) -> list[Move]:
        """The moves whose routes should be set now."""
        return self.moves[: self._due_count()]

    def wants_more(self) -> bool:
        end = self.end
        return end is not None and end.signal is not None and self._due_count() > len(self.moves)

    def _due_count(self) -> int:
        """How many moves let the train run at speed. One more than it has means too few."""
        call = self.call
        if call.next_signal is None or call.next_signal == call.held_at:
            return 0
        if self.stand is not None and self.stand.signal != call.next_signal:
            # It has yet to turn.
            return 0
        braking_mps2 = self._layout.settings.interlocking.braking_mps2
        # Its next signal shows proceed only with this many routes set beyond its own.
        signal = self._layout.signals.get(call.next_signal)
        routes_ahead = 2 if signal is not None and signal.aspects == 4 else 1
        ahead_m = speed_mps = 0.0
        for count, move in enumerate(self.moves, 1):
            ahead_m += move.link.length_m
            speed_mps = max(speed_mps, min(move.link.row.ceiling_mps or 0.0, FASTEST_MPS))
            closing_s = network_of(self._layout).closing_s(move.after.signal)
            needed_m = speed_mps * (SETTING_TIME_S + closing_s + speed_mps / 2 / braking_mps2)
            enough = count > routes_ahead and ahead_m > needed_m
            is_held = call.held_at in (move.after.signal, *move.link.platforms)
            stops = move.link.route.to_end or move.after.signal != move.link.route.exit
            if enough or stops or is_held:
                return count
        return len(self.moves) + 1

    def _told_stand(self) -> Stand | None:
        call, layout = self.call, self._layout
        via = call.stages[0].via if call.stages else call.via
        if call.next_signal in layout.signals:
            trail = call.trail
            is_put_on = call.waiting and not self.stage.parts_from
            if is_put_on and call.next_signal not in layout.entry_signals.values():
                trail = berth_behind(layout, call.next_signal).trail
            return self.journey.at_signal(call.next_signal, via, trail)
        ended = self.journey.at_end(call.next_end, via) if call.next_end else None
        return ended[0] if ended else None
