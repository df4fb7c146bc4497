"""One far end for each driver, with the same handles. Each has P1's contacts and A's lamp."""

import json
import os
import random
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest
from gpiozero import Device
from gpiozero.pins.mock import MockFactory

from tests.support.hardware.terminals import Microcontroller, Pty
from tests.support.processes import descendants, wait_for
from wayside_services.launch.broker import PrivateBroker, free_port

BLADES, MOTOR, LAMP = "field/P1/blades", "point-controller/P1/motor", "signal-controller/A/lamp"
NOISE = random.Random(1).randbytes(90)


class End:
    """`entry` is the site file's. `mend` ends any trouble, and leaves the points lying normal."""

    input = BLADES

    def is_permissive(self, value):
        return value.normal and not value.reverse

    def prompt(self):
        """Report the state again, for hardware that does so only when it changes."""


class ModbusTcp(End):
    def __init__(self, folder, stack):
        self._folder, self._server, self._babbler = folder, None, None
        self.entry = {
            "use": "modbus",
            "settings": {"watchdog": "coil 15", **self._connect(stack)},
            "inputs": {BLADES: {"normal": "contact 0", "reverse": "contact 1"}},
            "outputs": {
                MOTOR: {"to_normal": "coil 0", "to_reverse": "coil 1"},
                LAMP: {"clear": "coil 2"},
            },
        }
        stack.callback(self.unplug)

    def _connect(self, stack):
        self._place = free_port()
        return {"host": "127.0.0.1", "port": self._place}

    @property
    def state(self):
        return json.loads((self._folder / "coils.json").read_text())

    def hold(self, registers):
        (self._folder / "next").write_text(json.dumps(registers))
        (self._folder / "next").replace(self._folder / "holding.json")

    def mend(self):
        self.unplug()
        (self._folder / "coils.json").unlink(missing_ok=True)
        program = Path(__file__).with_name("modbus_unit.py")
        self._server = subprocess.Popen([sys.executable, program, str(self._place), self._folder])
        wait_for((self._folder / "coils.json").exists)

    def unplug(self):
        if self._server is not None:
            self._server.kill()
            self._server.wait()
        if self._babbler is not None:
            self._babbler.shutdown(socket.SHUT_RDWR)
            self._babbler.close()
        self._server = self._babbler = None

    def stall(self):
        self._server.send_signal(signal.SIGSTOP)

    def babble(self):
        self.unplug()
        listener = self._babbler = socket.create_server(("127.0.0.1", self._place))

        def answer():
            with suppress(OSError):
                while True:
                    with listener.accept()[0] as client, suppress(OSError):
                        client.recv(300)
                        client.sendall(NOISE)

        threading.Thread(target=answer, daemon=True).start()

    def is_told_to_clear(self):
        return self.state["set"][2]

    def is_clear(self):
        return self.state["live"][2]


class ModbusRtu(ModbusTcp):
    def _connect(self, stack):
        self._noisy = False
        self._place = self._folder / "unit"
        near = Pty(
            self._folder / "port",
            lambda data: data and (near.write(NOISE) if self._noisy else far.write(data)),
        )
        far = Pty(self._place, lambda data: data and near.write(data))
        stack.callback(near.close)
        stack.callback(far.close)
        return {"serial_port": str(near.path)}

    def mend(self):
        self._noisy = False
        super().mend()

    def babble(self):
        self._noisy = True


class Serial(End):
    def __init__(self, folder, stack):
        self._path, self.board = folder / "port", None
        self.entry = {
            "use": "serial",
            "settings": {"port": str(self._path)},
            "inputs": {BLADES: 0},
            "outputs": {LAMP: 1},
        }
        stack.callback(self.unplug)

    def mend(self):
        self.unplug()
        self.board = Microcontroller(self._path)
        self.board.set(0, {"normal": True, "reverse": False})

    def unplug(self):
        if self.board is not None:
            self.board.pty.close()

    def stall(self):
        self.board.silent = True

    def babble(self):
        self.board.noise = NOISE

    def is_told_to_clear(self):
        return self.board.heard.get(1, [{}])[0].get("aspect") == "proceed"

    def is_clear(self):
        return (self.board.believed(1) or {}).get("aspect") == "proceed"


