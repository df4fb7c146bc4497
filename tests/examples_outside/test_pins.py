"""The MicroPython example as on a board: pins, no environment, a small heap and ticks that wrap."""

import contextlib
import hmac
import itertools
import json
import os
import select
import socket
import subprocess
import time
from pathlib import Path

import msgpack
import pytest

from tests.examples_outside.programs import POINT_CONTROLLER, needs_micropython
from tests.support.command import wayside

pytestmark = [needs_micropython, pytest.mark.realtime]

KEY = "a key that is longer than the sixty-four bytes of one block of SHA-256"
PREFIX = "wayside/junction/"
OFF, TO_NORMAL, TO_REVERSE = "", "16", "17"
NORMAL_MADE, REVERSE_MADE = "in18", "in19"


def check(topic, body):
    return hmac.digest(KEY.encode(), topic.encode() + b"\0" + body, "sha256")[:16]


class Railway:
    """The board's broker, site clock and interlocking."""

    def __init__(self, listener, folder):
        self.listener, self.folder = listener, folder
        self.sequences, self.frames, self.move_to = itertools.count(1), {}, None

    def accept(self):
        self.link, self.buffer = self.listener.accept()[0], b""
        self.link.sendall(b"\x20\2\0\0")

    def publish(self, topic, payload, retain=False):
        body = len(topic).to_bytes(2, "big") + topic.encode() + payload
        head, length = [0x30 + retain], len(body)
        while length >= 128:
            length, digit = divmod(length, 128)
            head.append(digit + 128)
        self.link.sendall(bytes([*head, length]) + body)

    def send(self, wire, source, value, retain=False):
        body = msgpack.packb([1, source, 1, next(self.sequences), int(1000 * time.time()), value])
        self.publish(PREFIX + wire, body + check(PREFIX + wire, body), retain)

    def listen(self):
        while select.select([self.link], [], [], 0.02)[0] and (data := self.link.recv(65536)):
            self.buffer += data
        while len(self.buffer) >= 3:
            kind, low, high = self.buffer[:3]
            start, length = (2, low) if low < 128 else (3, low - 128 + 128 * high)
            if len(self.buffer) < start + length:
                break
            body, self.buffer = self.buffer[start : start + length], self.buffer[start + length :]
            if kind == 0x30:
                topic, payload = body[2 : 2 + body[1]].decode(), body[2 + body[1] :]
                assert payload[-16:] == check(topic, payload[:-16])
                self.frames[topic.rsplit("/", 1)[1]] = msgpack.unpackb(payload[:-16])

    def talk(self, retain=False):
        self.listen()
        boots = [frame[2] for frame in self.frames.values()]
        self.send("clock/beacon", "clock", {"clock": "realtime", "boots": boots})
        self.send("interlocking/IX/P1", "interlocking/IX", {"move_to": self.move_to}, retain)

    def until(self, holds, meanwhile=None):
        deadline_s = time.monotonic() + 20
        while not holds():
            assert time.monotonic() < deadline_s, (self.outputs(), self.frames)
            (meanwhile or self.talk)()

    def outputs(self):
        """The pins that were high, after each change."""
        return (self.folder / "outputs").read_text().splitlines()

    def until_motor(self, pins, meanwhile=None):
        self.until(lambda: self.outputs()[-1] == pins, meanwhile)

    def detection(self):
        return self.frames["detection"][5] if "detection" in self.frames else {}


def keep_silent():
    time.sleep(0.02)


@pytest.fixture(scope="module")
def sheet():
    return wayside("wiring", "junction", "--device", "P1", "--sheet").stdout


