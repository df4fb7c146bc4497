"""The cuts that a scenario sends over the hump."""

from typing import Annotated

from pydantic import Field

from wayside.equipment.family import ListKey
from wayside.errors import Place, PlacedError, check_known, unknown
from wayside.files.record import Id, NotNegative, Record
from wayside.site.checks import check_unique
from wayside.site.layout import Layout
from wayside.track.vehicles import CAR_LENGTH_M

from .site import YARDS, Yard

Ballast = Annotated[float, Field(ge=0.1, le=10_000)]
PUDDLE_M = 50.0


class Cut(Record):
    """Cars that roll together into one sorting track. What is left out is drawn from the seed."""

    id: Id
    track: Id
    # The earliest that it may pass the crest.
    at_s: NotNegative = 0.0
    cars: int = Field(default=1, ge=1, le=20)
    car_mass_kg: float | None = Field(default=None, ge=5_000, le=200_000)
    resistance_n_per_kn: float | None = Field(default=None, ge=0, le=10)


class TrackState(Record):
    """A sorting track at the start of the run."""

    id: Id
    # To the first axle of the cars that stand in it. Left out, the track is empty.
    free_m: float | None = Field(default=None, ge=5)
    ballast_ohm_km: Ballast | None = None
    # Where a puddle begins.
    puddle_at_m: NotNegative | None = None


class Humping(Record):
    """The day's work, and its weather, at one yard."""

    yard: Id
    # From 1 (soaked) to 100 (dry), for each track that does not give its own.
    ballast_ohm_km: Ballast = 20.0
    # Less than zero is a wind from behind.
    headwind_mps: float = Field(default=0.0, ge=-20, le=20)
    # One sigma each: how far resistance changes after it is measured, and the retarder's miss.
    wander_n_per_kn: float = Field(default=0.1, ge=0, le=2)
    release_error_mps: float = Field(default=0.05, ge=0, le=1)
    # Left out, these three are 1, 0 and 0, or in `service` conditions are drawn.
    meter_gain: float | None = Field(default=None, ge=0.8, le=1.2)
    # The reactance inside the steel, over its resistance. Zero is rails with no skin effect in it.
    inner_reactance_share: float | None = Field(default=None, ge=0, le=1)
    # The chance that a track has a puddle.
    puddle_share: float | None = Field(default=None, ge=0, le=1)
    # Whether the maintainer has the sensor calibrated on each track that is empty.
    calibrate: bool = True
    tracks: tuple[TrackState, ...] = ()
    cuts: tuple[Cut, ...] = ()


def check_humping(scenario: Record, layout: Layout) -> None:
    """Raise `PlacedError` at the first entry that does not fit the site."""
    yards, humping = YARDS.by_id(layout), HUMPING.of(scenario)
    for index, work in enumerate(humping):
        if work.yard not in yards:
            cause = unknown("yard", work.yard, yards) if yards else "the site has no yard"
            raise PlacedError(("humping", index, "yard"), cause)
        _check_tracks(("humping", index), work, yards[work.yard])
    worked = [(("humping", index, "yard"), work.yard) for index, work in enumerate(humping)]
    check_unique(worked, "the yard {!r} is listed twice")
    cuts = [
        (("humping", index, "cuts", number, "id"), cut.id)
        for index, work in enumerate(humping)
        for number, cut in enumerate(work.cuts)
    ]
    check_unique(cuts, "the cut {!r} is listed twice")


def _check_tracks(place: Place, work: Humping, yard: Yard) -> None:
    lengths_m = {track.id: track.length_m for track in yard.tracks}

    def check_room(entry: Place, track_key: str, track: str, key: str, needed_m: float) -> None:
        check_known("sorting track", track, lengths_m, (*entry, track_key))
        if needed_m > lengths_m[track]:
            cause = f"{needed_m:g} m is more than {track!r}, which is {lengths_m[track]:g} m long"
            raise PlacedError((*entry, key), cause)

    for number, state in enumerate(work.tracks):
        entry = (*place, "tracks", number)
        check_room(entry, "id", state.id, "free_m", state.free_m or 0)
        check_room(entry, "id", state.id, "puddle_at_m", state.puddle_at_m or 0)
    for number, cut in enumerate(work.cuts):
        check_room((*place, "cuts", number), "track", cut.track, "cars", cut.cars * CAR_LENGTH_M)
    ids = [((*place, "tracks", number, "id"), state.id) for number, state in enumerate(work.tracks)]
    check_unique(ids, "the track {!r} is listed twice")


HUMPING = ListKey("humping", Humping, check_humping)
