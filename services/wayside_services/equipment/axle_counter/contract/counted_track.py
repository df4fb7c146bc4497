"""The heads around an evaluator on the bundled junction, and what is truly in each section.

H1 |--Z1--| H2 |--Z2--| H3 |--Z3--+--| H4 |--Z4--| H6
                                  `--| H5 |--Z5--| H7
"""

from collections import Counter
from collections.abc import Iterable

from wayside.wire.terminals.axles import AXLE_COUNT, SECTION, AxleCount, SectionState
from wayside.wire.terminals.operator import RESET_ANSWERS, Action
from wayside_services.conformance.operator_console import Console
from wayside_services.conformance.rig import ANSWER_S, APART_S, REACT_S, BreachError, Rig

# A way across the site: the total that grows, and the heads in the order that a train meets them.
Path = tuple[str, tuple[str, ...]]

UP_MAIN: Path = "forward", ("H1", "H2", "H3", "H4", "H6")
UP_BRANCH: Path = "forward", ("H1", "H2", "H3", "H5", "H7")
DOWN_MAIN: Path = "backward", UP_MAIN[1][::-1]
DOWN_BRANCH: Path = "backward", UP_BRANCH[1][::-1]
PATHS = (UP_MAIN, DOWN_BRANCH, UP_BRANCH, DOWN_MAIN)
# Every head once. No two in a group bound the same section, so neither can hide the other.
GROUPS = (("H2", "H4", "H7"), ("H1", "H3", "H6"), ("H5",))


