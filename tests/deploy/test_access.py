"""What `wayside deploy` writes, with its broker settings tried on a real Mosquitto."""

import json
import os
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import pytest
import yaml

from tests.support.command import wayside, wayside_json
from tests.support.containers import running_stack
from tests.support.fork import SITE
from tests.support.hardware.sites import site_with
from tests.support.processes import wait_for
from wayside import BusError
from wayside.runtime.connection import Connection
from wayside.runtime.link import MqttLink
from wayside_services.deploy.keys import KEYS
from wayside_services.launch.broker import free_port

PREFIX = "wayside/junction/"


@contextmanager
def broker_of(folder):
    """Yields a function that gives a login's connection."""
    if not shutil.which("mosquitto"):
        pytest.skip("mosquitto is not on the PATH")
    port, keys = free_port(), folder / "keys"
    lines = (folder / "settings/mosquitto.conf").read_text().replace(KEYS, str(keys / "broker"))
    lines = [
        f"listener {port} 127.0.0.1" if "listener" in line else line for line in lines.splitlines()
    ]
    (folder / "here.conf").write_text("\n".join([*lines, "user root" * (os.getuid() == 0), ""]))

    def connection(login):
        files = [keys / login / name for name in ("ca.pem", "cert.pem", "cert.key")]
        tls = files[0].exists()
        password = (keys / login / "password").read_text()
        return Connection("127.0.0.1", port, b"", login, password, tls, *(files if tls else ()))

    def listens():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen(["mosquitto", "-c", folder / "here.conf"]) as broker:
        try:
            wait_for(listens, 20)
            yield connection
        finally:
            broker.kill()


def joined(stack, connection, patience_s=20):
    link = MqttLink(connection, [("#", 0)])
    stack.callback(link.close)
    link.wait_until_ready(patience_s)
    return link


def heard_up_to(link, last):
    """The broker keeps one sender's order, so whatever came before `last` has been dealt with."""
    heard = []
    wait_for(lambda: heard.extend(one.topic for one in link.poll(0.05)) or PREFIX + last in heard)
    return [topic.removeprefix(PREFIX) for topic in heard]


def refusal(connection):
    with ExitStack() as stack, pytest.raises(BusError) as error:
        joined(stack, connection, 1)
    return str(error.value)


def test_a_login_drives_only_its_own_wires_and_no_device_reads_the_truth(tmp_path):
    wayside_json("deploy", "junction", "-o", tmp_path, "--per-device")
    with broker_of(tmp_path) as login, ExitStack() as stack:
        head, simulator, console = (
            joined(stack, login(name)) for name in ("axle-head-h2", "simulator", "console")
        )
        others = ["axle-head/H3/count", "interlocking/IX/A", "clock/beacon", "host/simulator/alive"]
        for topic in [*others, "operator/panel/requests", "axle-head/H2/count"]:
            head.publish(PREFIX + topic, b"x")
        assert heard_up_to(console, "axle-head/H2/count") == ["axle-head/H2/count"]
        sent = ["truth/T1/position", "truth/P1/blades", "field/H3/coils", "field/H2/coils"]
        for topic in sent:
            simulator.publish(PREFIX + topic, b"x")
        assert heard_up_to(console, sent[-1]) == sent
        assert heard_up_to(head, sent[-1]) == sent[-1:]

        assert "refused the login" in refusal(replace(login("console"), username=None))
        assert "refused the login" in refusal(replace(login("console"), username="interlocking"))


def test_tls_needs_the_authority_on_both_sides(tmp_path):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not on the PATH")
    wayside_json("deploy", "junction", "-o", tmp_path, "--tls", "--broker-host", "10.1.2.3")
    with broker_of(tmp_path) as login, ExitStack() as stack:
        console = login("console")
        link = joined(stack, console)
        link.publish(PREFIX + "operator/console/requests", b"x")
        assert heard_up_to(link, "operator/console/requests")
        assert "certificate verify failed" in refusal(replace(console, ca_file=None))
        assert refusal(replace(console, certificate_file=None))
        assert refusal(replace(console, tls=False))


def test_an_earlier_deployment_is_kept_unless_forced_and_its_keys_even_then(tmp_path):
    wayside_json("deploy", "junction", "-o", tmp_path)
    key = (tmp_path / "keys/interlocking/key").read_text()
    done = wayside("deploy", "junction", "-o", tmp_path)
    assert done.returncode == 2 and "--force" in done.stderr
    wayside_json("deploy", "junction", "-o", tmp_path, "--force", "--per-device")
    assert (tmp_path / "keys/axle-head-h1/key").read_text() == key
    assert (tmp_path / "keys").stat().st_mode & 0o077 == 0
    settings = (path for path in (tmp_path / "settings").rglob("*") if path.is_file())
    public = [tmp_path / "compose.yaml", *settings]
    assert [path for path in public if key in path.read_text()] == []


def awkward_site(folder):
    names = ["H 1/$x", "h-1-x", "Ω#+"]
    heads = [head | {"id": name} for head, name in zip(SITE["heads"], names, strict=True)]
    (folder / "site.json").write_text(json.dumps(SITE | {"name": "Győr $HOME", "heads": heads}))
    return folder / "site.json"


def test_any_ids_give_distinct_services_and_reach_them_unchanged(tmp_path):
    report = wayside_json("deploy", awkward_site(tmp_path), "-o", tmp_path / "out", "--per-device")
    services = yaml.safe_load((tmp_path / "out/compose.yaml").read_text())["services"]
    assert len(set(report["services"])) == len(report["services"]) == len(services) - 3
    assert services["axle-head-h-1-x"]["command"][-1] == "--device=axle-head/H 1/$$x"


def test_a_driver_works_in_a_folder_that_its_pin_library_can_write(tmp_path):
    entry = {"use": "gpio", "inputs": {"field/P1/blades": {"normal": 5, "reverse": 6}}}
    wayside_json("deploy", site_with(tmp_path, entry), "-o", tmp_path / "out")
    services = yaml.safe_load((tmp_path / "out/compose.yaml").read_text())["services"]
    assert [name for name, one in services.items() if "working_dir" in one] == ["driver"]
    assert services["driver"]["working_dir"] in services["driver"]["tmpfs"]


@pytest.mark.containers
@pytest.mark.timeout(1200)
def test_a_deployed_site_builds_its_own_image_and_runs_over_tls(tmp_path):
    out = tmp_path / "out"
    wayside_json("deploy", awkward_site(tmp_path), "-o", out, "--tls", "--traffic", 2)
    with running_stack(out) as stack:
        tap = ("tap", "--match", "truth/*/position", "--count", "100", "--seconds", "120", "--json")
        lines = stack.compose("run", "--rm", "-T", "--no-deps", "console", *tap).splitlines()
        assert any(json.loads(line)["value"]["speed_mps"] > 0 for line in lines)
