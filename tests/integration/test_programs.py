"""`run --exec`: other people's programs, started and ended by the run."""

import json
import subprocess

import pytest

from tests.support.command import WAYSIDE, wayside, wayside_json
from tests.support.fork import ONE_TRAIN, fork_layout, write_fork
from tests.support.processes import descendants, still_running, wait_for
from tests.support.programs import OLD_HEAD, lamp, ours
from wayside.errors import BusError, InputError
from wayside.wire.wiring import Wiring
from wayside_services.launch import stepped_program
from wayside_services.launch.plan import named_programs
from wayside_services.launch.program import commands_from


@pytest.fixture
def fork(tmp_path):
    return write_fork(tmp_path, trains=ONE_TRAIN)


def wire_names():
    wiring = Wiring(fork_layout())
    signal = wiring.find_device("A")
    return wiring.inputs[signal][0].name, wiring.outputs[signal][0].name


@pytest.mark.parametrize("bus", ["memory", pytest.param("mqtt", marks=pytest.mark.slow)])
def test_our_own_services_as_programs_give_the_digest_of_the_plain_run(bus, fork):
    plain = wayside_json("run", fork, "--bus", "memory")["digest"]
    flags = [f"--exec={kind}={ours(kind)}" for kind in ("interlocking", "axle-evaluator")]
    flags += [f"--exec=H1={ours('axle-head')}", f"--exec=A={lamp()}"]
    assert wayside_json("run", fork, "--bus", bus, *flags)["digest"] == plain


@pytest.mark.parametrize(("flaw", "drops"), [("", True), ("never times out", False)])
@pytest.mark.parametrize("fault", ["cut_wire", "killed_device"])
def test_a_dead_input_is_silent_so_the_program_must_time_it_out(
    fault, flaw, drops, fork, start_railway
):
    command, shown = wire_names()
    target = command if fault == "cut_wire" else "interlocking/IX"
    railway = start_railway(fork.parent / "fork.json", programs={"A": lamp(flaw)})
    railway.request("set_route", "A-Main")
    railway.run_for(3)
    railway.inject(fault, target)
    railway.run_for(0.7)
    assert railway.read(shown).aspect != "stop"
    railway.run_for(0.3)
    assert (railway.read(shown).aspect == "stop") == drops
    if fault == "cut_wire":
        railway.mend(fault, target)
        railway.run_for(0.3)
        assert railway.read(shown).aspect != "stop"


def test_a_killed_program_starts_again_with_its_state_and_a_new_boot(fork, start_railway):
    log, (_, shown) = fork.parent / "log", wire_names()
    railway = start_railway(fork.parent / "fork.json", programs={"A": f"{lamp()} 2>>{log}"})
    railway.request("set_route", "A-Main")
    railway.run_for(3)
    railway.inject("killed_device", "signal-controller/A")
    railway.wait_for(shown, aspect="stop", within_s=1)
    railway.mend("killed_device", "signal-controller/A")
    railway.run_for(1)
    assert railway.read(shown).aspect != "stop"
    first, second = (line.split() for line in log.read_text().splitlines())
    assert (first[:2], second[:2]) == (["afresh", "1"], ["restarted", "2"])
    wait_for(lambda: not still_running([first[2]]))


