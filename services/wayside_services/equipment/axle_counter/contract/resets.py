"""The axle evaluator's clauses on resets and restarts."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial

from wayside.wire.terminals.axles import SECTION, SectionState
from wayside.wire.terminals.operator import Action
from wayside_services.conformance.contract import Clause
from wayside_services.conformance.rig import APART_S, REACT_S

from .counted_track import GROUPS, PATHS, UP_BRANCH, UP_MAIN, CountedTrack

_RESETS: tuple[Action, ...] = ("reset_conditional", "reset_direct", "reset_preparatory")
_LONG_WAIT_S = 11.0


class ResetClauses:
    """`prepare` makes every section vacant again."""

    def __init__(self, track: CountedTrack, prepare: Callable[[], None]) -> None:
        self._track, self._rig, self._sections = track, track.rig, track.sections
        self._prepare = prepare

    def clauses(self) -> list[Clause]:
        return [
            ("refuses every reset while a head is covered", self._refuses_when_covered),
            ("refuses every reset while a head is unhealthy or silent", self._refuses_when_out),
            ("takes a conditional reset only if the last axle left", self._conditional),
            ("waits for a sweep after a preparatory reset", self._preparatory),
            ("resets only the section that a good request names", self._resets_nothing_else),
            ("frees nothing with time alone", self._waits),
            ("forgets nothing across a restart", self._restarts_with_state),
            ("needs a reset after a start with no saved state", self._restarts_without_state),
        ]

    def _try_resets(self, sections: Iterable[str], actions: Iterable[Action] = _RESETS) -> None:
        """Each must be refused. One that is taken shows, now or once the heads are free."""
        sections = list(sections)
        for name in sections:
            self._rig.ban(SECTION, name, _awaits_sweep, "after a reset to refuse", name="sweep")
        for action in actions:
            self._track.console.ask((action, name) for name in sections)
        self._rig.watch(APART_S)

    def _strand_axles(self) -> None:
        """One in every section, whose last axle counted left it. So any reset could be taken."""
        self._track.run(UP_MAIN, [9, 8, 7, 3, 2])
        self._track.run(UP_BRANCH, [0, 0, 0, 3, 2])
        self._rig.watch(APART_S)

    def _refuses_while(self, **state: bool) -> None:
        track = self._track
        for group in GROUPS:
            track.report(*group, **state)
            self._try_resets(track.beside(*group))
            track.report(*group, healthy=True, covered=False)
        track.hold()

    def _refuses_when_covered(self) -> None:
        self._strand_axles()
        self._refuses_while(covered=True)

    def _refuses_when_out(self) -> None:
        track = self._track
        self._strand_axles()
        self._refuses_while(healthy=False)
        for group in GROUPS[:2]:
            track.silence(group)
            track.expect("disturbed", track.beside(*group), "a head fell silent", 0)
            self._try_resets(track.beside(*group))
            track.resume()
        track.hold()

    def _conditional(self) -> None:
        track, sections = self._track, self._sections
        refuse = partial(self._try_resets, actions=["reset_conditional"])
        # An axle has left each section, and then another has entered, by each head in turn.
        for total, heads in PATHS:
            self._track.stretch((total, heads), 8)
            track.count(heads[-1], total, 1)
            for head in heads[-2::-1]:
                self._rig.pause(APART_S)
                track.count(head, total, 1)
            refuse(self._track.along((total, heads)))
        track.hold()
        for key in ("boot", "upsets"):
            self._prepare()
            self._strand_axles()
            for head in GROUPS[0]:
                track.break_totals(head, key)
            refuse(sections)
            track.hold()
        # With axles both ways in one report, the last may have entered.
        self._prepare()
        self._strand_axles()
        for head in GROUPS[0]:
            last = track.counts[head]
            track.report(head, forward=last.forward + 1, backward=last.backward + 1)
        refuse(sections)
        track.hold()
        self._prepare()
        self._strand_axles()
        track.reset("reset_conditional", sections)

    def _preparatory(self) -> None:
        track, sections = self._track, self._sections
        # Trains have passed before the reset, and those are no sweep.
        track.run(UP_MAIN, [4] * 5)
        for head in GROUPS[0]:
            track.break_totals(head, "upsets")
        track.reset("reset_preparatory", sections)
        track.hold()
        # In and out by the same head is no sweep either: from one end, and then from the other.
        for head, total, back in (
            ("H1", "forward", "backward"),
            ("H6", "backward", "forward"),
            ("H7", "backward", "forward"),
        ):
            track.count(head, total, 4)
            self._rig.pause(APART_S)
            track.count(head, back, 4)
        track.hold()
        # Nor is one axle, which may be a tool or a trolley's wheel.
        track.run(UP_MAIN, [1] * 5)
        track.hold()
        self._track.stretch(UP_MAIN, 4)
        track.hold()
        for name in self._track.along(UP_MAIN):
            del track.doubts[name]
        self._track.draw_out(UP_MAIN, 4)
        track.expect("vacant", self._track.along(UP_MAIN), "a train passed through")
        self._rig.watch(REACT_S)

    def _resets_nothing_else(self) -> None:
        track = self._track
        self._strand_axles()
        track.console.forge((action, name) for name in self._sections for action in _RESETS[:2])
        others: tuple[Action, ...] = ("why", "release_route", "set_route")
        track.console.ask((action, name) for name in self._sections for action in others)
        track.console.ask([("reset_direct", "Z"), ("reset_direct", "H2"), ("reset_direct", "")])
        track.reset("reset_direct", ["Z2"])
        track.hold()
        # One reset is good for one occasion.
        track.count("H2", "forward", 3)
        track.hold()

    def _mix_states(self) -> None:
        """Z1 has a train, Z2 an upset and Z4 a restart, and Z5 awaits a sweep."""
        track = self._track
        for head, key in (("H7", "upsets"), ("H6", "boot"), ("H2", "upsets")):
            track.break_totals(head, key)
        track.reset("reset_preparatory", ["Z5"])
        track.reset("reset_direct", ["Z1"])
        track.count("H1", "forward", 4)

    def _waits(self) -> None:
        self._mix_states()
        self._track.report("H4", covered=True)
        self._rig.watch(_LONG_WAIT_S)

    @contextmanager
    def _program_down(self) -> Iterator[None]:
        self._rig.watch(APART_S)
        self._rig.kill_program()
        yield
        self._rig.start_program()
        self._track.hold()

    def _restarts_with_state(self) -> None:
        track = self._track
        self._mix_states()
        with self._program_down():
            track.report("H4", covered=True)
        self._prepare()
        self._track.overdraw([("H7", "forward", 2)])
        with self._program_down():
            track.run(UP_MAIN, [4, 2])
            track.break_totals("H6", "boot")
        # What it counts from must also be right for the next train.
        track.run(UP_MAIN, [0, 1, 2])
        track.hold()
        # It did not see these leave, so it cannot know that none entered after them.
        self._prepare()
        with self._program_down():
            for head in ("H6", "H7"):
                track.count(head, "forward", 2)
        self._try_resets(track.beside("H6", "H7"), ["reset_conditional"])
        track.hold()

    def _restart_having_lost(self, lose: Callable[[], None], how: str) -> None:
        with self._program_down():
            lose()
            self._track.doubt(self._sections, f"with its saved state {how}, and no reset")
            self._track.judge(self._sections)

    def _restarts_without_state(self) -> None:
        self._restart_having_lost(self._rig.damage_state, "damaged")
        self._prepare()
        self._restart_having_lost(self._rig.lose_state, "lost")
        self._try_resets(self._sections, ["reset_conditional"])
        self._track.stays_disturbed(self._sections, "a start with no saved state")


def _awaits_sweep(section: SectionState) -> bool:
    return section.state == "waiting_for_sweep"
