"""Limits over a stretch, and ceilings: as the referee judges them, and as trains run under them."""

from itertools import pairwise

import pytest

from tests.support.memory_run import run_in_memory
from tests.support.railways import railway, scenario_of, train
from tests.support.scene import FROM_MAIN, MAIN, Scene, junction
from wayside import Device, Step
from wayside.scenario.checks import checked_scenario
from wayside.site.layout import Layout
from wayside.wire.terminals.signalling import LAMP, SIGNAL_COMMAND, SignalAspect
from wayside.wire.terminals.truth import TrainTruth
from wayside.wire.wiring import Wiring
from wayside_services.interlocking.aspects import RouteSpeeds

SLOW = {"from_m": 500, "to_m": 500.1, "speed_mps": 5}


def restricted(*speeds):
    return Scene(junction(stem={"speeds": speeds}))


@pytest.mark.parametrize(
    ("slow_from_m", "slow_to_m", "over"), [(500, 522, False), (502, 522, True), (500, 519, True)]
)
def test_a_stretch_holds_from_the_nose_in_to_the_tail_out(slow_from_m, slow_to_m, over):
    scene = restricted(SLOW)
    scene.put("T", MAIN, 400)
    for to_m, speed_mps in ((slow_from_m, 15), (slow_to_m, 5), (600, 15)):
        scene.drive("T", to_m, speed_mps)
    words = "T ran at 15.0 m/s, over the line speed on stem from 500 to 500.1 m of 5 m/s"
    assert scene.words == [words] * over


@pytest.mark.parametrize("direction", ["up", "down"])
@pytest.mark.parametrize(("way", "start_m", "runs"), [(MAIN, 400, "up"), (FROM_MAIN, 1000, "down")])
def test_a_stretch_holds_only_in_its_direction(direction, way, start_m, runs):
    scene = restricted(SLOW | {"direction": direction})
    scene.put("T", way, start_m)
    scene.drive("T", start_m + 200, 15)
    assert scene.kinds == ["overspeed"] * (direction == runs)


def test_a_stretch_that_was_crossed_between_two_reports_counts():
    scene = restricted(SLOW)
    scene.put("T", MAIN, 400)
    scene._tell("T", 499, 15)
    scene._tell("T", 530, 15)
    assert scene.kinds == ["overspeed"]


def test_a_faster_stretch_holds_only_once_the_tail_is_on_it():
    for fast_from_m, over in ((522, False), (518, True)):
        scene = restricted({"from_m": 500, "to_m": 800, "speed_mps": 30})
        scene.put("T", MAIN, 400)
        scene.drive("T", fast_from_m, 20)
        scene.drive("T", 800, 30)
        assert scene.kinds == ["overspeed"] * over


def lamp(aspect, speed_mps=0.0, ceiling_mps=0.0):
    return SignalAspect(aspect=aspect, speed_mps=speed_mps, ceiling_mps=ceiling_mps)


@pytest.mark.parametrize(
    ("at_a", "at_b", "words"),
    [
        (lamp("caution", 5, 20), lamp("stop"), None),
        (lamp("caution", 6, 20), lamp("stop"), "at 6 m/s, where track main from 9 to 10 m allowed"),
        (lamp("caution", 5, 21), lamp("stop"), "up to 21 m/s, where braking for signal B at stop"),
        (lamp("proceed", 5, 25), lamp("proceed", 15), None),
        (lamp("proceed", 5, 26), lamp("proceed", 15), "braking for signal B at proceed"),
        (lamp("proceed", 5, 30), lamp("proceed", 15, 30), None),
        (lamp("proceed", 5, 31), lamp("proceed", 15, 30), "the fastest of its track allowed 30"),
        (lamp("on_sight", 5, 9), lamp("stop"), "up to 9 m/s, where a move on sight allowed"),
    ],
)
def test_neither_speed_of_a_signal_may_be_too_high(at_a, at_b, words):
    main = {"speeds": [{"from_m": 9, "to_m": 10, "speed_mps": 5}]}
    scene = Scene(junction(main=main, settings={"line_speed_mps": 30}))
    scene.say(LAMP, "B", at_b)
    scene.say(LAMP, "A", at_a)
    scene.wait()
    assert scene.kinds == ["wrong_aspect"] * bool(words)
    assert not words or words in scene.words[0]


