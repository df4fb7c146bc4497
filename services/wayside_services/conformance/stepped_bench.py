"""A bench in virtual time, for a program that speaks lockstep. Its kills and restarts are real."""

import math
import random
import tempfile
from contextlib import ExitStack
from pathlib import Path

from wayside.runtime.guard import Publish
from wayside.runtime.node import Node
from wayside.wire.wiring import DeviceName, Wiring
from wayside_services.launch.network import Network
from wayside_services.launch.program import ProgramFiles
from wayside_services.launch.stepped_program import ProgramError, ProgramNode, SteppedProgram

_PROGRAM, _RIG = "the program", "rig"
# The program's clock must read differently from the rig's, and from the site's.
_PROGRAM_AHEAD_S = 777.0


class SteppedBench:
    """What it starts is ended when `stack` closes."""

    key = b"the key of a bench in lockstep"
    # There is no broker here, and so nothing to be learnt of how the program reconnects.
    owns_broker = False
    can_be_held_up = False

    def __init__(
        self, stack: ExitStack, wiring: Wiring, device: DeviceName, command: str, start_s: float
    ) -> None:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="wayside-")))
        self._files = ProgramFiles(folder, wiring, device)
        self.state_folder = self._files.state_folder
        self._command, self._start_s = command, start_s
        self._boots = random.Random(0)
        self._program: SteppedProgram | None = None
        self._ending = ""
        self._network = Network()
        self._network.add(_PROGRAM, self._start, _PROGRAM_AHEAD_S)
        stack.callback(self.kill_program)

    def now_s(self) -> float:
        return self._network.now_s

    def connect(self, node: Node) -> None:
        self._network.add(_RIG, lambda _publish, _local_s: node)
        self._network.start(_RIG)

    def publish(self, topic: str, data: bytes, qos: int) -> None:
        self._network.publish(_RIG, topic, data, qos)

    def turn(self, longest_s: float) -> None:
        if longest_s < math.inf:
            self._network.at(self.now_s() + longest_s, lambda: None)
        try:
            self._network.run_until(math.inf, done=lambda: True)
        except ProgramError as error:
            self._ending = str(error)

    def start_program(self) -> None:
        try:
            self._network.start(_PROGRAM)
        except ProgramError as error:
            self._ending = str(error)

    def kill_program(self) -> None:
        self._network.crash(_PROGRAM)
        if self._program is not None:
            self._program.kill()
            self._program = None

    def ending(self) -> str:
        return self._ending

    def kill_broker(self) -> None:
        raise RuntimeError("lockstep has no broker")

    def start_broker(self) -> None:
        raise RuntimeError("lockstep has no broker")

    def _start(self, publish: Publish, local_s: float) -> Node:
        self._program = SteppedProgram(_PROGRAM, self._command, self._files, self.key)
        boot = 1 + self._boots.getrandbits(30)
        return ProgramNode(self._program, boot, publish, local_s, self._start_s)
