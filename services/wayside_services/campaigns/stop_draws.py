"""The trains and lines of the stopping campaign."""

from dataclasses import replace
from random import Random

from wayside.scenario.physics import Conditions, Physics, SlipperyPatch
from wayside.track.platforms import CableSurvey
from wayside_services.campaigns.stop_bench import CENTRE_M, PLATFORM_M, PROFILE_MPS2, StopCase
from wayside_services.equipment.stopping.site import CableSettings, StopMode
from wayside_services.simulator.flaws import NOTCHES

_PATCH_M = 30.0
_PATCH_ENDS_BEFORE_M = 150.0
_PITCH_ERROR = 0.005


def draw_case(
    seed: int, run: int, mode: StopMode = "default", conditions: Conditions = "ideal"
) -> StopCase:
    """Both modes and both conditions get the same trains from one seed."""
    random = Random(f"stops {seed} {run}")
    case = StopCase(
        cars=random.randint(2, 10),
        direction=random.choice(("up", "down")),
        entry_mps=random.uniform(40, 110) / 3.6,
        permille=random.uniform(-20, 20),
    )
    patches = []
    if random.random() < 0.1:
        most_m = max(_braking_m(case), _PATCH_ENDS_BEFORE_M)
        after_m = case.run_to_mark_m - random.uniform(_PATCH_ENDS_BEFORE_M, most_m) - _PATCH_M
        patches.append(SlipperyPatch(after_m=after_m, length_m=_PATCH_M, adhesion_mps2=0.6))
    physics = Physics(
        wheel_factor=random.uniform(0.97, 1.03),
        brake_factor=random.uniform(0.85, 1.15),
        dead_time_s=random.uniform(0.2, 0.6),
        lag_s=random.uniform(0.2, 0.6),
        slippery=tuple(patches),
    )
    case = replace(case, physics=physics, mode=mode, seed=random.getrandbits(32))
    return _in_service(case, random) if conditions == "service" else case


def _braking_m(case: StopCase) -> float:
    """A patch further out than this, where the train is not yet braking, would test nothing."""
    return case.entry_mps**2 / (2 * PROFILE_MPS2)


def _in_service(case: StopCase, random: Random) -> StopCase:
    """What the site must state, and the poor rail. The simulator draws the other flaws."""
    patches = tuple(
        SlipperyPatch(
            after_m=case.run_to_mark_m - random.uniform(0, _braking_m(case)),
            length_m=random.uniform(15, 45),
            adhesion_mps2=random.uniform(0.5, 0.7),
        )
        for _ in case.physics.slippery
    )
    return replace(
        case,
        conditions="service",
        physics=case.physics.model_copy(update={"slippery": patches}),
        brake_notches=random.choice(NOTCHES) or None,
        cable_survey=_survey(random),
    )


def _survey(random: Random) -> CableSurvey:
    """A cable that came out long or short, and was laid from either end or from anywhere between.

    The simulator puts the true crossings within a survey's error of these.
    """
    span_m = PLATFORM_M - 2 * CableSettings().first_crossing_m(PLATFORM_M)
    longer_m = span_m * random.uniform(-_PITCH_ERROR, _PITCH_ERROR)
    first_m = CENTRE_M - span_m / 2 - longer_m * random.random()
    return CableSurvey(first_m=round(first_m, 3), last_m=round(first_m + span_m + longer_m, 3))
