"""A device that is taken over goes on exactly as it would have, and a wrong state is refused."""

import enum
import random
from collections import Counter, OrderedDict, defaultdict, deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pytest

from tests.support.take_over import as_sent, run_with_new_racks
from wayside import Device, StateError, Step
from wayside.runtime.rack import Rack
from wayside.runtime.snapshot import Reader, Writer
from wayside.wire.terminals.axles import SectionState
from wayside.wire.wiring import INTERLOCKING, DeviceName, Wiring
from wayside_services.equipment.axle_counter.device.evaluator.device import AxleEvaluator
from wayside_services.examples.layouts import open_layout
from wayside_services.examples.scenario_files import open_scenario, scenario_on
from wayside_services.host.build import builder
from wayside_services.interlocking.device import Interlocking

SIGNAL = DeviceName("signal-controller", "A")
PACKAGES = ("tests", "wayside")


def varied(name, conditions="ideal", **settings):
    scenario, layout = open_scenario(name)
    groups = {
        key: getattr(layout.settings, key).model_copy(update=new) for key, new in settings.items()
    }
    site = layout.site.model_copy(update={"settings": layout.settings.model_copy(update=groups)})
    return scenario.model_copy(update={"conditions": conditions}), type(layout)(site)


@pytest.mark.parametrize(
    ("name", "conditions", "settings"),
    [
        ("junction", "ideal", {}),
        ("crossover", "ideal", {}),
        ("yard", "service", {}),
        ("yard", "ideal", {"distance_sensor": {"method": "bridge"}}),
        pytest.param("tour", "service", {}, marks=pytest.mark.slow),
        pytest.param("tour", "ideal", {"stop_profile": {"mode": "patent"}}, marks=pytest.mark.slow),
    ],
)
def test_a_run_has_the_same_digest_however_often_it_is_taken_over(name, conditions, settings):
    scenario, layout = varied(name, conditions, **settings)
    plain = run_with_new_racks(scenario, layout, every_s=1e9)
    assert plain.simulated_s > 60
    assert run_with_new_racks(scenario, layout, every_s=0.85).digest == plain.digest


def test_the_digest_shows_a_device_that_forgets_something():
    class Forgetful(AxleEvaluator):
        def take_over(self, state, version):
            super().take_over({**state, "_wakes": []}, version)

    scenario, layout = open_scenario("junction")
    runs = [
        run_with_new_racks(scenario, layout, s, {"axle-evaluator": Forgetful}) for s in (1e9, 0.85)
    ]
    assert runs[0].digest != runs[1].digest


class Colour(enum.Enum):
    RED = 1


class Pair(NamedTuple):
    first: object
    second: object


@dataclass(frozen=True, slots=True)
class Slotted:
    value: object


class Plain:
    def __init__(self):
        self.others = []


def there_and_back(value):
    writer = Writer({}, PACKAGES)
    data = as_sent(writer.write(value))
    return Reader({}, PACKAGES, writer.shapes).read(data)


@pytest.mark.parametrize(
    "value",
    [
        *(None, True, -(2**70), 2**63, float("inf"), 1 - 2j, "é", b"\0", bytearray(b"ab")),
        *((1, [2, {3}]), frozenset({("a", 1)}), {("a", 1): {2: None}}, deque([1], maxlen=3)),
        *(Counter("aab"), OrderedDict(b=1, a=2), defaultdict(list, a=[1]), Colour.RED),
        *(Pair(1, Pair(2, 3)), Slotted((1,)), SectionState(state="vacant"), np.float32(0.1)),
    ],
    ids=repr,
)
def test_a_value_comes_back_as_it_was(value):
    assert repr(there_and_back(value)) == repr(value)


def test_arrays_and_shared_objects_come_back_as_they_were():
    one = Plain()
    one.others += [one, np.arange(6, dtype=np.complex64).reshape(2, 3).T]
    first, second = there_and_back([one, one])
    assert first is second is first.others[0]
    assert repr(first.others[1]) == repr(one.others[1])
    first.others[1][0, 0] = 1


@pytest.mark.parametrize("name", ["subprocess:Popen", "os:system", "wayside.runtime.store:Path"])
def test_a_state_can_name_no_class_but_the_devices_own(name):
    with pytest.raises(StateError, match="which this program does not have"):
        Reader({}, PACKAGES, None).read(["object", 1, [name, {}]])


class Counting(Device):
    def __init__(self, setup):
        super().__init__(setup)
        self.steps = 0

    def step(self, now_s, inputs):
        self.steps += 1
        return Step()


class Renamed(Device):
    def __init__(self, setup):
        super().__init__(setup)
        self.count = 0

    def step(self, now_s, inputs):
        return Step(save={"count": self.count})


class Unconverted(Renamed):
    state_version = 2


class Converted(Unconverted):
    def take_over(self, state, version):
        super().take_over({"count": state["steps"]} if version == 1 else state, 2)


def rack_of(make, device=SIGNAL, layout=None):
    layout = layout or open_layout("junction")
    return Rack(Wiring(layout), [device], builder(scenario_on(layout), {device.kind: make}))


def state_of(make, device=SIGNAL):
    rack = rack_of(make, device)
    rack.step(0.0)
    return as_sent(rack.describe())


def test_a_later_version_converts_an_earlier_state():
    rack = rack_of(Converted)
    rack.restore(state_of(Counting))
    assert rack._slots[SIGNAL].device.count == 1


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (Counting, Renamed, "Renamed differs in count, steps"),
        (Counting, Unconverted, "version 1, which this one cannot convert"),
        (Converted, Counting, "version 2, and this one reads no later than 1"),
    ],
)
def test_a_state_that_does_not_fit_is_refused_by_name(old, new, cause):
    with pytest.raises(StateError, match=f"signal-controller/A: .*{cause}"):
        rack_of(new).restore(state_of(old))


def test_a_helper_class_that_has_changed_is_refused():
    state = state_of(AxleEvaluator, evaluator := DeviceName("axle-evaluator", "E1"))
    shapes = state["devices"][str(evaluator)]["state"]["shapes"]
    shapes[next(name for name in shapes if name.endswith("SectionCounter"))].append("older")
    with pytest.raises(StateError, match="SectionCounter differs in older"):
        rack_of(AxleEvaluator, evaluator).restore(state)


def test_an_interlocking_takes_no_gates_from_other_logic():
    with pytest.raises(StateError, match="its logic for this site is not the same"):
        rack_of(Interlocking, INTERLOCKING, open_layout("crossover")).restore(
            state_of(Interlocking, INTERLOCKING)
        )


@pytest.mark.parametrize("held", [lambda: 1, random.Random(1), (n for n in ()), np.array([None])])
def test_a_device_that_holds_no_plain_data_says_what_it_holds(held):
    def make(setup):
        device = Counting(setup)
        device.steps, device.held = 0, held
        return device

    cause = f"A cannot be handed over: it holds a .*{type(held).__name__}"
    with pytest.raises(StateError, match=cause):
        state_of(make)
