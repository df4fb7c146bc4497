"""What is said when gpiozero has no proper pin library."""

import sys

import pytest
from gpiozero import Device
from gpiozero.pins.mock import MockFactory
from structlog.testing import capture_logs

from tests.support.hardware.ends import BLADES
from tests.support.hardware.sites import site_with
from wayside import load_layout
from wayside.drivers.registry import make_drivers
from wayside.wire.wiring import Wiring


@pytest.fixture
def driver(tmp_path, monkeypatch):
    """No real library can load, so no real pin is touched."""
    monkeypatch.delenv("GPIOZERO_PIN_FACTORY", raising=False)
    monkeypatch.setattr(Device, "pin_factory", None)
    for name in ("lgpio", "rpigpio", "pigpio", "native"):
        monkeypatch.setitem(sys.modules, f"gpiozero.pins.{name}", None)
    entry = {"use": "gpio", "inputs": {BLADES: {"normal": 5, "reverse": 6}}}
    driver = make_drivers(Wiring(load_layout(site_with(tmp_path, entry))))["io"]
    yield driver
    driver.close()


def test_with_none_the_error_says_why_each_would_not_do(driver):
    with pytest.raises(OSError, match=r"from lgpio: .*from native: "):
        driver.open()


def test_falling_back_to_the_native_one_is_a_warning(driver, monkeypatch):
    native = type(sys)("native")
    native.NativeFactory = MockFactory
    monkeypatch.setitem(sys.modules, "gpiozero.pins.native", native)
    with capture_logs() as lines:
        driver.open()
    (line,) = lines
    assert "install lgpio" in line["event"] and "from lgpio" in line["cause"]
