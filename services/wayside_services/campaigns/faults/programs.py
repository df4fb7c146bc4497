"""Other people's programs on the simulated network, and what the referee is shown of them."""

import math
import shutil
from collections.abc import Callable
from pathlib import Path

from wayside.runtime.guard import Publish
from wayside.runtime.rack import Change
from wayside.wire.terminals.signalling import LAMP
from wayside.wire.wiring import DeviceName, Wire, Wiring
from wayside_services.launch.network import Network
from wayside_services.launch.program import ProgramFiles
from wayside_services.launch.program_outputs import ProgramOutputs, check_heard
from wayside_services.launch.stepped_program import ProgramNode, SteppedProgram

_START_S = 60.0


class NetworkProgram:
    """One device's program, through all its lives in a run.

    `show` gets what it says as it leaves the process, so no harmed or forged frame is among it.
    What it does not repeat is void after the time-out, as it is for its readers.
    """

    def __init__(
        self,
        network: Network,
        wiring: Wiring,
        device: DeviceName,
        command: str,
        key: bytes,
        folder: Path,
        show: Callable[[list[Change]], None],
    ) -> None:
        self._network, self._wiring, self._device = network, wiring, device
        self._command, self._key, self._show = command, key, show
        self._files = ProgramFiles(folder, wiring, device)
        self._life: tuple[SteppedProgram, ProgramOutputs] | None = None
        self._heard: set[Wire] = set()
        self._has_joined = self._is_watched = False

    def start(self, boot: int, publish: Publish, local_s: float) -> ProgramNode:
        self.kill()
        who = f"the program for {self._device}"
        hint = "\nOnly `conform` and `run --clock realtime` take a program without lockstep."
        program = SteppedProgram(who, self._command, self._files, self._key, hint)
        outputs = ProgramOutputs(program, self._wiring, self._device, self._key)
        self._life = program, outputs

        def overhear(topic: str, data: bytes, qos: int) -> None:
            if outputs.take(topic, data, self._now_ms()):
                publish(topic, data, qos)

        return ProgramNode(program, boot, overhear, local_s, _START_S, self._tell)

    def kill(self) -> None:
        if self._life is not None:
            self._life[0].kill()
            self.fall_silent()

    def close(self) -> None:
        if self._life is not None:
            self._life[0].kill()

    def lose_state(self) -> None:
        shutil.rmtree(self._files.state_folder, ignore_errors=True)

    def fall_silent(self) -> None:
        self._show_changes(math.inf)

    def check_heard(self) -> None:
        if self._life is not None:
            wires = self._wiring.outputs[self._device]
            check_heard(self._life[0], wires, self._heard, self._has_joined, "in the whole run")

    def _now_ms(self) -> int:
        return round(1000 * self._network.now_s)

    def _tell(self) -> None:
        """After each turn, and whenever a wire may have timed out."""
        self._show_changes(self._now_ms())
        if self._life is not None and not self._is_watched:
            due_ms = self._life[1].due_ms
            if due_ms < math.inf:
                self._is_watched = True
                # No later frame can time out sooner than a vital wire's would from now.
                soonest_s = self._network.now_s + self._wiring.layout.settings.wires.timeout_s
                self._network.at(min(due_ms / 1000, soonest_s), self._look_again)

    def _look_again(self) -> None:
        self._is_watched = False
        self._tell()

    def _show_changes(self, now_ms: float) -> None:
        if self._life is not None:
            outputs = self._life[1]
            self._heard |= outputs.heard
            self._has_joined |= outputs.boot is not None
            # A lamp is judged as the train drivers see it.
            self._show([one for one in outputs.changes(now_ms) if one[0].terminal is not LAMP])
