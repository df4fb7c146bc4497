"""Small railways that are hard to dispatch. Each signal stands on its head."""

from wayside.scenario.model import Scenario
from wayside.site.layout import Layout
from wayside.site.model import Site


def railway(tracks, signals="", ends=(), buffers=(), points=(), heads="", posts="", **more):
    """`signals` reads `A:west:100:up ...`, and `heads` reads `west:50 ...`.

    `posts` are signals that get no head of their own.
    """
    masts = [text.split(":") for text in signals.split()]
    spots = {(track, float(at)) for _, track, at, _ in masts}
    spots |= {(text.split(":")[0], float(text.split(":")[1])) for text in heads.split()}
    site = {
        "wayside_site": 1,
        "name": "test",
        "tracks": [
            {"id": name, **(track if isinstance(track, dict) else {"length_m": track})}
            for name, track in tracks.items()
        ],
        "points": [
            one
            if isinstance(one, dict)
            else dict(zip(("id", "toe", "normal", "reverse"), one.split(), strict=True))
            for one in points
        ],
        "ends": [{"id": name, "at": at} for name, at in dict(ends).items()]
        + [{"id": name, "at": at, "open": False} for name, at in dict(buffers).items()],
        "heads": [{"id": f"{t}@{at:g}", "track": t, "at_m": at} for t, at in sorted(spots)],
        "signals": [
            {"id": name, "track": track, "at_m": float(at), "direction": way}
            for name, track, at, way in (*masts, *(text.split(":") for text in posts.split()))
        ],
    }
    return Layout(Site.model_validate(site | more))


def scenario_of(*trains, **more):
    return Scenario.model_validate(
        {"wayside_scenario": 1, "name": "test", "site": "test", "trains": trains, **more}
    )


def train(name, origin, destination, **more):
    return {"id": name, "from": origin, "to": destination, **more}


def single_line():
    """West |--- U1> <D1 --- U2> <D2 ---| East"""
    return railway(
        {"line": 900},
        "U1:line:300:up D1:line:300:down U2:line:600:up D2:line:600:down",
        {"West": "line.begin", "East": "line.end"},
    )


def passing_loop(loop_m=200):
    """A single line with one loop, whose starting signals are 20 m from each end."""
    far_m = loop_m - 20
    return railway(
        {"west": 500, "main": loop_m, "loop": loop_m, "east": 500},
        f"HW:west:470:up HE:east:30:down ME:main:{far_m}:up MW:main:20:down"
        f" LE:loop:{far_m}:up LW:loop:20:down",
        {"West": "west.begin", "East": "east.end"},
        points=["PW west.end main.begin loop.begin", "PE east.begin main.end loop.end"],
    )


def terminus(platform_m=200):
    """Two lines join, and run as one through a block signal each way to a buffer stop."""
    return railway(
        {"north": 200, "south": 200, "line": 300 + platform_m},
        "N:north:170:up S:south:170:up Home:line:290:up Starter:line:300:down Out:line:30:down",
        {"North": "north.begin", "South": "south.begin"},
        {"Buffer": "line.end"},
        ["P line.begin north.end south.end"],
    )


def ring(blocks=6, block_m=150):
    """A circle with signals one way round, and no way on or off."""
    return railway(
        {"ring": blocks * block_m},
        " ".join(f"R{n}:ring:{n * block_m + 100}:up" for n in range(blocks)),
        joints=[{"a": "ring.end", "b": "ring.begin"}],
    )


def balloon(loop_m=200):
    """One open end, and a loop that turns a train round."""
    return railway(
        {"stem": 400, "loop": loop_m},
        f"In:stem:370:up Round:loop:{loop_m - 20}:up",
        {"West": "stem.begin"},
        points=["P stem.end loop.begin loop.end"],
        heads="loop:20",
    )


def shuttle():
    """Two termini with a passing loop between them, and no open end."""
    return railway(
        {"west": 400, "main": 200, "loop": 200, "east": 400},
        "A:west:370:up B:east:30:down ME:main:180:up MW:main:20:down"
        " LE:loop:180:up LW:loop:20:down",
        buffers={"WestStop": "west.begin", "EastStop": "east.end"},
        points=["PW west.end main.begin loop.begin", "PE east.begin main.end loop.end"],
    )


def asked(*requests):
    return [dict(zip(("at_s", "do", "target"), one, strict=True)) for one in requests]
