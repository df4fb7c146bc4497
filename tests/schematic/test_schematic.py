"""Whatever the track, the diagram shows all of it, joined as it really is."""

import json
import math
import random
from itertools import combinations, pairwise

import pytest

from tests.support.reference import reference
from wayside.site.layout import Layout
from wayside.site.load import load_layout
from wayside.site.model import Site
from wayside_services.examples import SITES
from wayside_services.schematic.drawing import draw
from wayside_services.schematic.labels import around
from wayside_services.schematic.lines import ROW


def layout_of(tracks, geometry=None, **rest):
    rows = [
        {"id": name, "length_m": length_m, "geometry": (geometry or {}).get(name, ())}
        for name, length_m in tracks.items()
    ]
    return Layout(Site.model_validate({"wayside_site": 1, "name": "t", "tracks": rows, **rest}))


def points(name, toe, normal, reverse):
    return {"id": name, "toe": toe, "normal": normal, "reverse": reverse}


def tip(drawing, heading):
    lines = drawing["tracks"][heading.track]
    return (lines[-1][-1] if heading.direction == "up" else lines[0][0])[1:]


def level_runs(drawing):
    for track, lines in drawing["tracks"].items():
        for line in lines:
            for (_, x0, y0), (_, x1, y1) in pairwise(line):
                if y0 == y1:
                    yield y0, min(x0, x1), max(x0, x1), track


def rows_of(drawing, track):
    return {y for y, _, _, name in level_runs(drawing) if name == track}


def check(layout):
    drawing = draw(layout)
    json.dumps(drawing, allow_nan=False)
    for name, track in layout.graph.tracks.items():
        places_m = [knot[0] for line in drawing["tracks"][name] for knot in line]
        assert places_m == sorted(places_m)
        assert places_m[0] < 0 < track.length_m < places_m[-1]
    spots = []
    for node in layout.graph.nodes.values():
        (spot,) = {tuple(tip(drawing, port)) for port in node.ports.values()}
        spots.append(spot)
    assert len(set(spots)) == len(spots), "two nodes are drawn on one spot"
    for one, other in pairwise(sorted(level_runs(drawing))):
        assert one[0] != other[0] or other[1] >= one[2] - 0.2, f"{one} lies on {other}"
    boxes = [around(label["x"], label["y"], label["width"], 11) for label in drawing["labels"]]
    boxes.sort()
    for index, box in enumerate(boxes):
        assert not any(box.meets(other) for other in boxes[index + 1 : index + 60])
    left, top, width, height = drawing["box"]
    for lines in drawing["tracks"].values():
        for _, x, y in (knot for line in lines for knot in line):
            assert left < x < left + width and top < y < top + height
    return drawing


def crossings(drawing):
    """How often a slant passes over a level line where there is no node."""
    runs = list(level_runs(drawing))
    return sum(
        min(y0, y1) < y < max(y0, y1) and low < x0 + (x1 - x0) * (y - y0) / (y1 - y0) < high
        for lines in drawing["tracks"].values()
        for line in lines
        for (_, x0, y0), (_, x1, y1) in pairwise(line)
        for y, low, high, _ in runs
    )


def named(drawing, kind):
    return {label["id"] for label in drawing["labels"] if label["kind"] == kind}


@pytest.mark.parametrize("name", sorted(SITES))
def test_bundled_sites_have_no_false_crossing_and_name_their_equipment(name):
    layout = load_layout(SITES[name])
    drawing = check(layout)
    assert crossings(drawing) == 0
    assert named(drawing, "signal") >= {signal.id for signal in layout.site.signals}
    assert named(drawing, "points") == set(layout.graph.node_of_points)


@pytest.mark.parametrize(
    "path",
    [
        "railjson/small_infra.json",
        "railjson/circle_infra.json",
        "railjson/nested_switches.json",
        "railjson/one_line.json",
        "railml/eidsvoll.railml",
        "railml/simple_example_3.1.xml",
    ],
)
def test_real_layouts_fit_a_laptop_with_every_signal_named(path):
    layout = load_layout(reference(f"layouts/{path}"))
    drawing = check(layout)
    assert crossings(drawing) == 0
    assert named(drawing, "signal") | named(drawing, "end") >= set(layout.signals)
    assert min(1340 / drawing["box"][2], 500 / drawing["box"][3]) > 0.6


