"""The flaws that a scenario gives to the position cables. No device is told any of them."""

from pydantic import Field

from wayside.equipment.family import ListKey
from wayside.errors import PlacedError, check_known
from wayside.files.record import Id, Record
from wayside.site.checks import check_unique
from wayside.site.layout import Layout

from .site import CABLE


class CableFlaws(Record):
    """One platform's cable. What is left out is ideal, or in `service` drawn from the seed."""

    platform: Id
    # The share by which the cable is longer than the site says, about its centre.
    pitch_error: float | None = Field(default=None, ge=-0.05, le=0.05)
    # How much further along the track than the site says each outermost crossing lies.
    first_error_m: float | None = Field(default=None, ge=-1, le=1)
    last_error_m: float | None = Field(default=None, ge=-1, le=1)
    # How far the crossings between those lie from their even places (one sigma).
    scatter_m: float | None = Field(default=None, ge=0, le=0.02)
    # What a train hears over this cable. The strength is a multiple of the carrier's.
    transients_per_s: float | None = Field(default=None, ge=0, le=2_000)
    transient_strength: float = Field(default=3.0, gt=0, le=100)
    transient_s: float = Field(default=0.0005, ge=0.0001, le=0.02)


def check_cables(scenario: Record, layout: Layout) -> None:
    """Raise `PlacedError` at the first entry that does not fit the site."""
    platforms = {platform.id: platform for platform in layout.site.platforms}
    cables = CABLES.of(scenario)
    for index, flaws in enumerate(cables):
        place = ("cables", index, "platform")
        check_known("platform", flaws.platform, platforms, place)
        stated = CABLE.of(layout.settings).crossings_of(platforms[flaws.platform])
        if stated is None:
            raise PlacedError(place, f"the platform {flaws.platform!r} has no cable")
        shortened_m = (flaws.first_error_m or 0.0) - (flaws.last_error_m or 0.0)
        if shortened_m > (stated.last_m - stated.first_m) / 2:
            cause = "first_error_m and last_error_m take away more than half of the cable"
            raise PlacedError(("cables", index), cause)
    listed = [(("cables", index, "platform"), one.platform) for index, one in enumerate(cables)]
    check_unique(listed, "the platform {!r} is listed twice")


CABLES = ListKey("cables", CableFlaws, check_cables)
