import random

import pytest

from tests.support.foreign import check_workable, import_text, railjson, spots, warned
from wayside.routes.finding import find_routes


def switch(name, toe, normal, reverse):
    return name, "point_switch", {"A": toe, "B1": normal, "B2": reverse}


def passing_loop(length_m, **more):
    tracks = {"west": 400, "one": length_m, "two": length_m, "east": 400}
    switches = [
        switch("P", "west.end", "one.begin", "two.begin"),
        switch("Q", "east.begin", "one.end", "two.end"),
    ]
    return railjson(tracks, switches, **more)


def signals_of(layout):
    return {(signal.track, signal.at_m, signal.direction) for signal in layout.site.signals}


def test_every_leg_of_the_points_is_protected(tmp_path):
    layout = import_text(tmp_path, passing_loop(500)).layout
    loops = {(t, *stand) for t in ("one", "two") for stand in ((40, "down"), (460, "up"))}
    assert signals_of(layout) == {("west", 385, "up"), ("east", 15, "down"), *loops}
    assert all(item.generated for item in (*layout.site.heads, *layout.site.signals))
    assert layout.sections.of_node["P"] is not layout.sections.of_node["Q"]


@pytest.mark.parametrize(("length_m", "heads"), [(150, 2), (50, 1), (20, 0)])
def test_short_lines_get_no_signal_and_fewer_heads(tmp_path, length_m, heads):
    layout = import_text(tmp_path, passing_loop(length_m)).layout
    assert len(layout.heads_on["one"]) == heads
    assert {track for track, _, _ in signals_of(layout)} == {"west", "east"}


def test_long_plain_line_is_cut_into_even_blocks(tmp_path):
    layout = import_text(tmp_path, railjson({"t": 4000})).layout
    assert signals_of(layout) == {("t", m, way) for m in (1333, 2667) for way in ("up", "down")}


def test_a_ring_gets_three_blocks(tmp_path):
    text = railjson({"t": 900}, [("J", "link", {"A": "t.end", "B": "t.begin"})])
    layout = import_text(tmp_path, text).layout
    assert (len(layout.sections.by_id), len(find_routes(layout))) == (3, 6)


def test_a_signalled_source_is_left_alone_unless_asked(tmp_path):
    text = passing_loop(500, signals=spots(("A", "west", 300, "up"), ("B", "east", 100, "down")))
    assert len(import_text(tmp_path, text).layout.site.signals) == 2
    assert len(import_text(tmp_path, text, generate=True).layout.site.signals) == 6
    assert len(import_text(tmp_path, text, generate=False).layout.site.heads) == 2


def test_repairs_are_named(tmp_path):
    text = passing_loop(
        500,
        detectors=spots(("on", "one", 0), ("D", "one", 200), ("twin", "one", 205)),
        signals=spots(("past", "one", 201, "up"), ("last", "east", 400, "up")),
    )
    result = import_text(tmp_path, text)
    assert warned(result, "detector moved") == ["on"]
    assert warned(result, "detector dropped") == ["twin"]
    assert warned(result, "moved back") == ["past", "last"]
    check_workable(result.layout)


def test_one_way_signals_and_a_long_ladder(tmp_path):
    """Field case 11. Sixty loops in a row have 2**60 ways through them."""
    rungs = range(60)
    tracks = {f"{kind}{n}": 60 for n in rungs for kind in "lab"} | {"l0": 900, "l60": 900}
    switches = [switch(f"P{n}", f"l{n}.end", f"a{n}.begin", f"b{n}.begin") for n in rungs]
    switches += [switch(f"Q{n}", f"l{n + 1}.begin", f"a{n}.end", f"b{n}.end") for n in rungs]
    text = railjson(
        tracks,
        switches,
        buffer_stops=spots(("W", "l0", 0), ("E", "l60", 900)),
        detectors=spots(*((f"D{track}", track, 30) for track in tracks)),
        signals=spots(("A", "l0", 800, "up"), ("B", "l60", 400, "up")),
    )
    routes = find_routes(import_text(tmp_path, text, generate=False).layout).values()
    pairs = {(route.entry, route.exit) for route in routes}
    assert pairs == {("W", "A"), ("A", "B"), ("B", "E"), ("E", "W")}
    assert len(routes) < 100


def tangle(chance):
    """Any track joined to any other, with equipment anywhere: worse than a real file."""
    lengths_m = (0, 0.05, 3, 12, 14, 31, 70, 100, 260, 3500)
    tracks = {f"t{n}": chance.choice(lengths_m) for n in range(chance.randint(1, 12))}
    ends = [f"{track}.{side}" for track in tracks for side in ("begin", "end")]
    chance.shuffle(ends)
    kinds = [("link", "A B")] * 2 + [("point_switch", "A B1 B2")] * 3
    kinds += [(kind, "A1 B1 A2 B2") for kind in ("crossing", "double_slip_switch")]
    switches = []
    while chance.random() < 0.9:
        kind, ports = chance.choice(kinds)
        if len(ports.split()) <= len(ends):
            switches.append((f"P{len(switches)}", kind, {p: ends.pop() for p in ports.split()}))

    def anywhere(prefix, *ways):
        for number in range(chance.choice((0, 3, 25))):
            track, length_m = chance.choice(list(tracks.items()))
            at_m = chance.choice((0, length_m, chance.uniform(0, length_m), min(length_m, 9)))
            yield f"{prefix}{number}", track, at_m, *chance.sample(ways, len(ways) // 2)

    signals = spots(*anywhere("S", "up", "down"))
    return railjson(tracks, switches, detectors=spots(*anywhere("D")), signals=signals), signals


@pytest.mark.parametrize("generate", [None, True, False])
def test_any_tangle_becomes_workable_and_loses_nothing_silently(tmp_path, generate):
    for seed in range(100):
        text, signals = tangle(random.Random(seed))
        result = import_text(tmp_path, text, generate=generate)
        check_workable(result.layout)
        accounted = {*result.layout.signals, *warned(result, "dropped")}
        assert {signal["id"] for signal in signals} <= accounted, seed
