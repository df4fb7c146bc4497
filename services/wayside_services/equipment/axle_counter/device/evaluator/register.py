"""The count of axles in one section, kept twice."""

from collections.abc import Mapping
from typing import NamedTuple

# The check register holds the count times this odd number, negated, plus an offset. No stuck or
# flipped bit then moves both registers by the same number of axles.
_CODE = 58_659
_OFFSET = 0x5A5A_5A5A


class Totals(NamedTuple):
    """A head's running totals, and what marks the unbroken run that they belong to."""

    boot: int
    upsets: int
    forward: int
    backward: int

    def break_since(self, earlier: "Totals") -> str:
        """Why these cannot be compared with earlier ones, or an empty string if they can."""
        if self.boot != earlier.boot:
            return "restarted"
        if self.upsets != earlier.upsets:
            return "may have missed an axle"
        if self.forward < earlier.forward or self.backward < earlier.backward:
            return "sent totals that went down"
        return ""


class Register:
    """Counts from a baseline: the heads' totals at a moment when the section was empty.

    `entered` and `left` are worked out afresh from the totals, and the coded register only ever
    adds up changes. Python's integers have no limit, so neither can wrap.
    """

    def __init__(self, signs: Mapping[str, int], baseline: Mapping[str, Totals]) -> None:
        self._signs = signs
        self.baseline = dict(baseline)
        self.latest = dict(baseline)
        self.entered = self.left = 0
        self._coded = _OFFSET

    @property
    def axles(self) -> int:
        return self.entered - self.left

    @property
    def confirmed(self) -> bool:
        return self._coded == _OFFSET - _CODE * self.axles

    def update(self, head: str, totals: Totals) -> None:
        last, self.latest[head] = self.latest[head], totals
        passed = (totals.forward - last.forward) - (totals.backward - last.backward)
        self._coded -= _CODE * self._signs[head] * passed
        moves = self._moves()
        self.entered = sum(entered for entered, _ in moves)
        self.left = sum(left for _, left in moves)

    def swept(self) -> bool:
        """Whether a vehicle has come in and not just backed out again, where there is a way on."""
        moves = self._moves()
        return any(entered - (left if len(moves) > 1 else 0) >= 2 for entered, left in moves)

    def _moves(self) -> list[tuple[int, int]]:
        """A head with the section on both sides has sign 0, and moves nothing in or out."""
        return [
            in_and_out(sign, self.baseline[head], self.latest[head])
            for head, sign in self._signs.items()
            if sign
        ]


def in_and_out(sign: int, earlier: Totals, later: Totals) -> tuple[int, int]:
    """Axles that entered and left at one head. Its sign must not be 0."""
    forward, backward = later.forward - earlier.forward, later.backward - earlier.backward
    return (forward, backward) if sign > 0 else (backward, forward)
