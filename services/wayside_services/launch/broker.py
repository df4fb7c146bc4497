"""A private broker on loopback, for a run that is given none."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Self

from wayside.errors import BusError, InputError, unknown
from wayside_services.launch.processes import Processes, watched

KINDS = ("mosquitto", "amqtt")
START_S = 30.0

_MOSQUITTO_SETTINGS = """\
listener {port} 127.0.0.1
allow_anonymous true
set_tcp_nodelay true
max_queued_messages 100000
persistence false
"""


def chosen_kind() -> str:
    """`WAYSIDE_EMBEDDED_BROKER`, or else Mosquitto where it is on the PATH."""
    kind = os.environ.get("WAYSIDE_EMBEDDED_BROKER")
    if kind and kind not in KINDS:
        raise InputError(f"WAYSIDE_EMBEDDED_BROKER: {unknown('broker', kind, KINDS)}")
    return kind or ("mosquitto" if shutil.which("mosquitto") else "amqtt")


class PrivateBroker:
    """`start` returns at once, so that other processes can start while it does."""

    def __init__(self, kind: str | None = None) -> None:
        self.kind = kind or chosen_kind()
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self._processes = Processes()
        self._folder = tempfile.TemporaryDirectory(prefix="wayside-broker-")

    def start(self) -> None:
        if self.kind == "amqtt":
            command = [sys.executable, "-m", f"{__package__}.amqtt_broker", str(self.port)]
            self._processes.start("broker", command)
            return
        if shutil.which("mosquitto") is None:
            raise BusError("mosquitto is not on the PATH")
        settings = Path(self._folder.name) / "mosquitto.conf"
        settings.write_text(_MOSQUITTO_SETTINGS.format(port=self.port))
        command = watched(["mosquitto", "-c", str(settings)])
        self._processes.start("broker", command, stderr=subprocess.DEVNULL)

    def wait_until_listening(self) -> None:
        deadline_s = time.monotonic() + START_S
        while not is_listening("127.0.0.1", self.port):
            self.check()
            if time.monotonic() > deadline_s:
                raise BusError(f"{self.kind} did not start listening on port {self.port}")
            time.sleep(0.01)

    def kill(self) -> None:
        """Kill it outright. `start` brings it back on the same port."""
        self._processes.kill("broker")

    def check(self) -> None:
        self._processes.check()

    def close(self) -> None:
        self._processes.close()
        self._folder.cleanup()

    def __enter__(self) -> Self:
        try:
            self.start()
            self.wait_until_listening()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def is_listening(host: str, port: int) -> bool:
    try:
        socket.create_connection((host, port), timeout=1).close()
    except OSError:
        return False
    return True


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])
