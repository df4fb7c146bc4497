"""The contract of the axle evaluator. The clauses here are on counting."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial

from wayside.wire.terminals.axles import AXLE_COUNT, SECTION, SectionState
from wayside.wire.wiring import DeviceName
from wayside_services.conformance.contract import Arrangement, Clause, Contract, Dependency
from wayside_services.conformance.rig import APART_S, REACT_S, Rig

from . import counted_track
from .resets import ResetClauses


class AxleEvaluatorContract(Contract):
    device = DeviceName("axle-evaluator", "E1")
    site = "junction"
    recovery_s = 1.0

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._track = counted_track.CountedTrack(rig)
        self._sections = self._track.sections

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
        super().prepare()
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
            for group in counted_track.GROUPS
            for head in group
        ]

    def work(self) -> list[Clause]:
        return [
            ("is occupied until every axle has left", self._counts_through),
            ("does not wrap at 256 axles", self._does_not_wrap),
            ("counts out a train that backs out", self._backs_out),
            ("is not vacant with a head covered, even on a reset", self._covered),
            ("is vacant only once its heads have been quiet for a time-out", self._awaits_quiet),
            ("is not vacant while a head's report is late", self._awaits_a_late_report),
            ("is disturbed while a head is unhealthy", self._unhealthy),
            ("counts what passed while a head was out", self._catches_up),
            ("needs a reset after a head restarts", partial(self._disturbed_by, "boot", (1, -7))),
            ("needs a reset after a head's upset", partial(self._disturbed_by, "upsets", (1,))),
            ("needs a reset after a restart or upset while a head was out", self._breaks_unseen),
            ("needs a reset after a head's total goes down", self._runs_down),
            ("needs a reset after more axles leave than entered", self._goes_negative),
            *ResetClauses(self._track, self.prepare).clauses(),
        ]

    def _stands_and_leaves(self, path: counted_track.Path, each: int) -> None:
        track, sections = self._track, self._track.along(path)
        self._track.stretch(path, each)
        # Disturbed would not do, as a train may be sent on sight into that.
        track.expect("occupied", sections, f"{each} axles entered", REACT_S)
        track.hold()
        track.expect("occupied", sections, f"{each} axles entered", 0)
        self._track.draw_out(path, each)
        track.expect("vacant", sections, "the last axle left")

    def _counts_through(self) -> None:
        for path, each in zip(counted_track.PATHS, (1, 1, 4, 2), strict=True):
            self._stands_and_leaves(path, each)

    def _does_not_wrap(self) -> None:
        self._stands_and_leaves(counted_track.UP_MAIN, 256)
        self._stands_and_leaves(counted_track.DOWN_BRANCH, 65_536)

    def _backs_out(self) -> None:
        track = self._track
        for path, back in (
            (counted_track.UP_MAIN, counted_track.DOWN_MAIN),
            (counted_track.DOWN_BRANCH, counted_track.UP_BRANCH),
        ):
            self._track.stretch(path, 2)
            track.run(back, [0, 1, 2, 3, 4])
            track.hold()
            track.run(back, [0, 1, 2, 3, 4])
            track.expect("vacant", self._sections, "the train backed out")

    def _awaits_quiet(self) -> None:
        track = self._track
        for path in (counted_track.UP_BRANCH, counted_track.DOWN_MAIN):
            self._track.stretch(path, 2)
            # Long enough that a wait timed from the train's entry would be over.
            self.rig.watch(self.rig.timeout_s)
            for head in path[1][1:-1]:
                track.ban_until_quiet(head, "the last axle's leaving")
            self._track.draw_out(path, 2)
            track.expect("vacant", self._sections, "the last axle left")
        for group in counted_track.GROUPS:
            track.report(*group, covered=True)
            self.rig.watch(REACT_S)
            for head in group:
                track.ban_until_quiet(head, f"a wheel's leaving {head}")
                track.report(head, covered=False)
            track.expect("vacant", self._sections, "the heads were freed")

    def _awaits_a_late_report(self) -> None:
        """Axles are counted out before the head behind has reported them, or those that follow."""
        track, rig = self._track, self.rig
        for total, heads in (counted_track.UP_MAIN, counted_track.DOWN_BRANCH):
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
        for group in counted_track.GROUPS:
            track.report(*group, covered=True)
            track.expect("occupied", track.beside(*group), "a wheel came onto a head", REACT_S)
            track.console.ask(("reset_direct", name) for name in track.beside(*group))
            track.hold()
            self.prepare()

    def _unhealthy(self) -> None:
        track = self._track
        for fault in ("coil A is loose", ""):
            for group in counted_track.GROUPS:
                track.report(*group, healthy=False, fault=fault)
                track.expect("disturbed", track.beside(*group), "a head fell unhealthy", REACT_S)
                if fault:
                    track.hold()
                self.prepare()

    @contextmanager
    def _heads_out(self, heads: Iterable[str], silent: bool) -> Iterator[None]:
        track = self._track
        if silent:
            track.silence(heads)
        track.report(*heads, healthy=False)
        self.rig.watch(APART_S)
        yield
        self.rig.watch(APART_S)
        track.report(*heads, healthy=True)
        track.resume()

    def _catches_up(self) -> None:
        for path, silent in ((counted_track.UP_MAIN, True), (counted_track.DOWN_BRANCH, False)):
            with self._heads_out(path[1], silent):
                self._track.stretch(path, 2)
            self._track.hold()
            self._track.draw_out(path, 2)
            self._track.expect("vacant", self._sections, "the train left")

    def _disturbed_by(self, key: str, changes: tuple[int, ...]) -> None:
        for index, group in enumerate(counted_track.GROUPS):
            for head in group:
                self._track.break_totals(head, key, changes[index % len(changes)])
            self._track.stays_disturbed(self._track.beside(*group), f"a head's `{key}` changed")
            self.prepare()

    def _breaks_unseen(self) -> None:
        track, (first, second) = self._track, ("H1", "H4")
        for silent in (True, False):
            with self._heads_out((first, second), silent):
                track.break_totals(first, "boot")
                track.break_totals(second, "upsets")
            self._track.stays_disturbed(track.beside(first, second), "the heads came back")
            self.prepare()

    def _runs_down(self) -> None:
        """The totals come back to where they were before the trains entered."""
        track, entries = self._track, (("H1", "forward"), ("H6", "backward"))
        for axles in (4, -4):
            for head, total in entries:
                track.count(head, total, axles)
            track.doubt(("Z1", "Z4"), "after a train entered, and the head's total went down")
            self.rig.pause(2 * APART_S)
        self._track.stays_disturbed(["Z1", "Z4"], "a head's total went down")
        self.prepare()

    def _goes_negative(self) -> None:
        for outs in (
            [("H1", "backward", 1), ("H3", "forward", 2), ("H7", "forward", 1)],
            [("H4", "forward", 1)],
        ):
            self._track.overdraw(outs)
            self._track.hold()
            self.prepare()
