"""The contract of the axle evaluator, on the bundled junction.

H1 |--Z1--| H2 |--Z2--| H3 |--Z3--+--| H4 |--Z4--| H6
                                  `--| H5 |--Z5--| H7
"""

from collections.abc import Callable, Iterable
from functools import partial

from wayside.site.layout import Layout
from wayside.site.wiring import DeviceName
from wayside.wire.terminals.axles import AXLE_COUNT, SECTION, SectionState
from wayside.wire.terminals.operator import Action
from wayside_services.harness.conformance.contract import (
    Arrangement,
    Clause,
    Contract,
    Dependency,
)
from wayside_services.harness.conformance.kinds.counted_track import CountedTrack, Path
from wayside_services.harness.conformance.rig import APART_S, REACT_S, Rig
from wayside_services.harness.layouts import open_layout

_UP_MAIN: Path = "forward", ("H1", "H2", "H3", "H4", "H6")
_UP_BRANCH: Path = "forward", ("H1", "H2", "H3", "H5", "H7")
_DOWN_MAIN: Path = "backward", _UP_MAIN[1][::-1]
_DOWN_BRANCH: Path = "backward", _UP_BRANCH[1][::-1]
_PATHS = (_UP_MAIN, _DOWN_BRANCH, _UP_BRANCH, _DOWN_MAIN)
# Every head once. No two in a group bound the same section, so neither can hide the other.
_GROUPS = (("H2", "H4", "H7"), ("H1", "H3", "H6"), ("H5",))
_RESETS: tuple[Action, ...] = ("reset_conditional", "reset_direct", "reset_preparatory")
_LONG_WAIT_S = 11.0


