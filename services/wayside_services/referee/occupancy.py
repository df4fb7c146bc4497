"""Which train occupies each section or clearance, and since when it has been occupied."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from wayside_services.referee.body import Body
from wayside_services.referee.ground import Leg

Place = TypeVar("Place")
# Since when, and a train that is there now.
Held = tuple[float, str]


class Occupancy:
    """`axle_in` and `on` are by section. A train is also on one that lies between two axles."""

    def __init__(self) -> None:
        self.axle_in: dict[str, Held] = {}
        self.on: dict[str, Held] = {}
        self.foul_of: dict[Leg, Held] = {}

    def update(self, now_s: float, bodies: Mapping[str, Body]) -> None:
        trains = sorted(bodies.items())
        self.axle_in = _held(now_s, self.axle_in, ((t, body.sections) for t, body in trains))
        self.on = _held(now_s, self.on, ((t, body.sections | body.spanned) for t, body in trains))
        self.foul_of = _held(now_s, self.foul_of, ((t, body.fouling) for t, body in trains))


def _held(
    now_s: float, before: dict[Place, Held], places: Iterable[tuple[str, set[Place]]]
) -> dict[Place, Held]:
    return {
        place: (before[place][0] if place in before else now_s, train)
        for train, covered in places
        for place in covered
    }
