"""What every driver must do, against a real server, a pseudo-terminal, mock pins or a broker."""

from contextlib import ExitStack

import pytest

from tests.support.hardware import ends
from tests.support.hardware.sites import hosted, site_with
from tests.support.processes import wait_for
from wayside.wire.terminals.signalling import SignalAspect

pytestmark = pytest.mark.realtime

LIVE = [ends.ModbusTcp, ends.ModbusRtu, ends.Serial, ends.Gpio, ends.Jmri]
PROCEED = SignalAspect(aspect="proceed", speed_mps=20)


@pytest.fixture
def end(request, tmp_path):
    with ExitStack() as stack:
        end = request.param(tmp_path, stack)
        end.site = site_with(tmp_path, end.entry)
        end.mend()
        yield end


def becomes(host, end, permissive, patience_s=20):
    def holds():
        return end.is_permissive(host.read(end.input)) == permissive

    return host.until(holds, patience_s, end.prompt)


@pytest.mark.parametrize("end", [*LIVE, ends.CaptureFile], indirect=True)
def test_hardware_that_is_missing_or_senseless_at_the_start_is_waited_for(end):
    for trouble in (end.unplug, end.babble):
        trouble()
        with hosted(end.site) as host:
            assert not becomes(host, end, True, patience_s=0.4)
            end.mend()
            assert becomes(host, end, True)


@pytest.mark.parametrize("end", LIVE, indirect=True)
def test_hardware_that_is_unplugged_slow_or_senseless_reads_restrictive_and_recovers(end):
    with hosted(end.site) as host:
        for trouble in (end.unplug, end.stall, end.babble):
            assert becomes(host, end, True), trouble
            trouble()
            assert becomes(host, end, False), trouble
            assert not becomes(host, end, True, patience_s=0.3), trouble
            end.mend()
        assert becomes(host, end, True)


@pytest.mark.parametrize("end", LIVE, indirect=True)
def test_outputs_follow_and_are_safe_when_the_host_hangs_and_when_it_exits(end):
    with hosted(end.site) as host:
        host.set(ends.LAMP, PROCEED)
        assert host.until(end.is_clear)
        host.frozen = True
        assert host.until(lambda: not end.is_told_to_clear())
        host.frozen = False
        assert host.until(end.is_clear)
        host.worker.stop()
        wait_for(lambda: not end.is_told_to_clear(), 5)


@pytest.mark.parametrize("end", LIVE, indirect=True)
def test_the_far_ends_watchdog_drops_the_outputs_of_a_driver_that_has_hung(end):
    with hosted(end.site) as host:
        host.set(ends.LAMP, PROCEED)
        assert host.until(end.is_clear)
        host.worker.driver.exchange = lambda outputs: host.worker._stop.wait() and []
        assert host.until(lambda: not end.is_clear())
        assert host.until(lambda: not end.is_permissive(host.read(end.input)))
