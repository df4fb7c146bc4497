"""The state of one section.

Heads report on wires of their own, each up to a time-out late. Two rules follow:

- A section turns vacant only after its heads have been quiet for a time-out. By then any axle
  that had entered when the count reached zero has been reported.
- A count below zero is a debt, which a late report may yet pay. Only an unpaid one disturbs.
"""

import math
from typing import Literal

from wayside.site.settings import Settings
from wayside.track.sections import Section
from wayside.wire.terminal import Cause
from wayside.wire.terminals.axles import AxleCount, SectionState

from ...site import AXLE_EVALUATOR
from .register import Register, Totals, in_and_out
from .saved import SavedSection

State = Literal["vacant", "occupied", "disturbed", "waiting_for_sweep"]

_SILENT = Cause("head_silent", "is silent")
_CONFIRMING = Cause("confirming", "its heads are back, and their totals are being confirmed")
_OCCUPIED: tuple[State, Cause] = ("occupied", Cause("", "axles are in it or on a head"))


class SectionCounter:
    """Feed it reports and resets, then ask `evaluate` for what to show."""

    def __init__(self, section: Section, settings: Settings, saved: SavedSection | None) -> None:
        self.id = section.id
        self.signs: dict[str, int] = {}
        for head, sign in section.heads:
            self.signs[head] = self.signs.get(head, 0) + sign
        self._lateness_s = settings.wires.timeout_s
        self._forgives_strays = AXLE_EVALUATOR.of(settings).unsafe_clear_single_axle
        # None while disturbed: only a reset gives a new baseline.
        self._register: Register | None = None
        self._reason = "it has not been reset since the evaluator started"
        self._needs_sweep = False
        # The direction of a stray axle that was forgiven, until a whole vehicle comes.
        self._stray = 0
        self.resets = 0
        self._totals: dict[str, Totals] = {}
        self._faults = dict.fromkeys(self.signs, _SILENT)
        self._covered: set[str] = set()
        self._last_axle_left = False
        self._quiet_at_s = -math.inf
        # By when, and how many axles must have entered.
        self._debt: tuple[float, int] | None = None
        self._shown: tuple[State, Cause, int] | None = None
        # Whether a head has reported since that was worked out.
        self._reported = False
        self.wake_at_s = math.inf
        self.unsaved = False
        if saved is not None and saved.signs == self.signs:
            self._restore(saved)

    def _restore(self, saved: SavedSection) -> None:
        self._reason, self._needs_sweep = saved.reason, saved.needs_sweep
        self._stray, self.resets = saved.stray, saved.resets
        if saved.baseline is not None and saved.baseline.keys() == self.signs.keys():
            baseline = {head: Totals(*totals) for head, totals in saved.baseline.items()}
            self._register = Register(self.signs, baseline)

    def saved(self) -> SavedSection:
        return SavedSection(
            signs=self.signs,
            baseline=dict(self._register.baseline) if self._register else None,
            reason=self._reason,
            needs_sweep=self._needs_sweep,
            stray=self._stray,
            resets=self.resets,
        )

    def report(self, head: str, count: AxleCount, now_s: float) -> None:
        """Take a head's new value."""
        self._quiet_at_s, self._reported = now_s + self._lateness_s, True
        if not count.healthy:
            words = count.fault or count.code
            self._faults[head] = Cause(count.code, f"has a fault: {words}") if words else _SILENT
            return
        self._faults.pop(head, None)
        if count.covered:
            self._covered.add(head)
        else:
            self._covered.discard(head)
        totals = Totals(count.boot, count.upsets, count.forward, count.backward)
        last, self._totals[head] = self._totals.get(head), totals
        if totals == last:
            return
        if last is None or totals.break_since(last):
            self._last_axle_left = False
        elif self.signs[head]:
            self._last_axle_left = in_and_out(self.signs[head], last, totals)[0] == 0
        if self._register is not None:
            if cause := totals.break_since(self._register.latest[head]):
                self._disturb(f"head {head} {cause}")
            else:
                self._register.update(head, totals)

    def reset(self, action: str) -> str:
        """Carry out a reset, or give the reason why not."""
        if self._faults:
            return self._first_fault().words
        if self._covered:
            return f"a wheel is on head {min(self._covered)}"
        if self._shown is not None and self._shown[0] == "vacant" and not self._reported:
            return "it is vacant already"
        if action == "reset_conditional" and not self._last_axle_left:
            return "the last axle counted did not leave the section"
        self._start_from_here()
        self._needs_sweep = action == "reset_preparatory"
        self._quiet_at_s, self._stray = -math.inf, 0
        self.resets += 1
        return ""

    def evaluate(self, now_s: float) -> SectionState | None:
        """The section's new value, if it has one. Sets `wake_at_s`."""
        self.wake_at_s = math.inf
        self._reported = False
        shown = (*self._state(now_s), self.resets)
        if shown == self._shown:
            return None
        self._shown = shown
        state, cause, resets = shown
        return SectionState(state=state, reason=cause.words, code=cause.code, resets=resets)

    def _state(self, now_s: float) -> tuple[State, Cause]:
        if self._faults:
            # The silent head may hold the axles that are owed.
            self._debt = None
            return "disturbed", self._first_fault()
        if self._register is not None:
            self._audit(self._register, now_s)
        register = self._register
        if register is None:
            return "disturbed", Cause("needs_reset", self._reason)
        if self._covered or (register.axles and not self._is_stray(register)):
            return _OCCUPIED
        if now_s < self._quiet_at_s:
            self.wake_at_s = min(self.wake_at_s, self._quiet_at_s)
            if self._shown is None or self._shown[0] == "disturbed":
                return "disturbed", _CONFIRMING
            return _OCCUPIED
        if register.axles:
            self._stray += register.axles
            self._start_from_here()
        elif self._needs_sweep and register.swept():
            self._needs_sweep, self.unsaved = False, True
        if self._needs_sweep:
            return "waiting_for_sweep", Cause("", "a train must pass through it")
        return "vacant", Cause()

    def _audit(self, register: Register, now_s: float) -> None:
        if not register.confirmed:
            self._disturb("its two registers disagree")
            return
        if self._stray and register.axles >= 2:
            self._stray, self.unsaved = 0, True
        if self._debt is not None and register.entered >= self._debt[1]:
            self._debt = None
        if self._debt is None and register.axles < 0:
            # One time-out for the late report, and one more to learn that its wire is dead.
            self._debt = (now_s + 2 * self._lateness_s, register.left)
        if self._debt is not None:
            if now_s >= self._debt[0]:
                self._disturb("more axles left it than entered")
            else:
                self.wake_at_s = self._debt[0]

    def _is_stray(self, register: Register) -> bool:
        """Whether the count may be forgiven: one axle, and not the second in the same direction."""
        if not self._forgives_strays or self._needs_sweep:
            return False
        return abs(register.axles) == 1 and register.axles != self._stray

    def _start_from_here(self) -> None:
        self._register = Register(self.signs, self._totals)
        self._debt, self.unsaved = None, True

    def _disturb(self, reason: str) -> None:
        self._register, self._reason = None, reason
        self._debt, self.unsaved = None, True

    def _first_fault(self) -> Cause:
        head = min(self._faults)
        return Cause(self._faults[head].code, f"head {head} {self._faults[head].words}")
