"""Services that are started by hand, with no harness, as containers are."""

import json
import os
import subprocess
from contextlib import ExitStack
from io import BytesIO

import msgpack
import pytest

from tests.support.command import WAYSIDE
from tests.support.fork import ONE_TRAIN, fork_layout, write_fork
from tests.support.processes import wait_for
from wayside.runtime.connection import connection_to, new_key
from wayside.runtime.observer import Observer
from wayside.runtime.store import MACHINE_BOOT_FILE
from wayside.wire.terminals.axles import SECTION, SectionState
from wayside.wire.terminals.signalling import LAMP, SignalAspect
from wayside.wire.wiring import Wiring

pytestmark = pytest.mark.realtime


def test_a_lone_simulator_logs_hazards_shows_its_health_and_stops_cleanly(tmp_path, broker_url):
    connection, log = connection_to(broker_url, new_key()), tmp_path / "log"
    variables = os.environ | connection.as_variables()
    variables |= {
        "WAYSIDE_SCENARIO": str(write_fork(tmp_path, trains=ONE_TRAIN)),
        "WAYSIDE_SITE": str(tmp_path / "fork.json"),
        "WAYSIDE_LOG_FORMAT": "json",
    }
    with ExitStack() as stack:
        services = []
        for name in ("clock", "simulator"):
            own = variables | {"WAYSIDE_HEALTH_FILE": str(tmp_path / name)}
            command, errors = [*WAYSIDE, "serve", name], stack.enter_context(log.open("a"))
            services.append(stack.enter_context(subprocess.Popen(command, env=own, stderr=errors)))
            stack.callback(services[-1].kill)
        liar = Observer(Wiring(fork_layout()), connection, "console")
        stack.callback(liar.close)
        liar.connect()
        liar.send(SECTION, "W", SectionState(state="vacant"))
        liar.send(LAMP, "West", SignalAspect(aspect="proceed", speed_mps=10))
        wait_for(lambda: liar.turn() or "false_clear" in log.read_text())
        assert (tmp_path / "clock").exists() and (tmp_path / "simulator").exists()
        for service in services:
            service.terminate()
        assert [service.wait(20) for service in services] == [0, 0]
    lines = [json.loads(line) for line in log.read_text().splitlines()]
    assert any(line["event"] == "hazard" and "section W" in line["description"] for line in lines)


def test_a_clean_stop_flushes_saved_state_so_that_it_outlives_a_reboot(tmp_path, broker_url):
    write_fork(tmp_path)
    variables = os.environ | connection_to(broker_url, new_key()).as_variables()
    variables |= {"WAYSIDE_SITE": str(tmp_path / "fork.json"), "WAYSIDE_STATE": str(tmp_path)}
    path = tmp_path / "axle-evaluator.E1.state"

    def record():
        return next(msgpack.Unpacker(BytesIO(path.read_bytes())), None) if path.exists() else None

    with ExitStack() as stack:
        for name in ("clock", "simulator", "axle-head", "axle-evaluator"):
            service = stack.enter_context(
                subprocess.Popen([*WAYSIDE, "serve", name], env=variables)
            )
            stack.callback(service.kill)
        wait_for(record)
        assert bool(record()["unflushed_in"]) == MACHINE_BOOT_FILE.exists()
        service.terminate()
        assert service.wait(20) == 0
    assert record()["unflushed_in"] is None
