"""One approach to a platform: every account of it that is still likely, and what they agree on.

A tone says neither which platform it belongs to nor which way the train runs. So an approach
begins with an account for each, and the spacing of the markers, the cable and the gradient that
the train feels decide between them.
"""

import math
from collections.abc import Iterable, Sequence

from wayside.wire.terminals.cable import CablePosition
from wayside.wire.terminals.stopping import Degradation

from .account import MARKER_SPREAD_M, Account
from .brake_model import USUAL_DRAG_MPS2
from .locator import Reading, Wheel
from .survey import Marker, Survey
from .tones import Passed

_MISSING: dict[Marker, Degradation] = {
    "szm": "szm_missing",
    "pem": "pem_missing",
    "clm": "clm_missing",
}
# Scores: of an account that the receiver does not name, and of a PEM that the SZM was not for.
_NOT_AS_NAMED, _LED_ELSEWHERE = -13.0, -12.0
# Behind the best by these, an account is dropped, is left out of the doubt, and no longer steers.
_DROPPED, _IMPLAUSIBLE, _UNLIKELY = -22.0, -11.5, -5.0
_MOST_ACCOUNTS_EACH = 6
# Accounts this near the best are averaged with it. Further ones are other places altogether.
_NEAR_M = 0.5
# This many deviations hold the whole of a marker's error.
_DOUBT_SPREADS = 2.5
# The gradient is as the site says to within this, in stretches of this length. It is only a hint.
_GRADIENT_SPREAD_MPS2, _GRADIENT_STRETCH_M, _MOST_AGAINST_A_GRADIENT = 0.04, 50.0, -7.0
# How far a train may run before word of a marker or of the cable must have reached the unit.
_OVERDUE_M = 8.0
_SILENT_M = 40.0


