"""Take-overs and second processes, with real processes on a real broker."""

import os
import socket
import subprocess
from contextlib import ExitStack

import pytest

from tests.support.command import WAYSIDE, wayside
from tests.support.hardware import ends
from tests.support.hardware.sites import hosted, site_with
from tests.support.panel import TOKEN, call
from tests.support.processes import wait_for
from wayside.runtime.connection import connection_to, site_key
from wayside.wire.terminals.signalling import SignalAspect
from wayside_services.launch.broker import free_port

WEST_LAMP = "signal-controller/West/lamp"

pytestmark = pytest.mark.realtime


@pytest.fixture
def serve(broker_url):
    """Starts `wayside serve`. The railway that is given keeps running while it is waited for."""
    variables = os.environ | connection_to(broker_url, site_key()).as_variables()
    variables |= {"WAYSIDE_SITE": "junction", "WAYSIDE_PANEL_TOKEN": TOKEN}
    with ExitStack() as stack:

        def start(*arguments, **more):
            pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
            command = [*WAYSIDE, "serve", *map(str, arguments)]
            process = stack.enter_context(subprocess.Popen(command, env=variables | more, **pipes))
            stack.callback(process.kill)
            return process

        yield start


def until(railway, condition):
    assert railway.railway.run_until(railway.now_s + 40, condition)


def set_west(railway):
    wait_for(lambda: railway.run_for(0.5) or railway.request("set_route", "West-A").accepted)
    railway.wait_for(WEST_LAMP, aspect="caution")


def processes_of(railway):
    return railway.railway.launch.processes


def test_a_second_process_is_refused_and_a_take_over_is_not(start_railway, serve, broker_url):
    railway = start_railway("junction", clock="realtime", broker=broker_url)
    set_west(railway)
    lamps, site = [], {"WAYSIDE_SITE": str(railway.railway.launch.site_file)}
    railway.railway.watchers.append(
        lambda _, changes: lamps.extend(v for w, v in changes if w.terminal.name == "lamp")
    )
    for service, named in (("interlocking", "interlocking/IX is run"), ("clock", "the site clock")):
        second = serve(service, **site)
        until(railway, lambda second=second: second.poll() is not None)
        assert second.returncode == 3 and f"error: {named}" in second.stderr.read()

    first = serve("interlocking", "--take-over", **site)
    until(railway, processes_of(railway).dead)
    assert processes_of(railway).dead() == {"interlocking": "ended with status 0"}
    serve("interlocking", "--take-over", **site)
    until(railway, lambda: first.poll() is not None)
    assert first.returncode == 0
    # Longer than the harness would put up with a process that had merely ended.
    railway.run_for(4)
    assert lamps == []
    assert {host.report.timeouts for host in railway.railway.observer.hosts.values()} == {0}


def test_a_panel_hands_over_its_port_its_log_and_its_faults(serve, tmp_path):
    port, fault = free_port(), {"kind": "jammed_points", "target": "P1"}
    url, health = f"http://127.0.0.1:{port}/api/", tmp_path / "healthy"

    def state():
        try:
            return call(url + "state?since=0")[1]
        except OSError:
            return {}

    clock = serve("clock")
    old = serve("panel", "--listen", port)
    wait_for(lambda: state().get("live"))
    assert call(url + "faults", fault | {"active": True}, Authorization=f"Bearer {TOKEN}")[0] < 300
    before = wait_for(lambda: (now := state())["faults"] and now["events"] and now)

    (tmp_path / "take-over").touch()
    serve("clock", "--state", tmp_path, WAYSIDE_HEALTH_FILE=str(health))
    assert clock.wait(30) == 0 and wait_for(health.exists)
    assert not (tmp_path / "take-over").exists()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        unlucky = serve("panel", "--listen", taken.getsockname()[1], "--take-over")
        assert unlucky.wait(30) == 3 and old.poll() is None
    serve("panel", "--listen", port, "--take-over")
    assert old.wait(30) == 0
    after = wait_for(lambda: (now := state()) and now["time_s"] > before["time_s"] + 8 and now)
    assert after["boot"] != before["boot"]
    assert (after["faults"], after["events"]) == (before["faults"], before["events"])


def test_one_that_is_to_stay_waits_in_good_health_and_stands_in_for_a_dead_successor(
    serve, tmp_path
):
    health, new_health = tmp_path / "old", tmp_path / "new"
    old = serve("clock", "--take-over", "--stay", WAYSIDE_HEALTH_FILE=str(health))
    wait_for(health.exists)
    new = serve("clock", "--take-over", WAYSIDE_HEALTH_FILE=str(new_health))
    wait_for(new_health.exists)
    for _ in range(2):
        health.unlink()
        wait_for(health.exists, 10)
    assert old.poll() is None
    new.kill()
    assert any("starting as after a crash" in line for line in old.stderr)
    old.terminate()
    assert old.wait(10) == 0


@pytest.mark.slow
def test_a_driver_is_taken_over_with_its_outputs_and_inputs_as_they_stand(
    tmp_path, start_railway, serve, broker_url
):
    with ExitStack() as stack:
        unit = ends.ModbusTcp(tmp_path, stack)
        unit.mend()
        unit.entry["outputs"][WEST_LAMP] = unit.entry["outputs"].pop(ends.LAMP)
        railway = start_railway(site_with(tmp_path, unit.entry), broker=broker_url)
        railway.wait_for("point-controller/P1/detection", lie="normal")
        set_west(railway)
        coils = tmp_path / "coils.json"
        until(railway, unit.is_clear)
        written_ns, changed = coils.stat().st_mtime_ns, []
        railway.railway.watchers.append(lambda _, changes: changed.extend(changes))
        serve("driver", "--take-over", WAYSIDE_SITE=str(railway.railway.launch.site_file))
        until(railway, processes_of(railway).dead)
        railway.run_for(3)
        assert processes_of(railway).dead() == {"driver": "ended with status 0"}
        assert (changed, coils.stat().st_mtime_ns) == ([], written_ns)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["simulator"], "the simulator cannot be taken over"),
        (["interlocking", "--clock", "lockstep"], "--take-over is for real time"),
    ],
)
def test_what_cannot_be_taken_over_is_refused(arguments, cause):
    done = wayside("serve", *arguments, "--site", "junction", "--take-over")
    assert done.returncode == 2 and cause in done.stderr


def test_a_driver_that_no_successor_takes_leaves_its_outputs_safe(tmp_path):
    with ExitStack() as stack:
        unit = ends.ModbusTcp(tmp_path, stack)
        unit.mend()
        host = stack.enter_context(hosted(site_with(tmp_path, unit.entry)))
        host.set(ends.LAMP, SignalAspect(aspect="proceed", speed_mps=10))
        assert host.until(unit.is_told_to_clear)
        host.worker.let_go()
        host.worker.stop()
        assert not host.until(lambda: not unit.is_told_to_clear(), 0.3)
        host.worker.take_back()
        assert host.until(lambda: not unit.is_told_to_clear())
