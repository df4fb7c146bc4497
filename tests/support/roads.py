"""Small railways with a level crossing X. Heads are |, and the road is #.

    single   West |-W2-|-W1-|X#|-E1-|-E2-| East
    double   UpIn |-U2-|-U1-|UX#|-U0-| UpOut, and the same turned round for the Down line

At 10 m/s a train must be seen 186 m before the middle of the road.
"""

from wayside.scenario.checks import checked_scenario
from wayside.scenario.model import Scenario
from wayside.site.layout import Layout
from wayside.site.model import Site
from wayside.wire.wiring import Wiring

ROAD = {"id": "X", "at_m": 400, "warning_s": 15, "lights_s": 3, "barrier_s": 5}
_COMMON = {
    "wayside_site": 1,
    "name": "road",
    "settings": {"line_speed_mps": 10, "interlocking": {"overlap_m": 0}},
}


def _cut(track, heads_m, names):
    heads = [{"id": f"{track}{at_m}", "track": track, "at_m": at_m} for at_m in heads_m]
    spots_m = zip(names, (0, *heads_m), strict=True)
    return heads, [{"id": name, "track": track, "at_m": at_m + 1} for name, at_m in spots_m]


def signal(name, at_m, direction, track="line", **more):
    return {"id": name, "track": track, "at_m": at_m, "direction": direction, **more}


def single_site(road=(), **changes):
    heads, sections = _cut("line", (200, 385, 415, 600), ("W2", "W1", "X", "E1", "E2"))
    return _COMMON | {
        "tracks": [{"id": "line", "length_m": 800}],
        "ends": [{"id": "West", "at": "line.begin"}, {"id": "East", "at": "line.end"}],
        "heads": heads,
        "sections": sections,
        "level_crossings": [ROAD | {"track": "line"} | dict(road)],
        **changes,
    }


def double_site(road=(), **changes):
    up = _cut("up", (200, 385, 415), ("U2", "U1", "UX", "U0"))
    down = _cut("down", (385, 415, 600), ("D0", "DX", "D1", "D2"))
    also = [{"track": "down", "at_m": 400}]
    return _COMMON | {
        "tracks": [{"id": way, "length_m": 800, "direction": way} for way in ("up", "down")],
        "ends": [
            {"id": "UpIn", "at": "up.begin"},
            {"id": "UpOut", "at": "up.end"},
            {"id": "DownIn", "at": "down.end"},
            {"id": "DownOut", "at": "down.begin"},
        ],
        "heads": up[0] + down[0],
        "sections": up[1] + down[1],
        "level_crossings": [ROAD | {"track": "up", "also": also} | dict(road)],
        **changes,
    }


def layout_of(site):
    return Layout(Site.model_validate(site))


def train(name, origin, destination, at_s=15, **more):
    journey = {"from": origin, "to": destination}
    return {"id": name, "cars": 2, "at_s": at_s, "entry_speed_mps": 10, **journey, **more}


def road_run(site, **entries):
    """A checked scenario, and the layout."""
    layout = layout_of(site)
    given = {"wayside_scenario": 1, "name": "road", "site": "road.json"} | entries
    return checked_scenario(Scenario.model_validate(given), Wiring(layout)), layout


def spur_site(**changes):
    """Worked by routes, with a buffer stop in the east. A train that turns there next meets B."""
    ends = [{"id": "West", "at": "line.begin"}, {"id": "Stop", "at": "line.end", "open": False}]
    given = {"ends": ends, "signals": [signal("B", 205, "down")]}
    return single_site({"worked_by": "route"}, **given | changes)
