"""The car that every train is made of."""

CAR_LENGTH_M = 21.0
# Each axle's distance behind the car's front: two bogies, the same seen from either end.
CAR_AXLES_M = (2.0, 4.5, 16.5, 19.0)


def axle_offsets_m(cars: int) -> tuple[float, ...]:
    """Each axle's distance behind the nose, first axle first."""
    return tuple(car * CAR_LENGTH_M + axle_m for car in range(cars) for axle_m in CAR_AXLES_M)