@pytest.fixture
def railway(tmp_path, sheet):
    """A board whose motor is running to reverse."""
    with contextlib.ExitStack() as stack:
        listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        listener.settimeout(20)
        broker = f"mqtt://127.0.0.1:{listener.getsockname()[1]}"
        settings = {"WAYSIDE_BROKER": broker, "WAYSIDE_KEY": KEY, "WAYSIDE_SHEET": "sheet.json"}
        (tmp_path / "settings.json").write_text(json.dumps(settings))
        (tmp_path / "sheet.json").write_text(sheet)
        (tmp_path / NORMAL_MADE).touch()
        command = [POINT_CONTROLLER[0], "-X", "heapsize=128K", POINT_CONTROLLER[1]]
        variables = os.environ | {"MICROPYPATH": str(Path(__file__).parent / "board")}
        railway = Railway(listener, tmp_path)
        railway.board = stack.enter_context(subprocess.Popen(command, cwd=tmp_path, env=variables))
        stack.callback(railway.board.kill)
        railway.accept()
        stack.callback(lambda: railway.link.close())
        railway.until(lambda: railway.detection().get("lie") == "normal")
        assert set(railway.outputs()) == {OFF}
        railway.move_to = "reverse"
        railway.until_motor(TO_REVERSE)
        yield railway


def test_it_drives_the_pins_one_way_at_a_time_until_the_blades_are_home(railway, tmp_path):
    (tmp_path / NORMAL_MADE).unlink()
    railway.move_to = "normal"
    railway.until_motor(TO_NORMAL)
    railway.move_to = "reverse"
    railway.until_motor(TO_REVERSE)
    railway.until(lambda: railway.detection()["code"] == "moving")
    (tmp_path / REVERSE_MADE).touch()
    railway.until(lambda: railway.detection()["lie"] == "reverse")
    assert railway.outputs()[-1] == OFF
    assert set(railway.outputs()) == {OFF, TO_NORMAL, TO_REVERSE}
    assert (tmp_path / "fed").exists()


def test_its_heartbeats_go_on_as_the_ticks_wrap(railway):
    railway.until(lambda: railway.frames["alive"][3] >= 8)


def test_it_stops_the_motor_when_the_broker_hangs(railway):
    railway.until(lambda: railway.detection()["code"] == "moving")
    railway.until(lambda: railway.detection()["lie"] == "normal", railway.listen)
    assert railway.outputs()[-1] == OFF
    railway.accept()  # it gives up on the silent connection by itself
    railway.until_motor(TO_REVERSE)


def test_it_stops_the_motor_while_there_is_no_broker(railway):
    railway.listener.close()
    railway.link.close()
    railway.until_motor(OFF, keep_silent)
    assert railway.board.poll() is None


def test_it_stops_the_motor_when_it_crashes(railway, tmp_path):
    (tmp_path / "crash").touch()
    assert railway.board.wait(20) == 1
    assert railway.outputs()[-2:] == [TO_REVERSE, OFF]


def test_it_stops_the_motor_and_ends_when_another_process_has_its_points(railway):
    held = {"boot": railway.frames["alive"][2], "device": "point-controller/P1", "host": "other"}
    railway.send("clock/beacon", "clock", {"boots": [], "held": [held | {"is_sure": True}]})
    assert railway.board.wait(20) == 3
    assert railway.outputs()[-2:] == [TO_REVERSE, OFF]


def test_it_obeys_no_retained_command(railway):
    railway.until(lambda: railway.detection()["code"] == "moving")
    railway.until(lambda: railway.detection()["lie"] == "normal", lambda: railway.talk(retain=True))
    assert railway.outputs()[-1] == OFF


def test_it_carries_on_after_junk_that_is_larger_than_its_memory(railway, tmp_path):
    topic = PREFIX + "interlocking/IX/P1"
    for size in (0, 15, 4000, 4096, 5000, 1_000_000):
        railway.publish(topic, bytes(size))
    for body in (b"\x91" * 3000, b"\xdd\xff\xff\xff\xff", b"\xdb\xff\xff\xff\xff", b"\xa1\xff"):
        railway.publish(topic, body + check(topic, body))
    (tmp_path / NORMAL_MADE).unlink()
    railway.move_to = "normal"
    railway.until_motor(TO_NORMAL)
