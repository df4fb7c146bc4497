"""Today's devices take over from those of each release, so that a railway upgrades with no stop.

If this fails, raise that device's `state_version` and convert the older state in its `take_over`.
`python -m tests.take_over.test_released_states` writes the sample of a format that has none.
"""

import lzma
from pathlib import Path

import msgpack
import pytest

from tests.support.take_over import run_with_new_racks
from wayside import Layout
from wayside.runtime.rack import Rack
from wayside.runtime.take_over import HAND_OVER_FORMAT
from wayside.site.model import Site
from wayside.wire.wiring import DeviceName, Wiring
from wayside_services.examples.scenario_files import open_scenario, scenario_on
from wayside_services.host.build import builder

FOLDER = Path(__file__).parent / "states"
EVERY_S = 21.0


@pytest.mark.parametrize("version", range(1, HAND_OVER_FORMAT + 1))
def test_each_device_goes_on_from_a_released_state(version):
    packed = lzma.decompress((FOLDER / f"{version}.msgpack.xz").read_bytes())
    sample = msgpack.unpackb(packed, strict_map_key=False)
    layout = Layout(Site.model_validate_json(sample["site"]))
    for now_s, state in sample["states"]:
        devices = [DeviceName(*name.split("/", 1)) for name in state["devices"]]
        assert len({name.kind for name in devices}) == 11
        rack = Rack(Wiring(layout), devices, builder(scenario_on(layout)))
        rack.restore(state)
        for name in devices:
            rack._due[name] = rack._slots[name]
        # With no new input and no time gone, only an estimate may be worked out afresh.
        changed = {wire.source.kind for wire, _ in rack.step(now_s)}
        assert changed <= {"stop-profile", "distance-sensor"}


if __name__ == "__main__":
    scenario, layout = open_scenario("tour")
    states = []
    run_with_new_racks(scenario, layout, EVERY_S, on_state=lambda *one: states.append(one))
    sample = {"site": layout.site.model_dump_json(exclude_defaults=True), "states": states}
    FOLDER.mkdir(exist_ok=True)
    with (FOLDER / f"{HAND_OVER_FORMAT}.msgpack.xz").open("xb") as file:
        file.write(lzma.compress(msgpack.packb(sample)))
