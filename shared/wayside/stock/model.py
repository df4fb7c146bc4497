"""Vehicles as a scenario or a stock file states them."""

from itertools import pairwise
from typing import Self

from pydantic import Field, model_validator

from wayside.files.record import Entries, Id, NotNegative, Positive, Record

MOST_VEHICLES = 500
# A jointed unit may be stated as one vehicle.
LONGEST_VEHICLE_M = 1000.0


class Resistance(Record):
    """Davis's formula, A + B v + C v², for one vehicle on level track."""

    a_n: NotNegative = 0.0
    b_n_per_mps: NotNegative = 0.0
    c_n_per_mps2: NotNegative = 0.0


class Effort(Record):
    """One point of a tractive effort curve."""

    speed_mps: NotNegative
    effort_n: NotNegative


class Vehicle(Record):
    """One vehicle, or `count` of a kind that are coupled in a row."""

    id: Id
    count: int = Field(default=1, ge=1, le=MOST_VEHICLES)
    length_m: float = Field(gt=0, le=LONGEST_VEHICLE_M)
    # With its load.
    mass_kg: Positive
    # Wheels and motors must be spun up too, so it gathers speed as if it were this much heavier.
    inertia_factor: float = Field(default=1.0, ge=1, le=2)
    # Each axle's distance behind its front.
    axles_m: tuple[NotNegative, ...] = Field(min_length=1)
    resistance: Resistance = Field(default_factory=Resistance)
    # Straight between its points, and level beyond them. A hauled vehicle has none.
    effort: tuple[Effort, ...] = ()
    # The rate that a train driver brakes at, and the most that the brake gives on the level.
    braking_mps2: Positive
    full_brake_mps2: Positive | None = None
    top_speed_mps: float | None = Field(default=None, ge=0.001)

    @model_validator(mode="after")
    def _is_a_possible_vehicle(self) -> Self:
        if any(ahead_m >= behind_m for ahead_m, behind_m in pairwise(self.axles_m)):
            raise ValueError("axles_m must grow from the front of the vehicle to its back")
        if self.axles_m[-1] > self.length_m:
            raise ValueError(f"an axle at {self.axles_m[-1]:g} m is beyond its length_m")
        if any(low.speed_mps >= high.speed_mps for low, high in pairwise(self.effort)):
            raise ValueError("the speeds under effort must grow")
        if self.full_brake_mps2 is not None and self.full_brake_mps2 < self.braking_mps2:
            raise ValueError("full_brake_mps2 must be at least braking_mps2")
        return self


class Stock(Record):
    """A train's vehicles, from its front. With none, `name` is a file or a bundled train."""

    bare_key = "name"

    name: str = ""
    description: str = ""
    vehicles: Entries[Vehicle] = ()
    # What the reader of another tool's file had to guess or leave out.
    notes: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _can_move(self) -> Self:
        if not (self.name or self.vehicles):
            raise ValueError("give a stock file or a bundled train's name, or list vehicles")
        pulls = any(point.effort_n for vehicle in self.vehicles for point in vehicle.effort)
        if self.vehicles and not pulls:
            raise ValueError("no vehicle has any effort, so the train cannot move")
        if sum(vehicle.count for vehicle in self.vehicles) > MOST_VEHICLES:
            raise ValueError(f"a train has at most {MOST_VEHICLES} vehicles")
        return self
