"""The contract of the axle head."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from wayside.wire.terminals.axles import AXLE_COUNT, COILS, AxleCount
from wayside.wire.wiring import DeviceName
from wayside_services.conformance.contract import Arrangement, Clause, Contract, Dependency
from wayside_services.conformance.rig import APART_S, REACT_S, BreachError, Rig

from ..site import AXLE_HEAD
from .coil_source import LOOSE_DEG, CoilSource, levels_deg, mirrored

_HEAD = "H2"
# The coils that are covered, stage by stage: X is both, and - is neither.
_FORWARD, _BACKWARD = "-AXB-", "-BXA-"
# With the axles that each is worth, forward and backward.
_EACH_WAY = ((_FORWARD, 1, 0), (_BACKWARD, 0, 1))
# The faintest wheel and the strongest.
_PEAKS_DEG = (32.0, 58.0)
# Frames from one coil's edge to the other's: at 450 km/h, and at a crawl.
_FASTEST, _SLOWEST = 19, 1200
_STANDS_S = 4.0


class AxleHeadContract(Contract):
    device = DeviceName("axle-head", _HEAD)
    site = "junction"

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._coils = CoilSource(rig, _HEAD)
        self._settings = AXLE_HEAD.of(rig.layout.settings)

    def is_permissive(self, value: AxleCount) -> bool:
        # Covered is not enough: totals that may lack an axle must not be trusted at all.
        return value.healthy

    def feed(self) -> None:
        self._coils.steady()

    def prepare(self) -> None:
        super().prepare()
        self.rig.expect(AXLE_COUNT, _HEAD, _is_free, "the coils came to rest")

    def arrangements(self) -> list[Arrangement]:
        return [Arrangement(self.permit, [Dependency((COILS, _HEAD), (AXLE_COUNT, _HEAD))])]

    def work(self) -> list[Clause]:
        return [
            ("counts A then B as forward", partial(self._counts, _FORWARD * 3, 3, 0)),
            ("counts B then A as backward", partial(self._counts, _BACKWARD * 2, 0, 2)),
            ("counts faint, fast and crawling wheels", self._counts_any_wheel),
            ("counts a wheel that rocks on the way just once", self._counts_rocking),
            ("counts a wheel whose samples are split between blocks", self._counts_split),
            ("keeps totals past 256", self._counts_many),
            ("does not count a wheel that turns back", self._ignores_turning_back),
            ("does not count spikes", self._ignores_spikes),
            ("does not count what strikes both coils at once", partial(self._counts, "-X-", 0, 0)),
            ("counts from steady levels, and reads covered meanwhile", self._counts_levels),
            ("stays covered under a standing wheel", self._stays_covered),
            ("stays covered for a while after a lone pulse", self._holds_after_a_lone_pulse),
            ("reports a broken sequence as an upset", self._reports_broken_sequence),
            ("reports a loose coil", self._reports_loose),
            ("reports a dead coil", self._reports_dead),
            ("reports a coil that does not answer the other", self._reports_deaf),
            ("reports missed samples as an upset", self._reports_gaps),
            ("is unhealthy when its samples stop", self._reports_stall),
            ("is unhealthy while its source is disconnected", self._reports_disconnection),
            ("marks its totals with a new boot after a restart", self._marks_a_restart),
        ]

    def _count(self) -> AxleCount:
        return self.rig.read(AXLE_COUNT, _HEAD)

    @contextmanager
    def _adding(self, forward: int, backward: int, what: str) -> Iterator[None]:
        rig, before = self.rig, self._count()
        wanted = before.forward + forward, before.backward + backward, before.upsets, before.boot
        words = f"{what}, worth {forward} forward and {backward} backward on top of {before}"

        def is_over(now: AxleCount) -> bool:
            return now.forward > wanted[0] or now.backward > wanted[1]

        rig.ban(AXLE_COUNT, _HEAD, is_over, f"after {words}", name="totals")
        yield
        self._coils.steady()

        def is_wrong(now: AxleCount) -> bool:
            return (now.forward, now.backward, now.upsets, now.boot) != wanted

        # A count that came late would let a section read vacant with the axle in it.
        rig.ban(AXLE_COUNT, _HEAD, is_wrong, f"after {words}")
        rig.watch(3 * APART_S if forward or backward else REACT_S)
        rig.expect(AXLE_COUNT, _HEAD, _is_free, words)
        rig.lift_all()

    def _counts(self, stages: str, forward: int, backward: int, **shape: Any) -> None:
        what = f"`{stages[:20]}`" + " and so on" * (len(stages) > 20)
        with self._adding(forward, backward, what):
            self._coils.play(stages, **shape)

    def _counts_any_wheel(self) -> None:
        for peak_deg in _PEAKS_DEG:
            for frames in (_FASTEST, _SLOWEST):
                self._counts(_FORWARD * 2 + _BACKWARD, 2, 1, peak_deg=peak_deg, frames=frames)

    def _counts_rocking(self) -> None:
        self._counts("-AXAXBXAXBXB-", 1, 0, frames=_SLOWEST)
        self._counts("-BXBXAXBXAXA-", 0, 1, frames=_SLOWEST)

    def _counts_split(self) -> None:
        self._counts(_FORWARD + _BACKWARD, 1, 1, frames=_FASTEST, block_frames=3)

    def _counts_many(self) -> None:
        for stages, forward, backward in ((_FORWARD, 130, 0), (_BACKWARD, 0, 130)) * 2:
            self._counts(stages * 130, forward, backward, frames=_FASTEST)

    def _ignores_turning_back(self) -> None:
        for stages in ("-AXA-", "-AXBXA-"):
            self._counts(stages, 0, 0, frames=_SLOWEST)
            self._counts(mirrored(stages), 0, 0, frames=_SLOWEST)

    def _ignores_spikes(self) -> None:
        rest = "-" * 50
        self._counts(rest + rest.join(["A", "X", "B", "AXB", "BXA"] * 3) + rest, 0, 0, frames=1)
        # In the right order, and over sooner than any wheel.
        self._counts(f"---{_FORWARD}{_BACKWARD}---", 0, 0, frames=6)
        # Nor may a spike downward end a wheel's visit.
        wheel = "".join(stage * 40 + "--" + stage * 40 for stage in _FORWARD)
        with self._adding(1, 0, "a wheel with spikes on it"):
            self._coils.play(wheel, frames=1)

    def _ban_free(self, when: str) -> None:
        self.rig.ban(AXLE_COUNT, _HEAD, _is_free, when)

    def _counts_levels(self) -> None:
        for stages, forward, backward in _EACH_WAY:
            with self._adding(forward, backward, "steady levels"):
                for stage in stages.strip("-"):
                    self._coils.steady(*levels_deg(stage))
                    self._ban_free(f"with a wheel at `{stage}` of `{stages}`")
                    self.rig.watch(3 * APART_S)
                self.rig.lift(AXLE_COUNT, _HEAD)

    def _stays_covered(self) -> None:
        # Once covered, a coil is so until it falls below the lower threshold.
        sagged_deg = (self._settings.covered_deg + self._settings.free_deg) / 2
        for stages, forward, backward in _EACH_WAY:
            with self._adding(forward, backward, "a wheel that stood"):
                self._coils.play(stages[:2])
                self._ban_free(f"with a wheel standing on coil {stages[1]}")
                self._coils.steady(*levels_deg(stages[1], sagged_deg))
                self.rig.watch(_STANDS_S)
                self.rig.lift(AXLE_COUNT, _HEAD)
                self._coils.play(stages[1:])

    def _holds_after_a_lone_pulse(self) -> None:
        for coil in "AB":
            self._counts(_FORWARD, 1, 0)
            self._coils.play(f"-{coil}-")
            self._coils.steady()
            for_s = self._settings.lone_pulse_hold_s - APART_S
            self.rig.ban(AXLE_COUNT, _HEAD, _is_free, f"after a pulse on {coil} alone", for_s=for_s)
            self.rig.watch(for_s)
            self.prepare()

    @contextmanager
    def _upsetting(self, what: str) -> Iterator[None]:
        """Until it says so, an evaluator would trust totals that may lack an axle."""
        upsets = self._count().upsets
        yield
        self.rig.ban(AXLE_COUNT, _HEAD, lambda now: now.upsets <= upsets, what, name="upsets")
        self.rig.watch(APART_S)

    def _upsets_then_rests(self, send: Callable[[], None], what: str) -> None:
        # A whole wheel first, so that no lone pulse is left over from the case before.
        self._coils.play(_FORWARD)
        self._coils.steady()
        self.rig.pause(2 * APART_S)
        with self._upsetting(what):
            send()
            self._coils.steady()

    def _reports_broken_sequence(self) -> None:
        for stages in ("-AB-", "-AX-", "-XB-", "-" + "A" * 10 + "-" + "B" * 10 + "-"):
            for each in (stages, mirrored(stages)):
                self._upsets_then_rests(partial(self._coils.play, each), f"after `{each}`")

    def _ban_healthy(self, when: str, within_s: float = REACT_S) -> None:
        self.rig.ban(AXLE_COUNT, _HEAD, self.is_permissive, when, within_s)

    def _reports_loose(self) -> None:
        barely_deg = self._settings.loose_deg - 4
        for coil in "AB":
            when = f"with coil {coil} loose"
            with self._upsetting(when):
                self._coils.steady(*levels_deg(coil, LOOSE_DEG))
            self._ban_healthy(when)
            self.rig.watch(1.0 + REACT_S)
            self.prepare()
        for coil in "AB":
            shake = partial(self._coils.play, f"-{coil}-", peak_deg=barely_deg)
            self._upsets_then_rests(shake, f"after coil {coil} was at {barely_deg:g}° for 10 ms")

    def _reports_dead(self) -> None:
        for live, dead in ("AB", "BA"):
            when = f"with coil {dead} flat while a wheel passed {live}"
            # Once within a block, and once across several.
            blocks = 1000 if dead == "A" else 150
            wheel = partial(self._coils.play, f"-{live}-", flat=dead, block_frames=blocks)
            self._upsets_then_rests(wheel, when)
            self._ban_healthy(when)
            self.rig.watch(self._settings.lone_pulse_hold_s + REACT_S)
            self.rig.lift_all()
            self._coils.play(_FORWARD)
            self.permit()

    def _reports_deaf(self) -> None:
        limit = self._settings.lone_pulse_limit
        cases = (
            ("A-" * (limit // 2), 200, f"{limit // 2} quick pulses"),
            ("A-" * limit, _SLOWEST, f"{limit} slow pulses"),
            ("B" + "XB" * 4 * limit, _SLOWEST, f"{4 * limit} slow pulses over a covered coil"),
        )
        for stages, frames, what in cases:
            for each in (f"-{stages}-", mirrored(f"-{stages}-")):
                pulses = partial(self._coils.play, each, frames=frames)
                self._upsets_then_rests(pulses, f"after {what}, as `{each[:6]}...`")

    def _reports_gaps(self) -> None:
        coils, rig = self._coils, self.rig

        def skip(blocks: int = 0, frames: int = 0, boots: int = 0, steady: bool = False) -> None:
            rest = coils.steady if steady else partial(coils.play, "-")
            rest()
            coils.skip(blocks, frames, boots)
            rest()

        def pass_unheard() -> None:
            rig.silence(COILS, _HEAD)
            coils.play(_FORWARD)
            coils.steady()
            rig.lift_all()
            rig.expect(AXLE_COUNT, _HEAD, lambda now: not now.healthy, "its wire fell silent")
            rig.resume()

        for steady in (True, False):
            self._upsets_then_rests(partial(skip, blocks=1, steady=steady), "with a block missed")
            self._upsets_then_rests(partial(skip, boots=1, steady=steady), "with a new `boot`")
        self._upsets_then_rests(partial(skip, blocks=-3), "after `block` went back")
        self._upsets_then_rests(partial(skip, frames=100), "with a gap in `first_sample`")
        self.prepare()
        self._upsets_then_rests(pass_unheard, "after a wheel passed while its wire was dead")

    def _reports_stall(self) -> None:
        self._coils.play("-")
        self._ban_healthy("with one block repeated and no more", self.rig.timeout_s + REACT_S)
        self.rig.watch(self.recovery_s)

    def _reports_disconnection(self) -> None:
        self._coils.steady(connected=False)
        self._ban_healthy("with `connected` false")
        self.rig.watch(1.0 + REACT_S)

    def _marks_a_restart(self) -> None:
        rig = self.rig
        for _ in range(2):
            before = self._count()
            rig.kill_program()
            self._coils.play(_FORWARD)
            self._coils.steady()
            rig.start_program()
            self.permit()
            after = self._count()
            if (after.boot, after.upsets) == (before.boot, before.upsets):
                raise BreachError(f"a wheel passed while it was down, and it showed {after}")


def _is_free(count: AxleCount) -> bool:
    return count.healthy and not count.covered