def test_a_large_station_with_no_coordinates_has_no_false_crossing():
    assert crossings(check(load_layout(reference("layouts/railml/weert.railml")))) == 0


def test_a_crossover_with_a_joint_in_it_is_one_slant():
    tracks = dict.fromkeys(["u1", "u2", "d1", "d2"], 300) | {"a": 20, "b": 20}
    forks = [
        points("1", "u1.end", "u2.begin", "a.begin"),
        points("2", "d2.begin", "d1.end", "b.end"),
    ]
    drawing = check(layout_of(tracks, points=forks, joints=[{"a": "a.end", "b": "b.begin"}]))
    assert not rows_of(drawing, "a") and not rows_of(drawing, "b")
    assert abs(min(rows_of(drawing, "u1")) - min(rows_of(drawing, "d1"))) == ROW


@pytest.mark.parametrize("north", [True, False])
def test_a_branch_leaves_on_the_side_that_the_coordinates_give(north):
    # The leg called normal is the one that turns off, as in some imported files.
    geometry = {"a": [(0, 0), (1, 0)], "on": [(1, 0), (2, 0)], "off": [(1, 0), (2, north - 0.5)]}
    forks = [points("P", "a.end", "off.begin", "on.begin")]
    drawing = check(layout_of({"a": 100, "on": 100, "off": 100}, geometry, points=forks))
    assert rows_of(drawing, "on") == rows_of(drawing, "a")
    assert (max(rows_of(drawing, "off")) < min(rows_of(drawing, "a"))) == north


def test_a_ring_closes_and_a_reversing_loop_comes_back():
    ring = check(layout_of({"r": 900}, joints=[{"a": "r.end", "b": "r.begin"}]))
    assert len(rows_of(ring, "r")) == 2
    balloon = [points("P", "stem.end", "loop.begin", "loop.end")]
    drawing = check(layout_of({"stem": 200, "loop": 900}, points=balloon))
    assert len(rows_of(drawing, "loop")) == 2
    assert len(rows_of(drawing, "stem")) == 1


def test_the_second_line_of_a_diamond_passes_from_one_side_to_the_other():
    diamond = {"id": "X", "a1": "w.end", "b1": "e.begin", "a2": "n.end", "b2": "s.begin"}
    drawing = check(layout_of({"w": 500, "e": 500, "n": 90, "s": 90}, crossings=[diamond]))
    (north,), (level,), (south,) = (rows_of(drawing, track) for track in "nws")
    assert (north - level) * (south - level) < 0


def test_scissors_are_an_x_between_two_straight_lines():
    tracks = dict.fromkeys(["u1", "u2", "u3", "d1", "d2", "d3"], 300) | dict.fromkeys("abcd", 30)
    forks = [
        points("1", "u1.end", "u2.begin", "a.begin"),
        points("2", "u3.begin", "u2.end", "d.end"),
        points("3", "d1.end", "d2.begin", "c.begin"),
        points("4", "d3.begin", "d2.end", "b.end"),
    ]
    diamond = {"id": "X", "a1": "a.end", "b1": "b.begin", "a2": "c.end", "b2": "d.begin"}
    drawing = check(layout_of(tracks, points=forks, crossings=[diamond]))
    assert not any(rows_of(drawing, track) for track in "abcd")
    assert rows_of(drawing, "u1") == rows_of(drawing, "u3") != rows_of(drawing, "d1")
    assert crossings(drawing) == 0


def test_a_long_ladder_of_sidings_has_no_crossing():
    tracks = {f"{kind}{n}": 60 for n in range(121) for kind in ("lead", "siding")}
    forks = [
        points(f"P{n}", f"lead{n}.end", f"lead{n + 1}.begin", f"siding{n}.begin")
        for n in range(120)
    ]
    assert crossings(check(layout_of(tracks, points=forks))) == 0


