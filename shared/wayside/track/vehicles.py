"""The car that every train is made of."""

from itertools import pairwise

CAR_LENGTH_M = 21.0
# Each axle's distance behind the car's front: two bogies, the same seen from either end.
CAR_AXLES_M = (2.0, 4.5, 16.5, 19.0)
OVERHANG_M = CAR_AXLES_M[0]
AXLE_GAP_M = max(behind_m - ahead_m for ahead_m, behind_m in pairwise(CAR_AXLES_M))
MOST_CARS = 100
LONGEST_TRAIN_M = MOST_CARS * CAR_LENGTH_M


def axle_offsets_m(cars: int) -> tuple[float, ...]:
    """Each axle's distance behind the nose, first axle first."""
    return tuple(car * CAR_LENGTH_M + axle_m for car in range(cars) for axle_m in CAR_AXLES_M)
