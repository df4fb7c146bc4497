import pytest

from tests.support.foreign import end_pairs, import_text, warned


def railml(elements, relations, equipment="", more_elements=""):
    """A relation is its id, two ends as element and 0 or 1, and perhaps a navigability."""
    net = "".join(f'<netElement id="{name}" length="{m}"/>' for name, m in elements.items())
    links = "".join(
        f'<netRelation id="{name}" positionOnA="{a[-1]}" positionOnB="{b[-1]}" '
        f'navigability="{(*way, "Both")[0]}">'
        f'<elementA ref="{a[:-1]}"/><elementB ref="{b[:-1]}"/></netRelation>'
        for name, a, b, *way in relations
    )
    return f"""<r:railML xmlns:r="https://www.railml.org/schemas/3.2" version="3.2">
    <infrastructure><topology><netElements>{net}{more_elements}</netElements>
    <netRelations>{links}</netRelations></topology>
    <functionalInfrastructure>{equipment}</functionalInfrastructure></infrastructure></r:railML>"""


def spot(element, where, facing="both"):
    return f'<spotLocation netElementRef="{element}" {where} applicationDirection="{facing}"/>'


AT_BEGIN = 'pos="0"'
FOUR = dict.fromkeys("abcd", 300)
STRAIGHT = [("ab", "a1", "b0"), ("cd", "c1", "d0")]
BRANCHES = '<straightBranch netRelationRef="ab"/><straightBranch netRelationRef="cd"/>'


def test_a_switch_takes_its_normal_lie_from_its_course(tmp_path):
    switch = f"""<switchIS id="P" continueCourse="right" branchCourse="left">
      {spot("a", 'pos="300"')}<leftBranch netRelationRef="ab" branchingSpeed="36"/>
      <rightBranch netRelationRef="ac"/></switchIS>"""
    relations = [("ab", "a1", "b0"), ("ac", "a1", "c0"), ("bc", "b0", "c0", "None")]
    text = railml(dict.fromkeys("abc", 300), relations, switch)
    (points,) = import_text(tmp_path, text).layout.site.points
    assert (points.id, points.normal, points.reverse_speed_mps) == ("P", "c.begin", 10)


def test_a_double_slips_parts_do_not_repeat_it(tmp_path):
    parts = "".join(
        f'<switchIS id="X{name}" type="switchCrossingPart">{spot(name, AT_BEGIN)}</switchIS>'
        for name in "bd"
    )
    slip = f'{parts}<switchIS id="X" type="doubleSwitchCrossing">{BRANCHES}</switchIS>'
    text = railml(FOUR, [("ad", "a1", "d0"), ("cb", "c1", "b0"), *STRAIGHT], slip)
    site = import_text(tmp_path, text).layout.site
    assert [(crossing.id, crossing.kind) for crossing in site.crossings] == [("X", "double_slip")]
    assert not site.points


@pytest.mark.parametrize(
    "text",
    [
        railml(FOUR, STRAIGHT, f'<crossing id="X">{BRANCHES}</crossing>'),
        railml(
            FOUR,
            [*STRAIGHT, ("ac", "a1", "c1", "None")],
            '<crossing id="X">' + spot("a", 'intrinsicCoord="1"') + "</crossing>",
        ),
        railml(
            {"a": 600, "c": 600},
            [],
            '<crossing id="X">' + spot("a", 'pos="300"') + spot("c", 'pos="200"') + "</crossing>",
        ),
    ],
)
def test_each_way_to_write_a_diamond(tmp_path, text):
    layout = import_text(tmp_path, text).layout
    assert (layout.graph.nodes["X"].kind, len(end_pairs(layout))) == ("diamond", 2)


def test_aggregates_missing_lengths_and_each_kind_of_position(tmp_path):
    marks = "".join(
        f'<intrinsicCoordinate intrinsicCoord="{share}">'
        f'<linearCoordinate positioningSystemRef="km" measure="{measure}"/></intrinsicCoordinate>'
        for share, measure in ((0, 2800), (1, 2000))
    )
    elements = f"""<netElement id="m">{marks}</netElement><netElement id="bare"/>
      <netElement id="all"><elementCollectionUnordered><elementPart ref="m"/>
      </elementCollectionUnordered></netElement>"""
    equipment = f"""<trainDetectionElement id="D"><spotLocation netElementRef="m">
        <linearCoordinate positioningSystemRef="km" measure="2600"/></spotLocation>
      </trainDetectionElement>
      <signalIS id="A">{spot("m", 'intrinsicCoord="0.25"', "reverse")}
        <isTrainMovementSignal type="main"/></signalIS>
      <signalIS id="a">{spot("m", 'pos="700"', "reverse")}
        <isTrainMovementSignal type="distant"/></signalIS>
      <signalIS id="board">{spot("m", 'pos="9"', "normal")}<isSpeedSignal/></signalIS>
      <border id="W" isOpenEnd="true">{spot("m", 'pos="0"')}</border>"""
    result = import_text(tmp_path, railml({}, [("r", "m1", "bare0")], equipment, elements))
    site = result.layout.site
    assert {track.id: track.length_m for track in site.tracks} == {"m": 800, "bare": 100}
    assert [(head.id, head.at_m) for head in site.heads] == [("D", 200)]
    assert [(s.id, s.at_m, s.direction) for s in site.signals] == [("A", 200, "down")]
    assert end_pairs(result.layout) == {"W-bare.end"}
    assert warned(result, "stands for others") == ["all"]
    assert warned(result, "no length") == ["bare"]


def test_speeds_and_gradients(tmp_path):
    def over_a(attributes):
        return f'<associatedNetElement netElementRef="a" {attributes}/>'

    equipment = f"""<speedSection id="line" maxSpeed="72">{over_a("")}</speedSection>
      <speedSection id="works" maxSpeed="20" isTemporary="true">{over_a("")}</speedSection>
      <gradientCurve gradient="8">{over_a('posBegin="200" posEnd="50" keepsOrientation="false"')}
      </gradientCurve>"""
    result = import_text(tmp_path, railml({"a": 300}, [], equipment))
    (track,) = result.layout.site.tracks
    assert (track.speed_mps, warned(result, "temporary")) == (20, ["works"])
    assert [(g.from_m, g.to_m, g.permille) for g in track.gradients] == [(50, 200, -8)]
