"""A one-way line through a platform, with each kind of signal and a trapped siding.

         W> A> D>    H>   <L  G>  P   <R          S>
    West |-----------line---------+------plat--------|--out--| East
                                   \\
                                    spur--T--<Y--siding--] Buffer

W and A have four aspects, and D is H's distant. H can also shunt and call on. G, R and Y are shunt
signals, and L is the limit of a shunt. Trains may only go up `line` and `out`.
"""

from wayside.site.layout import Layout
from wayside.site.model import Site

# The tracks of a journey, as a `Scene` takes them.
THROUGH, INTO_SIDING = ("line", "plat", "out"), ("line", "spur", "siding")
BACK, FROM_SIDING = ("-plat", "-line"), ("-siding", "-spur", "-line")

_SIGNALS = {
    "W": ("line", 0, "up", {"aspects": 4}),
    "A": ("line", 150, "up", {"aspects": 4}),
    "D": ("line", 200, "up", {"kind": "distant"}),
    "H": ("line", 300, "up", {"shunt": True, "calling_on": True}),
    "L": ("line", 340, "down", {}),
    "G": ("line", 460, "up", {"kind": "shunt"}),
    "R": ("plat", 40, "down", {"kind": "shunt"}),
    "S": ("plat", 200, "up", {"overlap_m": 80}),
    "Y": ("siding", 10, "down", {"kind": "shunt"}),
}
_HEADS = {"line": (0, 150, 300, 340, 460), "plat": (40, 200), "out": (40, 80), "spur": (30,)}
_SECTIONS = {
    "First": ("line", 100),
    "Second": ("line", 200),
    "Home": ("line", 320),
    "Neck": ("line", 400),
    "Junction": ("line", 480),
    "Platform": ("plat", 100),
    "Near": ("out", 20),
    "Far": ("out", 60),
    "Beyond": ("out", 100),
    "Trap": ("siding", 5),
    "Siding": ("siding", 50),
}


def halt(signals=(), **changes):
    """`signals` gives keys to change, by signal."""
    heads = [(track, at_m) for track, spots_m in _HEADS.items() for at_m in spots_m]
    site = {
        "wayside_site": 1,
        "name": "halt",
        "settings": {"line_speed_mps": 10, "interlocking": {"overlap_m": 30, "point_throw_s": 1}},
        "tracks": [
            {"id": "line", "length_m": 500, "direction": "up"},
            {"id": "plat", "length_m": 220},
            {"id": "out", "length_m": 150, "direction": "up"},
            {"id": "spur", "length_m": 50},
            {"id": "siding", "length_m": 150},
        ],
        "points": [{"id": "P", "toe": "line.end", "normal": "plat.begin", "reverse": "spur.begin"}],
        "traps": [{"id": "T", "kind": "trap_points", "toe": "siding.begin", "heel": "spur.end"}],
        "joints": [{"a": "plat.end", "b": "out.begin"}],
        "ends": [
            {"id": "West", "at": "line.begin", "use": "entry"},
            {"id": "East", "at": "out.end", "use": "exit"},
            {"id": "Buffer", "at": "siding.end", "open": False},
        ],
        "heads": [{"id": f"{t}{m}", "track": t, "at_m": m} for t, m in (*heads, ("siding", 10))],
        "sections": [{"id": name, "track": t, "at_m": m} for name, (t, m) in _SECTIONS.items()],
        "signals": [
            {"id": name, "track": track, "at_m": at_m, "direction": way}
            | keys
            | dict(signals).get(name, {})
            for name, (track, at_m, way, keys) in _SIGNALS.items()
        ],
        "platforms": [{"id": "PL", "track": "plat", "from_m": 50, "to_m": 190}],
    }
    return Layout(Site.model_validate(site | changes))
