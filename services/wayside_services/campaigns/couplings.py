"""How gently cuts couple, for each way of knowing the distance, on the same cuts.

The sensor and the retarder are the classes that run on the bus, and the physics is the
simulator's. Only the wires between them are left out, and the roll takes longer steps. Before
each cut the fit is calibrated once, on the empty track and in another day's weather.
"""

import math
import statistics
from collections.abc import Callable, Iterator
from functools import cache
from random import Random
from typing import Any, NamedTuple

from wayside.runtime.device import Setup
from wayside.scenario.physics import Conditions
from wayside.site.layout import Layout
from wayside.wire.terminals.operator import REQUESTS, Request, Requests
from wayside.wire.terminals.yard import (
    DISTANCE,
    HUMP,
    IMPEDANCE,
    RELEASE,
    CouplingTruth,
    Distance,
    Impedance,
)
from wayside_services.equipment.hump_yard import site as yard_site
from wayside_services.equipment.hump_yard.device.retarder import Retarder
from wayside_services.equipment.hump_yard.device.sensor.device import DistanceSensor
from wayside_services.equipment.hump_yard.physics.cuts import Descent
from wayside_services.equipment.hump_yard.physics.flaws import draw_flaws, draw_meter_gain
from wayside_services.equipment.hump_yard.physics.rails import Rails, draw_shunt_ohm
from wayside_services.equipment.hump_yard.physics.track import SortingTrack
from wayside_services.equipment.hump_yard.scenario import Cut, Humping, TrackState
from wayside_services.measure.bench import Bench, made_up_layout

METHODS = ("fit", "bridge", "eye", "oracle")
GOOD_MPS = 1.8
LEAST_ORACLE_SHARE = 0.85
MOST_FIT_LOSS = 0.02
# Couplings forgive a few metres, so the fit's distances are judged too.
MOST_FIT_P95_M = 1.5
LEAST_COVERED_SHARE = 0.9
# An uncertainty can cover every error by being large.
MOST_MEDIAN_UNCERTAINTY_M = 0.5
WET_BELOW_OHM_KM = 3.0

_YARD, _TRACK = "Y", "S"
_NEAREST_M = 30.0
_BALLAST_OHM_KM = (1.0, 100.0)
_MOST_WIND_MPS = 4.0
_CARS = (1, 1, 1, 2, 2, 3)
_EYE_SHARE = 0.15
_ROLL_STEP_S = 1.0
_CALIBRATED_S, _CUT_S = 10.0, 3600.0


class Trial(NamedTuple):
    """One cut, and how its roll ended under each method."""

    ballast_ohm_km: float
    endings: dict[str, CouplingTruth]
    fitted: Distance


def summarise(trials: list[Trial], seed: int, conditions: Conditions = "ideal") -> dict[str, Any]:
    """The report of `wayside campaign couplings`."""
    wet = [trial for trial in trials if trial.ballast_ohm_km < WET_BELOW_OHM_KM]
    good = _shares(trials, _is_good)
    errors_m = {method: _distance_errors(trials, method) for method in METHODS}
    uncertainty = _uncertainty(trials)
    failures = list(_failures(good, errors_m["fit"]["p95"], uncertainty))
    return {
        "runs": len(trials),
        "seed": seed,
        "conditions": conditions,
        "verdict": "fail" if failures else "pass",
        "failures": failures,
        "good_share": good,
        "too_fast_share": _shares(trials, lambda speed_mps: (speed_mps or 0) > GOOD_MPS),
        "short_share": _shares(trials, lambda speed_mps: speed_mps is None),
        "wet_runs": len(wet),
        "wet_good_share": _shares(wet, _is_good) if wet else None,
        "worst_speed_mps": {
            method: max(trial.endings[method].speed_mps or 0.0 for trial in trials)
            for method in METHODS
        },
        "distance_error_m": errors_m,
        **uncertainty,
        "calibrated_share": sum(trial.fitted.gain is not None for trial in trials) / len(trials),
    }


def run_trial(case: tuple[int, int], conditions: Conditions = "ideal") -> Trial:
    """Draw one cut, track and day, and let the cut go once for each method."""
    # The flaws have a seed of their own, so that both conditions hump the same cuts.
    random, flawed = Random(f"couplings {case}"), Random(f"flaws {case}")
    layout = _layout("fit")
    (yard,) = yard_site.YARDS.of(layout.site)
    (track,) = yard.tracks
    true_m, shunt_ohm = random.uniform(_NEAREST_M, track.length_m), draw_shunt_ohm(random)
    work = Humping(
        yard=_YARD,
        ballast_ohm_km=_draw_ballast_ohm_km(random),
        headwind_mps=random.uniform(-_MOST_WIND_MPS, _MOST_WIND_MPS),
    )
    cut = Cut(id="C", track=_TRACK, cars=random.choice(_CARS))
    descent = Descent(cut, 1, yard.hump, work, random)
    inductance_h_per_m = yard_site.DISTANCE_SENSOR.of(layout.settings).inductance_h_per_m
    gain = draw_meter_gain(work, conditions, flawed)
    flaws = draw_flaws(work, TrackState(id=_TRACK), track.length_m, gain, conditions, flawed)
    rails = Rails(
        track.length_m, work.ballast_ohm_km, inductance_h_per_m, track.lead_ohm, random, flaws
    )
    impedance = rails.read(true_m, shunt_ohm)

    distances = {
        "eye": Distance(distance_m=true_m * random.uniform(1 - _EYE_SHARE, 1 + _EYE_SHARE)),
        "oracle": Distance(distance_m=true_m),
    }
    rails.set_ballast(_draw_ballast_ohm_km(random))
    empty = rails.read(*SortingTrack(track, work.headwind_mps).nearest_axle)
    distances["fit"] = _sense("fit", impedance, empty)
    distances["bridge"] = _sense("bridge", impedance)

    endings = {}
    for method in METHODS:
        retarder = Bench(Retarder(Setup(_YARD, layout)), HUMP, RELEASE)
        retarder.feed(0.0, distances[method], (DISTANCE, _TRACK))
        retarder.feed(0.0, descent.reading, (HUMP, _YARD))
        sorting = SortingTrack(track, work.headwind_mps)
        sorting.stand(true_m, shunt_ohm)
        lowest_mps = yard_site.RETARDER.of(layout.settings).lowest_speed_mps
        sorting.bodies.append(descent.leave(retarder.settled(), lowest_mps, true_m))
        (endings[method],) = _roll_out(sorting)
    return Trial(work.ballast_ohm_km, endings, distances["fit"])


