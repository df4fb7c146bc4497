"""The stopping campaign: drawn trains, each measured by the simulator's truth."""

import math
from collections import Counter
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from wayside.runtime.device import CYCLE_S
from wayside.track.platforms import SZM_BEFORE_CENTRE_M
from wayside.wire.terminals.stopping import DEMAND, STOP_STATUS, StopResult
from wayside_services.campaigns.stop_bench import CENTRE_M, PROFILE_MPS2, TRAIN, StopBench, StopCase
from wayside_services.simulator.dynamics import FULL_BRAKE_MPS2
from wayside_services.simulator.flaws import Flaws
from wayside_services.simulator.train import Train

# What the default mode must meet. In service the brake's own steps and dip set the jerk.
LIMITS = {
    "ideal": {"p99_m": 0.05, "worst_m": 0.15, "extra_time_p99_s": 6.0, "jerk_p99_mps3": 1.0},
    "service": {"p99_m": 0.15, "worst_m": 0.30, "extra_time_p99_s": 8.0, "needless_overrun_m": 1.0},
}
# The patent's mode has only to stop each train at the platform.
_PATENT_LIMITS = {"worst_m": 21.0}
_GIVE_UP_S = 300.0


class Sample(NamedTuple):
    """The truth at the end of one cycle."""

    to_go_m: float
    speed_mps: float
    sliding: bool
    demand_mps2: float = 0.0


@dataclass(frozen=True)
class Stop:
    """How one run went. A positive error is an overrun."""

    error_m: float
    extra_time_s: float
    jerk_mps3: float
    inched: bool
    degraded: tuple[str, ...]
    result: StopResult | None
    # The unit said `berthed`, and the train stood outside its berth.
    false_berthed: bool
    # It ran past its berth, and the full brake from its first slide would have passed the mark too.
    unstoppable: bool
    # Where the full brake from its first slide would have left it. None if it did not slide.
    least_error_m: float | None
    # None for a continuous brake.
    notch_changes: int | None
    flaws: Flaws


def least_error_m(train: Train, case: StopCase) -> float:
    """Where the train would stop with the full brake from now on, on the rails as they are."""
    dynamics, speed_mps = deepcopy(train.dynamics), train.speed_mps
    error_m = train.nose_m - case.mark_m
    for _ in range(round(_GIVE_UP_S / CYCLE_S)):
        if not speed_mps:
            break
        speed_mps, run_m = dynamics.advance(speed_mps, -FULL_BRAKE_MPS2, case.permille / 1e3)
        error_m += run_m
    return error_m


def follow(bench: StopBench, case: StopCase) -> tuple[list[Sample], float | None]:
    """Run until the unit dwells.

    Gives the samples from when the nose reaches the SZM, and `least_error_m` at the first slide.
    """
    train, bus = bench.train, bench.bus
    samples: list[Sample] = []
    least_m: float | None = None

    def dwells() -> bool:
        nonlocal least_m
        if train.nose_m >= CENTRE_M - SZM_BEFORE_CENTRE_M:
            sliding = train.dynamics.slip_mps > 0
            if sliding and least_m is None:
                least_m = least_error_m(train, case)
            asked_mps2 = bus.read(DEMAND, TRAIN).acceleration_mps2
            samples.append(Sample(case.mark_m - train.nose_m, train.speed_mps, sliding, asked_mps2))
        return not train.speed_mps and bus.read(STOP_STATUS, TRAIN).phase == "dwelling"

    bus.run_for(_GIVE_UP_S, dwells)
    return samples, least_m


def run_case(case: StopCase) -> Stop:
    bench = StopBench(case)
    samples, least_m = follow(bench, case)
    standing = (index for index, sample in enumerate(samples) if not sample.speed_mps)
    first_rest = next(standing, len(samples) - 1)
    last_moving = max(index for index, sample in enumerate(samples) if sample.speed_mps)
    # The ideal train keeps its entry speed until it must brake at the profile's rate.
    ideal_s = samples[0].to_go_m / case.entry_mps + case.entry_mps / (2 * PROFILE_MPS2)
    status, error_m = bench.bus.read(STOP_STATUS, TRAIN), -samples[first_rest].to_go_m
    flaws = bench.train.dynamics.flaws
    return Stop(
        error_m=error_m,
        extra_time_s=(last_moving + 1) * CYCLE_S - ideal_s,
        jerk_mps3=greatest_jerk_mps3(samples[:first_rest]),
        inched=last_moving > first_rest,
        degraded=status.degraded,
        result=status.result,
        false_berthed=status.result == "berthed" and abs(samples[-1].to_go_m) > bench.berth_m,
        unstoppable=least_m is not None and least_m > 0 and error_m > bench.berth_m,
        least_error_m=least_m,
        notch_changes=_notch_changes(samples[:first_rest], flaws.brake_notches),
        flaws=flaws,
    )


