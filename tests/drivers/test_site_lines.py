"""The lines of each kind of signal, of clips and of hand orders."""

import pytest

from tests.support.hardware.sites import site_with
from tests.support.station import station_site
from wayside import InputError, load_layout
from wayside.drivers.driver import Binding, DriverSetup
from wayside.drivers.lines import NO_WATCHDOG, Line, LineMap
from wayside.wire.terminals.hand_working import Clips, HandOrders
from wayside.wire.terminals.signalling import SignalAspect
from wayside.wire.wiring import SIMULATOR, Wiring

CLIPS, ORDERS = "field/@hand/clips", "interlocking/IX/@hand"


def bound(folder, way, name, lines):
    given = {line: f"coil {number}" for number, line in enumerate(lines.split())}
    settings = {"host": "127.0.0.1", "watchdog": NO_WATCHDOG}
    entry = {"use": "modbus", "settings": settings, way: {name: given}}
    wiring = Wiring(load_layout(site_with(folder, entry, site=station_site())))
    wire = wiring.find_wire(name)
    ways = {"inputs": (), "outputs": (), way: (Binding(wire, given, ()),)}
    setup = DriverSetup("io", wiring.layout, {}, folder=folder, place=(), **ways)
    return wire, LineMap(setup, Line, Line(at=NO_WATCHDOG))


def lit(folder, name, lines, value):
    wire, line_map = bound(folder, "outputs", name, lines)
    levels = line_map.levels({wire: value})
    return " ".join(one.name for one, on in zip(line_map.outputs, levels, strict=True) if on)


@pytest.mark.parametrize(
    ("signal", "lines", "aspect", "on"),
    [
        ("A", "caution preliminary_caution proceed", "preliminary_caution", "preliminary_caution"),
        ("A", "stop caution proceed clear", "preliminary_caution", "caution clear"),
        ("H", "stop shunt call_on clear", "call_on", "call_on"),
        ("H", "stop on_sight caution clear", "call_on", "stop"),
        ("H", "stop call_on clear", "shunt", "stop"),
        ("S", "stop shunt", "shunt", "shunt"),
        ("S", "stop shunt", "proceed", "stop"),
        ("CD", "caution proceed", "proceed", "proceed"),
        ("CD", "caution proceed", "stop", "caution"),
    ],
)
def test_an_aspect_lights_its_line_or_a_more_restrictive_one(tmp_path, signal, lines, aspect, on):
    lamp = SignalAspect(aspect=aspect, speed_mps=4)
    assert lit(tmp_path, f"signal-controller/{signal}/lamp", lines, lamp) == on


@pytest.mark.parametrize(("signal", "line"), [("CD", "clear"), ("CD", "stop"), ("S", "proceed")])
def test_a_line_that_a_kind_of_signal_lacks_is_refused(tmp_path, signal, line):
    with pytest.raises(InputError, match=f"unknown line '{line}'"):
        bound(tmp_path, "outputs", f"signal-controller/{signal}/lamp", line)


@pytest.mark.parametrize(
    ("levels", "clipped"),
    [([0, 0, 0], {}), ([0, 1, 1], {"P1": "reverse", "D1": "normal"}), ([1, 1, 0], {})],
)
def test_a_clip_is_reported_by_just_one_of_its_lines(tmp_path, levels, clipped):
    wire, line_map = bound(tmp_path, "inputs", CLIPS, "P1.normal P1.reverse D1.normal")
    line_map.reset()
    assert line_map.messages(levels, 0.0) == [(wire, Clips(clipped=clipped))]
    assert SIMULATOR in wire.readers


def test_a_clip_on_unknown_points_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"did you mean 'P1\.normal'"):
        bound(tmp_path, "inputs", CLIPS, "P2.normal")


def test_an_order_lights_its_own_line(tmp_path):
    orders = HandOrders(orders={"P1": "reverse", "D1": "unclip"})
    lines = "P1.normal P1.reverse P1.unclip D1.unclip"
    assert lit(tmp_path, ORDERS, lines, orders) == "P1.reverse D1.unclip"
