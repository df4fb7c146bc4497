"""The brake's control, which takes a demand in notches and trails it by a deadband."""

from typing import NamedTuple

from .kinematics import FULL_BRAKE_MPS2, TICK_S

# A notch is held until the speed that it has cost is over this, and this share of the speed.
_OWED_MPS, _OWED_SHARE, _MOST_OWED_MPS = 0.004, 0.015, 0.12
_REPAID_OVER_S = 0.4


class Setting(NamedTuple):
    """The demand that last moved the brake. `trails` is 1 if that applied it and -1 if it eased."""

    demand_mps2: float
    trails: int = 0

    def effort_mps2(self, deadband_mps2: float) -> float:
        return self.demand_mps2 + self.trails * deadband_mps2

    def after(self, demand_mps2: float, deadband_mps2: float) -> "Setting":
        if not -FULL_BRAKE_MPS2 < demand_mps2 < 0:
            return Setting(demand_mps2)
        effort_mps2 = min(self.effort_mps2(deadband_mps2), 0.0)
        if abs(demand_mps2 - effort_mps2) <= deadband_mps2:
            return self if effort_mps2 else Setting(0.0)
        return Setting(demand_mps2, 1 if demand_mps2 < effort_mps2 else -1)


def nearest_notch(demand_mps2: float, notches: int | None) -> float:
    if notches is None or demand_mps2 >= 0:
        return demand_mps2
    return round(demand_mps2 / FULL_BRAKE_MPS2 * notches) / notches * FULL_BRAKE_MPS2


class Valve:
    """Finds the demand that makes the brake give an effort, on average if not at once."""

    def __init__(self, notches: int | None) -> None:
        self._notches = notches
        self._sent_mps2 = self._owed_mps = 0.0

    def demand_mps2(
        self, effort_mps2: float, setting: Setting, deadband_mps2: float, speed_mps: float
    ) -> float:
        if not -FULL_BRAKE_MPS2 < effort_mps2 < 0:
            self._sent_mps2, self._owed_mps = effort_mps2, 0.0
        elif self._notches is None:
            applies = effort_mps2 < min(setting.effort_mps2(deadband_mps2), 0.0)
            across_mps2 = effort_mps2 + (-deadband_mps2 if applies else deadband_mps2)
            self._sent_mps2 = min(max(across_mps2, -FULL_BRAKE_MPS2), 0.0)
        else:
            self._choose_notch(self._notches, effort_mps2, setting, deadband_mps2, speed_mps)
        return self._sent_mps2

    def _choose_notch(
        self,
        notches: int,
        effort_mps2: float,
        setting: Setting,
        deadband_mps2: float,
        speed_mps: float,
    ) -> None:
        """Each change wears the brake and jolts the train, so they are few until the end."""

        def lacks_mps2(demand_mps2: float) -> float:
            after = setting.after(nearest_notch(demand_mps2, notches), deadband_mps2)
            return effort_mps2 - after.effort_mps2(deadband_mps2)

        step_mps2 = FULL_BRAKE_MPS2 / notches
        most_mps = min(_OWED_MPS + _OWED_SHARE * speed_mps, _MOST_OWED_MPS)
        lack_mps2 = lacks_mps2(self._sent_mps2)
        owed_mps = self._owed_mps + lack_mps2 * TICK_S
        overdue = abs(owed_mps) > most_mps and owed_mps * lack_mps2 > 0
        if overdue or abs(lack_mps2) > step_mps2 or self._sent_mps2 > 0:
            demands = [step / notches * FULL_BRAKE_MPS2 for step in range(-notches, 1)]
            # One notch beyond the effort is enough to repay, however much is owed.
            extra_mps2 = min(max(owed_mps / _REPAID_OVER_S, -step_mps2 / 2), step_mps2 / 2)
            self._sent_mps2 = min(
                demands,
                key=lambda each: (abs(lacks_mps2(each) + extra_mps2), abs(each - effort_mps2)),
            )
        owed_mps = self._owed_mps + lacks_mps2(self._sent_mps2) * TICK_S
        self._owed_mps = min(max(owed_mps, -2 * _MOST_OWED_MPS), 2 * _MOST_OWED_MPS)