def _draw_ballast_ohm_km(random: Random) -> float:
    return math.exp(random.uniform(*map(math.log, _BALLAST_OHM_KM)))


def _sense(
    method: yard_site.DistanceMethod, impedance: Impedance, empty: Impedance | None = None
) -> Distance:
    sensor = Bench(DistanceSensor(Setup(_YARD, _layout(method))), IMPEDANCE, DISTANCE)
    if empty is not None:
        sensor.feed(0.0, empty, (IMPEDANCE, _TRACK))
        word = Requests(requests=(Request(action="calibrate", target=_TRACK),))
        sensor.feed(_CALIBRATED_S, word, (REQUESTS, "maintainer"))
    sensor.feed(_CUT_S, impedance, (IMPEDANCE, _TRACK))
    return sensor.settled()


@cache
def _layout(method: yard_site.DistanceMethod) -> Layout:
    yard = {"id": _YARD, "tracks": [{"id": _TRACK, "lead_ohm": 0.1}]}
    settings = {"distance_sensor": {"method": method}}
    return made_up_layout("couplings", settings=settings, yards=[yard])


def _roll_out(track: SortingTrack) -> Iterator[CouplingTruth]:
    while track.bodies:
        yield from track.advance(_ROLL_STEP_S)


def _is_good(speed_mps: float | None) -> bool:
    return speed_mps is not None and speed_mps <= GOOD_MPS


def _shares(trials: list[Trial], counts: Callable[[float | None], bool]) -> dict[str, float]:
    return {
        method: sum(counts(trial.endings[method].speed_mps) for trial in trials) / len(trials)
        for method in METHODS
    }


def _failures(
    good: dict[str, float], p95_m: float | None, uncertainty: dict[str, float | None]
) -> Iterator[str]:
    if good["oracle"] < LEAST_ORACLE_SHARE:
        yield f"under {LEAST_ORACLE_SHARE:.0%} of cuts coupled well with the true distance"
    # Rounded, so that a loss of exactly the limit is not failed by the last bit of a float.
    if round(good["oracle"] - good["fit"], 9) > MOST_FIT_LOSS:
        yield f"the fit's good share is over {MOST_FIT_LOSS * 100:g} points below the oracle's"
    if (p95_m or 0) > MOST_FIT_P95_M:
        yield f"under 95% of the fit's distances are within {MOST_FIT_P95_M:g} m"
    if (uncertainty["covered_share"] or 0) < LEAST_COVERED_SHARE:
        yield f"under {LEAST_COVERED_SHARE:.0%} of the fit's errors are within two of its sigmas"
    if (uncertainty["median_uncertainty_m"] or 0) > MOST_MEDIAN_UNCERTAINTY_M:
        yield f"the fit's median uncertainty is over {MOST_MEDIAN_UNCERTAINTY_M:g} m"


def _uncertainty(trials: list[Trial]) -> dict[str, float | None]:
    """Of the fit's distances. One that states no uncertainty claims to be exact."""
    read = [
        (
            abs(trial.fitted.distance_m - trial.endings["fit"].true_m),
            trial.fitted.uncertainty_m or 0,
        )
        for trial in trials
        if trial.fitted.distance_m is not None
    ]
    if not read:
        return {"covered_share": None, "median_uncertainty_m": None}
    return {
        "covered_share": sum(error_m <= 2 * sigma_m for error_m, sigma_m in read) / len(read),
        "median_uncertainty_m": statistics.median_low(sigma_m for _, sigma_m in read),
    }


def _distance_errors(trials: list[Trial], method: str) -> dict[str, float | None]:
    """`faults` counts the cuts for which the method gave no distance."""
    errors_m = sorted(
        round(abs(ending.measured_m - ending.true_m), 2)
        for trial in trials
        if (ending := trial.endings[method]).measured_m is not None
    )
    return {
        "median": statistics.median_low(errors_m) if errors_m else None,
        "p95": errors_m[math.ceil(0.95 * len(errors_m)) - 1] if errors_m else None,
        "worst": max(errors_m, default=None),
        "faults": len(trials) - len(errors_m),
    }