def greatest_jerk_mps3(samples: Sequence[Sample]) -> float:
    """From one cycle to the next, unsmoothed, leaving out cycles in which the wheels slide."""
    rates = [
        math.nan if one.sliding or other.sliding else (other.speed_mps - one.speed_mps) / CYCLE_S
        for one, other in pairwise(samples)
    ]
    jerks = (abs(other - one) / CYCLE_S for one, other in pairwise(rates))
    return max((jerk for jerk in jerks if not math.isnan(jerk)), default=0.0)


def _notch_changes(samples: Sequence[Sample], notches: int) -> int | None:
    if not notches:
        return None
    asked = (round(min(each.demand_mps2, 0.0) / FULL_BRAKE_MPS2 * notches) for each in samples)
    return sum(one != other for one, other in pairwise(asked))


def summarise(cases: Sequence[StopCase], stops: Sequence[Stop], seed: int) -> dict[str, Any]:
    """The figures leave out the unstoppable runs, unless there are no others."""
    runs = [run for run, stop in enumerate(stops) if not stop.unstoppable] or [*range(len(stops))]
    unstoppable = [stop for stop in stops if stop.unstoppable]
    needless_m = (stop.error_m - (stop.least_error_m or 0.0) for stop in unstoppable)
    figures = _figures([stops[run] for run in runs])
    figures["needless_overrun_m"] = max([0.0, *needless_m])
    mode, conditions = cases[0].mode, cases[0].conditions
    limits = LIMITS[conditions] if mode == "default" else _PATENT_LIMITS
    untruths = {
        "false_berthed": sum(stop.false_berthed for stop in stops),
        "unreported_overruns": sum(stop.result != "overrun" for stop in unstoppable),
    }
    missed = [name for name, limit in limits.items() if figures[name] > limit]
    # With no cable, the patent's mode may well not know where a slide has left it.
    missed += [
        name
        for name, count in untruths.items()
        if count and (mode == "default" or name == "false_berthed")
    ]
    worst = max(runs, key=lambda run: abs(stops[run].error_m))
    changes = [stop.notch_changes for stop in stops if stop.notch_changes is not None]
    return {
        "verdict": "fail" if missed else "pass",
        "mode": mode,
        "conditions": conditions,
        "runs": len(stops),
        "seed": seed,
        **{name: round(value, 4) for name, value in figures.items()},
        "limits": limits,
        "missed": missed,
        **untruths,
        "unstoppable": len(unstoppable),
        "longest_overrun_m": round(max((stop.error_m for stop in unstoppable), default=0.0), 2),
        "no_result": sum(stop.result is None for stop in stops),
        "slides": sum(stop.least_error_m is not None for stop in stops),
        "inched": sum(stop.inched for stop in stops),
        "notch_changes_median": _quantile(changes, 0.5) if changes else None,
        "degraded": dict(Counter(fault for stop in stops for fault in stop.degraded)),
        "worst_run": _describe(worst, cases[worst], stops[worst]),
    }


def _figures(stops: Sequence[Stop]) -> dict[str, float]:
    errors_m = [abs(stop.error_m) for stop in stops]
    times_s, jerks = [s.extra_time_s for s in stops], [s.jerk_mps3 for s in stops]
    return {
        "median_m": _quantile(errors_m, 0.5),
        "p99_m": _quantile(errors_m, 0.99),
        "worst_m": max(errors_m),
        "bias_m": sum(stop.error_m for stop in stops) / len(stops),
        "extra_time_median_s": _quantile(times_s, 0.5),
        "extra_time_p99_s": _quantile(times_s, 0.99),
        "jerk_p99_mps3": _quantile(jerks, 0.99),
        "jerk_worst_mps3": max(jerks),
    }


def _describe(run: int, case: StopCase, stop: Stop) -> dict[str, Any]:
    """Its `physics` has the brake's flaws as they were drawn."""
    physics = case.physics.model_dump(exclude_none=True)
    if case.conditions == "service":
        stated = type(case.physics).model_fields
        physics |= {key: value for key, value in stop.flaws._asdict().items() if key in stated}
    return {
        "run": run,
        "error_m": round(stop.error_m, 4),
        **asdict(case),
        "physics": physics,
        "cable_survey": case.cable_survey and case.cable_survey.model_dump(exclude_none=True),
    }


def _quantile(values: Sequence[float], share: float) -> float:
    """The least value that this share of them do not exceed."""
    return sorted(values)[math.ceil(share * len(values)) - 1]
