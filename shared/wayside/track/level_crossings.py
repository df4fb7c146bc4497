"""Where a road crosses the railway."""

from typing import Literal

from wayside.files.record import Id, NotNegative, Positive, Record
from wayside.track.plan import Located


class Spot(Record):
    """Where the middle of a road crosses one track."""

    track: Id
    at_m: NotNegative


class LevelCrossing(Located):
    """A road over one track, and over those in `also`."""

    also: tuple[Spot, ...] = ()
    # Whether approaching trains strike it in, or the interlocking closes it with each route.
    worked_by: Literal["trains", "route"] = "trains"
    width_m: Positive = 8.0
    # The least time from the start of the lights to a train's reaching the road.
    warning_s: Positive = 27.0
    # How long the lights show before the barriers fall, and the most that those take either way.
    lights_s: NotNegative = 5.0
    barrier_s: Positive = 8.0
    # The road stays closed for a train that is seen to be due sooner than this after it would open.
    least_open_s: NotNegative = 10.0
    # The sections that strike it in, used as given. Without them, they follow from the track.
    strike_in: tuple[Id, ...] | None = None

    @property
    def spots(self) -> tuple[Spot, ...]:
        return (Spot(track=self.track, at_m=self.at_m), *self.also)
