"""A family's one declaration. Every process reads it, so it names its code as `MODULE:NAME`."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from types import ModuleType
from typing import Any, Generic, TypeVar

from wayside.files.record import Record
from wayside.site.layout import Layout
from wayside.wire.terminal import Terminal

R = TypeVar("R", bound=Record)


@dataclass(frozen=True)
class ListKey(Generic[R]):
    """A list at the top of a site or scenario file.

    In a site, ids must differ and a `Located` entry must lie on its track. `check` takes the whole
    site or scenario, and raises `PlacedError` for whatever else is wrong.
    """

    name: str
    record: type[R]
    check: Callable[[Any, Layout], None] | None = None

    def of(self, site_or_scenario: Record) -> tuple[R, ...]:
        entries: tuple[R, ...] = getattr(site_or_scenario, self.name)
        return entries

    def by_id(self, layout: Layout) -> dict[str, R]:
        return {vars(entry)["id"]: entry for entry in self.of(layout.site)}

    def place(self, layout: Layout, name: str) -> tuple[str, float]:
        entry = vars(self.by_id(layout)[name])
        return entry["track"], entry["at_m"]


@dataclass(frozen=True)
class SettingsKey(Generic[R]):
    """A group under a site's `settings`. Each of its fields needs a default.

    `check` takes the whole site, and raises `PlacedError` for what does not fit these settings.
    """

    name: str
    record: type[R]
    check: Callable[[Any, Layout], None] | None = None

    def of(self, settings: Record) -> R:
        group: R = getattr(settings, self.name)
        return group


@dataclass(frozen=True)
class Element:
    """A kind of thing on the railway, such as a head. A terminal has one wire `per` element."""

    name: str
    ids: Callable[[Layout], Collection[str]] = lambda layout: ()
    # What a scenario may expect of it. It is in the first until anything is heard.
    states: tuple[str, ...] = ()
    # Names that stand for any of several states.
    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # What can be broken in it, and asked of it.
    faults: tuple[str, ...] = ()
    actions: tuple[str, ...] = ()
    # Its track, and how far along that it lies.
    place: Callable[[Layout, str], tuple[str, float]] | None = None
    # What a message calls it, where that is not its name.
    called: str = ""

    @property
    def noun(self) -> str:
        return self.called or self.name.replace("-", " ")

    @property
    def key(self) -> str:
        """As an expectation spells it."""
        return self.name.replace("-", "_")


@dataclass(frozen=True)
class DeviceKind:
    """There is one such device `per` element, with that element's id.

    It is on the wires of its own element. A wire of any other element reaches every device of the
    kind, unless `serves` gives, for that element's id, the ids of the devices that deal with it.
    """

    name: str
    load: str
    per: str
    # The id of a device that a site has just one of.
    id: str = ""
    serves: Mapping[str, Callable[[Layout, str], Iterable[str]]] = field(default_factory=dict)
    # Other families' terminals that it reads.
    reads: tuple[Terminal[Any], ...] = ()
    contract: str | None = None
    # It need not run once hardware drives all that it would say.
    replaceable: bool = False
    # The scenario holds the truth about its trains, so this is for no field device.
    reads_scenario: bool = False
    # A function of the layout and the device's id. It gives `data` in the device's data sheet.
    sheet: str | None = None


@dataclass(frozen=True)
class Family:
    """What the entry point `wayside.equipment` gives."""

    name: str
    summary: str = ""
    site_keys: tuple[ListKey[Any], ...] = ()
    settings: tuple[SettingsKey[Any], ...] = ()
    scenario_keys: tuple[ListKey[Any], ...] = ()
    elements: tuple[Element, ...] = ()
    terminals: tuple[Terminal[Any], ...] = ()
    devices: tuple[DeviceKind, ...] = ()
    # Its `Part` classes of the simulator.
    physics: tuple[str, ...] = ()
    # A sequence of `View`.
    views: str | None = None
    # A class that the referee makes from the layout, and calls with the time and each cycle's
    # changes. It gives new hazards. Our own are all in the referee, apart from any family.
    hazards: str | None = None
    # A module with `INPUTS` and `OUTPUTS`, as in `wayside.drivers`, to bind its wires to pins.
    lines: str | None = None
    # Raises `PlacedError` where its equipment cannot work on a site, whichever keys state it.
    check: Callable[[Layout], None] | None = None


def terminals_in(*modules: ModuleType) -> tuple[Terminal[Any], ...]:
    return tuple(
        one for each in modules for one in vars(each).values() if isinstance(one, Terminal)
    )