class Gpio(End):
    def __init__(self, folder, stack):
        self.entry = {
            "use": "gpio",
            "settings": {"watchdog": 26},
            "inputs": {BLADES: {"normal": 5, "reverse": 6}},
            "outputs": {LAMP: {"clear": "not 13"}},
        }
        Device.pin_factory = self.pins = MockFactory()
        stack.callback(setattr, Device, "pin_factory", None)
        stack.callback(self.pins.reset)
        self._made, self._delay_s = set(), 0.0
        for number in (5, 6):
            self.pins.pin(number)._get_state = lambda number=number: self._read(number)

    def _read(self, number):
        time.sleep(self._delay_s)
        return number not in self._made

    def mend(self):
        self._made, self._delay_s = {5}, 0.0

    def unplug(self):
        self._made = set()

    def stall(self):
        self._delay_s = 0.5

    def babble(self):
        self._made = {5, 6}

    def is_told_to_clear(self):
        pin = self.pins.pin(13)
        return pin.function == "output" and not pin.state

    def is_clear(self):
        fed_s = self.pins.pin(26)._last_change
        return self.is_told_to_clear() and time.monotonic() < fed_s + 0.6


class Jmri(End):
    def __init__(self, folder, stack):
        if not (shutil.which("mosquitto_pub") and shutil.which("mosquitto")):
            pytest.skip("mosquitto and its clients are not on the PATH")
        self._broker, self._running = PrivateBroker("mosquitto"), False
        stack.callback(self._broker.close)
        stack.callback(self.unplug)
        self._address = ["-h", "127.0.0.1", "-p", str(self._broker.port)]
        self._log, self._listener, self._state = folder / "heard", None, "CLOSED"
        self.entry = {
            "use": "jmri",
            "settings": {"broker": self._broker.url},
            "inputs": {BLADES: "12"},
            "outputs": {MOTOR: "12", LAMP: "A"},
        }

    def publish(self, topic, text, *flags):
        subprocess.run(
            ["mosquitto_pub", *self._address, "-t", topic, "-m", text, *flags], check=True
        )

    def heard(self, topic):
        lines = (line.split(" ", 1) for line in self._log.read_text().splitlines())
        return [line[-1] for line in lines if line[0] == topic]

    def retained(self):
        command = [
            "mosquitto_sub",
            *self._address,
            "-t",
            "track/#",
            "-v",
            "--retained-only",
            "-W",
            "1",
        ]
        return subprocess.run(
            command, capture_output=True, text=True, check=False
        ).stdout.splitlines()

    def mend(self):
        self.unplug()
        self._broker.start()
        self._broker.wait_until_listening()
        self._running, self._state = True, "CLOSED"
        with self._log.open("w") as log:
            command = ["mosquitto_sub", *self._address, "-t", "track/#", "-v"]
            self._listener = subprocess.Popen(command, stdout=log)
        wait_for(lambda: self.publish("track/ready", "yes") or self.heard("track/ready"))

    def prompt(self):
        if self._running:
            self.publish("track/turnout/12/state", self._state)

    def unplug(self):
        if self._listener is not None:
            self._listener.kill()
            self._listener.wait()
            self._broker.kill()
        self._listener, self._running = None, False

    def stall(self):
        self._running = False
        for pid, line in descendants(os.getpid()).items():
            if line.startswith("mosquitto -c") and self._broker._folder.name in line:
                os.kill(pid, signal.SIGSTOP)

    def babble(self):
        self._state = "INCONSISTENT"

    def is_told_to_clear(self):
        return self.heard("track/signalmast/A")[-1:] == ["Clear; Lit; Unheld"]

    is_clear = is_told_to_clear


class CaptureFile(End):
    """It has no outputs, and its one input is a head's coils."""

    input = "field/H2/coils"

    def __init__(self, folder, stack):
        self._path = folder / "coils.csv"
        self.entry = {"use": "capture", "inputs": {self.input: str(self._path)}}

    def is_permissive(self, value):
        return value.connected

    def mend(self):
        rows = [f"{index / 1000},0.{index % 3},0.1" for index in range(100)]
        self._path.with_suffix(".new").write_text(
            "\n".join(["time_s,coil_a_deg,coil_b_deg", *rows])
        )
        self._path.with_suffix(".new").replace(self._path)

    def unplug(self):
        self._path.unlink()

    def babble(self):
        self._path.write_bytes(NOISE)
