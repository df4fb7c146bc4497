"""Our own stock file, which may state a model train in the model's own measurements."""

from typing import Annotated

from pydantic import Field

from wayside.errors import PlacedError
from wayside.files.record import Entries, Positive, Record
from wayside.files.version import readable_up_to
from wayside.stock.model import Effort, Resistance, Stock, Vehicle

STOCK_FORMAT = 1


class StockFile(Record):
    """A train's vehicles, from its front."""

    wayside_stock: Annotated[int, readable_up_to(STOCK_FORMAT)]
    name: str = ""
    description: str = ""
    # 87 for H0. Every figure in the file is then the model's own.
    scale: float = Field(default=1.0, ge=1, le=1000)
    # The most that its controls let it gain on the level, such as a model's decoder does.
    acceleration_mps2: Positive | None = None
    vehicles: Entries[Vehicle]

    def stock(self, default_name: str) -> Stock:
        """At full size."""
        if not self.vehicles:
            raise PlacedError(("vehicles",), "list at least one vehicle")
        share = self._share_of_effort()
        return Stock(
            name=self.name or default_name,
            description=self.description,
            vehicles=tuple(_full_size(vehicle, self.scale, share) for vehicle in self.vehicles),
        )

    def _share_of_effort(self) -> float:
        most_n = sum(
            one.count * max((point.effort_n for point in one.effort), default=0.0)
            for one in self.vehicles
        )
        if self.acceleration_mps2 is None or not most_n:
            return 1.0
        needed_n = sum(
            one.count
            * (one.mass_kg * one.inertia_factor * self.acceleration_mps2 + one.resistance.a_n)
            for one in self.vehicles
        )
        return min(needed_n / most_n, 1.0)


def _full_size(vehicle: Vehicle, scale: float, share_of_effort: float) -> Vehicle:
    """Time is not scaled, so speeds and rates grow as lengths do, and forces as mass times rate."""
    resistance, force_scale = vehicle.resistance, scale**4
    return Vehicle(
        id=vehicle.id,
        count=vehicle.count,
        length_m=vehicle.length_m * scale,
        mass_kg=vehicle.mass_kg * scale**3,
        inertia_factor=vehicle.inertia_factor,
        axles_m=tuple(axle_m * scale for axle_m in vehicle.axles_m),
        resistance=Resistance(
            a_n=resistance.a_n * force_scale,
            b_n_per_mps=resistance.b_n_per_mps * force_scale / scale,
            c_n_per_mps2=resistance.c_n_per_mps2 * force_scale / scale**2,
        ),
        effort=tuple(
            Effort(
                speed_mps=point.speed_mps * scale,
                effort_n=point.effort_n * force_scale * share_of_effort,
            )
            for point in vehicle.effort
        ),
        braking_mps2=vehicle.braking_mps2 * scale,
        full_brake_mps2=vehicle.full_brake_mps2 and vehicle.full_brake_mps2 * scale,
        top_speed_mps=vehicle.top_speed_mps and vehicle.top_speed_mps * scale,
    )
