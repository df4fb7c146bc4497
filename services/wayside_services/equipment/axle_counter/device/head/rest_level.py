"""Follows the level at which the coils rest, and never takes a wheel for it.

Drift moves both coils alike. A wheel, however slow, reaches one before the other, and a coil comes
loose by itself. So a coil's rest level is the sum of three parts:

    drift       what both coils have moved by together, with or without a wheel standing there
    mounted     its own level. This moves only when a passing wheel shows that none stands there.
    trim        its own change since then, which is kept too small to hide the faintest wheel
"""

import math

from ...site import AxleHeadSettings
from .hum import Floor

Pair = tuple[float, float]

# A coil is mounted to rest within this. At the start, one that is much higher may be under a wheel.
_MOUNTED_DEG, _DOUBT_DEG = 4.0, 3.5
_TRIM_DEG = 1.2
_FASTEST_DRIFT_DEG_PER_S = 8.0
# Under a wheel, drift is taken in steps of this size, if the coils kept this close to each other.
_STEP_DEG, _ALIKE_DEG = 0.8, 0.35


def _within(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)


def _shared(a_deg: float, b_deg: float) -> float:
    """As much of two changes as they have in common."""
    return 0.0 if a_deg * b_deg <= 0 else min(a_deg, b_deg, key=abs)


