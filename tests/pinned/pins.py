"""What today's railway does, bit for bit. `make pins` renews it; say why in the commit."""

import json
import lzma
import tempfile
from pathlib import Path

from tests.support.command import wayside, wayside_json
from tests.support.memory_run import run_in_memory
from tests.support.reference import reference
from wayside.wire.wiring import Wiring
from wayside_services.examples import SCENARIOS
from wayside_services.examples.scenario_files import open_scenario
from wayside_services.launch.plan import named_devices
from wayside_services.recording.writer import Recorder

FOLDER = Path(__file__).parent
DIGESTS = FOLDER / "digests.json"
IMPORTED = ("railjson/small_infra.json", "railml/eidsvoll.railml")
# For each kind: the scenario, the device that is recorded in it, and for how many seconds.
REPLAYS = {
    "axle-head": ("junction", "H2", 200),
    "axle-evaluator": ("crossover", "E1", 300),
    "interlocking": ("crossover", "IX", 300),
    "point-controller": ("junction", "P1", 200),
    "signal-controller": ("junction", "A", 200),
    "crossing-controller": ("town", "Mill", 300),
    "dispatcher": ("crossover", "D", 300),
    "cable-receiver": ("station", "T2", 100),
    "stop-profile": ("station", "T2", 100),
    "station-marker": ("station", None, 300),
    "distance-sensor": ("yard", None, 90),
    "retarder": ("yard", None, 90),
    "simulator": ("junction", "SIM", 12),
}


def digest_of(name):
    """Of a bundled scenario, or of four seeded trains on an imported layout."""
    target = (name,) if name in SCENARIOS else (reference(f"layouts/{name}"), "--traffic", 4)
    return wayside_json("run", *target, "--bus", "memory")["digest"]


def replay(kind, folder, *arguments):
    """Feeds the pinned inputs to today's device."""
    path = folder / f"{kind}.mcap"
    path.write_bytes(lzma.decompress((FOLDER / f"{kind}.mcap.xz").read_bytes()))
    return wayside("replay", path, "--device", _device(kind)[0], "--json", *arguments)


def _device(kind):
    name, id_, _ = REPLAYS[kind]
    scenario, layout = open_scenario(name)
    wiring = Wiring(layout)
    return named_devices(wiring, [f"{kind}/{id_}" if id_ else kind])[0], scenario, wiring


def _record(kind, path):
    device, scenario, wiring = _device(kind)
    recorder = Recorder(path, scenario, wiring.layout, "lockstep")

    def keep(now_s, changes):
        own = [(wire, value) for wire, value in changes if device in (wire.source, *wire.readers)]
        if now_s <= REPLAYS[kind][2]:
            recorder(now_s, own)

    run_in_memory(scenario, wiring.layout, watchers=[keep])
    recorder.close()


if __name__ == "__main__":
    digests = {name: digest_of(name) for name in (*SCENARIOS, *IMPORTED)}
    DIGESTS.write_text(json.dumps(digests, indent=2) + "\n")
    with tempfile.TemporaryDirectory() as scratch:
        for kind in REPLAYS:
            _record(kind, path := Path(scratch) / kind)
            (FOLDER / f"{kind}.mcap.xz").write_bytes(lzma.compress(path.read_bytes()))
