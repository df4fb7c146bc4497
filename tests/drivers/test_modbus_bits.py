"""Runs of bits that are longer than a byte, against a unit that shares no code with the driver."""

import pytest

from tests.support.hardware.plain_modbus import plain_unit
from tests.support.hardware.sites import site_with
from wayside import InputError, load_layout
from wayside.drivers.registry import make_drivers
from wayside.wire.terminals.signalling import SignalAspect
from wayside.wire.wiring import Wiring

ASPECTS = ("stop", "on_sight", "caution", "proceed")
SECTIONS, SIGNALS = [f"Z{n}" for n in range(20)], [f"S{n}" for n in range(1, 7)]
LINE = {
    "wayside_site": 1,
    "name": "line",
    "tracks": [{"id": "line", "length_m": 20_000}],
    "ends": [{"id": "West", "at": "line.begin"}, {"id": "East", "at": "line.end"}],
    "heads": [{"id": f"H{n}", "track": "line", "at_m": 1000 * n} for n in range(21)],
    "sections": [{"id": f"Z{n}", "track": "line", "at_m": 1000 * n + 500} for n in range(20)],
    "signals": [
        {"id": name, "track": "line", "at_m": 1000 * n - 5, "direction": "up"}
        for n, name in enumerate(SIGNALS, 1)
    ],
}
# Not on a byte's edge.
FIRST = 3


def driver_for(folder, port, table="contact"):
    entry = {
        "use": "modbus",
        "settings": {"host": "127.0.0.1", "port": port, "watchdog": "none", "answer_s": 30},
        "inputs": {
            f"axle-evaluator/E1/{name}": {"clear": f"{table} {FIRST + index}"}
            for index, name in enumerate(SECTIONS)
        },
        "outputs": {
            f"signal-controller/{name}/lamp": {
                aspect: f"coil {100 + 4 * index + line}" for line, aspect in enumerate(ASPECTS)
            }
            for index, name in enumerate(SIGNALS)
        },
    }
    return make_drivers(Wiring(load_layout(site_with(folder, entry, site=LINE))))["io"]


def lamps(driver, proceeding=None):
    return {
        one.wire: SignalAspect(aspect="proceed" if one.wire.port[1] == proceeding else "stop")
        for one in driver.setup.outputs
    }


@pytest.mark.parametrize("table", ["contact", "coil"])
def test_each_section_is_read_from_its_own_bit(tmp_path, table):
    with plain_unit() as unit:
        driver = driver_for(tmp_path, unit.server_address[1], table)
        driver.open()
        for index, name in enumerate(SECTIONS):
            setattr(unit, f"{table}s", {FIRST + index})
            readings = driver.exchange(lamps(driver))
            assert [wire.port[1] for wire, value in readings if value.clear] == [name]
        driver.close()


def test_each_lamp_is_written_to_its_own_bit(tmp_path):
    with plain_unit() as unit:
        driver = driver_for(tmp_path, unit.server_address[1])
        driver.open()
        for proceeding in SIGNALS:
            driver.exchange(lamps(driver, proceeding))
            lit = {100 + 4 * n + 3 * (name == proceeding) for n, name in enumerate(SIGNALS)}
            assert unit.coils == lit
        driver.close()


@pytest.mark.parametrize("found", ["3.10.0", "3.9.2", "2.5.3"])
def test_a_pymodbus_that_is_too_old_is_refused(tmp_path, monkeypatch, found):
    driver = driver_for(tmp_path, 502)
    driver.check_machine()
    monkeypatch.setattr("wayside.drivers.modbus.version", lambda _: found)
    with pytest.raises(InputError, match=f"cannot use pymodbus {found}"):
        driver.check_machine()
