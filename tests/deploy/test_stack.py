"""The repository's own compose.yaml, on real containers. The tests share one stack, in order."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import datetime

import pytest

from tests.support.containers import ROOT, engine, running_stack
from tests.support.panel import call, scrape
from tests.support.processes import wait_for
from wayside.routes.control_table import ControlTable
from wayside.runtime.observer import Observer
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.signalling import LAMP
from wayside.wire.terminals.truth import TRAIN_TRUTH
from wayside.wire.wiring import Wiring
from wayside_services.examples.layouts import open_layout

pytestmark = [pytest.mark.containers, pytest.mark.timeout(1500)]

PATIENCE_S = 900
# Past the time-out, for the hops that follow it.
HOPS_S = 1.0


class Watch:
    """Follows the bus from outside the containers, with the console's login."""

    def __init__(self, stack):
        self.observer = Observer(Wiring(open_layout("tour")), stack.console(), "console")
        self.arrivals = 0
        self.died_s, self.stopped_s = {}, {}
        self.observer.watchers.append(self._note)
        self.observer.connect()

    def _note(self, now_s, changes):
        for wire, value in changes:
            self.arrivals += wire.terminal is TRAIN_TRUTH and value.state == "arrived"
            if value is wire.terminal.restrictive and wire.terminal.timing == "vital":
                self.died_s[wire.source.kind] = now_s
            if wire.terminal is LAMP and value.aspect == "stop":
                self.stopped_s[wire] = now_s

    def off_stop(self):
        values = self.observer.values.items()
        return [wire for wire, value in values if wire.terminal is LAMP and value.aspect != "stop"]

    def hears(self, kind):
        return any(
            wire.source.kind == kind
            and wire.terminal.timing == "vital"
            and value is not wire.terminal.restrictive
            for wire, value in self.observer.values.items()
        )

    def until(self, condition, patience_s=PATIENCE_S):
        deadline_s = time.monotonic() + patience_s
        while not condition():
            assert time.monotonic() < deadline_s, "it never happened"
            self.observer.turn(0.05)

    def during(self, action):
        """Do something slow without falling behind the bus."""
        with ThreadPoolExecutor(1) as pool:
            done = pool.submit(action)
            self.until(done.done)
            return done.result()

    def sees_traffic(self):
        """A signal clears, and after that a train arrives."""
        self.until(self.off_stop)
        arrivals = self.arrivals
        self.until(lambda: self.arrivals > arrivals)

    @contextmanager
    def signals_stop_for(self, kind):
        """As seen from here, that kind's wires die one time-out after their last frame."""
        # A wire that a new watch has not yet heard cannot be seen to die.
        self.until(lambda: self.hears(kind) and self.off_stop())
        self.died_s.clear()
        yield
        self.until(lambda: kind in self.died_s and not self.off_stop(), 30)
        assert max(self.stopped_s.values()) < self.died_s[kind] + HOPS_S


@pytest.fixture(scope="module")
def stack():
    with running_stack(ROOT) as stack:
        yield stack


@pytest.fixture
def watch(stack):
    watch = Watch(stack)
    yield watch
    watch.observer.close()
    assert [line for line in logs(stack, "simulator") if line["event"] == "hazard"] == []
    wait_for(lambda: not stack.unhealthy())


def logs(stack, service):
    text = stack.containers()[service].logs(stdout=False).decode()
    return [json.loads(line) for line in text.splitlines()]


def test_it_comes_up_healthy_with_its_panel_and_trains_run(stack, watch):
    containers = stack.containers()
    assert {"broker", "clock", "panel", "interlocking", "axle-head", "simulator"} < set(containers)
    assert {one.attrs["Config"]["User"] for one in containers.values()} == {"10001:10001"}
    ports = containers["panel"].attrs["NetworkSettings"]["Ports"]
    assert [one["HostIp"] for one in ports["8750/tcp"]] == ["127.0.0.1"]
    assert call(f"http://127.0.0.1:{stack.panel_port}/api/site")[1]["name"] == "tour"
    watch.sees_traffic()
    found = scrape(f"http://127.0.0.1:{stack.panel_port}/")
    assert found["wayside_hazards_total"] == {("simulator",): 0}
    assert {*found["wayside_device_up"].values(), *found["wayside_referee_up"].values()} == {1}


