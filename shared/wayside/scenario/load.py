"""Opens a scenario file and the site that it names."""

from collections.abc import Callable
from pathlib import Path

from wayside.files.document import read_document
from wayside.files.explain import placed_at
from wayside.scenario.checks import checked_scenario
from wayside.scenario.model import Scenario
from wayside.scenario.timetable import with_timetable
from wayside.site.layout import Layout
from wayside.wire.wiring import Wiring

# Takes the scenario's `site` and the scenario's own folder.
OpenSite = Callable[[str, Path], Layout]


def load_scenario(path: Path, open_site: OpenSite) -> tuple[Scenario, Layout]:
    """Read and check a scenario. A fault in it raises `InputError` with file and line."""
    document = with_timetable(read_document(path), path.parent)
    with document.blame():
        scenario = Scenario.model_validate(document.data)
        with placed_at("site"):
            layout = open_site(scenario.site, path.parent)
        return checked_scenario(scenario, Wiring(layout), path.parent), layout
