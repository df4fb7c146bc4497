"""Layouts for the interlocking's tests, written as tersely as the site format allows."""

import random

from wayside.site.layout import Layout
from wayside.site.model import Site


def build(tracks, points=(), crossings=(), heads="", signals="", closed=(), **settings):
    """`heads` is `track@m ...`, `signals` is `ID:track@m>` or `<`; each signal gets a head.

    Points are (id, toe, normal, reverse[, linked to]). Sections take the names that Wayside gives.
    """
    spots = [tuple(spot.split("@")) for spot in heads.split()]
    posts = []
    for text in signals.split():
        name, _, spot = text[:-1].partition(":")
        track, at_m = spot.split("@")
        spots.append((track, at_m))
        direction = "up" if text[-1] == ">" else "down"
        posts.append({"id": name, "track": track, "at_m": at_m, "direction": direction})
    site = {
        "wayside_site": 1,
        "name": "test",
        "settings": {"line_speed_mps": 15, "interlocking": settings},
        "tracks": [{"id": name, "length_m": length_m} for name, length_m in tracks.items()],
        "points": [
            dict(zip(("id", "toe", "normal", "reverse", "linked_to"), legs, strict=False))
            for legs in points
        ],
        "crossings": [
            dict(zip(("id", "kind", "a1", "b1", "a2", "b2"), legs, strict=True))
            for legs in crossings
        ],
        "ends": [{"id": f"stop-{end}", "at": end, "open": False} for end in closed],
        "heads": [
            {"id": f"{track}@{at_m}", "track": track, "at_m": at_m}
            for track, at_m in dict.fromkeys(spots)
        ],
        "signals": posts,
    }
    return Layout(Site.model_validate(site))


def passing_loop():
    """w ---W>--+--<A1-- main --B1>--+--<E--- e
    \\-<A2-- loop --B2>-/
    """
    return build(
        {"w": 900, "main": 400, "loop": 400, "e": 900},
        [("PW", "w.end", "main.begin", "loop.begin"), ("PE", "e.begin", "main.end", "loop.end")],
        heads="w@400 e@500 main@200",
        signals="W:w@870> E:e@30< A1:main@30< A2:loop@30< B1:main@370> B2:loop@370>",
    )


def terminus():
    """w ---S>--+--<D1-- one ]   and the same for `two`. The last 10 m of `one` is a section."""
    return build(
        {"w": 900, "one": 300, "two": 300},
        [("P", "w.end", "one.begin", "two.begin")],
        heads="w@400 one@290",
        signals="S:w@870> D1:one@30< D2:two@30<",
        closed=("one.end", "two.end"),
    )


def crossing(kind, linked=False):
    """Lines a1-b1 and a2-b2 cross at X. Line b2 then divides at P, which may be linked to X.b."""
    return build(
        {"a1": 600, "a2": 600, "b1": 200, "b2": 200, "c": 100, "d": 100},
        [("P", "b2.end", "c.begin", "d.begin", *(["X.b"] if linked else []))],
        [("X", kind, "a1.end", "b1.begin", "a2.end", "b2.begin")],
        heads="b1@30 b2@30 c@30 d@30",
        signals="S1:a1@570> S2:a2@570>",
    )


def double_track():
    """Two lines, joined by a crossover whose ends P1 and P2 are not linked."""
    return build(
        {"w1": 600, "e1": 300, "w2": 660, "e2": 240, "link": 60},
        [("P1", "w1.end", "e1.begin", "link.begin"), ("P2", "e2.begin", "w2.end", "link.end")],
        heads="link@30 e1@100 e2@40",
        signals="A:w1@570> B:w2@570>",
    )


def single_line():
    """One track, with signals both ways at 1000 m and 2000 m."""
    return build({"t": 3000}, signals="U1:t@1000> U2:t@2000> D2:t@2000< D1:t@1000<")


def tangle(seed):
    """Points, diamonds and slips joined at random, with loops, stray heads and odd signals."""
    draw = random.Random(seed)
    tracks = {f"t{number}": draw.choice((20, 60, 300)) for number in range(draw.randint(3, 8))}
    ends = [f"{track}.{side}" for track in tracks for side in ("begin", "end")]
    draw.shuffle(ends)
    points, crossings = [], []
    while len(ends) > 5:
        if draw.random() < 0.75:
            link = [points[-1][0]] if points and draw.random() < 0.3 else []
            points.append((f"P{len(points)}", ends.pop(), ends.pop(), ends.pop(), *link))
        else:
            kind = draw.choice(("diamond", "single_slip", "double_slip"))
            crossings.append((f"X{len(crossings)}", kind, *(ends.pop() for _ in range(4))))
    heads, signals = [], []
    for track, length_m in tracks.items():
        for at_m in (5, length_m - 5):
            heads += [f"{track}@{at_m}"] * (draw.random() < 0.7)
            for way in "<>":
                signals += [f"S{len(signals)}:{track}@{at_m}{way}"] * (draw.random() < 0.25)
    closed = [end for end in ends if draw.random() < 0.3]
    return build(tracks, points, crossings, " ".join(heads), " ".join(signals), closed)


def big_station(platforms, lines):
    """Each line at each end reaches each platform by ladders: 4 x lines x platforms routes."""
    tracks = {f"p{number}": 400 for number in range(platforms)}
    points, heads = [], []
    signals = [f"{w}{p}:{p}@{at}" for p in tracks for w, at in (("A", "30<"), ("B", "370>"))]
    for side, platform_end in (("w", "begin"), ("e", "end")):
        tracks |= {f"{side}{number}": 1500 for number in range(lines)} | {f"{side}neck": 40}
        signals += [f"H{side}{number}:{side}{number}@1470>" for number in range(lines)]
        heads.append(f"{side}neck@20")
        fans = (
            ("l", f"{side}neck.begin", [f"{side}{number}.end" for number in range(lines)]),
            ("p", f"{side}neck.end", [f"p{number}.{platform_end}" for number in range(platforms)]),
        )
        for fan, toe, legs in fans:
            for number, leg in enumerate(legs[:-2]):
                link = f"{side}{fan}link{number}"
                tracks[link] = 40
                heads.append(f"{link}@20")
                points.append((f"P{side}{fan}{number}", toe, f"{link}.begin", leg))
                toe = f"{link}.end"
            points.append((f"P{side}{fan}", toe, *legs[-2:]))
    return build(tracks, points, (), " ".join(heads), " ".join(signals))
