"""Whole railways in real time, with RaSTA on UDP."""

import subprocess
import threading
from contextlib import ExitStack

import pytest
import yaml

from tests.support.command import WAYSIDE, wayside, wayside_json
from tests.support.sci import EVERYTHING, entries, telegram, write_scenario, write_site
from wayside.errors import InputError
from wayside_services.examples import SCENARIOS

pytestmark = [pytest.mark.realtime, pytest.mark.slow]

SIGNALS = ("A", "West", "Main", "Branch")


class Pipe:
    """Someone else's equipment: `rasta pipe`, facing one driver, with the test at its keyboard."""

    def __init__(self, stack, entry):
        far = entry["settings"]["connections"][0]
        ends = ["--id", far["peer_id"], "--peer-id", far["id"]]
        for flag, key in (("--bind", "peer"), ("--peer", "bind")):
            ends += [flag, ",".join(map(str, far[key]))]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        command = [*WAYSIDE, "rasta", "pipe", *map(str, ends)]
        self.child = stack.enter_context(subprocess.Popen(command, text=True, bufsize=1, **pipes))
        self.heard = []
        reader = threading.Thread(target=self._listen)
        reader.start()
        stack.callback(reader.join)
        stack.callback(self.child.kill)

    def _listen(self):
        for line in self.child.stdout:
            self.heard.append(bytes.fromhex(line))

    def say(self, *telegrams):
        self.child.stdin.write("".join(f"{one.hex()}\n" for one in telegrams))

    def expect(self, railway, start):
        def has_come():
            return any(one.startswith(start) for one in self.heard)

        assert railway.railway.run_until(railway.now_s + 60, has_come), start


@pytest.fixture
def face():
    with ExitStack() as stack:
        yield lambda entry: Pipe(stack, entry)


def test_the_junction_passes_over_lossy_channels_and_through_a_cut_of_both(tmp_path):
    drivers = entries()
    drivers[0]["settings"] |= {"loss": 0.05, "pcap": "link.pcap"}
    # By now the junction's own expectations are met, and its last train is running up to A.
    cut = {"fault": "cut_channel", "at_s": 98, "until_s": 102}
    expect = [
        *yaml.safe_load(SCENARIOS["junction"].read_text())["expect"],
        {"signal": "A", "is": "proceed", "from_s": 97.5, "until_s": 98},
        *({"signal": name, "is": "stop", "from_s": 99.8, "until_s": 102} for name in SIGNALS),
    ]
    faults = [cut | {"target": f"ixl/{channel}"} for channel in (1, 2)]
    site = write_site(tmp_path, drivers)
    scenario = write_scenario(site, faults=faults, expect=expect, limit_s=260)
    report = wayside_json("run", scenario, "--record", tmp_path / "run.rec")
    assert [train["arrived"] for train in report["trains"]] == [True] * 4
    capture = wayside_json("rasta", "decode", tmp_path / "link.pcap")
    assert capture["pdus"]["RetrResp"] > 0 and capture["pdus"]["ConnResp"] >= 2
    moves = [one["words"] for one in capture["telegrams"] if one["name"] == "move points"]
    assert moves == ["move points: right", "move points: left"]
    refused = wayside("replay", tmp_path / "run.rec", "--device", "interlocking")
    assert refused.returncode == 2 and "is not recorded" in refused.stderr


def test_another_interlocking_works_our_field_and_the_referee_judges_it(
    tmp_path, start_railway, face
):
    entry = entries(EVERYTHING | {"points": {"P1": {"normal": "left", "name": "W1"}}})[1]
    railway, ixl = start_railway(write_site(tmp_path, [entry])), face(entry)
    for protocol, name in (("TDS", "TDS"), ("P", "W1"), ("LS", "West"), ("LS", "A")):
        ixl.say(telegram(protocol, 0x24, "IXL", name, "01"), telegram(protocol, 0x21, "IXL", name))
        ixl.expect(railway, telegram(protocol, 0x23, name, "IXL"))
    with pytest.raises(InputError, match="another interlocking works this site"):
        railway.request("set_route", "A-Main")

    def show(signal, basic, speed):
        fields = f"{basic}ff{speed}ffffffffff01"
        ixl.say(telegram("LS", 0x01, "IXL", signal, fields))
        ixl.expect(railway, telegram("LS", 0x03, signal, "IXL", fields))

    ixl.say(telegram("P", 0x01, "IXL", "W1", "01"))
    ixl.expect(railway, telegram("P", 0x0B, "W1", "IXL", "01"))
    assert railway.read("point-controller/P1/detection").lie == "reverse"
    railway.add_train("T1", "West", "Branch", cars=1)
    show("West", "07", "04")
    ixl.expect(railway, telegram("TDS", 0x07, "Z1", "IXL", "02"))
    show("West", "01", "ff")
    railway.run_for(3)
    assert railway.hazards == []
    # It now clears the signal behind the train.
    show("West", "07", "03")
    assert railway.railway.run_until(railway.now_s + 10, lambda: bool(railway.hazards))
    assert railway.hazards[0].kind == "proceed_into_occupied"
    ixl.child.kill()
    railway.wait_for("signal-controller/West/lamp", aspect="stop")


def test_our_interlocking_works_real_points(tmp_path, start_railway, face):
    entry = entries({"points": {"P1": "right"}})[0]
    points, railway = face(entry), start_railway(write_site(tmp_path, [entry]))

    def say(code, payload=""):
        points.say(telegram("P", code, "P1", "IXL", payload))

    points.expect(railway, telegram("P", 0x24, "IXL", "P1", "01"))
    say(0x25, "02010100")
    points.expect(railway, telegram("P", 0x21, "IXL", "P1"))
    for code, payload in ((0x22, ""), (0x0B, "01ff"), (0x23, "")):
        say(code, payload)
    railway.wait_for("point-controller/P1/detection", lie="normal")
    assert railway.request("throw_reverse", "P1").accepted
    points.expect(railway, telegram("P", 0x01, "IXL", "P1", "02"))
    assert railway.read("point-controller/P1/detection").lie is None
    say(0x0B, "02ff")
    railway.wait_for("point-controller/P1/detection", lie="reverse")
    # The simulated trains' rails follow the real blades.
    railway.wait_for("truth/P1/blades", lie="reverse")
    points.child.kill()
    railway.wait_for("point-controller/P1/detection", lie=None)
