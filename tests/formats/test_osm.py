import bz2
import gzip
import json
import sys

import osmium
import pytest

from tests.support.foreign import METRES_PER_DEGREE, end_pairs, import_text, imported, warned
from wayside.errors import InputError, WaysideError
from wayside.formats.box import Box

RAIL = {"railway": "rail"}
SWITCH = {"railway": "switch"}
MAIN = {"railway": "signal", "railway:signal:main": "DE-ESO:hp"}


def degrees(metres):
    return round(metres / METRES_PER_DEGREE, 7)


def elements(nodes, ways):
    """Nodes are metres east and north of where the equator meets Greenwich, and perhaps tags."""
    return [
        {"type": "node", "id": n, "lon": degrees(x), "lat": degrees(y), "tags": dict(*tags)}
        for n, (x, y, *tags) in nodes.items()
    ] + [{"type": "way", "id": n, "nodes": refs, "tags": tags} for n, (refs, tags) in ways.items()]


def xml(nodes, ways):
    lines = []
    for item in elements(nodes, ways):
        inner = "".join(f'<nd ref="{ref}"/>' for ref in item.get("nodes", ()))
        inner += "".join(f'<tag k="{key}" v="{value}"/>' for key, value in item["tags"].items())
        place = f' lat="{item["lat"]:.7f}" lon="{item["lon"]:.7f}"' if "lat" in item else ""
        lines.append(f'<{item["type"]} id="{item["id"]}"{place}>{inner}</{item["type"]}>')
    return '<osm version="0.6">\n' + "\n".join(lines) + "\n</osm>"


NODES = {
    1: (0, 0, {"railway": "buffer_stop"}),
    2: (400, 0, MAIN | {"railway:signal:direction": "forward"}),
    3: (500, 0, SWITCH),
    4: (1000, 0),
    5: (1000, 60),
    6: (700, 0, {"railway": "signal", "railway:signal:distant": "DE-ESO:vr"}),
    7: (700, 300),
}
WAYS = {
    10: ([1, 2, 3, 6, 4], RAIL | {"maxspeed": "50 mph"}),
    11: ([5, 3], RAIL | {"maxspeed": "signals"}),
    12: ([6, 7], {"highway": "primary"}),
    13: ([4, 7], {"railway": "tram"}),
}


def test_signals_and_points_keep_the_names_that_are_painted_on_them(tmp_path):
    nodes = NODES | {
        2: (400, 0, NODES[2][2] | {"ref": "36 F", "name": "Home"}),
        3: (500, 0, SWITCH | {"local_ref": "543"}),
    }
    layout = import_text(tmp_path, xml(nodes, WAYS)).layout
    assert (layout.signals["n2"].name, layout.site.points[0].name) == ("36 F", "543")


def test_a_junction(tmp_path):
    result = import_text(tmp_path, xml(NODES, WAYS))
    site = result.layout.site
    assert [(track.id, round(track.length_m), track.speed_mps) for track in site.tracks] == [
        ("w10.1", 500, 22.35),
        ("w10.2", 500, 22.35),
        ("w11", 504, None),
    ]
    (points,) = site.points
    assert (points.id, points.toe, points.normal) == ("n3", "w10.1.end", "w10.2.begin")
    assert [(s.id, s.direction) for s in site.signals if not s.generated] == [("n2", "up")]
    assert end_pairs(result.layout) == {"n1-w10.2.end", "n1-w11.begin"}
    assert warned(result, "not a main signal") == ["n6"]
    assert warned(result, "maxspeed") == ["w11"]
    assert warned(result, "railway=tram") == ["w13"]


