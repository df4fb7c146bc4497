"""The `drivers` part of a site file, and what follows from it."""

import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.command import wayside
from tests.support.hardware.ends import BLADES, LAMP, MOTOR
from tests.support.hardware.sites import site_with
from wayside import InputError, load_layout
from wayside.drivers.registry import make_drivers
from wayside.drivers.serial_frames import VALUE, Deframer, SerialFrame
from wayside.wire.wiring import Wiring

CONTACTS = {"normal": "contact 0", "reverse": "contact 1"}
MODBUS = {"use": "modbus", "settings": {"host": "127.0.0.1"}, "inputs": {BLADES: CONTACTS}}
WATCHED = {"settings": {"host": "127.0.0.1", "watchdog": "coil 9"}}
JMRI = {"use": "jmri", "inputs": {BLADES: "1"}}


@pytest.mark.parametrize(
    ("entry", "words", "line"),
    [
        (MODBUS | {"use": "modbsu"}, "did you mean 'modbus'", "modbsu"),
        (MODBUS | {"settings": {"hots": "x"}}, "did you mean 'host'", "hots"),
        (MODBUS | {"settings": {"port": 1}}, "either `host`", "settings"),
        (MODBUS | {"inputs": {"field/P2/blades": CONTACTS}}, "'field/P1/blades'?", "P2"),
        (MODBUS | {"inputs": {"truth/P1/blades": CONTACTS}}, "cannot be bound", "truth"),
        (MODBUS | {"inputs": {BLADES: {"normal": "coil 0"}}}, "'reverse' is missing", "blades"),
        (MODBUS | {"inputs": {BLADES: CONTACTS | {"normal": "pin 3"}}}, "no address", "pin 3"),
        (MODBUS | {"inputs": {LAMP: {"clear": "coil 0"}}}, "and not lamp", "lamp"),
        (MODBUS | {"inputs": {}}, "needs `inputs` or `outputs`", ""),
        (MODBUS | {"outputs": {LAMP: {"clear": "coil 0"}}}, "need a `watchdog`", "settings"),
        (MODBUS | WATCHED | {"outputs": {LAMP: {"clear": "contact 4"}}}, "must be a coil", "clear"),
        (MODBUS | WATCHED | {"outputs": {LAMP: {"clear": "coil 9"}}}, "another output", "clear"),
        (MODBUS | WATCHED | {"outputs": {LAMP: {"green": "coil 1"}}}, "unknown line", "green"),
        (MODBUS | WATCHED | {"outputs": {LAMP: {"speed_mps": "coil 1"}}}, "a register", "speed"),
        ({"use": "gpio", "inputs": {BLADES: {"normal": 4, "reverse": 4}}}, "twice", "reverse"),
        (JMRI | {"outputs": {MOTOR: {"topic": "track/turnout/1/state"}}}, "pass for", "blades"),
        (JMRI | {"settings": {"broker": "mqtt://a:b@c"}}, "keep the login out", "broker"),
        (JMRI | {"outputs": {MOTOR: {"id": 1, "aspects": {"stop": "x"}}}}, "a lamp", "aspects"),
        ({"use": "capture", "inputs": {BLADES: "x.wav"}}, "only coils", "blades"),
    ],
)
def test_a_wrong_entry_gets_its_line_and_cause(tmp_path, entry, words, line):
    path = site_with(tmp_path, entry)
    with pytest.raises(InputError) as error:
        load_layout(path)
    assert words in str(error.value)
    assert line in path.read_text().splitlines()[int(str(error.value).split(":")[1]) - 1]


def test_two_drivers_cannot_drive_one_wire(tmp_path):
    with pytest.raises(InputError, match="driver 'io' drives this wire too"):
        load_layout(site_with(tmp_path, MODBUS, JMRI))


def test_devices_that_hardware_replaces_are_left_out(tmp_path):
    assert Wiring(load_layout(site_with(tmp_path, JMRI))).idle == set()
    sensors = {f"axle-evaluator/E1/Z{number}": number for number in range(1, 6)}
    path = site_with(tmp_path, JMRI | {"inputs": {BLADES: "1", **sensors}})
    idle = {device.kind for device in Wiring(load_layout(path)).idle}
    assert idle == {"axle-evaluator", "axle-head", "simulator", "dispatcher"}
    done = wayside("run", path, "--traffic", 1)
    assert done.returncode == 2 and "use `wayside up`" in done.stderr


def test_a_site_with_drivers_needs_real_time_unless_they_are_set_aside(tmp_path):
    arguments = ("run", site_with(tmp_path, MODBUS), "--traffic", 1, "--bus", "memory")
    done = wayside(*arguments)
    assert done.returncode == 2 and "--no-drivers" in done.stderr
    assert wayside(*arguments, "--no-drivers").returncode == 0


def test_a_missing_extra_or_file_is_named(tmp_path, monkeypatch):
    capture = {"use": "capture", "inputs": {"field/H2/coils": "gone.wav"}}
    drivers = make_drivers(Wiring(load_layout(site_with(tmp_path, MODBUS, capture))))
    monkeypatch.setitem(sys.modules, "pymodbus", None)
    with pytest.raises(InputError, match=r"pip install 'wayside\[modbus\]'"):
        drivers["io"].check_machine()
    with pytest.raises(InputError, match=f"{tmp_path}/gone.wav: no such file"):
        drivers["io1"].check_machine()


def test_a_users_package_adds_a_driver_by_entry_point(tmp_path, monkeypatch):
    (tmp_path / "own_driver.py").write_text(
        "import wayside\n"
        "class Own(wayside.Driver):\n"
        "    open = close = lambda self: None\n"
        "    exchange = lambda self, outputs: []\n"
    )
    (about := tmp_path / "own-1.dist-info").mkdir()
    (about / "METADATA").write_text("Name: own\nVersion: 1\n")
    (about / "entry_points.txt").write_text("[wayside.drivers]\nown = own_driver:Own\n")
    monkeypatch.syspath_prepend(tmp_path)
    layout = load_layout(site_with(tmp_path, {"use": "own", "inputs": {BLADES: "anything"}}))
    (binding,) = make_drivers(Wiring(layout))["io"].setup.inputs
    assert (binding.wire.name, binding.given) == (BLADES, "anything")


@given(st.lists(st.binary(max_size=40), max_size=5), st.binary(max_size=30), st.integers(1, 9))
def test_serial_frames_survive_noise_before_them_and_any_division(bodies, noise, size):
    frames = [SerialFrame(VALUE, 0xC0, body + b"\xdb\xdc\xc0") for body in bodies]
    stream, deframer = noise + b"".join(frame.pack() for frame in frames), Deframer()
    pieces = (stream[start : start + size] for start in range(0, len(stream), size))
    assert [frame for piece in pieces for frame in deframer.feed(piece)] == frames
