"""Codes for faults: our devices state them, and a device that sends only words still has them."""

import pytest

from wayside import Device
from wayside.wire.terminals.axles import AxleCount, SectionState
from wayside.wire.terminals.cable import CablePosition
from wayside.wire.terminals.signalling import Detection
from wayside_services.bench import run
from wayside_services.equipment.axle_counter.device.evaluator.device import AxleEvaluator
from wayside_services.equipment.axle_counter.device.head.device import AxleHead

MODELS = {"count": AxleCount, "section": SectionState, "detection": Detection}
MODELS["cable-position"] = CablePosition


@pytest.mark.parametrize(
    ("model", "words", "code"),
    [
        (AxleCount, "", ""),
        (AxleCount, "no signal from the coils", "no_signal"),
        (AxleCount, "the samples have stopped", "no_signal"),
        (AxleCount, "coil B is loose", "loose_coil"),
        (AxleCount, "coil A is dead", "dead_coil"),
        (AxleCount, "the coils' source restarted", "upset"),
        (SectionState, "head H2 has a fault: coil A is dead", "dead_coil"),
        (SectionState, "head H2 has a fault: the coils' source restarted", "upset"),
        (SectionState, "head is dead is silent", "head_silent"),
        (SectionState, "head H2 restarted", "needs_reset"),
        (SectionState, "head H2 sent totals that went down", "needs_reset"),
        (SectionState, "its two registers disagree", "needs_reset"),
        (SectionState, "more axles left it than entered", "needs_reset"),
        (SectionState, "axles are in it or on a head", ""),
        (SectionState, "no word from the evaluator", "silent"),
        (Detection, "both detection contacts are made", "both_contacts"),
        (Detection, "jammed: the blades did not reach normal", "jammed"),
        (Detection, "no detection contact is made", "no_contact"),
        (Detection, "a maker's own words", ""),
        (CablePosition, "the cable's first crossing was not seen", "no_origin"),
        (CablePosition, "no word from the antennas", "no_signal"),
        (CablePosition, "a block from the antennas was missed", "samples_missed"),
        (CablePosition, "no word from the receiver", "silent"),
    ],
)
def test_the_released_words_give_the_code(model, words, code):
    keys = {"fault" if model is AxleCount else "reason": words}
    assert model.model_validate(keys).code == code
    # Unknown keys were always ignored, so an older device may use this one for something else.
    assert model.model_validate(keys | {"code": 17}).code == code
    assert model.model_validate(keys | {"code": "stated"}).code == "stated"


def test_every_code_that_we_state_is_the_one_that_its_words_give():
    faults = [("stuck_coil", "H2"), ("loose_coil", "H3"), ("jammed_points", "P1")]
    faults += [("cut_wire", "field/H4/coils"), ("killed_device", "axle-head/H6")]
    script = [{"at_s": 8, "until_s": 50, "fault": kind, "target": at} for kind, at in faults]
    outcome = run("junction", changes={"faults": script, "maintainer": True, "expect": []})
    jam = {"faults": [{"at_s": 0, "fault": "jammed_points", "target": "P1"}], "limit_s": 90}
    rows = outcome.rows() + run("junction", changes=jam, wires="detection").rows()
    rows = [row for row in rows if row["terminal"] in MODELS]
    for row in rows:
        assert MODELS[row["terminal"]].model_validate(row | {"code": ""}).code == row["code"], row
    wanted = {"dead_coil", "loose_coil", "no_signal", "head_silent", "needs_reset", "jammed"}
    assert wanted < {row["code"] for row in rows}


def rewording(ours, change):
    class Replacement(Device):
        def __init__(self, setup):
            self._ours = ours(setup)

        def step(self, now_s, inputs):
            step = self._ours.step(now_s, inputs)
            for port, value in step.outputs.items():
                if "code" in vars(value):
                    step.outputs[port] = type(value).model_validate(change(vars(value)))
            return step

    return Replacement


@pytest.mark.parametrize(
    ("change", "recovers"),
    [
        (lambda keys: {key: keys[key] for key in keys if key != "code"}, True),
        (lambda keys: keys | {"fault": keys.get("fault") and "Störung", "reason": "Störung"}, True),
        (lambda keys: keys | {"fault": keys.get("fault") and "x", "reason": "", "code": ""}, False),
    ],
    ids=["words alone", "codes with other words", "neither"],
)
def test_the_maintainer_revives_a_dead_coil(change, recovers):
    devices = {
        "axle-head": rewording(AxleHead, change),
        "axle-evaluator": rewording(AxleEvaluator, change),
    }
    stuck = {"at_s": 2, "until_s": 45, "fault": "stuck_coil", "target": "H2"}
    # So that the head does not see the coil come back by itself.
    cut = {"at_s": 43, "until_s": 48, "fault": "cut_wire", "target": "field/H2/coils"}
    changes = {"faults": [stuck, cut], "maintainer": True, "expect": [], "limit_s": 400}
    outcome = run("junction", devices=devices, changes=changes)
    assert (outcome.passed, outcome.hazards) == (recovers, [])
