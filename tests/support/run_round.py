"""A station where trains can turn, split, join and run round, and a hauled train for it."""

from wayside.site.layout import Layout
from wayside.site.model import Site

LOCOMOTIVE = {
    "id": "loco",
    "length_m": 15,
    "mass_kg": 80_000,
    "axles_m": [1.5, 4, 9, 13],
    "effort": [{"speed_mps": 0, "effort_n": 120_000}],
    "braking_mps2": 0.7,
    "full_brake_mps2": 1.3,
}
COACHES = {
    "id": "coach",
    "count": 2,
    "length_m": 16,
    "mass_kg": 30_000,
    "axles_m": [2, 13.5],
    "braking_mps2": 0.7,
    "full_brake_mps2": 1.3,
}
HAULED = {"vehicles": [LOCOMOTIVE, COACHES]}


def signal(name, track, at_m, direction, **more):
    return {"id": name, "track": track, "at_m": at_m, "direction": direction, **more}


def site_of(tracks, signals, heads=(), **more):
    """Each main and shunt signal stands on its head. `heads` are further (track, at_m)."""
    spots = {(one["track"], one["at_m"]) for one in signals if one.get("kind") != "distant"}
    site = {
        "wayside_site": 1,
        "name": "test",
        "tracks": [
            {"id": name, **(track if isinstance(track, dict) else {"length_m": track})}
            for name, track in tracks.items()
        ],
        "signals": signals,
        "heads": [
            {"id": f"{track}@{at_m}", "track": track, "at_m": at_m}
            for track, at_m in sorted({*spots, *heads})
        ],
    }
    return Layout(Site.model_validate(site | more))


def station(permille=0, cable=False, heads=(), **more):
    """West |-- <AW -- HW> --+-- <MW == P == ME> --+-- <HE -- AE> --| East
    \\-(LW -- loop -- LE)-/
    """
    lesser = {"shunt": True, "calling_on": True}
    gradients = [{"from_m": 0, "to_m": 300, "permille": permille}]
    return site_of(
        {"west": 300, "main": {"length_m": 300, "gradients": gradients}, "loop": 300, "east": 300},
        [
            signal("AW", "west", 130, "down"),
            signal("HW", "west", 240, "up", **lesser),
            signal("MW", "main", 30, "down", shunt=True),
            signal("ME", "main", 270, "up", shunt=True),
            signal("LW", "loop", 30, "down", kind="shunt"),
            signal("LE", "loop", 270, "up", kind="shunt"),
            signal("HE", "east", 60, "down", **lesser),
            signal("AE", "east", 170, "up"),
        ],
        heads,
        points=[
            {"id": "PW", "toe": "west.end", "normal": "main.begin", "reverse": "loop.begin"},
            {"id": "PE", "toe": "east.begin", "normal": "main.end", "reverse": "loop.end"},
        ],
        ends=[{"id": "West", "at": "west.begin"}, {"id": "East", "at": "east.end"}],
        platforms=[{"id": "P", "track": "main", "from_m": 80, "to_m": 220, "cable": cable}],
        settings={"line_speed_mps": 12, "interlocking": {"overlap_m": 20}},
        **more,
    )
