"""Whether the sections that close each level crossing give every train its whole warning.

The controller's plan is worked out backward from the road. This runs trains forward from every
signal, and shares nothing with it.
"""

import heapq
import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import count
from typing import Literal, NamedTuple, Protocol

from wayside.site.layout import Layout
from wayside.track.graph import Heading
from wayside.track.level_crossings import LevelCrossing
from wayside.track.vehicles import LONGEST_TRAIN_M

# The coils, the count, the section and the drive of the lights may each be a time-out late.
_LATE_WIRES = 4
_SLACK_S = 1e-6


class Plan(Protocol):
    """The sections that a controller goes by."""

    @property
    def island(self) -> Collection[str]:
        """Any vehicle in these closes the road."""

    @property
    def strike_in(self) -> Collection[str]:
        """So does any in these, but for one that has come from the road into one of `exits`."""

    @property
    def exits(self) -> Collection[str]: ...

    @property
    def berths(self) -> Collection[str]:
        """A train that appears in these is held at its signal until the warning is over."""


class _Move(NamedTuple):
    """A train's leading axle, as it comes to the piece of track before a heading's nth head."""

    heading: Heading
    piece: int
    # Unrouted: it has turned, or been put on, and draws up to its first signal.
    kind: Literal["main", "shunt", "unrouted"]


def short_warnings(layout: Layout, plans: Mapping[str, Plan]) -> dict[str, str]:
    """For each level crossing that a train could reach too soon, how."""
    if not layout.level_crossings:
        return {}
    moves = _Moves(layout)
    flaws = {
        name: next(_Reading(layout, moves, road, plans[name]).flaws(), "")
        for name, road in layout.level_crossings.items()
    }
    return {name: flaw for name, flaw in flaws.items() if flaw}