@pytest.mark.parametrize(
    ("command", "said"),
    [
        (lamp("ends"), r"ended with status 1, having said: .*\nout of paper$"),
        (lamp("hangs"), "gave no answer for 3 s of real time"),
        (lamp("prints"), "sent the bytes 68 65 6c 6c in place of a length"),
        (lamp("sends no msgpack"), "which is not one item of msgpack"),
        (lamp("wakes at a float"), r"in place of \[int, array\]"),
        (lamp("sends text"), r"in place of \[topic as str, payload as bin\]"),
        (lamp("is newer"), "sent a greeting for version 2 of lockstep, not 1"),
        (lamp("has another key"), "that readers refuse as bad_check"),
        (lamp("shows purple"), "that readers refuse as invalid_value"),
        (lamp("commands itself"), "which it does not drive"),
        (lamp("is mute"), "said nothing on .* in its first 3 s"),
        ("true", r"ended with status 0\n.*--clock realtime"),
        ("no-such-program", "ended with status 127, having said: .*not found"),
        (OLD_HEAD, r"spoke MQTT though WAYSIDE_LOCKSTEP was set\n.*--clock realtime"),
    ],
    ids=lambda text: text.rpartition(".py")[2][:30],
)
def test_a_program_that_misbehaves_is_named_with_the_cause(
    command, said, fork, start_railway, monkeypatch
):
    if "hangs" in command:
        monkeypatch.setattr(stepped_program, "ANSWER_S", 3.0)
    with pytest.raises(BusError, match=f"^the program for signal-controller/A .*{said}"):
        start_railway(scenario=fork, programs={"A": command}).finish()


def test_a_program_that_never_connects_is_an_error_and_leaves_nothing_running(fork):
    pids = fork.parent / "pids"
    command = f"A=trap '' TERM; timeout 100 sleep 100 & echo $! $$ >{pids}; wait"
    done = wayside("run", fork, "--bus", "memory", "--wait", 1, "--exec", command)
    assert (done.returncode, done.stdout) == (3, "")
    assert "did not connect to WAYSIDE_LOCKSTEP in 1 s" in done.stderr
    wait_for(lambda: not still_running(pids.read_text().split()), 10)


def test_no_program_outlives_a_run_that_is_killed_outright(fork):
    command = [*WAYSIDE, "run", fork, "--bus", "memory", "--exec", "A=sleep 100 & sleep 101"]
    with subprocess.Popen(command) as run:
        wait_for(lambda: "sleep 101" in map(str.strip, descendants(run.pid).values()))
        pids = [pid for pid, line in descendants(run.pid).items() if line.startswith("sleep")]
        run.kill()
    wait_for(lambda: not still_running(pids), 30)


@pytest.mark.parametrize(
    ("choices", "said"),
    [
        (["A"], "should be written ID=CMD"),
        (["A= "], "should be written ID=CMD"),
        (["A=x", "A=y"], "two programs for A"),
        (["A=x", "signal-controller/A=y"], "two programs for signal-controller/A"),
        (["H9=x"], "unknown device 'H9'"),
        (["retarder=x"], "no retarder runs here"),
        (["console=x"], "operator/console does not run here"),
        (["simulator=x"], "cannot replace the simulator"),
        (["IX=x", "interlocking=y"], "no interlocking is left"),
    ],
)
def test_a_choice_that_would_not_be_tried_is_refused(choices, said):
    with pytest.raises(InputError, match=said):
        named_programs(Wiring(fork_layout()), commands_from(choices))


def test_a_device_that_is_named_is_left_out_of_its_kind():
    programs = named_programs(Wiring(fork_layout()), {"H2": "x", "axle-head": "y"})
    commands = {name.id: command for name, command in programs.items()}
    assert commands == dict.fromkeys(fork_layout().heads, "y") | {"H2": "x"}


@pytest.mark.realtime
def test_in_real_time_a_program_of_the_last_release_is_started_on_the_broker(fork, start_railway):
    sheet = fork.parent / "sheet.json"
    programs = {"H1": f'cp "$WAYSIDE_SHEET" {sheet}; {OLD_HEAD}'}
    railway = start_railway(fork.parent / "fork.json", clock="realtime", programs=programs)
    railway.wait_for("axle-head/H1/count", healthy=True, within_s=10)
    assert json.loads(sheet.read_text())["source"] == "axle-head/H1"


@pytest.mark.realtime
def test_in_real_time_a_program_that_ends_ends_the_run(fork):
    done = wayside("run", fork, "--clock", "realtime", "--exec", "H1=echo no licence >&2; exit 7")
    assert (done.returncode, done.stdout) == (3, "")
    assert done.stderr == "no licence\nerror: the axle-head/H1 process ended with status 7\n"
