"""A very small railway, so that a whole run is quick.

                    A     P
    West |----W----|---J--+--|---M---| Main
                           \\
                            -|---B---| Branch
"""

import json

from wayside.scenario.checks import checked_scenario
from wayside.scenario.model import Scenario
from wayside.site.layout import Layout
from wayside.site.model import Site
from wayside.wire.wiring import Wiring

SITE = {
    "wayside_site": 1,
    "name": "fork",
    "settings": {"line_speed_mps": 15, "interlocking": {"overlap_m": 0, "point_throw_s": 1}},
    "tracks": [
        {"id": "stem", "length_m": 150},
        {"id": "main", "length_m": 80},
        {"id": "branch", "length_m": 80},
    ],
    "points": [{"id": "P", "toe": "stem.end", "normal": "main.begin", "reverse": "branch.begin"}],
    "ends": [
        {"id": "West", "at": "stem.begin"},
        {"id": "Main", "at": "main.end"},
        {"id": "Branch", "at": "branch.end"},
    ],
    "heads": [
        {"id": "H1", "track": "stem", "at_m": 120},
        {"id": "H2", "track": "main", "at_m": 30},
        {"id": "H3", "track": "branch", "at_m": 30},
    ],
    "sections": [
        {"id": "W", "track": "stem", "at_m": 50},
        {"id": "J", "track": "stem", "at_m": 140},
        {"id": "M", "track": "main", "at_m": 50},
        {"id": "B", "track": "branch", "at_m": 50},
    ],
    "signals": [{"id": "A", "track": "stem", "at_m": 115, "direction": "up"}],
}
ONE_TRAIN = [{"id": "T1", "from": "West", "to": "Branch", "cars": 2, "entry_speed_mps": 8}]


def fork_layout(**changes):
    return Layout(Site.model_validate(SITE | changes))


def fork_run(**entries):
    """A checked scenario, and the layout."""
    layout = fork_layout()
    scenario = Scenario.model_validate(_scenario(entries))
    return checked_scenario(scenario, Wiring(layout)), layout


def write_fork(folder, **entries):
    """Write the site and a scenario, and give the scenario's path."""
    (folder / "fork.json").write_text(json.dumps(SITE))
    path = folder / "run.json"
    path.write_text(json.dumps(_scenario(entries), indent=1))
    return path


def _scenario(entries):
    return {"wayside_scenario": 1, "name": "fork", "site": "fork.json"} | entries