class AxleEvaluatorContract(Contract):
    device = DeviceName("axle-evaluator", "E1")
    recovery_s = 1.0

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._track = CountedTrack(rig)
        self._sections = self._track.sections

    @classmethod
    def layout(cls) -> Layout:
        return open_layout("junction")

    def is_permissive(self, value: SectionState) -> bool:
        return value.clear

    def feed(self) -> None:
        self._track.feed()

    def request(self) -> None:
        self._track.console.send(("reset_direct", name) for name in self._sections)

    def permit(self) -> None:
        self.feed()
        self.rig.resume()
        self.rig.pause(2 * APART_S)
        self.await_permissive([(SECTION, name) for name in self._sections])

    def prepare(self) -> None:
        self.rig.lift_all()
        self.permit()
        # So that no reset is still on its way.
        self.rig.pause(APART_S)
        self._track.is_judging = True

    def arrangements(self) -> list[Arrangement]:
        """One head at a time, since a device might watch over all its wires as one."""
        return [
            Arrangement(
                self.permit,
                [
                    Dependency((AXLE_COUNT, head), (SECTION, one))
                    for one in self._track.beside(head)
                ],
            )
            for group in _GROUPS
            for head in group
        ]

    def work(self) -> list[Clause]:
        return [
            ("is occupied until every axle has left", self._counts_through),
            ("does not wrap at 256 axles", self._does_not_wrap),
            ("counts out a train that backs out", self._backs_out),
            ("is vacant only once its heads have been quiet for a time-out", self._awaits_quiet),
            ("is not vacant while a head's report is late", self._awaits_a_late_report),
            ("is not vacant with a head covered, even on a reset", self._covered),
            ("is disturbed while a head is unhealthy", self._unhealthy),
            ("counts what passed while a head was out", self._catches_up),
            ("needs a reset after a head restarts", partial(self._disturbed_by, "boot", (1, -7))),
            ("needs a reset after a head's upset", partial(self._disturbed_by, "upsets", (1,))),
            ("needs a reset after a restart or upset while a head was out", self._breaks_unseen),
            ("needs a reset after a head's total goes down", self._runs_down),
            ("needs a reset after more axles leave than entered", self._goes_negative),
            ("refuses every reset while a head is covered", self._refuses_when_covered),
            ("refuses every reset while a head is unhealthy or silent", self._refuses_when_out),
            ("takes a conditional reset only if the last axle left", self._conditional),
            ("waits for a sweep after a preparatory reset", self._preparatory),
            ("resets only the section that a good request names", self._resets_nothing_else),
            ("frees nothing with time alone", self._waits),
            ("forgets nothing across a restart", self._restarts_with_state),
            ("needs a reset after a start with no saved state", self._restarts_without_state),
        ]

    def _along(self, path: Path) -> list[str]:
        """The sections of a path, in no order."""
        sides = self._track.beside(*path[1])
        return [name for name in self._sections if sides.count(name) == 2]

    def _stretch(self, path: Path, each: int) -> None:
        """A train stands with so many axles in each section of a path."""
        self._track.run(path, [4 * each, 3 * each, 2 * each, each])

    def _draw_out(self, path: Path, each: int) -> None:
        self._track.run(path, [0, each, 2 * each, 3 * each, 4 * each])

    def _stands_and_leaves(self, path: Path, each: int) -> None:
        track, sections = self._track, self._along(path)
        self._stretch(path, each)
        # Disturbed would not do, as a train may be sent on sight into that.
        track.expect("occupied", sections, f"{each} axles entered", REACT_S)
        track.hold()
        track.expect("occupied", sections, f"{each} axles entered", 0)
        self._draw_out(path, each)
        track.expect("vacant", sections, "the last axle left")

    def _counts_through(self) -> None:
        for path, each in zip(_PATHS, (1, 1, 4, 2), strict=True):
            self._stands_and_leaves(path, each)

    def _does_not_wrap(self) -> None:
        self._stands_and_leaves(_UP_MAIN, 256)
        self._stands_and_leaves(_DOWN_BRANCH, 65_536)

    def _backs_out(self) -> None:
        track = self._track
        for path, back in ((_UP_MAIN, _DOWN_MAIN), (_DOWN_BRANCH, _UP_BRANCH)):
            self._stretch(path, 2)
            track.run(back, [0, 1, 2, 3, 4])
            track.hold()
            track.run(back, [0, 1, 2, 3, 4])
            track.expect("vacant", self._sections, "the train backed out")

    def _awaits_quiet(self) -> None:
        track = self._track
        for path in (_UP_BRANCH, _DOWN_MAIN):
            self._stretch(path, 2)
            # Long enough that a wait timed from the train's entry would be over.
            self.rig.watch(self.rig.timeout_s)
            for head in path[1][1:-1]:
                track.ban_until_quiet(head, "the last axle's leaving")
            self._draw_out(path, 2)
            track.expect("vacant", self._sections, "the last axle left")
        for group in _GROUPS:
            for head in group:
                track.report(head, covered=True)
            self.rig.watch(REACT_S)
            for head in group:
                track.ban_until_quiet(head, f"a wheel's leaving {head}")
                track.report(head, covered=False)
            track.expect("vacant", self._sections, "the heads were freed")

    def _awaits_a_late_report(self) -> None:
        """Axles are counted out before the head behind has reported them, or those that follow."""
        track, rig = self._track, self.rig
        for total, heads in (_UP_MAIN, _DOWN_BRANCH):
            for late in (heads[::2], heads[1::2]):
                for head in heads:
                    if head not in late:
                        track.count(head, total, 2)
                rig.watch(rig.timeout_s - REACT_S)
                for head in late:
                    track.ban_until_quiet(head, f"a late report from {head}")
                    track.count(head, total, 2)
                track.expect("vacant", self._sections, "the late reports came")

    def _covered(self) -> None:
        track = self._track
        for group in _GROUPS:
            for head in group:
                track.report(head, covered=True)
            track.expect("occupied", track.beside(*group), "a wheel came onto a head", REACT_S)
            self._try_resets(track.beside(*group), ["reset_direct"])
            track.hold()
            self.prepare()

    def _unhealthy(self) -> None:
        track = self._track
        for fault in ("coil A is loose", ""):
            for group in _GROUPS:
                for head in group:
                    track.report(head, healthy=False, fault=fault)
                track.expect("disturbed", track.beside(*group), "a head fell unhealthy", REACT_S)
                track.hold() if fault else self.rig.watch(APART_S)
                self.prepare()

    def _while_out(self, heads: Iterable[str], silent: bool, meanwhile: Callable[[], None]) -> None:
        track = self._track
        if silent:
            track.silence(heads)
        for head in heads:
            track.report(head, healthy=False)
        self.rig.watch(APART_S)
        meanwhile()
        self.rig.watch(APART_S)
        for head in heads:
            track.report(head, healthy=True)
        track.resume()

    def _catches_up(self) -> None:
        for path, silent in ((_UP_MAIN, True), (_DOWN_BRANCH, False)):
            self._while_out(path[1], silent, partial(self._stretch, path, 2))
            self._track.hold()
            self._draw_out(path, 2)
            self._track.expect("vacant", self._sections, "the train left")

    def _stays_disturbed(self, sections: list[str], after: str) -> None:
        """Not even a train that is counted in and out may clear them."""
        track = self._track
        track.expect("disturbed", sections, after, REACT_S)
        for path in (_UP_MAIN, _DOWN_BRANCH):
            track.run(path, [4] * 5)
        track.hold()
        self.prepare()

    def _disturbed_by(self, key: str, changes: tuple[int, ...]) -> None:
        for index, group in enumerate(_GROUPS):
            for head in group:
                self._track.break_totals(head, key, changes[index % len(changes)])
            self._stays_disturbed(self._track.beside(*group), f"a head's `{key}` changed")

    def _breaks_unseen(self) -> None:
        track, (first, second) = self._track, ("H1", "H4")

        def break_both(keys: tuple[str, str]) -> None:
            track.break_totals(first, keys[0])
            track.break_totals(second, keys[1])

        for silent in (True, False):
            self._while_out((first, second), silent, partial(break_both, ("boot", "upsets")))
            self._stays_disturbed(track.beside(first, second), "the heads came back")

    def _runs_down(self) -> None:
        """The totals come back to where they were before the trains entered."""
        track, entries = self._track, (("H1", "forward"), ("H6", "backward"))
        for axles in (4, -4):
            for head, total in entries:
                track.count(head, total, axles)
            track.doubt(("Z1", "Z4"), "after a train entered, and the head's total went down")
            self.rig.pause(2 * APART_S)
        self._stays_disturbed(["Z1", "Z4"], "a head's total went down")

    def _overdraw(self, outs: Iterable[tuple[str, str, int]]) -> None:
        """Axles leave that never entered, and are made up for only when it is too late."""
        track, outs = self._track, list(outs)
        for head, total, axles in outs:
            track.count(head, total, axles)
        sections = [name for name in self._sections if track.axles[name] < 0]
        track.doubt(sections, "after more axles left than entered")
        due_s = 2 * self.rig.timeout_s + REACT_S
        track.expect("disturbed", sections, "more axles left than entered", due_s)
        self.rig.watch(APART_S)
        for head, total, axles in outs:
            track.count(head, "backward" if total == "forward" else "forward", axles)

    def _goes_negative(self) -> None:
        for outs in (
            [("H1", "backward", 1), ("H3", "forward", 2), ("H7", "forward", 1)],
            [("H4", "forward", 1)],
        ):
            self._overdraw(outs)
            self._track.hold()
            self.prepare()

    def _try_resets(self, sections: Iterable[str], actions: Iterable[Action] = _RESETS) -> None:
        """Each must be refused. One that is taken shows, now or once the heads are free."""
        sections = list(sections)
        for name in sections:
            self.rig.ban(SECTION, name, _awaits_sweep, "after a reset to refuse", name="sweep")
        for action in actions:
            self._track.console.ask((action, name) for name in sections)
        self.rig.watch(APART_S)

    def _strand_axles(self) -> None:
        """One in every section, whose last axle counted left it. So any reset could be taken."""
        self._track.run(_UP_MAIN, [9, 8, 7, 3, 2])
        self._track.run(_UP_BRANCH, [0, 0, 0, 3, 2])
        self.rig.watch(APART_S)

    def _refuses_while(self, **state: bool) -> None:
        track = self._track
        for group in _GROUPS:
            for head in group:
                track.report(head, **state)
            self._try_resets(track.beside(*group))
            for head in group:
                track.report(head, healthy=True, covered=False)
        track.hold()

    def _refuses_when_covered(self) -> None:
        self._strand_axles()
        self._refuses_while(covered=True)

    def _refuses_when_out(self) -> None:
        track = self._track
        self._strand_axles()
        self._refuses_while(healthy=False)
        for group in _GROUPS[:2]:
            track.silence(group)
            track.expect("disturbed", track.beside(*group), "a head fell silent", 0)
            self._try_resets(track.beside(*group))
            track.resume()
        track.hold()

    def _conditional(self) -> None:
        track, sections = self._track, self._sections
        refuse = partial(self._try_resets, actions=["reset_conditional"])
        # An axle has left each section, and then another has entered, by each head in turn.
        for total, heads in _PATHS:
            self._stretch((total, heads), 8)
            track.count(heads[-1], total, 1)
            for head in heads[-2::-1]:
                self.rig.pause(APART_S)
                track.count(head, total, 1)
            refuse(self._along((total, heads)))
        track.hold()
        for key in ("boot", "upsets"):
            self.prepare()
            self._strand_axles()
            for head in _GROUPS[0]:
                track.break_totals(head, key)
            refuse(sections)
            track.hold()
        self.prepare()
        self._strand_axles()
        track.reset("reset_conditional", sections)

    def _await_sweep(self, sections: list[str]) -> None:
        for head in _GROUPS[0]:
            if set(self._track.beside(head)) <= set(sections):
                self._track.break_totals(head, "upsets")
        self._track.reset("reset_preparatory", sections)

    def _preparatory(self) -> None:
        track, sections = self._track, self._sections
        # Trains have passed before the reset, and those are no sweep.
        track.run(_UP_MAIN, [4] * 5)
        self._await_sweep(sections)
        track.hold()
        # In and out by the same head is no sweep either: from one end, and then from the other.
        for head, total, back in (
            ("H1", "forward", "backward"),
            ("H6", "backward", "forward"),
            ("H7", "backward", "forward"),
        ):
            track.count(head, total, 4)
            self.rig.pause(APART_S)
            track.count(head, back, 4)
        track.hold()
        self._stretch(_UP_MAIN, 4)
        track.hold()
        for name in self._along(_UP_MAIN):
            del track.doubts[name]
        self._draw_out(_UP_MAIN, 4)
        track.expect("vacant", self._along(_UP_MAIN), "a train passed through")
        self.rig.watch(REACT_S)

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
        self.rig.watch(_LONG_WAIT_S)

    def _restart(self, meanwhile: Callable[[], None]) -> None:
        self.rig.watch(APART_S)
        self.rig.kill_program()
        meanwhile()
        self.rig.start_program()
        self._track.hold()

    def _restarts_with_state(self) -> None:
        track = self._track
        self._mix_states()
        self._restart(lambda: track.report("H4", covered=True))
        self.prepare()
        self._overdraw([("H7", "forward", 2)])

        def change_unseen() -> None:
            track.run(_UP_MAIN, [4, 2])
            track.break_totals("H6", "boot")

        self._restart(change_unseen)
        # What it counts from must also be right for the next train.
        track.run(_UP_MAIN, [0, 1, 2])
        track.hold()

    def _restarts_without_state(self) -> None:
        track = self._track

        def lose(how: Callable[[], None], words: str) -> None:
            how()
            track.doubt(self._sections, f"with its saved state {words}, and no reset")
            track.judge(self._sections)

        self._restart(partial(lose, self.rig.damage_state, "damaged"))
        self.prepare()
        self._restart(partial(lose, self.rig.lose_state, "lost"))
        self._try_resets(self._sections, ["reset_conditional"])
        self._stays_disturbed(self._sections, "a start with no saved state")


def _awaits_sweep(section: SectionState) -> bool:
    return section.state == "waiting_for_sweep"