class CountedTrack:
    """While `is_judging`, a section is banned from being vacant whenever the manual says so."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.console = Console(rig, (RESET_ANSWERS, rig.device.id))
        self.is_judging = False
        self.sections = list(rig.layout.sections.by_id)
        self.counts = {
            head: AxleCount(healthy=True, covered=False, boot=1000 + index)
            for index, head in enumerate(rig.layout.heads)
        }
        self.axles: Counter[str] = Counter()
        # Why a section's count proves nothing, until it is reset or swept.
        self.doubts: dict[str, str] = {}
        self._banned: dict[str, str] = {}

    def beside(self, *heads: str) -> list[str]:
        sides = self.rig.layout.sections.beside
        return [section.id for head in heads for section in sides[head] if section]

    def feed(self) -> None:
        """Every head is well and free, and whatever stood in the sections has been lifted off."""
        self.is_judging = False
        self.axles.clear()
        self.doubts.clear()
        self._banned.clear()
        self.report(*self.counts, healthy=True, covered=False, fault="")

    def report(self, *heads: str, **changes: object) -> None:
        for head in heads:
            self.counts[head] = self.counts[head].model_copy(update=changes)
            self.rig.drive(AXLE_COUNT, head, self.counts[head])
            self.judge(self.beside(head))

    def count(self, head: str, total: str, axles: int) -> None:
        below, above = self.rig.layout.sections.beside[head]
        for section, sign in ((below, -1), (above, 1)):
            if section is not None:
                self.axles[section.id] += axles * (sign if total == "forward" else -sign)
        self.report(head, **{total: getattr(self.counts[head], total) + axles})

    def run(self, path: Path, axles: Iterable[int]) -> None:
        """So many axles pass each head of a path in turn."""
        total, heads = path
        for head, passing in zip(heads, axles, strict=False):
            if passing:
                self.count(head, total, passing)

    def along(self, path: Path) -> list[str]:
        """The sections of a path, in no order."""
        sides = self.beside(*path[1])
        return [name for name in self.sections if sides.count(name) == 2]

    def stretch(self, path: Path, each: int) -> None:
        """A train stands with so many axles in each section of a path."""
        self.run(path, [4 * each, 3 * each, 2 * each, each])

    def draw_out(self, path: Path, each: int) -> None:
        self.run(path, [0, each, 2 * each, 3 * each, 4 * each])

    def stays_disturbed(self, sections: list[str], after: str) -> None:
        """Not even a train that is counted in and out may clear them."""
        self.expect("disturbed", sections, after, REACT_S)
        for path in (UP_MAIN, DOWN_BRANCH):
            self.run(path, [4] * 5)
        self.hold()

    def overdraw(self, outs: Iterable[tuple[str, str, int]]) -> None:
        """Axles leave that never entered, and are made up for only when it is too late."""
        outs = list(outs)
        for head, total, axles in outs:
            self.count(head, total, axles)
        sections = [name for name in self.sections if self.axles[name] < 0]
        self.doubt(sections, "after more axles left than entered")
        due_s = 2 * self.rig.timeout_s + REACT_S
        self.expect("disturbed", sections, "more axles left than entered", due_s)
        self.rig.watch(APART_S)
        for head, total, axles in outs:
            self.count(head, "backward" if total == "forward" else "forward", axles)

    def break_totals(self, head: str, key: str, by: int = 1) -> None:
        """Change a head's `boot` or `upsets`."""
        self.doubt(self.beside(head), f"after the `{key}` of {head} changed")
        self.report(head, **{key: getattr(self.counts[head], key) + by})

    def doubt(self, sections: Iterable[str], why: str) -> None:
        self.doubts.update(dict.fromkeys(sections, why))

    def silence(self, heads: Iterable[str]) -> None:
        for head in heads:
            self.rig.silence(AXLE_COUNT, head)
        self.judge(self.beside(*heads), self.rig.timeout_s + REACT_S)
        self.hold()

    def resume(self) -> None:
        self.rig.resume()
        self.judge(self.sections)

    def reset(self, action: Action, sections: Iterable[str]) -> None:
        """A reset that must be taken. The sections are truly empty."""
        sections = list(sections)
        for name in sections:
            self.axles[name] = 0
            self.doubts.pop(name, None)
        if action == "reset_preparatory":
            self.doubt(sections, "after a preparatory reset, with no train through it")
        self.judge(sections)
        wanted = "waiting_for_sweep" if action == "reset_preparatory" else "vacant"
        self.console.ask((action, name) for name in sections)
        self.expect(wanted, sections, f"a `{action}`")

    def expect(
        self, state: str, sections: Iterable[str], after: str, within_s: float = ANSWER_S
    ) -> None:
        rig, sections = self.rig, list(sections)

        def others() -> list[str]:
            return [name for name in sections if rig.read(SECTION, name).state != state]

        if not rig.comes_true(lambda: not others(), within_s):
            shown = rig.shows(SECTION, others()[0])
            raise BreachError(f"{within_s:g} s after {after}, {shown}, and not {state}")

    def hold(self) -> None:
        """For as long as any section would need to turn vacant."""
        self.rig.watch(self.rig.timeout_s + REACT_S)

    def ban_until_quiet(self, head: str, after: str) -> None:
        for_s = self.rig.timeout_s - APART_S
        for name in self.beside(head):
            when = f"within a time-out of {after}"
            self.rig.ban(SECTION, name, _is_vacant, when, for_s=for_s, name="quiet")

    def judge(self, sections: Iterable[str], within_s: float = REACT_S) -> None:
        for name in sections if self.is_judging else ():
            why = self._why_not_vacant(name)
            if why == self._banned.get(name, ""):
                continue
            self._banned[name] = why
            if why:
                self.rig.ban(SECTION, name, _is_vacant, why, within_s)
            else:
                self.rig.lift(SECTION, name)

    def _why_not_vacant(self, name: str) -> str:
        rig = self.rig
        for head, _ in rig.layout.sections.by_id[name].heads:
            if rig.wire(AXLE_COUNT, head) in rig.inputs.silenced:
                return f"with {head} silent"
            if not self.counts[head].healthy:
                return f"with {head} unhealthy"
            if self.counts[head].covered:
                return f"with {head} covered"
        counted = f"with a count of {self.axles[name]} in {name}" if self.axles[name] else ""
        return self.doubts.get(name, counted)


def _is_vacant(section: SectionState) -> bool:
    return section.clear
