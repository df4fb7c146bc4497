import json
import subprocess

import pytest
from mcap.reader import make_reader

from tests.support import railways
from tests.support.command import WAYSIDE, wayside, wayside_json
from tests.support.fork import ONE_TRAIN, fork_run, write_fork
from tests.support.memory_run import run_in_memory
from tests.support.processes import wait_for
from wayside import InputError
from wayside.wire.wiring import Wiring
from wayside_services.host.build import builder
from wayside_services.launch.plan import own_devices
from wayside_services.recording.reader import Recording
from wayside_services.recording.replay import differences
from wayside_services.recording.writer import Recorder

FAULTS = [{"at_s": 4, "until_s": 6, "fault": "killed_device", "target": "point-controller/P"}]

WRONG_CONTROLLER = """
from wayside import Device, Step
from wayside.wire.terminals.signalling import LAMP, SignalAspect

class Dark(Device):
    def step(self, now_s, inputs):
        return Step({(LAMP, self.setup.id): SignalAspect()})
"""


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    path = tmp_path_factory.mktemp("recording") / "run.mcap"
    scenario, layout = fork_run(trains=ONE_TRAIN, faults=FAULTS)
    recorder = Recorder(path, scenario, layout, "lockstep")
    assert run_in_memory(scenario, layout, watchers=[recorder]).passed
    recorder.close()
    return path


def replayed(path):
    recording = Recording(path)
    scenario, layout = recording.run()
    wiring = Wiring(layout)
    return list(differences(recording, wiring, own_devices(wiring), builder(scenario)))


def test_the_mcap_library_reads_a_recording_whole(recorded):
    with recorded.open("rb") as file:
        summary = make_reader(file).get_summary()
    assert summary.statistics.message_count == len(list(Recording(recorded).entries())) > 500
    assert "wayside/fork/signal-controller/A/lamp" in {c.topic for c in summary.channels.values()}


def test_every_device_says_again_what_it_said(recorded):
    assert replayed(recorded) == []


def test_a_recording_cut_anywhere_opens_up_to_the_cut_and_replays(recorded, tmp_path):
    whole, data = list(Recording(recorded).entries()), recorded.read_bytes()
    for size in range(len(data) // 5, len(data) * 4 // 5, len(data) // 7 + 1):
        (tmp_path / "cut.mcap").write_bytes(data[:size])
        recording = Recording(tmp_path / "cut.mcap")
        entries = list(recording.entries())
        assert recording.cut_short
        assert entries and entries == whole[: len(entries)]
        assert replayed(tmp_path / "cut.mcap") == []


@pytest.mark.parametrize(
    ("data", "cause"), [(b"", "ends before its first record"), (b"hello, world", "not an MCAP")]
)
def test_a_file_that_is_no_recording_says_so(tmp_path, data, cause):
    (tmp_path / "bad.mcap").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        Recording(tmp_path / "bad.mcap")


def test_replay_shows_where_another_device_first_differs(recorded, tmp_path):
    (tmp_path / "mine.py").write_text(WRONG_CONTROLLER)
    use = ["--device", "signal-controller/A", "--use", "signal-controller=mine:Dark"]
    report = wayside_json("replay", recorded, *use, status=1, cwd=tmp_path)
    assert report["differences"] >= 2
    assert report["first"]["wire"] == "signal-controller/A/lamp"
    assert report["first"]["recorded"]["aspect"] == "proceed"


def test_a_run_that_is_killed_leaves_a_recording_that_tap_reads(tmp_path, monkeypatch):
    monkeypatch.setenv("WAYSIDE_KEY", "a-secret-that-must-not-be-recorded")
    scenario, path = write_fork(tmp_path, trains=ONE_TRAIN, repeat=True), tmp_path / "run.mcap"
    command = [*WAYSIDE, "run", scenario, "--bus", "memory", "--record", path]
    with subprocess.Popen(command) as run:
        try:
            wait_for(lambda: path.exists() and path.stat().st_size > 200_000)
        finally:
            run.kill()
    done = wayside("tap", path, "--match", "West/lamp", "--json")
    aspects = [json.loads(line)["value"]["aspect"] for line in done.stdout.splitlines()]
    assert (done.returncode, aspects[:2]) == (0, ["stop", "caution"])
    assert "cut short" in done.stderr
    assert b"a-secret" not in path.read_bytes()


def test_a_replay_leaves_out_the_wires_and_keys_that_its_recording_s_release_lacked(tmp_path):
    layout = railways.single_line()
    scenario = railways.scenario_of(railways.train("T", "West", "East"))
    recorder = Recorder(tmp_path / "old.mcap", scenario, layout, "lockstep")
    del recorder._metadata["terminals"]
    ceilings_mps = set()

    def record_as_an_older_release(now_s, changes):
        older = []
        for wire, value in changes:
            keys = dict(value)
            ceilings_mps.add(keys.pop("ceiling_mps", 0))
            is_news = wire.terminal.timing == "event" or keys != last.get(wire)
            if wire.terminal.name != "waits" and is_news:
                last[wire] = keys
                older.append((wire, keys))
        recorder(now_s, older)

    last = {}
    run_in_memory(scenario, layout, watchers=[record_as_an_older_release])
    recorder.close()
    assert max(ceilings_mps) > 0
    # The recorded trains ran by the ceilings, so the simulator alone cannot repeat itself.
    assert {one.wire.source.kind for one in replayed(tmp_path / "old.mcap")} == {"simulator"}
