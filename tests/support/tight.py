"""Sites with one thing in them that is too tight or too steep."""

from tests.support.railways import railway
from tests.support.scene import slope
from wayside.routes.control_table import ControlTable
from wayside.site.layout import Layout


def turnout(toe_m=30, main_m=40, branch_m=40, branch_length_m=300, signals="", **more):
    """West |--- A> ---P--- main, with heads this far from P. A stands 5 m before its head."""
    heads = f"stem:{500 - toe_m} main:{main_m}" + (f" branch:{branch_m}" if branch_m else "")
    points = {"id": "P", "toe": "stem.end", "normal": "main.begin", "reverse": "branch.begin"}
    return railway(
        {"stem": 500, "main": 300, "branch": branch_length_m},
        signals,
        {"West": "stem.begin", "Main": "main.end", "Branch": "branch.end"},
        points=[points | more.pop("points", {})],
        heads=heads,
        posts=f"A:stem:{495 - toe_m}:up",
        **more,
    )


def crossing(kind="diamond"):
    """w to e crosses n to s. The head on e is 3 m past X, and a two-car train at E stands foul."""
    legs = {"id": "X", "kind": kind, "a1": "w.end", "b1": "e.begin", "a2": "n.end", "b2": "s.begin"}
    return railway(
        dict.fromkeys("wens", 200),
        "W:w:160:up N:n:160:up E:e:52:up",
        {"West": "w.begin", "East": "e.end", "North": "n.begin", "South": "s.end"},
        heads="e:3 s:40",
        crossings=[legs],
    )


def loop(starter_m):
    """Both starting signals stand this far before the points that end a loop."""
    return railway(
        {"west": 300, "main": 200, "loop": 200, "east": 300},
        f"Home:west:270:up M:main:{200 - starter_m}:up L:loop:{200 - starter_m}:up",
        {"West": "west.begin", "East": "east.end"},
        points=["PW west.end main.begin loop.begin", "PE east.begin main.end loop.end"],
        heads="main:40 loop:40 east:30",
        settings={"interlocking": {"overlap_m": 0}},
    )


def crossover(link_m):
    """Two lines and a link between them, with one head at its middle."""
    return railway(
        {"w1": 300, "e1": 300, "w2": 300, "e2": 300, "link": link_m},
        "A:w1:260:up B:w2:260:up",
        points=["P1 w1.end e1.begin link.begin", "P2 e2.begin w2.end link.end"],
        heads=f"link:{link_m / 2} e1:40 e2:40",
    )


def bank(permille, from_m=0, to_m=3000, **more):
    """A 3 km line at 25 m/s with signals A at 2,500 m and B at 2,900 m, and then points."""
    return railway(
        {"line": {"length_m": 3000, **slope(permille, from_m, to_m)}, "main": 200, "branch": 200},
        "A:line:2500:up B:line:2900:up",
        {"Top": "line.begin", "Main": "main.end", "Branch": "branch.end"},
        points=["P line.end main.begin branch.begin"],
        heads="line:1000 line:1500 line:2000 main:40 branch:40",
        **more,
    )


def with_rows(layout, rows):
    return Layout(layout.site.model_copy(update={"table": tuple(rows)}))


def with_edit(layout, route, **columns):
    rows = ControlTable(layout).rows
    return with_rows(layout, {**rows, route: rows[route].model_copy(update=columns)}.values())


def with_blind_table(layout, blinded):
    """The true site, under the table of one that `blinded` has idealised."""
    return with_rows(layout, ControlTable(Layout(blinded(layout.site))).rows.values())


def dead_end(starter_m=40, **more):
    """Points lead to a 600 m siding. Its only signal out is near them, and one in is half way."""
    return railway(
        {"stem": 300, "main": 300, "siding": 600},
        f"A:stem:270:up In:siding:300:up Out:siding:{starter_m}:down",
        {"West": "stem.begin", "Main": "main.end"},
        {"Stop": "siding.end"},
        ["P stem.end main.begin siding.begin"],
        heads="main:40",
        settings={"interlocking": {"overlap_m": 0}},
        **more,
    )
