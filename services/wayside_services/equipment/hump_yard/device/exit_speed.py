"""The speed at which a cut must leave the retarder to couple gently."""

import math
from collections.abc import Iterator, Sequence

from .rolling import CutModel

# A position and a speed, one for each step of time.
Path = Sequence[tuple[float, float]]

_SLICES = 16
_STEP_S = 1.0
_MOST_STEPS = 1500
_CLOSE_ENOUGH_MPS = 0.02


def speed_to_reach_mps(cut: CutModel, gap_m: float, fall_permille: float, aim_mps: float) -> float:
    """Work back from arriving at `aim_mps`. Zero if even a standing start would arrive faster."""
    slice_m, squared = max(gap_m, 0.0) / _SLICES, aim_mps**2
    for _ in range(_SLICES):
        midway = squared + slice_m * cut.slowing_mps2(math.sqrt(squared), fall_permille)
        squared += 2 * slice_m * cut.slowing_mps2(math.sqrt(max(midway, 0.0)), fall_permille)
        if squared <= 0:
            return 0.0
    return math.sqrt(squared)


def path_until(
    cut: CutModel, from_m: float, speed_mps: float, fall_permille: float, rest_m: float
) -> Path:
    """A cut's roll until it stops, or reaches `rest_m` and is stopped there."""
    path: list[tuple[float, float]] = []
    for at_m, at_mps in _roll(cut, from_m, speed_mps, fall_permille):
        if at_m >= rest_m:
            return [*path, (max(rest_m, from_m), 0.0)]
        path.append((at_m, at_mps))
    return [*path, (path[-1][0], 0.0)]


def speed_to_follow_mps(cut: CutModel, ahead: Path, fall_permille: float, aim_mps: float) -> float:
    """The highest speed that meets the cut ahead gently, whether on the way or at its rest."""
    low_mps, high_mps = 0.0, speed_to_reach_mps(cut, ahead[-1][0], fall_permille, aim_mps)
    tried_mps = high_mps
    while high_mps - low_mps > _CLOSE_ENOUGH_MPS:
        if _closing_mps(cut, tried_mps, ahead, fall_permille) <= aim_mps:
            low_mps = tried_mps
        else:
            high_mps = tried_mps
        tried_mps = (low_mps + high_mps) / 2
    return low_mps


def _closing_mps(cut: CutModel, speed_mps: float, ahead: Path, fall_permille: float) -> float:
    """How hard it catches the cut ahead while that still rolls."""
    own = _roll(cut, 0.0, speed_mps, fall_permille)
    for (tail_m, ahead_mps), (nose_m, own_mps) in zip(ahead[:-1], own, strict=False):
        if nose_m >= tail_m:
            return own_mps - ahead_mps
    return 0.0


def _roll(
    cut: CutModel, at_m: float, speed_mps: float, fall_permille: float
) -> Iterator[tuple[float, float]]:
    for _ in range(_MOST_STEPS):
        yield at_m, speed_mps
        next_mps = speed_mps - cut.slowing_mps2(speed_mps, fall_permille) * _STEP_S
        if next_mps <= 0:
            return
        at_m, speed_mps = at_m + (speed_mps + next_mps) / 2 * _STEP_S, next_mps
