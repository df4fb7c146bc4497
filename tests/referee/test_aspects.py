"""Shunt, calling-on, distant and four-aspect signals, each against its own path."""

import pytest

from tests.support.halt import THROUGH, halt
from tests.support.scene import Scene, junction
from wayside.site.layout import Layout
from wayside.wire.terminals.axles import SECTION, SectionState
from wayside.wire.terminals.signalling import SIGNAL_COMMAND, SignalAspect

HALT = halt()


def judged(noses_m=(), lies=(), layout=HALT, **aspects):
    """Trains of one car stand on the through line. Every speed is 5 m/s unless it is given."""
    scene = Scene(layout)
    for points, lie in dict(lies).items():
        scene.lay(points, lie)
    for nose_m in noses_m:
        scene.put(f"T{nose_m}", THROUGH, nose_m)
    for signal, aspect in aspects.items():
        scene.show(signal, *(aspect if isinstance(aspect, tuple) else (aspect, 5)))
    scene.wait()
    return scene


def is_only(scene, kind, fault):
    assert scene.kinds == [kind] * bool(fault), scene.words
    return not fault or fault in scene.words[0]


@pytest.mark.parametrize(
    ("signal", "aspect"),
    [
        ("G", "caution"),
        ("G", "call_on"),
        ("S", "shunt"),
        ("S", "call_on"),
        ("S", "preliminary_caution"),
        ("D", "on_sight"),
        ("D", "preliminary_caution"),
    ],
)
def test_a_signal_may_show_only_the_aspects_that_it_has(signal, aspect):
    assert is_only(judged(**{signal: aspect}), "wrong_aspect", "has no such aspect")


@pytest.mark.parametrize(
    ("aspects", "fault"),
    [
        ({"A": "preliminary_caution", "H": "caution"}, None),
        ({"A": "proceed", "H": "proceed", "S": "proceed"}, None),
        ({"W": "proceed", "A": "preliminary_caution", "H": "caution"}, None),
        ({"A": "caution", "H": "shunt"}, None),
        ({"H": "caution", "A": "proceed"}, "proceed toward signal H at caution"),
        ({"A": "preliminary_caution"}, "preliminary_caution toward signal H at stop"),
        ({"H": "shunt", "A": "preliminary_caution"}, "toward signal H at shunt"),
        ({"H": "call_on", "A": "proceed"}, "toward signal H at call_on"),
        ({"D": "caution"}, None),
        ({"D": ("proceed", 99), "H": "caution"}, None),
        ({"D": "proceed"}, "D showed proceed toward signal H at stop"),
        ({"H": "shunt", "D": "proceed"}, "toward signal H at shunt"),
        ({"H": ("shunt", 6)}, "where a shunt move allowed 5.0"),
        ({"H": ("call_on", 6)}, "where calling on allowed 5.0"),
    ],
)
def test_an_aspect_answers_to_the_next_main_signal_and_its_own_speed(aspects, fault):
    assert is_only(judged(**aspects), "wrong_aspect", fault)


@pytest.mark.parametrize(
    ("signal", "commanded", "hazard"),
    [("A", "proceed", False), ("A", "caution", True), ("D", "caution", False)],
)
def test_a_failed_lamp_excuses_only_what_its_command_would_have_allowed(signal, commanded, hazard):
    scene = Scene(HALT)
    scene.say(SIGNAL_COMMAND, "H", SignalAspect(aspect=commanded, speed_mps=5))
    scene.show(signal, "proceed", 5)
    scene.wait()
    assert (scene.kinds, len(scene.events)) == (["wrong_aspect"] * hazard, not hazard)


@pytest.mark.parametrize(
    ("nose_m", "aspects", "fault"),
    [
        (600, {"H": "caution"}, "into Platform"),
        (600, {"H": "call_on"}, None),
        (600, {"G": "shunt"}, None),
        (535, {"H": "call_on"}, "into Junction"),
        (535, {"G": "shunt"}, "into Junction"),
        (535, {"H": "shunt"}, None),
        (450, {"H": "shunt"}, None),
        (450, {"H": "call_on"}, "into Neck"),
        (335, {"H": "shunt"}, "into Home"),
    ],
)
def test_vehicles_may_stand_only_at_the_end_of_a_shunt_or_calling_on_path(nose_m, aspects, fault):
    assert is_only(judged([nose_m], **aspects), "proceed_into_occupied", fault)


def test_a_last_section_with_points_in_it_must_be_clear_for_a_shunt_too():
    layout = halt({"R": {"direction": "up"}})
    assert is_only(judged([535], layout=layout, G="shunt"), "proceed_into_occupied", "Junction")


@pytest.mark.parametrize(
    ("lies", "aspects", "fault"),
    [
        ({"P": None}, {"H": "shunt"}, None),
        ({"P": None}, {"H": "call_on"}, "while P did not lie"),
        ({"P": None}, {"H": "on_sight"}, "while P did not lie"),
        ({"P": "reverse"}, {"R": "shunt"}, "while P did not lie"),
        ({"P": "reverse"}, {"G": "shunt"}, "while T did not lie"),
        ({"P": "reverse", "T": "reverse"}, {"Y": "shunt"}, None),
        ({}, {"H": "caution", "G": "shunt"}, "that signal H also led onto"),
        ({}, {"H": "shunt", "G": "shunt"}, None),
    ],
)
def test_every_path_must_lie_right_and_be_its_signals_alone(lies, aspects, fault):
    assert is_only(judged(lies=lies, **aspects), "proceed_into_unlocked", fault)


@pytest.mark.parametrize(
    ("noses_m", "aspects", "fault"),
    [
        ([600], {"H": "call_on", "S": "proceed"}, "while signal S beyond it showed proceed"),
        ([600], {"H": "call_on", "S": "on_sight"}, "S beyond it showed on_sight"),
        ([600], {"G": "shunt", "S": "proceed"}, "S beyond it showed proceed"),
        ([], {"G": "shunt", "S": "proceed"}, None),
    ],
)
def test_no_train_is_let_in_behind_one_whose_signal_is_off(noses_m, aspects, fault):
    assert is_only(judged(noses_m, **aspects), "wrong_permissive", fault)


@pytest.mark.parametrize(("state", "fault"), [("vacant", "which was empty"), ("disturbed", None)])
def test_a_train_is_not_called_on_into_a_platform_that_is_known_to_be_empty(state, fault):
    scene = judged(H="call_on")
    scene.say(SECTION, "Platform", SectionState(state=state))
    scene.wait()
    assert is_only(scene, "wrong_permissive", fault)


@pytest.mark.parametrize(
    ("changes", "aspects", "fault"),
    [
        ({}, {"R": "shunt"}, None),
        ({}, {"R": "on_sight"}, None),
        ({}, {"L": "on_sight"}, "out at West, where trains may only enter"),
        ({"R": {"kind": "main"}}, {"R": "caution"}, "traffic on line"),
        ({"R": {"kind": "main"}}, {"R": "on_sight"}, "traffic on line"),
    ],
)
def test_only_a_shunt_is_signalled_against_the_traffic(changes, aspects, fault):
    assert is_only(judged(layout=halt(changes), **aspects), "wrong_direction", fault)


def test_a_shunt_against_the_traffic_may_not_leave_the_site():
    site = junction(main={"direction": "down"}, signals="A:stem:900:up").site
    signals = (site.signals[0].model_copy(update={"kind": "shunt"}),)
    layout = Layout(site.model_copy(update={"signals": signals}))
    assert is_only(judged(layout=layout, A="shunt"), "wrong_direction", "traffic on main")
