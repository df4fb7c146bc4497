"""Where a contract is tried: a bus, a clock, and the program under test."""

import os
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Protocol

from wayside.runtime.connection import connection_to, new_key
from wayside.runtime.node import BusLoop, Node
from wayside.site.layout import Layout
from wayside.wire.wiring import DeviceName
from wayside_services.host.serve import SUPERVISED
from wayside_services.launch.broker import PrivateBroker
from wayside_services.launch.processes import Processes, watched

_PROGRAM = "program"
_LONGEST_TURN_S = 0.05
_LAST_OUTPUT = 400


class Bench(Protocol):
    """All that the clauses need of the world, so that they also run in virtual time."""

    key: bytes
    # The program's WAYSIDE_STATE.
    state_folder: Path
    # Only then may the broker be killed and started.
    owns_broker: bool

    def now_s(self) -> float:
        """On a monotonic clock."""

    def connect(self, node: Node) -> None:
        """Put the rig on the bus."""

    def publish(self, topic: str, data: bytes, qos: int) -> None: ...

    def turn(self, longest_s: float) -> None:
        """Let time pass until something happens, or for `longest_s`."""

    def start_program(self) -> None: ...

    def kill_program(self) -> None: ...

    def ending(self) -> str:
        """How the program ended unasked, or an empty string if it has not."""

    def kill_broker(self) -> None: ...

    def start_broker(self) -> None: ...


class ProgramBench:
    """A shell command on a real broker. What it starts is ended when `stack` closes."""

    def __init__(
        self, stack: ExitStack, layout: Layout, device: DeviceName, command: str, url: str | None
    ) -> None:
        self.key = new_key()
        self.owns_broker = not url
        if url:
            connection = connection_to(url, self.key)
        else:
            self._broker = stack.enter_context(PrivateBroker())
            connection = connection_to(self._broker.url, self.key, {})
        self._loop = BusLoop(connection)
        stack.callback(self._loop.close)
        self._folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="wayside-")))
        self.state_folder = self._folder / "state"
        (self._folder / "site.json").write_text(layout.site.model_dump_json(), encoding="utf-8")
        self._log = stack.enter_context((self._folder / "stderr").open("ab"))
        self._command = watched(["sh", "-c", command])
        self._variables = connection.as_variables() | {
            "WAYSIDE_SITE": str(self._folder / "site.json"),
            "WAYSIDE_DEVICE": device.id,
            "WAYSIDE_STATE": str(self.state_folder),
            SUPERVISED: "",
            "PATH": os.pathsep.join([*os.get_exec_path(), str(Path(sys.executable).parent)]),
        }
        self._processes = Processes()
        stack.callback(self.kill_program)

    def now_s(self) -> float:
        return time.monotonic()

    def connect(self, node: Node) -> None:
        self._loop.nodes.append(node)
        self._loop.connect()
        self._loop.link.wait_until_ready()

    def publish(self, topic: str, data: bytes, qos: int) -> None:
        self._loop.publish(topic, data, qos)

    def turn(self, longest_s: float) -> None:
        self._loop.turn(min(longest_s, _LONGEST_TURN_S))

    def start_program(self) -> None:
        self._processes.start(_PROGRAM, self._command, self._variables, self._log.fileno())

    def kill_program(self) -> None:
        if self._processes.pids:
            self._processes.kill(_PROGRAM)

    def ending(self) -> str:
        for how in self._processes.dead().values():
            said = (self._folder / "stderr").read_text(errors="replace").strip()[-_LAST_OUTPUT:]
            return f"the program {how}" + (f", having said: {said}" if said else "")
        return ""

    def kill_broker(self) -> None:
        self._broker.kill()

    def start_broker(self) -> None:
        self._broker.start()