class Approach:
    """`best` is the likeliest account."""

    def __init__(
        self, surveys: Sequence[Survey], first: Passed, reading: Reading, wheel: Wheel
    ) -> None:
        self._surveys, self._wheel = surveys, wheel
        self._named = first.named
        self._gradient_scores = dict.fromkeys(surveys, 0.0)
        self._noted: tuple[Degradation, ...] = ()
        self._closed = False
        self._heard_clm = first.marker == "clm"
        self._surely_m = self._cable_run_m = -math.inf
        self._rank([Account.start(each, first, reading, wheel) for each in surveys], reading)

    @property
    def platform(self) -> str | None:
        """None while the train could be at either of two."""
        names = {account.survey.platform.id for account, _ in self._within(_IMPLAUSIBLE)}
        return names.pop() if len(names) == 1 else None

    @property
    def degraded(self) -> tuple[Degradation, ...]:
        best = self.best
        furthest_m = math.inf if self._closed else max(self._surely_m, best.fixes[-1].position_m)
        missing = tuple(
            fault
            for marker, fault in _MISSING.items()
            if best.survey.markers_m[marker] < furthest_m
            and not best.has_passed(marker)
            and f"{marker}_misplaced" not in best.faults
        )
        return missing + best.faults + self._noted

    def at(self, run_m: float) -> float:
        return self.best.locator.at(run_m) + self._shift_m

    def spread_m(self, reading: Reading) -> float:
        """The standard deviation of `at`."""
        at_m = self.at(reading.run_m)
        return math.sqrt(
            sum(
                weight
                * (
                    each.locator.spread_m(reading) ** 2
                    + (each.locator.at(reading.run_m) - at_m) ** 2
                )
                for each, weight in self._likely
            )
        )

    def doubt_m(self, reading: Reading, unmeasured_m: float) -> float:
        """The train is within this of `at` by any plausible account, faults and all."""
        at_m, doubt_m = self.at(reading.run_m), 0.0
        for account, behind in self._within(_IMPLAUSIBLE):
            spreads = math.sqrt(max(_DOUBT_SPREADS**2 + 2 * behind, 0.0))
            spread_m = math.hypot(account.locator.spread_m(reading), unmeasured_m)
            doubt_m = max(
                doubt_m, abs(account.locator.at(reading.run_m) - at_m) + spreads * spread_m
            )
        return doubt_m

    def pull_mps2(self, from_m: float | None, to_m: float) -> tuple[float, float]:
        """How much gravity's pull grows between two positions, and the spread of that."""
        mean = square = 0.0
        for survey, weight in self.likely_surveys.items():
            change = survey.pull_mps2(to_m) - (0.0 if from_m is None else survey.pull_mps2(from_m))
            mean, square = mean + weight * change, square + weight * change**2
        return mean, math.sqrt(max(square - mean**2, 0.0))

    def hear(self, passed: Passed, reading: Reading, unsteady_m: float, on_cable: bool) -> None:
        """`unsteady_m` is what a sliding wheel adds to the marker's spread."""
        self._heard_clm |= passed.marker == "clm"
        if passed.marker == "dip" and not self._heard_clm:
            # The last cars are passing the centre of the platform before.
            return
        self._named = passed.named or self._named
        spread_m = MARKER_SPREAD_M + unsteady_m
        accounts = [
            after
            for account in self._accounts
            for after in account.after_marker(passed, reading, spread_m, on_cable)
        ]
        if passed.marker == "pem":
            # The points may have changed since the SZM, or its tone may have failed at the last.
            afresh = (Account.start(each, passed, reading, self._wheel) for each in self._surveys)
            accounts += [each.scoring(self.best.score + _LED_ELSEWHERE) for each in afresh]
        self._rank(accounts, reading)

    def take_cable(
        self, reading: Reading, counted_m: float, spread_m: float, loose_m: float
    ) -> None:
        self._cable_run_m = reading.run_m
        met = any(account.cable == "unseen" for account in self._accounts)
        scored: list[tuple[Account, float | None]] = []
        for account in self._accounts:
            for each in account.on_meeting_the_cable() if account.cable == "unseen" else (account,):
                if each.cable == "believed":
                    scored += each.after_cable(reading, counted_m, spread_m, loose_m)
                else:
                    scored.append((each, None))
        # After the first, readings decide only between those that believe the cable. They follow
        # from each other, so they are no further proof that it was counted from the right place.
        usual = 0.0 if met else next((each for _, each in scored if each is not None), 0.0)
        self._rank(
            [one if each is None else one.scoring(each - usual) for one, each in scored], reading
        )

    def feel(
        self, reading: Reading, over_m: float, coasting_mps2: float, spread_mps2: float
    ) -> None:
        """Weigh each platform's gradient against what the train felt over the last stretch."""
        spread_mps2, position_m = (
            math.hypot(spread_mps2, _GRADIENT_SPREAD_MPS2),
            self.at(reading.run_m),
        )
        scores = self._gradient_scores
        for survey in {account.survey: None for account in self._accounts}:
            off = (coasting_mps2 + USUAL_DRAG_MPS2 - survey.pull_mps2(position_m)) / spread_mps2
            scores[survey] += (
                max(-(off**2) / 2, _MOST_AGAINST_A_GRADIENT) * over_m / _GRADIENT_STRETCH_M
            )
        top = max(scores[account.survey] for account in self._accounts)
        for survey, score in scores.items():
            scores[survey] = min(max(score - top, _MOST_AGAINST_A_GRADIENT), 0.0)
        self._rank(self._accounts, reading)

    def check(self, reading: Reading, cable: CablePosition | None) -> None:
        """Note whatever should have been heard by now. `cable` is None if it is not used."""
        survey, position_m = self.best.survey, self.at(reading.run_m)
        if position_m < survey.entry_m:
            return
        self._surely_m = surely_m = position_m - self.best.window_m(reading) - _OVERDUE_M
        if cable is None or survey.cable is None or self.best.cable == "refused":
            return
        over_cable = surely_m > survey.cable.first_m and position_m < survey.cable.last_m
        # A misplaced PEM can make the cable seem late, so silence is given longer than `lost`.
        silent = cable.state == "off_cable" and surely_m > survey.entry_m + _SILENT_M
        # The receiver falls silent for a moment wherever a shorter cable would end.
        silent &= reading.run_m - self._cable_run_m > _OVERDUE_M
        if over_cable and (cable.state == "lost" or silent):
            self.note("cable_lost")

    def close(self) -> None:
        """The train has stopped at what it takes for its mark, so no marker is still to come."""
        self._closed = True

    def note(self, fault: Degradation) -> None:
        if fault not in self._noted:
            self._noted += (fault,)

    def _within(self, most_behind: float) -> Iterable[tuple[Account, float]]:
        ranked = zip(self._accounts, self._behind, strict=True)
        return ((account, behind) for account, behind in ranked if behind > most_behind)

    def _standing(self, account: Account) -> float:
        survey = account.survey
        as_named = self._named in (None, (survey.platform.id, survey.direction))
        return account.score + self._gradient_scores[survey] + (0.0 if as_named else _NOT_AS_NAMED)

    def _rank(self, accounts: Sequence[Account], reading: Reading) -> None:
        ranked = sorted(
            ((self._standing(each), each) for each in accounts), key=lambda pair: -pair[0]
        )
        top, self.best = ranked[0]
        self._accounts: list[Account] = []
        self._behind: list[float] = []
        kept = dict.fromkeys(self._surveys, 0)
        for standing, account in ranked:
            if standing - top > _DROPPED and kept[account.survey] < _MOST_ACCOUNTS_EACH:
                kept[account.survey] += 1
                self._accounts.append(account)
                self._behind.append(standing - top)
        odds = [(account, math.exp(behind)) for account, behind in self._within(_UNLIKELY)]
        total = sum(each for _, each in odds)
        self._likely = [(account, each / total) for account, each in odds]
        self.likely_surveys: dict[Survey, float] = {}
        best_m, near, shift_m = self.best.locator.at(reading.run_m), 0.0, 0.0
        for account, weight in self._likely:
            self.likely_surveys[account.survey] = (
                self.likely_surveys.get(account.survey, 0.0) + weight
            )
            if abs(apart_m := account.locator.at(reading.run_m) - best_m) < _NEAR_M:
                near, shift_m = near + weight, shift_m + weight * apart_m
        self._shift_m = shift_m / near
