"""The cars in one sorting track, rolling, coupling and standing."""

from wayside.track.vehicles import CAR_AXLES_M
from wayside.wire.terminals.yard import CouplingTruth

from ..site import YardTrack
from .cuts import Body

_OVERHANG_M = CAR_AXLES_M[0]
# Slower than this, a bearing sticks.
_STICKS_BELOW_MPS = 0.05
_FAR_END_SHORT_OHM = 0.001


class SortingTrack:
    """An empty track has a buffer stop where the coupler of a car at its far end would be."""

    def __init__(self, track: YardTrack, headwind_mps: float) -> None:
        self.track = track
        self._headwind_mps = headwind_mps
        # Farthest first. The farthest always rolls: what stands beyond it is only `_end_m`.
        self.bodies: list[Body] = []
        self.empty()

    def empty(self) -> None:
        self.stand(self.track.length_m, _FAR_END_SHORT_OHM)
        self._cars_stand = False

    def stand(self, axle_m: float, shunt_ohm: float) -> None:
        """Put the first axle of the standing cars here."""
        self._end_m, self._end_ohm = axle_m - _OVERHANG_M, shunt_ohm
        self._cars_stand = True

    @property
    def nearest_axle(self) -> tuple[float, float]:
        """Its distance and its resistance. A cut that lies across the entry shorts it there."""
        if self.bodies:
            return max(self.bodies[-1].tail_m + _OVERHANG_M, 0.0), self.bodies[-1].shunt_ohm
        return max(self._end_m + _OVERHANG_M, 0.0), self._end_ohm

    @property
    def is_empty(self) -> bool:
        return not self.bodies and not self._cars_stand

    @property
    def room_m(self) -> float:
        """What is free just inside the entry."""
        return self.bodies[-1].tail_m if self.bodies else self._end_m

    def advance(self, step_s: float) -> list[CouplingTruth]:
        """Move everything that rolls. Gives a report for each cut whose roll has ended."""
        reports: list[CouplingTruth] = []
        kept: list[Body] = []
        for body in self.bodies:
            ahead = kept[-1] if kept else None
            if body.speed_mps:
                met = self._roll(body, step_s, ahead.tail_m if ahead else self._end_m)
                closing_mps = max(body.speed_mps - (ahead.speed_mps if ahead else 0.0), 0.0)
                if body.report is not None and (met or not body.speed_mps):
                    speed_mps = round(closing_mps, 3) if met else None
                    reports.append(body.report.model_copy(update={"speed_mps": speed_mps}))
                    body.report = None
                if met and ahead:
                    ahead.absorb(body)
                    continue
                if met:
                    body.speed_mps = 0.0
            if ahead or body.speed_mps:
                kept.append(body)
            else:
                self._end_m, self._end_ohm = body.tail_m, body.shunt_ohm
                self._cars_stand = True
        self.bodies = kept
        return reports

    def _roll(self, body: Body, step_s: float, limit_m: float) -> bool:
        """One midpoint step, cut short at `limit_m`. True if the body got that far."""
        fall_permille, wind_mps = self.track.fall_permille, self._headwind_mps
        speed_mps = body.speed_mps
        half_mps = (
            speed_mps + body.acceleration_mps2(speed_mps, fall_permille, wind_mps) * step_s / 2
        )
        gain_mps2 = body.acceleration_mps2(half_mps, fall_permille, wind_mps)
        next_mps = speed_mps + gain_mps2 * step_s
        gone_m = (speed_mps + next_mps) / 2 * step_s
        gap_m = max(limit_m - body.nose_m, 0.0)
        if gone_m >= gap_m:
            body.nose_m += gap_m
            body.speed_mps = max(speed_mps**2 + 2 * gain_mps2 * gap_m, 0.0) ** 0.5
            return True
        body.nose_m += max(gone_m, 0.0)
        body.speed_mps = next_mps if next_mps >= _STICKS_BELOW_MPS else 0.0
        return False
