import pytest

from tests.support.foreign import check_workable, end_pairs, import_text, warned
from wayside.errors import InputError


def railml(*tracks):
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<railml xmlns="http://www.railml.org/schemas/2013" version="2.2">
<infrastructure id="i"><tracks>
{chr(10).join(tracks)}
</tracks></infrastructure></railml>"""


def track(name, length_m, begin, end, junctions="", more="", origin_m=0):
    """An end is a buffer stop's id, or `ID>REF` for a connection."""

    def inner(text):
        own, _, other = text.partition(">")
        return f'<connection id="{own}" ref="{other}"/>' if other else f'<bufferStop id="{own}"/>'

    return (
        f'<track id="{name}"><trackTopology>'
        f'<trackBegin pos="{origin_m}">{inner(begin)}</trackBegin>'
        f'<trackEnd pos="{origin_m + length_m}">{inner(end)}</trackEnd>'
        f"<connections>{junctions}</connections></trackTopology>{more}</track>"
    )


def junction(tag, name, at_m, *branches, kind=""):
    connections = "".join(
        f'<connection id="{own}" ref="{other}" orientation="{way}"/>'
        for own, other, way in branches
    )
    return f'<{tag} id="{name}" pos="{at_m}" type="{kind}">{connections}</{tag}>'


SIDING = track("siding", 300, "s>p", "S")
FORK = railml(
    track("main", 1000, "W", "E", junction("switch", "P", 400, ("p", "s", "outgoing"))), SIDING
)


def test_a_switch_cuts_its_track(tmp_path):
    layout = import_text(tmp_path, FORK).layout
    lengths_m = {track.id: track.length_m for track in layout.site.tracks}
    assert lengths_m == {"main.1": 400, "main.2": 600, "siding": 300}
    (points,) = layout.site.points
    assert (points.id, points.toe, points.reverse) == ("P", "main.1.end", "siding.begin")


@pytest.mark.parametrize(
    ("on_west", "on_east"),
    [
        (junction("switch", "P", 400, ("p", "s", "outgoing")), ""),
        ("", junction("switch", "P", 0, ("p", "s", "outgoing"))),
        ("", junction("switch", "P", 0, ("p", "s", "unknown"))),
    ],
)
def test_a_switch_at_a_tracks_end(tmp_path, on_west, on_east):
    text = railml(
        track("west", 400, "W", "w>e", on_west), track("east", 600, "e>w", "E", on_east), SIDING
    )
    layout = import_text(tmp_path, text).layout
    assert (len(layout.site.tracks), end_pairs(layout)) == (3, {"E-W", "S-W"})


def test_a_switch_that_lists_both_of_its_branches(tmp_path):
    both = junction("switch", "P", 400, ("p", "s", "outgoing"), ("w", "e", "outgoing"))
    text = railml(track("west", 400, "W", "none", both), track("east", 600, "e>w", "E"), SIDING)
    assert end_pairs(import_text(tmp_path, text).layout) == {"E-W", "S-W"}


def test_switches_joined_with_no_track_between(tmp_path):
    text = railml(
        track("one", 800, "A", "B", junction("switch", "P", 400, ("p", "q", "outgoing"))),
        track("two", 800, "C", "D", junction("switch", "Q", 400, ("q", "p", "incoming"))),
    )
    layout = import_text(tmp_path, text).layout
    assert end_pairs(layout) == {"A-B", "C-D", "A-D"}
    check_workable(layout)


def test_two_switches_at_one_spot(tmp_path):
    switches = junction("switch", "P", 400, ("p", "s", "outgoing"))
    switches += junction("switch", "Q", 400, ("q", "t", "outgoing"))
    text = railml(track("main", 1000, "W", "E", switches), SIDING, track("t", 300, "t>q", "T"))
    assert end_pairs(import_text(tmp_path, text).layout) == {"E-W", "S-W", "T-W"}


