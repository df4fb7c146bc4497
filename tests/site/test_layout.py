"""The graph, the sections and the checks, on sites small enough to work out on paper."""

import pytest

from wayside.errors import PlacedError
from wayside.site.layout import Layout
from wayside.site.model import Site
from wayside.track.graph import Heading


def head(name, track, at_m):
    return {"id": name, "track": track, "at_m": at_m}


def signal(name, track, at_m, direction="up"):
    return head(name, track, at_m) | {"direction": direction}


def tracks(*names):
    return [{"id": name, "length_m": 100} for name in names]


#   West |---a---HA-P-HB---b---|      c runs toward the points, and its far end is closed.
#                    \HC---c---]
POINTS = {"id": "P", "toe": "a.end", "normal": "b.begin", "reverse": "c.end"}
FORK = {
    "tracks": tracks("a", "b", "c"),
    "points": [POINTS],
    "ends": [{"id": "West", "at": "a.begin"}, {"id": "Stop", "at": "c.begin", "open": False}],
    "heads": [head("HA", "a", 80), head("HB", "b", 30), head("HC", "c", 70)],
    "signals": [signal("A", "a", 75)],
}


def build(base=FORK, **changes):
    return Layout(Site.model_validate({"wayside_site": 1, "name": "x", **base, **changes}))


def test_points_lead_from_toe_to_either_leg_and_never_between_legs():
    graph = build().graph
    assert [(way.onto, way.lies) for way in graph.passages(Heading("a", "up"))] == [
        (Heading("b", "up"), (("P", "normal"),)),
        (Heading("c", "down"), (("P", "reverse"),)),
    ]
    assert [way.onto for way in graph.passages(Heading("c", "up"))] == [Heading("a", "down")]
    assert graph.passages(Heading("b", "up")) == []
    assert graph.along_m(Heading("c", "down"), 70) == 30


@pytest.mark.parametrize(
    ("kind", "from_a1", "from_a2"),
    [("diamond", "b", "d"), ("single_slip", "bd", "d"), ("double_slip", "bd", "db")],
)
def test_ways_over_a_crossing(kind, from_a1, from_a2):
    legs = {"a1": "a.end", "b1": "b.begin", "a2": "c.end", "b2": "d.begin"}
    graph = build(
        {"tracks": tracks(*"abcd"), "crossings": [{"id": "X", "kind": kind} | legs]}
    ).graph
    ways = {track: graph.passages(Heading(track, "up")) for track in "ac"}
    assert ["".join(way.onto.track for way in ways[track]) for track in "ac"] == [from_a1, from_a2]
    slip = () if kind == "diamond" else (("X.a", "normal"), ("X.b", "reverse"))
    assert ways["a"][-1].lies == slip


def test_only_open_ends_get_a_head_and_an_entry_signal():
    layout = build()
    assert layout.entry_signals == {"West": "West", "b.end": "b.end"}
    assert set(layout.heads) == {"HA", "HB", "HC", "West.H", "b.end.H"}
    assert (layout.signals["b.end"].at_m, layout.signals["b.end"].direction) == (100, "down")


def test_the_files_own_equipment_at_an_end_is_used():
    layout = build(heads=[*FORK["heads"], head("H0", "a", 0)], signals=[signal("In", "a", 0)])
    assert (layout.entry_signals["West"], layout.signal_heads["In"][0].id) == ("In", "H0")


def test_heads_fence_off_the_sections():
    sections = build(sections=[head("Z", "b", 10)]).sections
    assert set(sections.by_id) == {"a.T1", "Z", "b.T1", "c.T1"}
    middle = sections.of_node["P"]
    assert sorted(middle.heads) == [("HA", 1), ("HB", -1), ("HC", 1)]
    assert sorted(middle.pieces) == [("a", 80, 100), ("b", 0, 30), ("c", 70, 100)]
    assert sections.by_id["c.T1"].heads == [("HC", -1)]
    assert (sections.at("a", 80), sections.at("b", 100).id) == (middle, "b.T1")
    assert sections.beyond("HC", Heading("c", "up")) is middle
    assert sections.beyond("West.H", Heading("a", "down")) is None


def test_a_signal_finds_its_head_across_a_joint():
    line = {"tracks": tracks("a", "b"), "joints": [{"a": "a.end", "b": "b.end"}]}
    layout = build(line, heads=[head("H", "b", 90)], signals=[signal("S", "a", 95)])
    assert layout.signal_heads["S"] == (layout.heads["H"], Heading("b", "down"))


def test_linked_points_form_one_group():
    other = {"id": "Q", "toe": "b.end", "normal": "d.begin", "reverse": "e.begin", "linked_to": "P"}
    layout = build(tracks=tracks(*"abcde"), points=[POINTS, other])
    assert layout.linked_points == {"P": ("P", "Q"), "Q": ("P", "Q")}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tracks": tracks(*"abca")}, r"tracks\[3\].id: the id 'a' is used twice"),
        ({"signals": [signal("P", "a", 1)]}, "'P' is used twice"),
        ({"points": [POINTS | {"toe": "aa.end"}]}, "unknown track 'aa'; did you mean 'a'"),
        ({"points": [POINTS | {"toe": "b.begin"}]}, "b.begin already belongs to P"),
        ({"points": [POINTS | {"linked_to": "P2"}]}, "unknown points 'P2'"),
        ({"heads": [head("H", "a", 101)]}, "past the end of 'a'"),
        ({"heads": [head("H", "a", 9), head("I", "a", 9)]}, "'H' already stands here"),
        ({"signals": [signal("S", "a", 90)]}, "needs a head between it and 'P'"),
        ({"signals": [signal("S", "a", 9), signal("T", "a", 20)]}, "need a head between them"),
        ({"signals": [signal("S", "b", 60)]}, "needs a head between it and the end 'b.end'"),
        ({"sections": [head("Y", "a", 90), head("Z", "b", 9)]}, "no head parts 'Z' from 'Y'"),
        ({"heads": [head("West.H", "a", 80)]}, "kept for the equipment"),
    ],
)
def test_faults(changes, message):
    with pytest.raises(PlacedError, match=message):
        build(**changes)