class RestLevel:
    def __init__(self, settings: AxleHeadSettings) -> None:
        self._settings = settings
        self._covered_deg, self._free_deg = settings.faint_levels_deg
        self._drift_deg = 0.0
        self._mounted_deg, self._trim_deg = [0.0, 0.0], [0.0, 0.0]
        self._first_mounted_deg = [0.0, 0.0]
        # The most that is taken for rest at the start, with no more proof.
        self._ceiling_deg: list[float] | None = None
        # The floor from which drift under a wheel is measured, and its age.
        self._mark_deg: Pair = (0.0, 0.0)
        self._mark_age_s = 0.0
        # Above rest, since both coils were last free.
        self._highest_deg = [0.0, 0.0]
        self.known = False
        # A floor has been seen, but it lies too high to be rest.
        self.in_doubt = False

    @property
    def level_deg(self) -> list[float]:
        parts = zip(self._mounted_deg, self._trim_deg, strict=True)
        return [self._drift_deg + mounted_deg + trim_deg for mounted_deg, trim_deg in parts]

    @property
    def loose_deg(self) -> float:
        """Below this a coil is off the rail."""
        return self._settings.loose_deg + min(self._drift_deg, 0.0)

    def hint(self, level_deg: Pair) -> None:
        """Take a steady value. It may be only a guess, so the first just bounds the rest level."""
        if self._ceiling_deg is None:
            self._ceiling_deg = [_within(level, _MOUNTED_DEG) + 1 for level in level_deg]
        self.in_doubt &= not self._could_be_rest(level_deg)

    def confirm(self) -> None:
        """A wheel has passed briskly, so the trim was no other wheel's doing."""
        for coil, trim_deg in enumerate(self._trim_deg):
            self._mount(coil, self._mounted_deg[coil] + trim_deg)
        self._trim_deg = [0.0, 0.0]

    def take(self, floor: Floor | None, period_s: float) -> bool:
        """Take a period's floor. True if the level was so far out that a wheel may be missed."""
        self._mark_age_s += period_s
        if floor is None:
            return False
        level_deg = floor.level_deg
        if not self.known:
            self._start_at(level_deg)
        above_deg = [now - rest for now, rest in zip(level_deg, self.level_deg, strict=True)]
        if min(level_deg) < self.loose_deg:
            # It has not been drifting on its way down, and will be put back where it was.
            coil = level_deg.index(min(level_deg))
            self._mounted_deg[coil], self._trim_deg[coil] = self._first_mounted_deg[coil], 0.0
        elif min(above_deg) < -self._covered_deg * 0.8:
            self._move_by([min(above, 0.0) for above in above_deg], level_deg)
            return True
        elif (self.in_doubt or max(above_deg) > self._free_deg * 0.8) and floor.was_swept:
            self._move_by(above_deg, level_deg)
            self.known, self.in_doubt = True, False
            return max(above_deg) > self._free_deg
        elif self.known and max(above_deg) < self._covered_deg:
            self._follow_at_rest(level_deg)
        if self.known:
            self._follow_together(level_deg)
        return self._has_risen_unseen(above_deg, floor.above_deg is not None)

    def _has_risen_unseen(self, above_deg: list[float], is_still: bool) -> bool:
        """A wheel between the coils gives over half its peak, so both that low is no wheel."""
        highest_deg, self._highest_deg = self._highest_deg, [0.0, 0.0]
        if max(above_deg) < self._covered_deg:
            return False
        pairs = list(zip(above_deg, highest_deg, strict=True))
        is_alike = math.isclose(*above_deg, abs_tol=self._free_deg * 0.8)
        if is_still and is_alike and all(above < highest / 2 for above, highest in pairs):
            return True
        self._highest_deg = [max(pair) for pair in pairs]
        return False

    def _start_at(self, level_deg: Pair) -> None:
        ceiling_deg = self._ceiling_deg = self._ceiling_deg or [_MOUNTED_DEG + 0.5] * 2
        pairs = list(zip(level_deg, ceiling_deg, strict=True))
        self._first_mounted_deg = [min(pair) if pair[0] > self.loose_deg else 0.0 for pair in pairs]
        self._mounted_deg = list(self._first_mounted_deg)
        self.known = self._could_be_rest(level_deg)
        self.in_doubt = not self.known
        self._mark(level_deg)

    def _could_be_rest(self, level_deg: Pair) -> bool:
        pairs = zip(level_deg, self._ceiling_deg or (), strict=True)
        return all(self.loose_deg < level < ceiling + _DOUBT_DEG for level, ceiling in pairs)

    def _mark(self, level_deg: Pair) -> None:
        self._mark_deg, self._mark_age_s = level_deg, 0.0

    def _mount(self, coil: int, level_deg: float) -> None:
        self._mounted_deg[coil] = _within(level_deg, -self._settings.loose_deg)

    def _drift_by(self, change_deg: float) -> None:
        self._drift_deg = _within(self._drift_deg + change_deg, self._settings.drift_deg)

    def _move_by(self, changes_deg: list[float], level_deg: Pair) -> None:
        before_deg = self._drift_deg
        self._drift_by(_shared(*changes_deg))
        for coil, change_deg in enumerate(changes_deg):
            self._mount(coil, self._mounted_deg[coil] + change_deg + before_deg - self._drift_deg)
        self._mark(level_deg)

    def _follow_at_rest(self, level_deg: Pair) -> None:
        most_deg = _FASTEST_DRIFT_DEG_PER_S * self._mark_age_s
        own_deg = [now - rest for now, rest in zip(level_deg, self._mounted_deg, strict=True)]
        a_deg, b_deg = (own - self._drift_deg for own in own_deg)
        if math.isclose(a_deg, b_deg, abs_tol=2 * _TRIM_DEG) or max(a_deg, b_deg) < 0:
            self._drift_by(_within(_shared(a_deg, b_deg), most_deg))
            self._mark(level_deg)
        self._trim_deg = [_within(own - self._drift_deg, _TRIM_DEG) for own in own_deg]

    def _follow_together(self, level_deg: Pair) -> None:
        a_deg, b_deg = (now - then for now, then in zip(level_deg, self._mark_deg, strict=True))
        shared_deg = _shared(a_deg, b_deg)
        too_quick = abs(shared_deg) > _FASTEST_DRIFT_DEG_PER_S * self._mark_age_s
        if too_quick or abs(a_deg - b_deg) > _ALIKE_DEG:
            self._mark(level_deg)
        elif abs(shared_deg) >= _STEP_DEG:
            self._drift_by(shared_deg)
            self._mark(level_deg)
