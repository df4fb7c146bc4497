"""For each kind of hazard, a deliberately wrong device must fail the run."""

import pytest

from tests.support.fork import ONE_TRAIN, fork_run
from tests.support.memory_run import run_in_memory
from wayside import Device, Step
from wayside.wire.terminal import SITE
from wayside.wire.terminals.axles import SECTION, SectionState
from wayside.wire.terminals.signalling import (
    DETECTION,
    INTERLOCKING_STATUS,
    LAMP,
    MOTOR,
    POINTS_COMMAND,
    SIGNAL_COMMAND,
    Detection,
    Motor,
    SignalAspect,
)
from wayside.wire.terminals.stopping import DEMAND, STOP_STATUS
from wayside_services.equipment.points.device import PointController
from wayside_services.equipment.signals.device import SignalController
from wayside_services.equipment.stopping.device.unit.device import StopProfileUnit
from wayside_services.examples.scenario_files import open_scenario
from wayside_services.interlocking.device import Interlocking
from wayside_services.simulator.device import Simulator

PROCEED = SignalAspect(aspect="proceed", speed_mps=15)


def train(name, origin, destination, **more):
    return {"id": name, "from": origin, "to": destination, "dispatched": False, **more}


def hazards(substitutes, **entries):
    outcome = run_in_memory(*fork_run(**{"limit_s": 70} | entries), substitutes)
    assert outcome.verdict == ("fail" if outcome.hazards else "pass"), outcome.failures
    return {hazard.kind for hazard in outcome.hazards}


class StuckAtProceed(Device):
    def step(self, now_s, inputs):
        return Step({(LAMP, self.setup.id): PROCEED})


class AlwaysVacant(Device):
    def step(self, now_s, inputs):
        sections = self.setup.layout.sections.by_id
        return Step({(SECTION, name): SectionState(state="vacant") for name in sections})


def motor_runs_at(time_s):
    class Runaway(Device):
        def step(self, now_s, inputs):
            step = Step(wake_at_s=time_s if now_s < time_s else None)
            step.set(MOTOR, "P", Motor(to_reverse=now_s >= time_s))
            step.set(DETECTION, "P", Detection(lie="normal"))
            return step

    return Runaway


def test_the_right_devices_give_no_hazard():
    assert hazards({}, trains=ONE_TRAIN) == set()


def test_an_evaluator_that_always_says_vacant_is_a_false_clear():
    assert "false_clear" in hazards({"axle-evaluator": AlwaysVacant}, trains=ONE_TRAIN)


def test_a_signal_that_stays_clear_behind_a_train_leads_into_an_occupied_path():
    found = hazards({"signal-controller/West": StuckAtProceed}, trains=ONE_TRAIN)
    assert "proceed_into_occupied" in found


def test_a_signal_that_clears_with_no_route_leads_into_an_unlocked_path():
    expect = [{"signal": "A", "is": "proceed", "at_s": 4}]
    found = hazards({"signal-controller/A": StuckAtProceed}, expect=expect)
    assert found == {"proceed_into_unlocked"}


def test_an_interlocking_that_locks_nothing_is_caught():
    class Forgetful(Interlocking):
        def step(self, now_s, inputs):
            step = super().step(now_s, inputs)
            if status := step.outputs.get((INTERLOCKING_STATUS, SITE)):
                step.set(INTERLOCKING_STATUS, SITE, status.model_copy(update={"locked": {}}))
            return step

    assert "proceed_into_unlocked" in hazards({"interlocking": Forgetful}, trains=ONE_TRAIN)


def test_signals_clear_for_opposing_trains_end_in_a_collision():
    trains = [train("T1", "West", "Main"), train("T2", "Main", "West")]
    assert "collision" in hazards({"signal-controller": StuckAtProceed}, trains=trains)


def test_a_train_let_into_trailing_points_that_lie_against_it_runs_through_them():
    found = hazards(
        {"signal-controller/Branch": StuckAtProceed}, trains=[train("T", "Branch", "West")]
    )
    assert "points_run_through" in found


def test_a_motor_that_runs_by_itself_moves_points_under_a_train():
    trains = [{"id": "T", "from": "West", "to": "Main", "cars": 8, "entry_speed_mps": 8}]
    found = hazards({"point-controller": motor_runs_at(20.0)}, trains=trains)
    assert "points_moved_under_vehicle" in found


