"""Runs seeded trains past two real heads and a real evaluator, and judges them by the truth."""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from wayside.runtime.device import Device, Setup
from wayside.scenario.physics import Conditions
from wayside.site.layout import Layout
from wayside.wire.terminals.axles import AXLE_COUNT, COILS, SECTION, AxleCount, SectionState
from wayside.wire.terminals.operator import REQUESTS, Request, Requests
from wayside_services.campaigns.axle_passage import SECTION_M, Passage
from wayside_services.campaigns.axle_service import RoughPassage, Stated
from wayside_services.campaigns.pool import run_cases
from wayside_services.equipment.axle_counter.device.evaluator.device import AxleEvaluator
from wayside_services.equipment.axle_counter.device.head.device import AxleHead
from wayside_services.equipment.axle_counter.physics import coil_signal
from wayside_services.equipment.axle_counter.site import AXLE_HEAD
from wayside_services.measure.bench import Bench, made_up_layout

DISTURBED_LIMIT = 1 / 10_000
SERVICE_DISTURBED_LIMIT = 1 / 1_000

_BATCH_RUNS = 25
_FAILURES_LISTED = 20
_SAMPLES_KEPT = 50_000
_SECTION = "S"
_HEADS = {"low": 0.0, "high": SECTION_M}

Make = Callable[[Setup], Device]


class Batch(NamedTuple):
    """Some of a campaign's runs, and the devices to try."""

    seed: int
    runs: range
    head: Make = AxleHead
    evaluator: Make = AxleEvaluator
    conditions: Conditions = "ideal"
    stated: Stated = Stated()


class Sample(NamedTuple):
    """One run, for the histograms. A run with reversals has no speed error."""

    axles: int
    speed_mps: float
    speed_error: float | None


@dataclass
class Tally:
    """What some runs came to. A run is one passage of a train."""

    runs: int = 0
    axles: int = 0
    reversals: int = 0
    with_interference: int = 0
    # Runs in which a head's count was wrong and it gave no warning, or the section stayed occupied.
    miscounts: int = 0
    false_clears: int = 0
    disturbed: int = 0
    # Of any axle in a run at one speed, as a share of that speed.
    worst_speed_error: float = 0.0
    failures: list[dict[str, Any]] = field(default_factory=list)
    # Of the first runs only.
    samples: list[Sample] = field(default_factory=list)
    conditions: Conditions = "ideal"

    def add(self, other: "Tally") -> None:
        self.runs += other.runs
        self.axles += other.axles
        self.reversals += other.reversals
        self.with_interference += other.with_interference
        self.miscounts += other.miscounts
        self.false_clears += other.false_clears
        self.disturbed += other.disturbed
        self.worst_speed_error = max(self.worst_speed_error, other.worst_speed_error)
        self.failures = (self.failures + other.failures)[:_FAILURES_LISTED]
        self.samples += other.samples[: _SAMPLES_KEPT - len(self.samples)]

    @property
    def disturbed_limit(self) -> float:
        return SERVICE_DISTURBED_LIMIT if self.conditions == "service" else DISTURBED_LIMIT

    @property
    def passed(self) -> bool:
        too_often = self.disturbed >= self.disturbed_limit * self.runs
        return not (self.miscounts or self.false_clears or too_often)

    def report(self, seed: int) -> dict[str, Any]:
        return {
            "verdict": "pass" if self.passed else "fail",
            "seed": seed,
            **{name: value for name, value in vars(self).items() if name != "samples"},
            "worst_speed_error": round(self.worst_speed_error, 4),
            "disturbed_share": self.disturbed / self.runs,
        }


def run_campaign(
    runs: range,
    seed: int,
    jobs: int | None,
    show: Callable[[int], None] = lambda done: None,
    conditions: Conditions = "ideal",
    stated: Stated | None = None,
) -> Tally:
    """Each run has a seed of its own, so it comes out the same alone or among others."""
    whole = Batch(seed, runs, conditions=conditions, stated=stated or Stated())
    starts = range(0, len(runs), _BATCH_RUNS)
    batches = [whole._replace(runs=runs[at : at + _BATCH_RUNS]) for at in starts]
    total = Tally(conditions=conditions)
    for tally in run_cases(run_batch, batches, jobs):
        total.add(tally)
        show(total.runs)
    return total


def run_batch(batch: Batch) -> Tally:
    total = Tally(conditions=batch.conditions)
    for run in batch.runs:
        total.add(_Run(batch, run).judge())
    return total


@lru_cache(maxsize=1)
def _bench(seed: int) -> tuple[Layout, coil_signal.Background, coil_signal.Interference]:
    layout = made_up_layout(
        "bench",
        tracks=[{"id": "line", "length_m": SECTION_M}],
        heads=[{"id": head, "track": "line", "at_m": at_m} for head, at_m in _HEADS.items()],
        sections=[{"id": _SECTION, "track": "line", "at_m": SECTION_M / 2}],
    )
    return layout, coil_signal.Background(seed), coil_signal.Interference(seed)