def test_every_service_but_the_simulator_is_taken_over_and_nothing_shows(stack, watch):
    services = sorted(stack.containers().keys() - {"broker", "simulator"})
    assert len(services) == 13
    observer, dropped, disturbed = watch.observer, [], []
    rows = ControlTable(observer.wiring.layout).rows.values()

    def note(now_s, changes):
        for wire, value in changes:
            if wire.terminal is SECTION and value.state == "disturbed":
                disturbed.append((now_s, wire.name))
            if wire.terminal is LAMP and value.aspect == "stop":
                ahead = {row.sections[0] for row in rows if row.entry == wire.port[1]}
                if all(observer.read(SECTION, name).state != "occupied" for name in ahead):
                    dropped.append((now_s, wire.name))

    def troubles():
        reports = (health.report for health in observer.hosts.values())
        return sum(report.timeouts + sum(report.rejected.values()) for report in reports)

    watch.until(lambda: observer.now_s > 3 and watch.off_stop())
    observer.watchers.append(note)
    watch.died_s.clear()
    before, arrivals = troubles(), watch.arrivals
    for service in services:
        old = stack.containers()[service]
        done = watch.during(lambda service=service: stack.replace(service))
        assert done.returncode == 0, done.stdout + done.stderr
        assert stack.containers()[service].id != old.id
        assert "took over" in [line["event"] for line in logs(stack, service)]
    watch.until(lambda: watch.arrivals > arrivals)
    assert (troubles() - before, watch.died_s, dropped, disturbed) == (0, {}, [], [])
    done = watch.during(lambda: stack.replace("simulator"))
    assert done.returncode == 3 and "the simulator cannot be taken over" in done.stderr


def test_a_service_is_stopped_and_started_while_trains_run(stack, watch):
    old = stack.containers()["interlocking"]
    with watch.signals_stop_for("interlocking"):
        watch.during(old.stop)
    old.reload()
    assert old.attrs["State"]["ExitCode"] == 0
    watch.during(lambda: stack.compose("up", "-d", "--no-deps", "--force-recreate", "interlocking"))
    assert stack.containers()["interlocking"].id != old.id
    watch.sees_traffic()


def test_a_service_is_cut_off_from_the_network_and_returns(stack, watch):
    network = engine().networks.get(f"{stack.project}_default")
    container = stack.containers()["axle-evaluator"]
    with watch.signals_stop_for("axle-evaluator"):
        watch.during(lambda: network.disconnect(container))
    watch.during(lambda: wait_for(lambda: "axle-evaluator" in stack.unhealthy()))
    assert not watch.off_stop()
    watch.during(lambda: network.connect(container))
    watch.sees_traffic()
    container.reload()
    assert container.attrs["RestartCount"] == 0


def test_the_broker_is_restarted(stack, watch):
    """With no broker only the logs can tell what the lamps' reader and driver did."""

    def losses(service):
        """When its inputs went restrictive. Containers share the machine's clock."""
        lines = [line for line in logs(stack, service) if line["event"].startswith("out of touch")]
        return [datetime.fromisoformat(line["timestamp"]) for line in lines]

    before = {service: len(losses(service)) for service in ("signal-controller", "simulator")}
    watch.until(watch.off_stop)
    broker = stack.containers()["broker"]
    watch.during(broker.stop)
    wait_for(lambda: all(len(losses(service)) > count for service, count in before.items()), 10)
    broker.reload()
    gone = datetime.fromisoformat(broker.attrs["State"]["FinishedAt"])
    timeout_s = watch.observer.wiring.layout.settings.wires.timeout_s
    for service, count in before.items():
        assert (losses(service)[count] - gone).total_seconds() < timeout_s + HOPS_S
    watch.until(lambda: not watch.off_stop(), 10)
    watch.during(broker.start)
    watch.sees_traffic()


def test_the_image_has_the_libraries_that_are_loaded_late(stack):
    check = ["python3", "-c", "import lgpio, osmium, pymodbus, serial"]
    done = stack.containers()["clock"].exec_run(check, workdir="/tmp")
    assert done.exit_code == 0, done.output


def test_no_secret_reaches_a_log_and_no_container_holds_anothers(stack):
    secrets = [stack.secret("panel", name) for name in ("key", "password", "token")]
    secrets.append(stack.secret("axle-head", "password"))
    assert len(set(secrets)) == 4
    text = b"".join(one.logs() for one in stack.containers().values()).decode()
    assert [secret for secret in secrets if secret in text] == []
    listing = stack.containers()["axle-head"].exec_run("ls /var/lib/wayside/keys").output
    assert listing.split() == [b"key", b"password"]
