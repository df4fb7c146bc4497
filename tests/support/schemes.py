"""Sites that use the keys of a scheme plan, with their heads placed by rule."""

import random

from wayside.site.layout import Layout
from wayside.site.model import Site


def scheme(keys, **changes):
    """Each change is an entry's id, and keys to give it. None strikes a key, or the entry, out."""
    site = {"wayside_site": 1, "name": "scheme", "settings": {"place_heads": True}}
    for key, value in keys.items():
        if isinstance(value, list):
            kept = (entry for entry in value if changes.get(entry.get("id"), {}) is not None)
            merged = (entry | changes.get(entry.get("id"), {}) for entry in kept)
            value = [
                {key: one for key, one in entry.items() if one is not None} for entry in merged
            ]
        site[key] = value
    return Layout(Site.model_validate(site))


def tracks(**lengths_m):
    return [{"id": name, "length_m": length_m} for name, length_m in lengths_m.items()]


def signal(name, track, at_m, direction="up", **keys):
    return {"id": name, "track": track, "at_m": at_m, "direction": direction, **keys}


def plus(keys, **more):
    return keys | {key: [*keys.get(key, ()), *entries] for key, entries in more.items()}


# West -- w --A>--P1+P2---- main ----B>-------P3-- e -- East
#                  \  \-- lead --D--<G-- siding ]  /
#                   \------- loop ----C>--T-- out-/
STATION = {
    "tracks": tracks(w=900, main=600, loop=500, out=40, e=900, lead=40, siding=300),
    "points": [
        {"id": "P1", "toe": "w.end", "reverse": "loop.begin"},
        {"id": "P2", "toe": "P1.normal", "normal": "main.begin", "reverse": "lead.begin"},
        {"id": "P3", "toe": "e.begin", "normal": "main.end", "reverse": "out.end"},
    ],
    "traps": [
        {"id": "T", "toe": "loop.end", "heel": "out.begin"},
        {"id": "D", "kind": "derailer", "toe": "siding.begin", "heel": "lead.end"},
    ],
    "ends": [
        {"id": "West", "at": "w.begin"},
        {"id": "East", "at": "e.end"},
        {"id": "Stop", "at": "siding.end", "open": False},
    ],
    "signals": [
        signal("A", "w", 800),
        signal("B", "main", 500),
        signal("C", "loop", 480, overlap_m=20),
        signal("G", "siding", 15, "down"),
    ],
    "platforms": [{"id": "PL", "track": "main", "from_m": 200, "to_m": 400, "cable": False}],
}

# In -- line --A>-----B>-- Out
BLOCK = {
    "tracks": [{"id": "line", "length_m": 3000, "direction": "up"}],
    "ends": [{"id": "In", "at": "line.begin"}, {"id": "Out", "at": "line.end"}],
    "signals": [signal("A", "line", 1000), signal("B", "line", 2000)],
}


def tangled_scheme(seed):
    """Points and traps joined at random, some directly, with any kind of signal and overlap."""
    draw = random.Random(seed)
    lengths_m = {f"t{n}": draw.choice((35, 70, 200, 400)) for n in range(draw.randint(5, 9))}
    ends = [f"{track}.{side}" for track in lengths_m for side in ("begin", "end")]
    draw.shuffle(ends)
    keys = {"tracks": tracks(**lengths_m), "points": [], "traps": [], "signals": []}
    while len(ends) > 5:
        is_trap = draw.random() < 0.45
        entry = {"id": f"J{len(keys['points']) + len(keys['traps'])}"}
        legs = ["toe", "heel"] if is_trap else ["toe", "normal", "reverse"]
        draw.shuffle(legs)
        entry |= {leg: ends.pop() for leg in legs[1:]}
        if draw.random() < 0.25 and len(ends) > 5:
            ends.append(f"{entry['id']}.{legs[0]}")
            keys["traps" if is_trap else "points"].append(entry)
            continue
        keys["traps" if is_trap else "points"].append(entry | {legs[0]: ends.pop()})
    for track, length_m in lengths_m.items():
        for at_m, direction in ((15, "down"), (length_m - 15, "up"), (length_m / 2, "up")):
            if draw.random() < 0.4 and length_m > 50:
                kind = draw.choice(
                    ({"kind": "shunt"}, {}, {"overlap_m": draw.choice((0, 20, 150))})
                )
                keys["signals"].append(
                    signal(f"S{len(keys['signals'])}", track, at_m, direction, **kind)
                )
    return keys
