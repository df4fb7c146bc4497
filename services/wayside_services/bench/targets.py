"""A site and a scenario from a name, a file or plain data, with a sweep's changes."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from wayside.equipment.installed import installed
from wayside.errors import InputError
from wayside.files.document import Document
from wayside.files.speed_units import other_spellings
from wayside.scenario.checks import checked_scenario
from wayside.scenario.model import Scenario
from wayside.scenario.timetable import with_timetable
from wayside.site.layout import Layout
from wayside.site.load import layout_of
from wayside.wire.wiring import Wiring
from wayside_services.examples import SCENARIOS, SITES
from wayside_services.examples.layouts import open_layout
from wayside_services.examples.scenario_files import is_scenario_file, open_scenario, scenario_on

Data = Mapping[str, Any]
# A bundled name, a file, a loaded layout, or what such a file would hold.
Target = str | PathLike[str] | Layout | Data


def is_scenario(target: Target, traffic: int | None) -> bool:
    """A bundled site and its scenario share a name. Traffic means the site."""
    if isinstance(target, Layout | Mapping):
        return isinstance(target, Mapping) and "wayside_scenario" in target
    name = str(target)
    if Path(name).is_file():
        return is_scenario_file(name)
    return name not in SITES or (name in SCENARIOS and traffic is None)


def open_target(
    site: Target | None, scenario: Target | None, settings: Data, changes: Data
) -> tuple[Scenario, Layout]:
    """`settings` is laid over the site's, and `changes` over the scenario."""
    if site is not None and scenario is None:
        layout = _open_site(site)
        run = scenario_on(layout)
    elif site is not None or scenario is None:
        raise InputError("give either a site or `scenario=`")
    elif isinstance(scenario, Mapping):
        document = _scenario_document(scenario)
        with document.blame():
            run = Scenario.model_validate(document.data)
        layout = open_layout(run.site)
    elif isinstance(scenario, Layout):
        raise InputError("`scenario=` is a layout; give it as the site")
    else:
        run, layout = open_scenario(str(scenario))
    if settings:
        layout = _open_site(_merged(layout.site.model_dump(mode="json"), {"settings": settings}))
    data = _merged(run.model_dump(mode="json", by_alias=True, exclude_unset=True), changes)
    document = _scenario_document(data)
    with document.blame():
        if "site" in changes:
            raise InputError("`changes=` cannot name another site; give that as the target")
        run = checked_scenario(Scenario.model_validate(document.data), Wiring(layout))
    if "traffic" in changes and not layout.site.tracks:
        raise InputError(f"{layout.site.name} has no track for trains to run on")
    parts: tuple[object, ...] = (run.trains, run.traffic, run.requests, run.faults, run.expect)
    parts += tuple(key.of(run) for key in installed().scenario_keys.values())
    if changes.keys() - {"seed"} and not any(parts):
        raise InputError("`changes=` leaves nothing to run; list some trains in it")
    return run, layout


def _scenario_document(data: Data) -> Document:
    return with_timetable(Document(Path("the scenario"), dict(data)), Path())


def _open_site(site: Target) -> Layout:
    if isinstance(site, Mapping):
        return layout_of(Document(Path("the site"), dict(site)))
    return site if isinstance(site, Layout) else open_layout(str(site))


def _merged(base: Any, over: Any) -> Any:
    """Mappings are merged key by key. Anything else, a list too, is replaced."""
    if isinstance(base, Mapping) and isinstance(over, Mapping):
        # A speed in another unit takes the place of the one in m/s.
        kept = {key: base[key] for key in base if over.keys().isdisjoint(other_spellings(key))}
        return {**kept, **{key: _merged(base.get(key), value) for key, value in over.items()}}
    return over
