"""The families' declarations: ours are whole, and a wrong one is refused by name."""

from dataclasses import replace
from typing import get_args

import pytest

from tests.support.command import wayside_json
from wayside import (
    Device,
    DeviceKind,
    Element,
    Family,
    InputError,
    Located,
    Message,
    SettingsKey,
    Terminal,
)
from wayside.equipment.installed import Equipment, installed, load
from wayside.wire.terminals import operator
from wayside.wire.terminals.truth import TRAIN_TRUTH

BELL = Terminal("bell", "bell/{id}/state", "crossing", "bell", (), Message(), "Whether it rings.")
RINGER = DeviceKind("bell", "nowhere:Bell", per="crossing")
CROSSING = Family("crossing", elements=(Element("crossing"),), terminals=(BELL,), devices=(RINGER,))


def added(**changes):
    return Equipment(list(installed().families.values()), [replace(CROSSING, **changes)])


def test_the_command_lists_every_kind_once():
    families = wayside_json("equipment")["families"]
    devices = {family["name"]: family["devices"] for family in families}
    assert devices["axle-counter"] == ["axle-head", "axle-evaluator"]
    assert sorted(kind for kinds in devices.values() for kind in kinds) == sorted(installed().kinds)


def test_all_that_our_declarations_name_is_there():
    for name, kind in installed().kinds.items():
        assert issubclass(load(kind.load), Device)
        assert kind.contract is None or load(kind.contract).device.kind == name
    for view in installed().views.values():
        if view.state is not None:
            first = installed().elements[view.element].states[0]
            assert view.state("any", view.terminal.restrictive) == first


def test_the_released_tables_of_faults_and_actions_are_still_there():
    assert operator.FAULT_TARGETS["dead_odometer"] == "fitted train"
    assert operator.FAULT_TARGETS["broken_rail"] == "yard track"
    assert operator.FAULT_TARGETS["cut_channel"] == "channel"
    assert operator.ACTION_TARGETS["why"] == "train, signal or route"
    assert get_args(operator.FaultKind) == tuple(operator.FAULT_TARGETS)
    assert get_args(operator.Action) == tuple(operator.ACTION_TARGETS)
    assert len(operator.FAULT_TARGETS) >= 13 and len(operator.ACTION_TARGETS) >= 11


def test_a_family_that_fits_is_taken():
    assert added().kinds["bell"] is RINGER


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"name": "points"}, "has the family 'points' already"),
        ({"elements": (Element("signal"),)}, "signals has the element 'signal' already"),
        ({"elements": (Element("crossing", faults=("cut_wire",)),)}, "the fault 'cut_wire'"),
        ({"terminals": (replace(BELL, name="lamp"),)}, "has the terminal 'lamp' already"),
        ({"terminals": (replace(BELL, per="crosing"),)}, "did you mean 'crossing'"),
        ({"terminals": (replace(BELL, readers=("gate",)),)}, "kind of device 'gate'"),
        ({"terminals": (replace(BELL, topic="truth/{id}/x", readers=("bell",)),)}, "the truth"),
        ({"devices": (replace(RINGER, reads=(TRAIN_TRUTH,)),)}, "no device may read the truth"),
        ({"devices": (replace(RINGER, reads_scenario=True),)}, "no device may read the truth"),
        ({"devices": (replace(RINGER, per="site"),)}, "needs an `id`"),
        ({"elements": (Element("crossing", faults=("no_power")),)}, "`faults` of 'crossing' must"),
        ({"elements": Element("crossing")}, "`elements` of 'crossing' must be a tuple"),
        ({"physics": "module:Bells"}, "`physics` of 'crossing' must be a tuple"),
        ({"views": "module"}, "should be written MODULE:NAME"),
        ({"devices": (replace(RINGER, reads=("section",)),)}, "takes terminals"),
        ({"settings": (SettingsKey("bell", Located),)}, "needs a default"),
        ({"elements": (Element("crossing", states=("ringing",)),)}, "no `View` with a `state`"),
    ],
)
def test_a_family_that_does_not_fit_is_refused(changes, cause):
    with pytest.raises(InputError, match=f"the equipment family .*{cause}"):
        assert added(**changes).views


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"timing": "vitl"}, "did you mean 'vital'"),
        ({"topic": "bell/{name}/state"}, "topic of bell 'name'"),
        ({"restrictive": Message}, "an instance of a Message"),
    ],
)
def test_a_wrong_terminal_is_refused_where_it_is_written(changes, cause):
    with pytest.raises(InputError, match=cause):
        replace(BELL, **changes)
