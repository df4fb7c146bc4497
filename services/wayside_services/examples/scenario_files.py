"""Finds a scenario by path or by a bundled one's name, or makes one for a bare layout."""

from pathlib import Path

from wayside.errors import InputError, unknown
from wayside.scenario.load import load_scenario
from wayside.scenario.model import SCENARIO_FORMAT, Scenario
from wayside.scenario.script import Tolerances
from wayside.scenario.trains import Traffic
from wayside.site.layout import Layout
from wayside.site.load import holds_scenario
from wayside_services.examples import SCENARIOS
from wayside_services.examples.layouts import open_layout


def is_scenario_file(name: str) -> bool:
    return Path(name).is_file() and holds_scenario(name)


def open_scenario(name: str) -> tuple[Scenario, Layout]:
    """A file wins over a bundled scenario of the same name."""
    path = Path(name)
    if path.is_file():
        if not holds_scenario(path):
            open_layout(name)
            raise InputError(f"{path} is a layout and has no trains; add --traffic N")
        return load_scenario(path, open_layout)
    if name in SCENARIOS:
        return load_scenario(SCENARIOS[name], open_layout)
    if path.is_dir():
        raise InputError(f"{path}: this is a folder, and a file is needed")
    if path.suffix or len(path.parts) > 1:
        raise InputError(f"{path}: no such file")
    raise InputError(unknown("scenario", name, SCENARIOS))


def open_run(target: str, traffic: int | None) -> tuple[Scenario, Layout]:
    """A scenario; or with `traffic`, a scenario file or a layout."""
    if traffic is None:
        return open_scenario(target)
    if is_scenario_file(target):
        scenario, layout = open_scenario(target)
        return scenario.model_copy(update={"traffic": Traffic(trains=traffic)}), layout
    layout = open_layout(target)
    if not layout.site.tracks:
        raise InputError(f"{target} has no track for trains to run on")
    return scenario_on(layout, traffic), layout


def open_live(name: str, timetable: bool, traffic: int | None) -> tuple[Scenario, Layout]:
    """A railway that runs until it is stopped. A scenario's trains come again and again."""
    if timetable or is_scenario_file(name):
        scenario, layout = open_scenario(name)
    else:
        layout = open_layout(name)
        scenario = scenario_on(layout)
    changes = {
        "repeat": True,
        "expect": (),
        "tolerances": Tolerances(),
        "traffic": Traffic(trains=traffic) if traffic else scenario.traffic,
    }
    return scenario.model_copy(update=changes), layout


def scenario_on(layout: Layout, trains: int = 0, seed: int = 1) -> Scenario:
    """Seeded traffic, or an empty railway."""
    return Scenario(
        wayside_scenario=SCENARIO_FORMAT,
        name=layout.site.name,
        site=layout.site.name,
        seed=seed,
        traffic=Traffic(trains=trains) if trains else None,
    )
