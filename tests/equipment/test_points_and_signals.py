import pytest

from wayside.runtime.device import Inputs, Setup
from wayside.wire.terminals.signalling import (
    BLADES,
    DETECTION,
    LAMP,
    MOTOR,
    POINTS_COMMAND,
    SIGNAL_COMMAND,
    Blades,
    Motor,
    PointsCommand,
    SignalAspect,
)
from wayside_services.equipment.points.device import PointController
from wayside_services.equipment.signals.device import SignalController
from wayside_services.examples.layouts import open_layout


@pytest.fixture
def work():
    controller, inputs = PointController(Setup("P1", open_layout("junction"))), Inputs()

    def step(now_s, move_to, **contacts):
        inputs.put(POINTS_COMMAND, "P1", PointsCommand(move_to=move_to))
        inputs.put(BLADES, "P1", Blades(**contacts))
        done = controller.step(now_s, inputs)
        return done.outputs[MOTOR, "P1"], done.outputs[DETECTION, "P1"].lie, done.wake_at_s

    return step


def test_points_are_undetected_from_the_command_until_the_blades_are_home(work):
    assert work(0, None, normal=True) == (Motor(), "normal", None)
    assert work(1, "reverse", normal=True) == (Motor(to_reverse=True), None, 7)
    assert work(4, "reverse", reverse=True) == (Motor(), "reverse", None)


def test_the_motor_stops_when_the_command_is_lost(work):
    work(0, "reverse", normal=True)
    assert work(1, None) == (Motor(), None, None)


def test_a_stalled_motor_rests_before_it_tries_again(work):
    work(0, "reverse")
    assert work(6, "reverse") == (Motor(), None, 15)
    assert work(15, "reverse") == (Motor(to_reverse=True), None, 21)


def test_both_contacts_made_is_no_detection(work):
    assert work(0, None, normal=True, reverse=True)[1] is None


@pytest.mark.parametrize(
    ("aspect", "speed_mps", "shown"),
    [("caution", 8, ("caution", 8)), ("stop", 8, ("stop", 0)), ("proceed", 0, ("stop", 0))],
)
def test_a_lamp_and_its_speed_always_agree(aspect, speed_mps, shown):
    inputs = Inputs()
    inputs.put(SIGNAL_COMMAND, "A", SignalAspect(aspect=aspect, speed_mps=speed_mps))
    step = SignalController(Setup("A", open_layout("junction"))).step(0, inputs)
    assert (step.outputs[LAMP, "A"].aspect, step.outputs[LAMP, "A"].speed_mps) == shown