@pytest.mark.parametrize(
    ("kind", "slips"),
    [
        ("simpleCrossing", set()),
        ("simpleSwitchCrossing", {"S-W"}),
        ("doubleSwitchCrossing", {"S-W", "E-N"}),
    ],
)
def test_crossings(tmp_path, kind, slips):
    legs = ("x", "n", "incoming"), ("p", "s", "outgoing")
    main = track("main", 800, "W", "E", junction("crossing", "X", 400, *legs, kind=kind))
    layout = import_text(tmp_path, railml(main, track("north", 300, "N", "n>x"), SIDING)).layout
    assert end_pairs(layout) == {"E-W", "N-S", *slips}
    assert [crossing.id for crossing in layout.site.crossings] == ["X"]


def test_a_crossing_written_on_both_tracks(tmp_path):
    def half(name, *legs):
        return junction("crossing", name, 400, *legs, kind="doubleSwitchCrossing")

    text = railml(
        track("one", 800, "A", "B", half("X", ("a", "d", "incoming"), ("b", "c", "outgoing"))),
        track("two", 800, "C", "D", half("Y", ("c", "b", "incoming"), ("d", "a", "outgoing"))),
    )
    layout = import_text(tmp_path, text).layout
    assert end_pairs(layout) == {"A-B", "C-D", "A-D", "B-C"}
    assert len(layout.site.crossings) == 1


def test_equipment_on_a_track_that_starts_at_a_mileage(tmp_path):
    more = """<trackElements>
      <speedChanges><speedChange pos="5000" dir="up" vMax="72"/></speedChanges>
      <gradientChanges><gradientChange pos="5100" slope="5"/><gradientChange pos="5300" slope="0"/>
      </gradientChanges></trackElements>
    <ocsElements><signals>
      <signal id="A" pos="5390" dir="up" type="main"/>
      <signal id="a" pos="5100" dir="up" type="distant"/>
      <signal id="board" pos="5200" dir="up"><speed/></signal>
    </signals><trainDetectionElements>
      <trainDetector id="D" pos="5400"/><trackCircuitBorder id="J" pos="5700"/>
    </trainDetectionElements></ocsElements>"""
    result = import_text(tmp_path, railml(track("t", 1000, "W", "E", more=more, origin_m=5000)))
    site = result.layout.site
    assert [(head.id, head.at_m) for head in site.heads] == [("D", 400), ("J", 700)]
    assert [(signal.id, signal.at_m) for signal in site.signals] == [("A", 390)]
    assert site.tracks[0].speed_mps == 20
    assert [(g.from_m, g.to_m, g.permille) for g in site.tracks[0].gradients] == [(100, 300, 5)]
    assert warned(result, "not a main signal") == ["a", "board"]


@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        (lambda text: "\ufeff \n " + text.replace("\n", "\r\n"), "utf-8"),
        (lambda text: text, "utf-16"),
        (lambda text: text.replace("UTF-8", "UTF-16"), "utf-8"),
        (lambda text: text.replace("UTF-8", "windows-1252"), "cp1252"),
        (lambda text: text[text.index("<infra") :].removesuffix("</railml>"), "utf-8"),
    ],
)
def test_as_other_tools_save_it(tmp_path, change, encoding):
    text = change(FORK.replace('"W"', '"Tønsberg"'))
    assert end_pairs(import_text(tmp_path, text, encoding).layout) == {"E-Tønsberg", "S-Tønsberg"}


def test_a_dangling_connection_becomes_an_open_end(tmp_path):
    result = import_text(tmp_path, railml(track("t", 500, "W", "c>nowhere")))
    assert warned(result, "dangling") == ["c"]
    assert end_pairs(result.layout) == {"W-t.end"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (railml(SIDING, SIDING), ":5: <track> 'siding' has a duplicate id; the first is on line 4"),
        (FORK.replace('pos="1000"', 'pos="1,5"'), ":4: <trackEnd> has pos='1,5', which is not a"),
        (FORK[:-30], "cut short"),
        ("<railml><timetable><track/></timetable></railml>", "holds no infrastructure"),
        ("<html></html>", "<html> is not a layout"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        import_text(tmp_path, text)
