"""The site file."""

from typing import Annotated

from pydantic import Field

from wayside.files.record import Id, Record
from wayside.files.version import readable_up_to
from wayside.site.platforms import Onboard, Platform
from wayside.site.settings import Settings
from wayside.site.table import TableRoute
from wayside.site.track import Crossing, End, Head, Joint, Points, SectionLabel, Signal, Track
from wayside.site.yards import Yard

SITE_FORMAT = 1


class Site(Record):
    """A railway as its file states it. `Layout` checks it and works out the rest."""

    wayside_site: Annotated[int, readable_up_to(SITE_FORMAT)]
    name: Id
    description: str = ""
    settings: Settings = Field(default_factory=Settings)
    tracks: tuple[Track, ...] = ()
    joints: tuple[Joint, ...] = ()
    points: tuple[Points, ...] = ()
    crossings: tuple[Crossing, ...] = ()
    ends: tuple[End, ...] = ()
    heads: tuple[Head, ...] = ()
    sections: tuple[SectionLabel, ...] = ()
    signals: tuple[Signal, ...] = ()
    platforms: tuple[Platform, ...] = ()
    onboard: tuple[Onboard, ...] = ()
    yards: tuple[Yard, ...] = ()
    # The user's own control table, used as given. Without one it is compiled from the track.
    table: tuple[TableRoute, ...] | None = None
