"""A one-way line through a platform and a loop, with each kind of signal and a level crossing.

West --A1>--A2>--HR--H>--(Z--Y)--PW--platform--B>--PE--(X--road--F>-- East
                                   \\-(D--loop--C>--/
"""

from wayside.site.layout import Layout
from wayside.site.model import Site

# Each section, with its track and where it starts. The first of a track has no head before it.
_SECTIONS = {
    "w": {
        "w1": 0,
        "w2": 800,
        "w2b": 900,
        "w3": 1600,
        "w3b": 1700,
        "w4": 2800,
        "w5": 2860,
        "pw": 2950,
    },
    "platform": {"plat": 50, "pe": 350},
    "loop": {"loop": 50, "": 350},
    "e": {"e1": 60, "road": 250, "e2": 350, "e3": 600},
}
_SIGNALS = [
    ("A1", "w", 795, "up", {"automatic": True, "aspects": 4}),
    ("A2", "w", 1595, "up", {"automatic": True}),
    ("HR", "w", 2100, "up", {"kind": "distant"}),
    ("H", "w", 2795, "up", {"calling_on": True}),
    ("Z", "w", 2865, "down", {"kind": "shunt"}),
    ("Y", "w", 2945, "up", {"kind": "shunt"}),
    ("B", "platform", 345, "up", {"shunt": True}),
    ("C", "loop", 345, "up", {}),
    ("D", "loop", 55, "down", {"kind": "shunt"}),
    ("X", "e", 65, "down", {"kind": "shunt"}),
    ("F", "e", 595, "up", {}),
]


def whole_station(**crossing):
    spots = [(name, track, at_m) for track, on in _SECTIONS.items() for name, at_m in on.items()]
    site = {
        "wayside_site": 1,
        "name": "whole",
        "settings": {"line_speed_mps": 20},
        "tracks": [
            {"id": "w", "length_m": 3000, "direction": "up"},
            {"id": "platform", "length_m": 400},
            {"id": "loop", "length_m": 400},
            {"id": "e", "length_m": 1200, "direction": "up"},
        ],
        "points": [
            {"id": "PW", "toe": "w.end", "normal": "platform.begin", "reverse": "loop.begin"},
            {"id": "PE", "toe": "e.begin", "normal": "platform.end", "reverse": "loop.end"},
        ],
        "ends": [
            {"id": "West", "at": "w.begin", "use": "entry"},
            {"id": "East", "at": "e.end", "use": "exit"},
        ],
        "heads": [{"id": f"{t}{at_m}", "track": t, "at_m": at_m} for _, t, at_m in spots if at_m],
        "sections": [{"id": name, "track": t, "at_m": at_m + 1} for name, t, at_m in spots if name],
        "signals": [
            {"id": name, "track": track, "at_m": at_m, "direction": way, **more}
            for name, track, at_m, way, more in _SIGNALS
        ],
        "platforms": [{"id": "P1", "track": "platform", "from_m": 100, "to_m": 300}],
        "level_crossings": [
            {"id": "R", "track": "e", "at_m": 300, "worked_by": "route"} | crossing
        ],
    }
    return Layout(Site.model_validate(site))
