"""The patent's three counters, whose sum is the first axle's distance to go."""

import math

from wayside.track.platforms import SZM_CARS
from wayside.track.vehicles import CAR_LENGTH_M

# With the vernier this far under zero, the dip that should have reloaded it is not coming.
_DIP_OVERDUE_M = 6.0


class Counters:
    """The vernier counts metres down; `cars` and `offset` count cars, in halves for odd trains."""

    def __init__(self, train_cars: int) -> None:
        # How many cars further on than a two-car train this one stops.
        self._full_offset = (train_cars - 2) / 2
        self._vernier_m = 0.0
        self.cars = 0.0
        self.offset = 0.0
        self.in_control = False
        self._borrows = True

    @property
    def vernier_m(self) -> float:
        """It rests at zero while it waits for a dip."""
        return max(self._vernier_m, 0.0) if self.cars else self._vernier_m

    @property
    def sum_m(self) -> float:
        return self.vernier_m + (self.cars + self.offset) * CAR_LENGTH_M

    @property
    def to_go_m(self) -> float:
        """The sum, with whatever the offset counter has yet to take in."""
        waiting = 0.0 if self.in_control else self._full_offset - self.offset
        return self.sum_m + waiting * CAR_LENGTH_M

    def count(self, run_m: float) -> None:
        """Take pulses off the vernier. What is left over at each car is carried, not dropped."""
        self._vernier_m -= run_m
        self._borrows = self._borrows or self._vernier_m < -_DIP_OVERDUE_M
        while self._borrows and self._vernier_m <= 0 and self.cars + self.offset > 0:
            if self.cars == 0:
                # No CLM came to move the offset across.
                self.cars, self.offset = self.offset, 0.0
            self._vernier_m += self._take_a_car() * CAR_LENGTH_M
            if not self.in_control:
                self.offset = min(self.offset + 1, self._full_offset)
                self.in_control = self.offset == self._full_offset

    def at_szm(self) -> None:
        self._vernier_m, self.cars, self.offset = CAR_LENGTH_M, SZM_CARS - 1, 0.0
        self.in_control, self._borrows = self._full_offset == 0, True

    def at_pem(self, to_two_car_stop_m: float) -> None:
        self.cars = math.ceil(to_two_car_stop_m / CAR_LENGTH_M) - 1
        self._vernier_m = to_two_car_stop_m - self.cars * CAR_LENGTH_M
        self.offset, self.in_control = self._full_offset, True

    def at_clm(self) -> None:
        self._vernier_m, self.cars, self.offset = CAR_LENGTH_M, self._full_offset, 0.0
        self.in_control, self._borrows = True, False

    def at_dip(self) -> None:
        if self.cars and not self._borrows:
            self._vernier_m = self._take_a_car() * CAR_LENGTH_M

    def _take_a_car(self) -> float:
        taken = min(self.cars, 1.0)
        self.cars -= taken
        return taken
