"""The stopping campaign: drawn trains, each measured by the simulator's truth."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from random import Random
from typing import Any, NamedTuple

from wayside.runtime.device import CYCLE_S
from wayside.scenario.physics import Physics, SlipperyPatch
from wayside.track.platforms import SZM_BEFORE_CENTRE_M
from wayside.wire.terminals.stopping import STOP_STATUS
from wayside_services.campaigns.stop_bench import CENTRE_M, PROFILE_MPS2, TRAIN, StopBench, StopCase
from wayside_services.equipment.stopping.site import StopMode

# What the default mode must meet. The patent's has only to stop each train at the platform.
LIMITS = {"p99_m": 0.05, "worst_m": 0.15, "extra_time_p99_s": 6.0, "jerk_p99_mps3": 1.0}
_AT_THE_PLATFORM_M = 21.0
_PATCH_M = 30.0
_PATCH_ENDS_BEFORE_M = 150.0
_GIVE_UP_S = 300.0


class Sample(NamedTuple):
    """The truth at the end of one cycle."""

    to_go_m: float
    speed_mps: float
    sliding: bool


@dataclass(frozen=True)
class Stop:
    """How one run went. A positive error is an overrun."""

    error_m: float
    extra_time_s: float
    jerk_mps3: float
    slid: bool
    inched: bool
    degraded: tuple[str, ...]
    # The unit said `berthed`, and the train stood outside its berth.
    false_berthed: bool


def draw_case(seed: int, run: int, mode: StopMode = "default") -> StopCase:
    """Both modes get the same trains from one seed."""
    random = Random(f"stops {seed} {run}")
    case = StopCase(
        cars=random.randint(2, 10),
        direction=random.choice(("up", "down")),
        entry_mps=random.uniform(40, 110) / 3.6,
        permille=random.uniform(-20, 20),
    )
    patches = []
    if random.random() < 0.1:
        # A patch where the train is not yet braking would test nothing.
        braking_m = case.entry_mps**2 / (2 * PROFILE_MPS2)
        ends_before_m = random.uniform(_PATCH_ENDS_BEFORE_M, max(braking_m, _PATCH_ENDS_BEFORE_M))
        after_m = case.run_to_mark_m - ends_before_m - _PATCH_M
        patches.append(SlipperyPatch(after_m=after_m, length_m=_PATCH_M, adhesion_mps2=0.6))
    physics = Physics(
        wheel_factor=random.uniform(0.97, 1.03),
        brake_factor=random.uniform(0.85, 1.15),
        dead_time_s=random.uniform(0.2, 0.6),
        lag_s=random.uniform(0.2, 0.6),
        slippery=tuple(patches),
    )
    return replace(case, physics=physics, mode=mode, seed=random.getrandbits(32))


def follow(bench: StopBench, case: StopCase) -> list[Sample]:
    """Run until the unit dwells. The samples start as the nose reaches the SZM."""
    train, bus = bench.train, bench.bus
    samples: list[Sample] = []

    def dwells() -> bool:
        if train.nose_m >= CENTRE_M - SZM_BEFORE_CENTRE_M:
            sliding = train.dynamics.slip_mps > 0
            samples.append(Sample(case.mark_m - train.nose_m, train.speed_mps, sliding))
        return not train.speed_mps and bus.read(STOP_STATUS, TRAIN).phase == "dwelling"

    bus.run_for(_GIVE_UP_S, dwells)
    return samples


def run_case(case: StopCase) -> Stop:
    bench = StopBench(case)
    samples = follow(bench, case)
    standing = (index for index, sample in enumerate(samples) if not sample.speed_mps)
    first_rest = next(standing, len(samples) - 1)
    last_moving = max(index for index, sample in enumerate(samples) if sample.speed_mps)
    # The ideal train keeps its entry speed until it must brake at the profile's rate.
    ideal_s = samples[0].to_go_m / case.entry_mps + case.entry_mps / (2 * PROFILE_MPS2)
    status = bench.bus.read(STOP_STATUS, TRAIN)
    return Stop(
        error_m=-samples[first_rest].to_go_m,
        extra_time_s=(last_moving + 1) * CYCLE_S - ideal_s,
        jerk_mps3=greatest_jerk_mps3(samples[:first_rest]),
        slid=any(sample.sliding for sample in samples),
        inched=last_moving > first_rest,
        degraded=status.degraded,
        false_berthed=status.result == "berthed" and abs(samples[-1].to_go_m) > bench.berth_m,
    )


def greatest_jerk_mps3(samples: Sequence[Sample]) -> float:
    """From one cycle to the next, unsmoothed, leaving out cycles in which the wheels slide."""
    rates = [
        math.nan if one.sliding or other.sliding else (other.speed_mps - one.speed_mps) / CYCLE_S
        for one, other in pairwise(samples)
    ]
    jerks = (abs(other - one) / CYCLE_S for one, other in pairwise(rates))
    return max((jerk for jerk in jerks if not math.isnan(jerk)), default=0.0)


def summarise(cases: Sequence[StopCase], stops: Sequence[Stop], seed: int) -> dict[str, Any]:
    errors_m = [abs(stop.error_m) for stop in stops]
    times_s, jerks = [s.extra_time_s for s in stops], [s.jerk_mps3 for s in stops]
    figures = {
        "median_m": _quantile(errors_m, 0.5),
        "p99_m": _quantile(errors_m, 0.99),
        "worst_m": max(errors_m),
        "bias_m": sum(stop.error_m for stop in stops) / len(stops),
        "extra_time_median_s": _quantile(times_s, 0.5),
        "extra_time_p99_s": _quantile(times_s, 0.99),
        "jerk_p99_mps3": _quantile(jerks, 0.99),
        "jerk_worst_mps3": max(jerks),
    }
    mode = cases[0].mode
    limits = LIMITS if mode == "default" else {"worst_m": _AT_THE_PLATFORM_M}
    missed = [name for name, limit in limits.items() if figures[name] > limit]
    false_berthed = sum(stop.false_berthed for stop in stops)
    if false_berthed:
        missed.append("false_berthed")
    worst = errors_m.index(figures["worst_m"])
    return {
        "verdict": "fail" if missed else "pass",
        "mode": mode,
        "runs": len(stops),
        "seed": seed,
        **{name: round(value, 4) for name, value in figures.items()},
        "limits": limits,
        "missed": missed,
        "false_berthed": false_berthed,
        "slides": sum(stop.slid for stop in stops),
        "inched": sum(stop.inched for stop in stops),
        "degraded": dict(Counter(fault for stop in stops for fault in stop.degraded)),
        "worst_run": {
            "run": worst,
            "error_m": round(stops[worst].error_m, 4),
            **asdict(cases[worst]),
            "physics": cases[worst].physics.model_dump(),
        },
    }


def _quantile(values: Sequence[float], share: float) -> float:
    """The least value that this share of them do not exceed."""
    return sorted(values)[math.ceil(share * len(values)) - 1]
