"""Direct joins, placed heads, and keys that contradict each other."""

import pytest

from tests.support.schemes import BLOCK, STATION, plus, scheme, signal, tracks
from wayside.errors import PlacedError
from wayside.routes.control_table import ControlTable
from wayside.routes.shortcomings import find_shortcomings
from wayside.site.layout import Layout
from wayside.site.load import load_layout
from wayside.site.model import Site
from wayside.site.writer import site_text


def spots(layout, track):
    return {head.id: head.at_m for head in layout.heads_on[track]}


@pytest.mark.parametrize(
    "changes",
    [{"P1": {"normal": "P2.toe"}}, {"P1": {"normal": "P2.toe"}, "P2": {"toe": None}}],
    ids=["both sides", "the other side"],
)
def test_a_direct_join_may_be_stated_from_either_side(changes):
    rows = ControlTable(scheme(STATION, **changes)).rows
    assert rows == ControlTable(scheme(STATION)).rows
    assert rows["A-B"].points == {"P1": "normal", "P2": "normal"}


def test_a_direct_join_slows_no_train():
    fast = {name: {"speed_mps": 40} for name in ("w", "main", "e")}
    assert ControlTable(scheme(STATION, **fast)).rows["East-West~2"].speed_mps == 40


def test_a_trap_and_a_crossing_join_directly_too():
    layout = scheme(
        {
            "tracks": tracks(a=300, b=300, c=300, d=300),
            "traps": [{"id": "T", "toe": "c.end", "heel": "X.a2"}],
            "crossings": [{"id": "X", "a1": "a.end", "b1": "b.begin", "b2": "d.begin"}],
        }
    )
    rows = ControlTable(layout).rows
    assert rows["c.begin-d.end"].points == {"T": "reverse"}
    assert rows["a.begin-b.end"].flank == {"T": "normal"}
    assert any("trap T is 0 m from X, inside" in line for line in find_shortcomings(layout))


def test_a_dumped_site_loads_the_same(tmp_path):
    layout = scheme(STATION)
    (tmp_path / "site.yaml").write_text(site_text(layout.site))
    from_json = Layout(Site.model_validate_json(layout.site.model_dump_json()))
    for again in (from_json, load_layout(tmp_path / "site.yaml")):
        assert again.site.model_dump() == layout.site.model_dump()
        assert ControlTable(again).rows == ControlTable(layout).rows


def test_heads_are_placed_at_signals_junctions_and_the_ends_of_overlaps():
    layout = scheme(plus(STATION, signals=[signal("R", "w", 100, kind="distant")]))
    assert sorted(spots(layout, "w").values()) == [0, 800, 885]
    assert spots(layout, "w")["A.H"] == 800 and spots(layout, "siding") == {"G.H": 15}
    assert sorted(spots(layout, "main").values()) == [40, 500, 560]
    assert find_shortcomings(layout) == []
    assert list(spots(scheme(BLOCK, B={"overlap_m": 120}), "line").values())[2:4] == [2000, 2120]


def test_placing_moves_and_drops_nothing_of_the_files_own():
    own = [{"id": name, "track": "w", "at_m": at_m} for name, at_m in (("H", 830), ("GH1", 899))]
    layout = scheme(plus(STATION, heads=own, signals=[signal("Near", "e", 3, "down")]))
    assert spots(layout, "w") == {"West.H": 0, "H": 830, "GH1": 899}
    assert layout.signal_heads["A"][0].id == "H"
    assert layout.signals["Near"].at_m == layout.signal_heads["Near"][0].at_m == 3
    assert len(layout.placed_heads) == len(layout.site.heads) - 2


def test_signals_back_to_back_leave_no_short_section():
    two_way = plus(BLOCK, signals=[signal("X", "line", 995, "down", kind="shunt")])
    layout = scheme(two_way, line={"direction": None})
    assert spots(layout, "line")["X.H"] == 987 and find_shortcomings(layout) == []


@pytest.mark.parametrize("changes", [{}, {"line": {"direction": None}, "Out": {"use": "exit"}}])
def test_an_end_that_trains_only_leave_by_has_a_head_and_no_signal(changes):
    layout = scheme(BLOCK, **changes)
    assert layout.entry_signals == {"In": "In"}
    assert "Out" not in layout.all_signals and "Out.H" in layout.heads
    assert list(ControlTable(layout).rows) == ["A-B", "B-Out", "In-A"]