def test_a_ceiling_must_fall_when_the_signal_ahead_does():
    scene = Scene(junction(settings={"line_speed_mps": 30}))
    scene.say(LAMP, "B", lamp("proceed", 30))
    scene.say(LAMP, "A", lamp("proceed", 20, 30))
    scene.wait(10)
    scene.say(LAMP, "B", lamp("proceed", 10))
    scene.wait(1.9)
    assert scene.kinds == []
    scene.wait(0.2)
    assert scene.kinds == ["wrong_aspect"]


@pytest.mark.parametrize(("speed_mps", "over"), [(15, False), (17, True)])
def test_a_train_may_run_up_to_the_ceiling_that_it_passed(speed_mps, over):
    scene = Scene()
    scene.put("T", MAIN, 890)
    scene.say(LAMP, "A", lamp("caution", 5, 15))
    scene.drive("T", 910, speed_mps)
    assert scene.kinds == ["overspeed"] * over


def short_blocks(*speeds, buffer=False):
    """Signals every 100 m from 400 m on, where a train needs 400 m to stop."""
    return railway(
        {"line": {"length_m": 1200, "speeds": speeds}},
        " ".join(f"S{n}:line:{n}00:up" for n in range(4, 10)),
        {"West": "line.begin"} | ({} if buffer else {"East": "line.end"}),
        {"East": "line.end"} if buffer else {},
        settings={"line_speed_mps": 20, "interlocking": {"overlap_m": 0}},
    )


def run(layout, substitutes=None):
    """The outcome, and the speed with the nose at each spot, with every route set beforehand."""
    signals = ["West", *(f"S{n}" for n in range(4, 10)), "East"]
    requests = [
        {"at_s": 4, "do": "set_route", "target": f"{entry}-{end}"}
        for entry, end in pairwise(signals)
    ]
    one = train("T", "West", "East", cars=2, at_s=6, entry_speed_mps=20, dispatched=False)
    scenario = checked_scenario(scenario_of(one, requests=requests), Wiring(layout))
    speeds = {}

    def watch(now_s, changes):
        for _, truth in changes:
            if isinstance(truth, TrainTruth) and truth.spans:
                speeds[round(truth.spans[-1][2], -1)] = truth.speed_mps

    return run_in_memory(scenario, layout, substitutes, [watch]), speeds


def test_greens_give_line_speed_through_short_blocks():
    outcome, speeds = run(short_blocks())
    assert outcome.passed and min(speeds.values()) > 19.5


def test_a_train_slows_for_a_restriction_only_and_a_driver_who_does_not_is_caught(monkeypatch):
    layout = short_blocks({"from_m": 350, "to_m": 360, "speed_mps": 12})
    outcome, speeds = run(layout)
    assert outcome.passed and speeds[50] > 19.5 and speeds[390] < 12.3 and speeds[1100] > 19
    monkeypatch.setattr(Layout, "speeds_between", lambda *_: [(0, 1200, 20)])
    words = " ".join(hazard.description for hazard in run(layout)[0].hazards)
    assert "over the line speed on line from 350 to 360 m" in words


def test_a_signal_controller_that_knows_no_ceiling_only_slows_a_train():
    class Plain(Device):
        def step(self, now_s, inputs):
            given = inputs.read(SIGNAL_COMMAND, self.setup.id)
            return Step({(LAMP, self.setup.id): lamp(given.aspect, given.speed_mps)})

    outcome, speeds = run(short_blocks(), {"signal-controller/S7": Plain})
    assert outcome.passed and speeds[750] < 10.3


def test_an_interlocking_that_gives_every_green_line_speed_is_caught(monkeypatch):
    def blind(speeds, onward_mps):
        return speeds.ceiling_mps if onward_mps else speeds.speed_mps

    monkeypatch.setattr(RouteSpeeds, "authority_mps", blind)
    outcome, _ = run(short_blocks({"from_m": 900, "speed_mps": 5}, buffer=True))
    assert "wrong_aspect" in {hazard.kind for hazard in outcome.hazards}
