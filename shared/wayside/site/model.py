"""The site file."""

from typing import Annotated

from pydantic import Field

from wayside.files.record import Entries, Id, Record
from wayside.files.version import readable_up_to
from wayside.routes.table import TableRoute
from wayside.site.drivers import DriverEntry
from wayside.site.settings import Settings
from wayside.track.plan import Crossing, End, Head, Joint, Points, SectionLabel, Signal, Track
from wayside.track.platforms import Onboard, Platform
from wayside_services.equipment.hump_yard.site import Yard

SITE_FORMAT = 1


class Site(Record):
    """A railway as its file states it. `Layout` checks it and works out the rest."""

    wayside_site: Annotated[int, readable_up_to(SITE_FORMAT)]
    name: Id
    description: str = ""
    settings: Settings = Field(default_factory=Settings)
    tracks: Entries[Track] = ()
    joints: Entries[Joint] = ()
    points: Entries[Points] = ()
    crossings: Entries[Crossing] = ()
    ends: Entries[End] = ()
    heads: Entries[Head] = ()
    sections: Entries[SectionLabel] = ()
    signals: Entries[Signal] = ()
    platforms: Entries[Platform] = ()
    onboard: Entries[Onboard] = ()
    yards: Entries[Yard] = ()
    drivers: Entries[DriverEntry] = ()
    # The user's own control table, used as given. Without one it is compiled from the track.
    table: Entries[TableRoute] | None = None
