"""The site file."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from wayside.files.open_record import OpenRecord
from wayside.files.record import Entries, Id, entries_of
from wayside.files.version import readable_up_to
from wayside.routes.table import TableRoute
from wayside.site.drivers import DriverEntry
from wayside.site.settings import Settings
from wayside.track.level_crossings import LevelCrossing
from wayside.track.plan import Crossing, End, Head, Joint, Points, SectionLabel, Signal, Track, Trap
from wayside.track.platforms import Onboard, Platform

if TYPE_CHECKING:
    from wayside.equipment.family import Family

SITE_FORMAT = 1


class Site(OpenRecord):
    """A railway as its file states it. `Layout` checks it and works out the rest."""

    wayside_site: Annotated[int, readable_up_to(SITE_FORMAT)]
    name: Id
    description: str = ""
    settings: Settings = Field(default_factory=Settings)
    tracks: Entries[Track] = ()
    joints: Entries[Joint] = ()
    points: Entries[Points] = ()
    traps: Entries[Trap] = ()
    crossings: Entries[Crossing] = ()
    ends: Entries[End] = ()
    heads: Entries[Head] = ()
    sections: Entries[SectionLabel] = ()
    signals: Entries[Signal] = ()
    platforms: Entries[Platform] = ()
    level_crossings: Entries[LevelCrossing] = ()
    onboard: Entries[Onboard] = ()
    drivers: Entries[DriverEntry] = ()
    # The user's own control table, used as given. Without one it is compiled from the track.
    table: Entries[TableRoute] | None = None

    @classmethod
    def keys_from(cls, family: "Family") -> dict[str, tuple[Any, Any]]:
        return {key.name: (entries_of(key.record), ()) for key in family.site_keys}