def test_a_site_with_none_of_these_keys_is_stored_as_it_always_was():
    """A take-over compares a hash of this text between two releases."""
    stored = (
        '{"wayside_site":1,"name":"old","tracks":[{"id":"a","length_m":90.0},'
        '{"id":"b","length_m":90.0}],"points":[{"id":"P","toe":"a.end","normal":"b.begin",'
        '"reverse":"b.end"}],"ends":[{"id":"E","at":"a.begin","open":false}],'
        '"heads":[{"id":"H","track":"a","at_m":50.0}],'
        '"signals":[{"id":"S","track":"a","at_m":50.0,"direction":"up","needs_vehicle":true}]}'
    )
    site = Layout(Site.model_validate_json(stored)).site
    assert site.model_dump_json(exclude_defaults=True) == stored


WRONG_STATIONS = [
    ({"P2": {"toe": None}}, r"points\[0\]: the key 'normal' is missing"),
    ({"P2": {"toe": "P9.normal"}}, "unknown points, trap or crossing 'P9'"),
    ({"P2": {"toe": "w.normal"}}, "'w' is a track; write w.begin or w.end"),
    ({"P2": {"toe": "P1.heel"}}, "'P1' has no leg 'heel'; it has toe, normal, reverse"),
    ({"P2": {"toe": "P1.reverse"}}, "P1.reverse is joined to loop.begin, and not to P2.toe"),
    ({"P2": {"toe": "P2.normal"}}, "cannot join itself"),
    ({"P3": {"toe": "P1.normal"}}, "P1.normal is already joined to P2.toe"),
    ({"T": {"id": "A"}}, "the id 'A' is used twice"),
    ({"T": {"linked_to": "P4"}}, r"traps\[0\].linked_to: unknown points 'P4'"),
    ({"Stop": {"use": "exit"}}, "'Stop' is a buffer stop"),
    ({"West": {"use": "entry"}, "w": {"direction": "down"}}, "direction down, which runs toward"),
    ({"West": {"use": "exit"}, "w": {"direction": "up"}}, "direction up, which runs away from"),
    ({"West": {"use": "exit"}, "A": {"at_m": 0}}, "signal 'A' lets trains in there"),
    ({"A": {"kind": "distant", "automatic": True}}, "cannot have `automatic`: a distant"),
    ({"A": {"kind": "distant", "overlap_m": 0}}, "cannot have `overlap_m`: a distant"),
    ({"G": {"kind": "shunt", "calling_on": True}}, "cannot have `calling_on`: a shunt signal"),
    ({"B": {"automatic": True, "shunt": True}}, "cannot have `shunt`: an automatic signal"),
    ({"B": {"kind": "distant"}, "main": {"direction": "down"}}, "'B' faces against the traffic"),
    ({"B": {"calling_on": True}}, "no calling-on route: none of its routes"),
    ({"A": {"calling_on": True}, "PL": None}, "none of its routes ends at a platform"),
    ({"A": {"calling_on": True}, "B": None}, "A-East.* leaves the site; put a signal beyond"),
    ({"B": {"shunt": True}, "East": {"use": "entry"}}, "'B' has no shunt route"),
    ({"A": {"automatic": True}}, r"it has 3 routes \(A-Stop, A-C, A-B\)"),
    ({"B": {"automatic": True}}, "its route B-East runs over points P3"),
]


@pytest.mark.parametrize(("changes", "words"), WRONG_STATIONS)
def test_a_contradiction_is_refused_with_its_cause(changes, words):
    with pytest.raises(PlacedError, match=words):
        scheme(STATION, **changes)


def test_an_automatic_signal_may_starve_no_route():
    automatic = {"A": {"automatic": True}}
    assert scheme(BLOCK, **automatic).signals["A"].automatic
    with pytest.raises(PlacedError, match=r"shut out route Out-In, .* needs a `direction`"):
        scheme(BLOCK, line={"direction": None}, **automatic)
    road = {"id": "Lane", "track": "line", "at_m": 1500, "worked_by": "route"}
    with pytest.raises(PlacedError, match="would keep level crossing Lane closed"):
        scheme(plus(BLOCK, level_crossings=[road]), **automatic)


def test_nor_may_its_overlap():
    merging = {
        "tracks": [one | {"direction": "up"} for one in tracks(a=900, b=900, c=900)],
        "points": [{"id": "P", "toe": "c.begin", "normal": "a.end", "reverse": "b.end"}],
        "signals": [signal("A", "a", 200, automatic=True), signal("B", "a", 800)],
    }
    scheme(merging)
    with pytest.raises(PlacedError, match="overlap of its route A-B, beyond B, would always shut"):
        scheme(merging, B={"overlap_m": 150})


def test_a_level_crossing_shares_its_ids_with_signals():
    with pytest.raises(PlacedError, match="the id 'A' is used twice"):
        scheme(plus(BLOCK, level_crossings=[{"id": "A", "track": "line", "at_m": 1500}]))
