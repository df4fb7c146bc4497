"""The contracts of the axle head and the axle evaluator."""

import struct
from collections.abc import Iterable

from wayside.site.wiring import DeviceName
from wayside.wire.terminals.axles import (
    AXLE_COUNT,
    COILS,
    FULL_SCALE_DEG,
    SECTION,
    WHEEL_DEG,
    AxleCount,
    Coils,
    SectionState,
)
from wayside.wire.terminals.operator import REQUESTS, Request, Requests
from wayside_services.harness.conformance.contract import Clause, Contract
from wayside_services.harness.conformance.rig import Rig

_HEAD, _FAR_HEAD, _SECTION = "H2", "H3", "Z2"
# Which coils a wheel covers as it passes, one letter pair for each stage.
_FORWARD, _BACKWARD = ("", "A", "AB", "B", ""), ("", "B", "AB", "A", "")
_TURNS_BACK = ("", "A", "AB", "B", "AB", "A", "")
_FRAMES_IN_A_STAGE = 200
_LOOSE_DEG = -40.0


def _levels_deg(covered: str) -> tuple[float, float]:
    return WHEEL_DEG * ("A" in covered), WHEEL_DEG * ("B" in covered)


class AxleHeadContract(Contract):
    site, device = "junction", DeviceName("axle-head", _HEAD)
    guard, watched = (COILS, _HEAD), (AXLE_COUNT, _HEAD)

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._last = Coils(connected=True, boot=1)
        self._next_sample = 0

    def good_value(self) -> Coils:
        return self._last

    def is_permissive(self, value: AxleCount) -> bool:
        return value.healthy and not value.covered

    def feed(self) -> None:
        self._steady(0.0, 0.0)

    def work(self) -> list[Clause]:
        return [
            ("counts A then B as forward", lambda: self._counts(_FORWARD * 3, 3, 0)),
            ("counts B then A as backward", lambda: self._counts(_BACKWARD * 2, 0, 2)),
            ("does not count a wheel that turns back", lambda: self._counts(_TURNS_BACK, 0, 0)),
            ("does not count spikes", self._ignores_spikes),
            ("counts from steady levels, and reads covered meanwhile", self._counts_levels),
            ("reports a loose coil", self._reports_loose),
            ("reports missed samples as an upset", self._reports_gap),
        ]

    def _send(self, skip: int = 0, **fields: object) -> None:
        place = {"block": self._last.block + 1 + skip, "first_sample": self._next_sample}
        self._last = Coils.model_validate({"connected": True, "boot": 1, **place, **fields})
        self.rig.drive(COILS, _HEAD, self._last)

    def _steady(self, a_deg: float, b_deg: float, skip: int = 0) -> None:
        self._send(skip, rest_a_deg=a_deg, rest_b_deg=b_deg)
        self._next_sample += 10 * _FRAMES_IN_A_STAGE

    def _block(self, frames: Iterable[tuple[float, float]]) -> None:
        """With a count or two of noise, since a flat line is a dead coil."""
        counts = [
            round(degrees * 32768 / FULL_SCALE_DEG) + index * 37 % 5 - 2
            for index, frame in enumerate(frames)
            for degrees in frame
        ]
        self._send(samples=struct.pack(f"<{len(counts)}h", *counts))
        self._next_sample += len(counts) // 2

    def _counts(self, stages: Iterable[str], forward: int, backward: int) -> None:
        before = self.rig.read(AXLE_COUNT, _HEAD)
        for covered in stages:
            self._block([_levels_deg(covered)] * _FRAMES_IN_A_STAGE)
        self._expect_totals(before, forward, backward)

    def _expect_totals(self, before: AxleCount, forward: int, backward: int) -> None:
        self._steady(0.0, 0.0)
        wanted = before.forward + forward, before.backward + backward, before.upsets

        def is_right(count: AxleCount) -> bool:
            totals = count.forward, count.backward, count.upsets
            return totals == wanted and self.is_permissive(count)

        words = f"{forward} forward and {backward} backward on top of {before}"
        self.rig.wait(0.3)
        self.rig.expect(AXLE_COUNT, _HEAD, is_right, words)

    def _ignores_spikes(self) -> None:
        before, rest = self.rig.read(AXLE_COUNT, _HEAD), [_levels_deg("")] * 50
        self._block(
            frame
            for covered in ("A", "AB", "B") * 5
            for frame in [*rest, _levels_deg(covered), *rest]
        )
        self._expect_totals(before, 0, 0)

    def _counts_levels(self) -> None:
        before = self.rig.read(AXLE_COUNT, _HEAD)
        for covered in _FORWARD[1:-1]:
            self._steady(*_levels_deg(covered))
            self.rig.expect(AXLE_COUNT, _HEAD, lambda count: count.covered, "a wheel came onto it")
        self._expect_totals(before, 1, 0)

    def _reports_loose(self) -> None:
        self._steady(0.0, _LOOSE_DEG)
        self.rig.expect(AXLE_COUNT, _HEAD, lambda count: not count.healthy, "coil B came loose")

    def _reports_gap(self) -> None:
        upsets = self.rig.read(AXLE_COUNT, _HEAD).upsets
        self._steady(0.0, 0.0, skip=1)
        after = "a block number was skipped"
        self.rig.expect(AXLE_COUNT, _HEAD, lambda count: count.upsets > upsets, after)


