"""Files as each released format wrote them. They must always open, so none is ever changed."""

from pathlib import Path

import pytest

from tests.support.command import wayside, wayside_json
from wayside import load_layout
from wayside.runtime.device import Inputs, Setup
from wayside.runtime.store import FileStore
from wayside.wire.terminal import SITE
from wayside.wire.terminals.axles import AXLE_COUNT, SECTION, AxleCount
from wayside.wire.terminals.signalling import INTERLOCKING_STATUS
from wayside.wire.wiring import INTERLOCKING, DeviceName
from wayside_services.equipment.axle_counter.device.evaluator.device import AxleEvaluator
from wayside_services.interlocking.device import Interlocking

pytestmark = pytest.mark.parametrize(
    "folder", sorted(Path(__file__).parent.glob("[0-9]*")), ids=lambda folder: folder.name
)


def test_the_site_scenario_and_table_open_and_run(folder):
    table = ("--table", folder / "table.json")
    assert wayside_json("prove", folder / "site.yaml")["proved"]
    # The table was derived as if its site were level, which the proof now holds against it.
    refused = wayside_json("prove", folder / "site.yaml", *table, status=1)
    assert "with the fall of 8 ‰ on main" in refused["counterexample"]["violation"]
    run = wayside_json("run", folder / "scenario.yaml", *table, "--bus", "memory", "--no-drivers")
    assert run["verdict"] == "pass" and run["stops"] and run["couplings"]


def test_the_recording_opens(folder):
    done = wayside("tap", folder / "run.mcap", "--match", "West/lamp")
    assert done.returncode == 0 and "caution" in done.stdout
    assert wayside_json("replay", folder / "run.mcap", "--device", "signal-controller")["devices"]


def test_saved_state_brings_back_counts_and_locks(folder):
    layout = load_layout(folder / "site.yaml")
    store, inputs = FileStore(folder / "state", layout), Inputs()
    interlocking = Interlocking(Setup("IX", layout, 2, store.load(INTERLOCKING)))
    assert "West-Home" in interlocking.step(0, inputs).outputs[INTERLOCKING_STATUS, SITE].routes

    evaluator = AxleEvaluator(
        Setup("E1", layout, 2, store.load(DeviceName("axle-evaluator", "E1")))
    )
    for head in layout.heads:
        inputs.put(AXLE_COUNT, head, AxleCount(healthy=True, covered=False, boot=1))
    outputs = evaluator.step(0, inputs).outputs
    inputs.settle()
    outputs |= evaluator.step(5, inputs).outputs
    assert outputs[SECTION, "Approach"].clear