class _Run:
    def __init__(self, batch: Batch, run: int) -> None:
        self._batch, self._run = batch, run
        self._layout, self._noise, self._spikes = _bench(batch.seed)
        self._timeout_s = self._layout.settings.wires.timeout_s
        self._chance = random.Random(f"{batch.seed}/{run}")
        spacing_m = AXLE_HEAD.of(self._layout.settings).coil_spacing_m
        in_service = batch.conditions == "service"
        self._passage = (
            RoughPassage(self._chance, spacing_m, batch.stated, in_service)
            if in_service or any(batch.stated)
            else Passage(self._chance, spacing_m)
        )
        self._troubles: dict[str, str] = {}
        self._speed_error = 0.0

    def judge(self) -> Tally:
        passage = self._passage
        entry, exit_ = list(_HEADS)[:: passage.way]
        reports = [*self._reports(entry, 0.0), *self._reports(exit_, SECTION_M)]
        reports.sort(key=lambda report: report[0])
        shown = list(self._states(reports))
        ends_s = [time_s for time_s, _ in shown[1:]] + [math.inf]
        for (from_s, state), to_s in zip(shown, ends_s, strict=True):
            # No evaluator can know of an axle sooner than the time-out lets a report be late.
            if state.clear and passage.occupies(from_s - self._timeout_s, to_s - self._timeout_s):
                self._troubles["false_clear"] = f"vacant from {from_s:.2f} s with an axle in it"
            if state.state == "disturbed":
                self._troubles.setdefault("disturbed", state.reason)
        if shown[-1][1].state == "occupied":
            self._troubles.setdefault("miscount", "occupied after the train had gone")
        steady_error = None if passage.reverses else self._speed_error
        return Tally(
            runs=1,
            axles=passage.axles_in,
            reversals=int(passage.reverses),
            with_interference=int(passage.interfered_with),
            miscounts=int("miscount" in self._troubles),
            false_clears=int("false_clear" in self._troubles),
            disturbed=int("disturbed" in self._troubles),
            worst_speed_error=self._speed_error,
            samples=[Sample(passage.axles_in, passage.speed_mps, steady_error)],
            failures=[
                {"run": self._run, "kind": kind, "detail": detail}
                for kind, detail in self._troubles.items()
            ],
        )

    def _reports(self, name: str, head_m: float) -> Iterator[tuple[float, str, AxleCount]]:
        """A head's values, and when each reaches the evaluator: in order, but late by chance."""
        passage = self._passage
        arrives_s = passage.start_s
        spare_s = self._timeout_s - passage.block_frames / coil_signal.RATE_HZ
        for time_s, count in self._counts(name, head_m):
            if time_s > passage.start_s:
                arrives_s = max(arrives_s, time_s + spare_s * self._chance.random())
            if count.speeds_mps and not passage.reverses:
                for speed_mps in (min(count.speeds_mps), max(count.speeds_mps)):
                    error = abs(speed_mps * passage.way / passage.speed_mps - 1)
                    self._speed_error = max(self._speed_error, error)
            yield arrives_s, name, count

    def _counts(self, name: str, head_m: float) -> Iterator[tuple[float, AxleCount]]:
        """What a head shows at the reset, and each value after that."""
        passage = self._passage
        head = Bench(self._batch.head(Setup(name, self._layout, boot=1)), COILS, AXLE_COUNT)
        values = passage.coil_values(head_m, self._noise, self._spikes)
        for time_s, value, _ in values:
            head.feed(time_s, value, (COILS, name))
            if time_s >= passage.start_s:
                break
        yield passage.start_s, head.output
        upsets = head.output.upsets
        # The reset makes up for what a head miscounted as it started, but only if it said so.
        start = (head.output.forward - head.output.backward) * bool(upsets)
        for time_s, value, axles_past in values:
            yield from head.feed(time_s, value, (COILS, name))
            count = head.output
            net = (count.forward - count.backward - start) * passage.way
            has_warned = count.upsets != upsets or not count.healthy
            if axles_past is not None and net not in axles_past and not has_warned:
                detail = f"head {name} had counted {net} of {axles_past[-1]} at {time_s:.2f} s"
                self._troubles.setdefault("miscount", detail)
            if time_s > passage.end_s and not count.covered:
                return
        if passage.end_s == math.inf:
            yield from head.wait_until(math.inf)

    def _states(
        self, reports: list[tuple[float, str, AxleCount]]
    ) -> Iterator[tuple[float, SectionState]]:
        """What the section shows, from the reset that follows each head's first report."""
        device = self._batch.evaluator(Setup("E1", self._layout, boot=1))
        evaluator = Bench(device, AXLE_COUNT, SECTION)
        start_s = self._passage.start_s
        for _, name, count in reports[: len(_HEADS)]:
            evaluator.feed(start_s, count, (AXLE_COUNT, name))
        reset = Requests(requests=(Request(action="reset_direct", target=_SECTION),))
        evaluator.feed(start_s, reset, (REQUESTS, "maintainer"))
        yield start_s, evaluator.output
        for time_s, name, count in reports[len(_HEADS) :]:
            yield from evaluator.feed(time_s, count, (AXLE_COUNT, name))
        yield from evaluator.wait_until(math.inf)