def drops_at(time_s):
    class Dropping(SignalController):
        def step(self, now_s, inputs):
            if now_s < time_s:
                step = super().step(now_s, inputs)
                step.wake_by(time_s)
                return step
            return Step({(LAMP, self.setup.id): SignalAspect()})

    return Dropping


TO_MAIN = {"id": "T", "from": "West", "to": "Main", "entry_speed_mps": 10}


def test_a_signal_that_drops_in_front_of_a_train_that_brakes_is_an_event_and_no_hazard():
    run = fork_run(trains=[TO_MAIN], limit_s=30)
    outcome = run_in_memory(*run, {"signal-controller/A": drops_at(9.5)})
    assert outcome.hazards == []
    assert ["T passed signal A at stop" in event.description for event in outcome.events] == [True]


@pytest.mark.parametrize("dropped_s", [0.0, 7.0])
def test_a_driver_who_does_not_heed_a_signal_passes_it_at_stop(dropped_s):
    scenario, layout = fork_run(trains=[TO_MAIN], limit_s=30)

    class Heedless(Simulator):
        def step(self, now_s, inputs):
            if (LAMP, "A") in inputs.changed:
                inputs.put(LAMP, "A", PROCEED)
            return super().step(now_s, inputs)

    wrong = {
        "simulator": lambda setup: Heedless(setup, scenario),
        "signal-controller/A": drops_at(dropped_s),
    }
    outcome = run_in_memory(scenario, layout, wrong)
    assert [hazard.kind for hazard in outcome.hazards] == ["signal_passed_at_stop"]
    assert not outcome.passed


def test_a_signal_that_drops_as_its_route_is_given_up_is_passed_at_stop():
    class GivesUp(Interlocking):
        def step(self, now_s, inputs):
            step = super().step(now_s, inputs)
            step.wake_by(now_s + 0.1)
            if now_s >= 9.5:
                status = INTERLOCKING_STATUS.restrictive.model_copy(update={"ready": True})
                step.set(INTERLOCKING_STATUS, SITE, status)
            return step

    wrong = {"signal-controller/A": drops_at(9.5), "interlocking": GivesUp}
    assert "signal_passed_at_stop" in hazards(wrong, trains=[TO_MAIN], limit_s=30)


def altered(device, terminal, change):
    """The device, with each value that it sends on a terminal changed."""

    class Altered(device):
        def step(self, now_s, inputs):
            step = super().step(now_s, inputs)
            for port, value in step.outputs.items():
                if port[0] is terminal:
                    step.outputs[port] = value.model_copy(update=change(value, inputs))
            return step

    return Altered


def bundled_hazards(name, substitutes):
    scenario, layout = open_scenario(name)
    outcome = run_in_memory(scenario.model_copy(update={"limit_s": 90}), layout, substitutes)
    return {hazard.kind for hazard in outcome.hazards}


@pytest.mark.parametrize(
    ("name", "instead"),
    [
        ("junction", {"aspect": "proceed", "speed_mps": 60}),
        ("crossover", {"aspect": "proceed", "speed_mps": 60}),
        ("tour", {"aspect": "proceed", "speed_mps": 60}),
        ("junction", {"aspect": "proceed"}),
        ("junction", {"speed_mps": 22}),
    ],
)
def test_an_interlocking_that_overstates_a_caution_shows_a_wrong_aspect(name, instead):
    def change(command, _):
        return instead if command.aspect == "caution" else {}

    wrong = {"interlocking": altered(Interlocking, SIGNAL_COMMAND, change)}
    assert bundled_hazards(name, wrong) == {"wrong_aspect"}


def test_a_controller_that_reports_what_it_was_told_is_a_false_detection():
    def change(detection, inputs):
        return {"lie": inputs.read(POINTS_COMMAND, "P1").move_to or detection.lie}

    wrong = {"point-controller": altered(PointController, DETECTION, change)}
    assert "false_detection" in bundled_hazards("junction", wrong)


def test_a_unit_that_brakes_too_gently_and_calls_it_berthed_is_a_false_berthed():
    def gentle(demand, _):
        return {"acceleration_mps2": max(demand.acceleration_mps2, -0.55)}

    def boastful(status, _):
        return {"result": status.result and "berthed"}

    honest = altered(StopProfileUnit, DEMAND, gentle)
    assert "false_berthed" not in bundled_hazards("station", {"stop-profile": honest})
    liar = altered(honest, STOP_STATUS, boastful)
    assert "false_berthed" in bundled_hazards("station", {"stop-profile": liar})