class AxleEvaluatorContract(Contract):
    """Z2 lies between H2 and H3, and a forward axle enters it at H2."""

    site, device = "junction", DeviceName("axle-evaluator", "E1")
    guard, watched = (AXLE_COUNT, _HEAD), (SECTION, _SECTION)

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        free = AxleCount(healthy=True, covered=False, boot=1)
        self._counts = dict.fromkeys(rig.wiring.layout.heads, free)

    def good_value(self) -> AxleCount:
        return self._counts[_HEAD]

    def is_permissive(self, value: SectionState) -> bool:
        return value.clear

    def feed(self) -> None:
        for head in self._counts:
            self._report(head, covered=False)

    def coax(self) -> None:
        reset = Request(action="reset_direct", target=_SECTION)
        self.rig.drive(REQUESTS, "console", Requests(requests=(reset,)))

    def work(self) -> list[Clause]:
        return [
            ("is occupied until every axle has left", lambda: self._passes(4, 3)),
            ("does not wrap at 256 axles", lambda: self._passes(257, 1)),
            ("counts out a train that backs out", self._backs_out),
            ("is not vacant with a head covered, even on a reset", self._covered),
            ("needs a reset after a head restarts", lambda: self._disturbed_by("boot")),
            ("needs a reset after a head's upset", lambda: self._disturbed_by("upsets")),
        ]

    def _report(self, head: str, **changes: object) -> None:
        self._counts[head] = self._counts[head].model_copy(update=changes)
        self.rig.drive(AXLE_COUNT, head, self._counts[head])

    def _add(self, head: str, total: str, more: int) -> None:
        self._report(head, **{total: getattr(self._counts[head], total) + more})

    def _stays_unclear(self, why: str) -> None:
        self.rig.expect(SECTION, _SECTION, lambda section: not section.clear, why)
        for_s = 2 * self.rig.settings.timeout_s
        self.rig.hold(SECTION, _SECTION, lambda section: not section.clear, f"after {why}", for_s)

    def _clears(self) -> None:
        self.rig.expect(SECTION, _SECTION, self.is_permissive, "the last axle left")

    def _passes(self, axles: int, first_out: int) -> None:
        self._add(_HEAD, "forward", axles)
        self._add(_FAR_HEAD, "forward", first_out)
        self._stays_unclear(f"{axles} axles entered and {first_out} left")
        self._add(_FAR_HEAD, "forward", axles - first_out)
        self._clears()

    def _backs_out(self) -> None:
        self._add(_HEAD, "forward", 2)
        self._stays_unclear("2 axles entered")
        self._add(_HEAD, "backward", 2)
        self._clears()

    def _covered(self) -> None:
        self._report(_HEAD, covered=True)
        self.rig.wait(0.2)
        self.coax()
        self._stays_unclear("a wheel came onto a head")

    def _disturbed_by(self, total: str) -> None:
        self._add(_HEAD, total, 1)
        self._stays_unclear(f"a head's `{total}` changed")
