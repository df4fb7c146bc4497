import json

import pytest

from tests.support.foreign import end_pairs, import_text, railjson, route_pairs, spots, warned
from wayside.errors import InputError
from wayside.formats.box import Box

FORK = {"a": 500, "b": 500, "c": 500}
POINTS = ("P", "point_switch", {"A": "a.end", "B1": "b.begin", "B2": "c.begin"})
FOUR_LEGS = {"A1": "a1.end", "A2": "a2.end", "B1": "b1.begin", "B2": "b2.begin"}


def test_keeps_ids_and_opens_buffer_stops(tmp_path):
    text = railjson(
        FORK,
        [POINTS],
        buffer_stops=spots(("W", "a", 0), ("B", "b", 500), ("C/ü 1", "c", 490)),
        detectors=spots(("D1", "a", 450), ("D2", "b", 50), ("D3", "c", 50)),
        signals=spots(("S", "a", 430, "up")),
    )
    result = import_text(tmp_path, text)
    layout = result.layout
    assert [head.id for head in layout.site.heads] == ["D1", "D2", "D3"]
    assert (layout.site.points[0].normal, layout.signals["S"].at_m) == ("b.begin", 430)
    expected = {("W", "S"), ("S", "B"), ("S", "C/ü 1"), ("B", "W"), ("C/ü 1", "W")}
    assert route_pairs(layout) == expected
    assert warned(result, "moved to the end") == ["C/ü 1"]


@pytest.mark.parametrize(
    ("switch_type", "kind", "slips"),
    [
        ("crossing", "diamond", set()),
        ("single_slip_switch", "single_slip", {"a1.begin-b2.end"}),
        ("double_slip_switch", "double_slip", {"a1.begin-b2.end", "a2.begin-b1.end"}),
    ],
)
def test_crossings(tmp_path, switch_type, kind, slips):
    tracks = dict.fromkeys(("a1", "a2", "b1", "b2"), 300)
    layout = import_text(tmp_path, railjson(tracks, [("X", switch_type, FOUR_LEGS)])).layout
    assert layout.graph.nodes["X"].kind == kind
    assert end_pairs(layout) == {"a1.begin-b1.end", "a2.begin-b2.end", *slips}


def test_a_switch_type_of_the_files_own(tmp_path):
    groups = {leg: [{"src": "A", "dst": leg}] for leg in "BCD"}
    ports = {"A": "a.end", "B": "b.begin", "C": "c.begin", "D": "d.begin"}
    types = [{"id": "three", "groups": groups}]
    text = railjson(FORK | {"d": 500}, [("T", "three", ports)], extended_switch_types=types)
    result = import_text(tmp_path, text)
    assert end_pairs(result.layout) == {f"a.begin-{leg}.end" for leg in "bcd"}
    assert warned(result, "many legs") == ["T"]


def test_schema_2_links_and_wrapped_references(tmp_path):
    link = {
        "src": {"track": {"id": "a", "type": "TrackSection"}, "endpoint": "END"},
        "dst": {"track": {"id": "b", "type": "TrackSection"}, "endpoint": "END"},
    }
    text = railjson({"a": 100, "b": 100}, version="2.3.0", track_section_links=[link])
    assert end_pairs(import_text(tmp_path, text).layout) == {"a.begin-b.begin"}


def test_speeds_slopes_geometry_and_box(tmp_path):
    data = json.loads(railjson(FORK, [POINTS]))
    data["track_sections"][0] |= {
        "slopes": [{"begin": 100, "end": 900, "gradient": -4}],
        "geo": {"coordinates": [[2.0, 48.0, 35.0], [2.1, 48.0, 36.0]]},
    }
    data["speed_sections"] = [
        {"speed_limit": speed, "track_ranges": [{"track": "a", "begin": 0, "end": end}]}
        for speed, end in ((40, 500), (10, 50), (None, 500))
    ]
    result = import_text(tmp_path, json.dumps(data), box=Box(1.9, 47.9, 2.05, 48.1))
    (track,) = result.layout.site.tracks
    assert (track.speed_mps, track.geometry) == (10, ((2.0, 48.0), (2.1, 48.0)))
    assert [(g.from_m, g.to_m, g.permille) for g in track.gradients] == [(100, 500, -4)]
    assert warned(result, "lost a leg") == ["P"]


def test_broken_equipment_is_dropped_by_name(tmp_path):
    signals = spots(("lost", "zz", 1, "up"), ("far", "a", 900, "up"), ("P", "a", 200, "up"))
    result = import_text(tmp_path, railjson(FORK, [POINTS], signals=signals))
    assert warned(result, "signal dropped") == ["lost", "far"]
    assert warned(result, "renamed") == ["P_2"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (railjson(FORK, version="1.0"), r":2: RailJSON schema 1\.0 is too old"),
        (railjson({"a": "long"}), r":6: track_sections\[0\]\.length: expected a number"),
        (railjson(FORK).replace('"b"', '"a"'), r":9: .*'a' is used twice"),
        (railjson({}), "holds no track"),
        (railjson({"a": 1e15}), "km of track"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        import_text(tmp_path, text)