class _Moves:
    """Everything that the signals could let a train do."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.at_signal = {
            name: _Move(heading, layout.heads_along(heading).index(head), "unrouted")
            for name, (head, heading) in layout.signal_heads.items()
        }
        # What a train that has turned at a buffer stop runs over, from one signal to the next.
        self.turned = [block for way in self._from_buffer_stops() for block in self._blocks(way)]
        self._leads_nowhere: dict[_Move, bool] = {}
        waiting = [*self.at_signal.values(), *(move for block in self.turned for move in block)]
        self.possible: dict[_Move, None] = {}
        while waiting:
            if (move := waiting.pop()) not in self.possible:
                self.possible[move] = None
                waiting += self.onward(move)

    def onward(self, move: _Move) -> Iterator[_Move]:
        """No signal clears for a way that ends at neither a signal nor an end that it may use."""
        for each in self._next(move):
            if each not in self._leads_nowhere:
                self._leads_nowhere[each] = not self._can_end(each)
            if not self._leads_nowhere[each]:
                yield each

    def _can_end(self, first: _Move) -> bool:
        layout, waiting, seen = self._layout, [first], {first}
        while waiting:
            heading, piece, kind = move = waiting.pop()
            signal = self.signal_ahead(move)
            if kind == "unrouted" or (signal and kind in ("shunt", layout.signals[signal].kind)):
                return True
            end = layout.graph.end_ahead.get(heading)
            if end and piece == len(layout.heads_on[heading.track]):
                is_barred = end.use == "entry" or layout.graph.is_against(heading)
                if not (end.open and is_barred):
                    return True
            waiting += (onward := set(self._next(move)) - seen)
            seen |= onward
        return False

    def _next(self, move: _Move) -> Iterator[_Move]:
        layout, (heading, piece, kind) = self._layout, move
        kinds = [kind]
        if piece == len(layout.heads_on[heading.track]):
            ways = [(passage.onto, 0) for passage in layout.graph.passages(heading)]
        else:
            ways = [(heading, piece + 1)]
            if name := self.signal_ahead(move):
                signal = layout.signals[name]
                kinds = ["main"] if "main" in (signal.kind, kind) else []
                kinds += ["shunt"] if signal.shunt or signal.kind == "shunt" else []
        for onto, number in ways:
            is_with_traffic = not layout.graph.is_against(onto)
            yield from (_Move(onto, number, k) for k in kinds if is_with_traffic or k != "main")

    def signal_ahead(self, move: _Move) -> str | None:
        heads = self._layout.heads_along(move.heading)[move.piece :]
        return self._layout.signal_at.get((heads[0].id, move.heading)) if heads else None

    def section(self, move: _Move) -> str | None:
        """None outside an open end."""
        sections, heads = self._layout.sections, self._layout.heads_along(move.heading)
        if not heads:
            return sections.at(move.heading.track, 0.0).id
        if move.piece:
            found = sections.beyond(heads[move.piece - 1].id, move.heading)
        else:
            found = sections.beyond(heads[0].id, move.heading.reversed())
        return None if found is None else found.id

    def ends_m(self, move: _Move) -> tuple[float, float]:
        """Of its piece, as distances along its heading."""
        graph, heading = self._layout.graph, move.heading
        heads_m = (graph.along_m(heading, head.at_m) for head in self._layout.heads_along(heading))
        cuts_m = [0.0, *heads_m, graph.tracks[heading.track].length_m]
        return cuts_m[move.piece], cuts_m[move.piece + 1]

    def pieces(self, heading: Heading) -> list[_Move]:
        heads = self._layout.heads_on[heading.track]
        return [_Move(heading, piece, "unrouted") for piece in range(len(heads) + 1)]

    def run_s(self, move: _Move, up_to_m: float = math.inf) -> float:
        settings, (from_m, to_m) = self._layout.settings.interlocking, self.ends_m(move)
        # A signal stands short of its head, and a shunt move may gather speed as it passes.
        is_held_down = move.kind == "shunt" and not self.signal_ahead(move)
        slow_mps = max(settings.shunt_speed_mps, settings.on_sight_speed_mps)
        return sum(
            max(min(high_m, to_m, up_to_m) - max(low_m, from_m), 0.0)
            / (min(line_mps, slow_mps) if is_held_down else line_mps)
            for low_m, high_m, line_mps in self._layout.speeds_along(move.heading)
        )

    def _from_buffer_stops(self) -> Iterator[Heading]:
        ends = self._layout.graph.end_ahead
        return (inward.reversed() for inward, end in ends.items() if not end.open)

    def _blocks(self, outward: Heading) -> Iterator[list[_Move]]:
        """A long train has its nose past the first signals, so later blocks count too."""
        block: list[_Move] = []
        run_m = 0.0
        for heading in self._layout.graph.plain_line(outward):
            for move in self.pieces(heading):
                block.append(move)
                from_m, to_m = self.ends_m(move)
                run_m += to_m - from_m
                if self.signal_ahead(move):
                    yield block
                    if run_m > LONGEST_TRAIN_M:
                        return
                    block = []


class _Reading:
    """One crossing's plan, against the track."""

    def __init__(self, layout: Layout, moves: _Moves, road: LevelCrossing, plan: Plan) -> None:
        self._layout, self._moves, self._road, self._plan = layout, moves, road, plan
        settings = layout.settings
        self._lag_s = max(settings.reaction_s, _LATE_WIRES * settings.wires.timeout_s)
        # By heading and piece: how far along an axle is when its vehicle can be on the road.
        self._reached_m: dict[tuple[Heading, int], float] = {}
        overhang_m, gap_m = settings.interlocking.overhang_m, settings.interlocking.axle_gap_m
        reach_m = max(road.width_m / 2 + overhang_m, gap_m / 2)
        for spot in road.spots:
            for heading in (Heading(spot.track, "up"), Heading(spot.track, "down")):
                middle_m = layout.graph.along_m(heading, spot.at_m)
                self._mark(heading, middle_m - reach_m, middle_m)

    def flaws(self) -> Iterator[str]:
        yield from self._island_flaws()
        if self._road.worked_by == "trains":
            yield from self._approach_flaws()
            yield from self._starting_flaws()

    def _mark(self, heading: Heading, low_m: float, high_m: float) -> None:
        for move in self._moves.pieces(heading):
            from_m, to_m = self._moves.ends_m(move)
            if from_m < high_m and low_m < to_m:
                self._reached_m[move[:2]] = min(low_m, self._reached_m.get(move[:2], math.inf))

    def _island_flaws(self) -> Iterator[str]:
        moves, name = self._moves, self._road.id
        for place in self._reached_m:
            section = moves.section(_Move(*place, "unrouted"))
            if section not in self._plan.island:
                yield f"a vehicle in section {section} can be on level crossing {name} unseen"
        for block in moves.turned:
            on_road = [index for index, move in enumerate(block) if move[:2] in self._reached_m]
            for section in map(moves.section, block[: max(on_road, default=0)]):
                if section not in self._plan.island:
                    yield (
                        f"a train that turns in section {section} runs onto level crossing {name}"
                        " past no signal, and the road does not stay closed for it"
                    )

    def _approach_flaws(self) -> Iterator[str]:
        moves, watched = self._moves, {*self._plan.island, *self._plan.strike_in}
        unseen = (move for move in moves.possible if moves.section(move) not in watched)
        if found := self._too_soon(unseen):
            last, run_s = found
            section = moves.section(last)
            where = f"leaves section {section}" if section else "comes in at an open end"
            yield (
                f"a train that {where} unseen reaches level crossing {self._road.id} in"
                f" {run_s:.1f} s, and {self._road.warning_s:g} s of warning are due after"
                f" {self._lag_s:g} s on the wires"
            )

    def _starting_flaws(self) -> Iterator[str]:
        moves, plan, name = self._moves, self._plan, self._road.id
        for signal, move in moves.at_signal.items():
            section = moves.section(move)
            if (section not in plan.berths or section in plan.exits) and self._too_soon([move]):
                yield (
                    f"a train that turns or starts at signal {signal} can reach level crossing"
                    f" {name} before its warning is over"
                )
        for move in (move for block in moves.turned for move in block):
            if (section := moves.section(move)) in plan.exits and self._too_soon([move]):
                yield f"level crossing {name} opens behind a train that can turn in {section}"

    def _too_soon(self, starts: Iterable[_Move]) -> tuple[_Move, float] | None:
        """The one from whose far end the road is soonest reached, if that is too soon, and when."""
        moves, order, done = self._moves, count(), set()
        queue = [(0.0, next(order), move, last) for last in starts for move in moves.onward(last)]
        soonest, least_s = None, self._road.warning_s + self._lag_s - _SLACK_S
        while queue and queue[0][0] < least_s:
            time_s, _, move, start = heapq.heappop(queue)
            if move in done:
                continue
            done.add(move)
            if move[:2] in self._reached_m:
                arrives_s = time_s + moves.run_s(move, self._reached_m[move[:2]])
                if arrives_s < least_s:
                    soonest, least_s = start, arrives_s
            for onward in moves.onward(move):
                heapq.heappush(queue, (time_s + moves.run_s(move), next(order), onward, start))
        return None if soonest is None else (soonest, least_s)