def test_a_system_that_cannot_load_osmium_is_told_what_to_install(tmp_path, monkeypatch):
    with osmium.SimpleWriter(tmp_path / "made.osm.pbf"):
        pass
    (tmp_path / "osmium.py").write_text("raise ImportError('libexpat.so.1: cannot open')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "osmium")
    with pytest.raises(WaysideError, match=r"libexpat\.so\.1: cannot open; install .* libexpat1"):
        imported(tmp_path / "made.osm.pbf")


def test_every_encoding_gives_one_site(tmp_path):
    text = xml(NODES, WAYS)
    expected = import_text(tmp_path, text).layout.site
    with osmium.SimpleWriter(tmp_path / "made.osm.pbf") as writer:
        for item in osmium.FileProcessor(osmium.io.FileBuffer(text.encode(), "osm")):
            writer.add(item)
    items = elements(NODES, WAYS)
    places = {item["id"]: {"lat": item["lat"], "lon": item["lon"]} for item in items[:7]}
    with_geometry = [way | {"geometry": [places[n] for n in way["nodes"]]} for way in items[7:]]
    for content in (
        gzip.compress(text.encode()),
        bz2.compress(text.encode()),
        (tmp_path / "made.osm.pbf").read_bytes(),
        json.dumps({"elements": items[::-1][4:] + items[7:]}).encode(),
        json.dumps({"elements": with_geometry + items[:3]}).encode(),
    ):
        (tmp_path / "layout").write_bytes(content)
        assert imported(tmp_path / "layout").layout.site == expected


@pytest.mark.parametrize(
    ("tags", "kind", "ways"),
    [
        ({}, "diamond", 2),
        ({"railway": "railway_crossing"}, "diamond", 2),
        (SWITCH | {"railway:switch": "single_slip"}, "single_slip", 3),
        (SWITCH | {"railway:switch": "double_slip"}, "double_slip", 4),
    ],
)
def test_four_legs(tmp_path, tags, kind, ways):
    nodes = {1: (-300, 0), 2: (300, 0), 3: (-300, -30), 4: (300, 30), 5: (0, 0, tags)}
    # The ways turn at the crossing, so only the geometry tells which legs are straight on.
    layout = import_text(tmp_path, xml(nodes, {1: ([1, 5, 4], RAIL), 2: ([3, 5, 2], RAIL)})).layout
    assert (layout.graph.nodes["n5"].kind, len(end_pairs(layout))) == (kind, ways)
    assert {"w1.1.begin-w2.2.end", "w1.2.end-w2.1.begin"} <= end_pairs(layout)


def test_a_way_of_centimetres_does_not_decide_a_bearing(tmp_path):
    nodes = {1: (-300, 0), 2: (0, 0), 3: (300, 0), 4: (-0.02, 0.03), 5: (300, 30)}
    ways = {1: ([1, 2, 3], RAIL), 2: ([2, 4], RAIL), 3: ([4, 5], RAIL)}
    result = import_text(tmp_path, xml(nodes, ways))
    assert end_pairs(result.layout) == {"w1.1.begin-w1.2.end", "w1.1.begin-w3.end"}
    assert warned(result, "untagged junction") == ["n2"]


def test_a_switch_whose_toe_is_cut_off_joins_nothing(tmp_path):
    result = import_text(tmp_path, xml(NODES, {1: ([99, 3, 4], RAIL), 2: ([3, 5], RAIL)}))
    assert end_pairs(result.layout) == {"w1.begin-w1.end", "w2.begin-w2.end"}
    assert warned(result, "nodes are missing") == ["w1"]
    assert warned(result, "not joined") == ["n3"]


@pytest.mark.parametrize(("beyond_m", "pairs"), [(3, 1), (400, 2)])
def test_track_beyond_a_buffer_stop(tmp_path, beyond_m, pairs):
    nodes = {1: (0, 0), 2: (400, 0, {"railway": "buffer_stop"}), 3: (400 + beyond_m, 0)}
    layout = import_text(tmp_path, xml(nodes, {1: ([1, 2, 3], RAIL)})).layout
    assert (len(end_pairs(layout)), "n2" in layout.graph.ends) == (pairs, True)


def test_box_and_kinds(tmp_path):
    text = xml(NODES, WAYS)
    site = import_text(tmp_path, text, box=Box(-1, -1, degrees(100), 1)).layout.site
    assert [(track.id, round(track.length_m)) for track in site.tracks] == [("w10", 400)]
    trams = import_text(tmp_path, text, railways=("tram",)).layout
    assert list(trams.graph.tracks) == ["w13"]
    with pytest.raises(InputError, match=r"no track lies in --bbox 5,5,6,6; the track spans 0,0,"):
        import_text(tmp_path, text, box=Box(5, 5, 6, 6))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (xml(NODES, {13: WAYS[13]}), "no way is tagged .*it has railway=tram"),
        (xml({}, WAYS), "nodes are not in the file"),
        (xml(NODES, WAYS).replace('lat="0.0000000"', 'lat="nan"'), ":2: lat='nan'"),
        ("\0\0\0\r\n\tOSMHeader and then nothing", "not a readable PBF"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        import_text(tmp_path, text)