def test_a_folded_line_goes_on_from_a_mark_with_the_same_letter():
    spots = [{"id": f"S{n}", "track": "t", "at_m": 1000 * n} for n in range(1, 60)]
    signals = [{**spot, "direction": "up"} for spot in spots]
    drawing = check(layout_of({"t": 60_000}, heads=spots, signals=signals))
    lines = drawing["tracks"]["t"]
    assert len(lines) > 2
    letters = {(mark["x"], mark["y"]): mark["text"] for mark in drawing["folds"]}
    for one, other in pairwise(lines):
        assert one[-1][0] == pytest.approx(other[0][0])
        assert letters[one[-1][1:]] == letters[other[0][1:]]
    for one, other in combinations(drawing["signals"], 2):
        assert math.dist((one["x"], one["y"]), (other["x"], other["y"])) > 25


@pytest.mark.parametrize("seed", range(20))
def test_tracks_joined_at_random_are_still_drawn_whole(seed):
    rng = random.Random(seed)
    tracks = {f"t{n}": rng.choice([0.5, 20, 300, 9000]) for n in range(rng.randint(1, 24))}
    free = [f"{track}.{side}" for track in tracks for side in ("begin", "end")]
    rng.shuffle(free)
    nodes = {"joints": [], "points": [], "crossings": []}
    kinds = [
        ("joints", "a b"),
        *[("points", "toe normal reverse")] * 3,
        ("crossings", "a1 b1 a2 b2"),
    ]
    while len(free) >= 4 and rng.random() < 0.95:
        group, legs = rng.choice(kinds)
        node = {"id": f"n{len(free)}", **{leg: free.pop() for leg in legs.split()}}
        if group == "crossings":
            node["kind"] = rng.choice(["diamond", "single_slip", "double_slip"])
        nodes[group].append(node)
    heads = [
        {"id": f"h{track}", "track": track, "at_m": length_m * rng.choice([0.3, 0.5])}
        for track, length_m in tracks.items()
        if rng.random() < 0.6
    ]
    spread = rng.choice([0, 1])
    geometry = {
        t: [(rng.random() * spread, rng.random() * spread) for _ in range(3)] for t in tracks
    }
    layout = layout_of(tracks, geometry, heads=heads, **nodes)
    assert check(layout) == draw(layout)


def road_over(*spots):
    first, *also = ({"track": track, "at_m": at_m} for track, at_m in spots)
    return {"id": "Lane", **first, "also": also, "worked_by": "route"}


def test_the_town_has_straight_roads_and_arrows_that_point_the_way_of_running():
    layout = load_layout(SITES["town"])
    drawing = check(layout)
    assert [road["id"] for road in drawing["level_crossings"]] == list(layout.level_crossings)
    assert all(road["bottom"] > ROW for road in drawing["level_crossings"])
    ways = {name: track.direction for name, track in layout.graph.tracks.items() if track.direction}
    assert {(arrow["track"], arrow["angle"]) for arrow in drawing["arrows"]} == {
        (name, 0 if way == "up" else 180) for name, way in ways.items()
    }
    texts = {label["id"]: label["text"] for label in drawing["labels"]}
    assert (texts["W5"], texts["High"], texts["W1"]) == ("Up Home", "High Street", "W1")
    assert named(drawing, "platform") == {"P1", "P2"}


def test_a_road_that_one_line_meets_twice_is_drawn_twice():
    joint = {"a": "a.end", "b": "b.begin"}
    signal = {"id": "S", "track": "a", "at_m": 100, "direction": "up"}
    layout = layout_of(
        {"a": 900, "b": 900},
        joints=[joint],
        signals=[signal],
        settings={"place_heads": True},
        level_crossings=[road_over(("a", 600), ("b", 400))],
    )
    one, other = check(layout)["level_crossings"]
    assert one["y"] == other["y"] and other["x"] - one["x"] > 40


def test_serial_numbers_are_cut_to_the_digits_that_tell_them_apart():
    ends = [{"id": "n1201668353", "at": "t.begin"}, {"id": "n7201678353", "at": "t.end"}]
    labels = check(layout_of({"t": 500}, ends=ends))["labels"]
    assert {one["text"] for one in labels if one["kind"] == "end"} == {"…68353", "…78353"}


def test_names_in_larger_type_keep_apart():
    (far,) = draw(load_layout(SITES["town"]), [2.0])["far_labels"]
    boxes = [around(label["x"], label["y"], label["width"], 23) for label in far["labels"]]
    assert len(boxes) > 15
    assert not any(one.meets(other) for one, other in combinations(boxes, 2))
