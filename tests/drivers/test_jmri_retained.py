"""What JMRI leaves on its broker, and what a node that reconnects would then obey."""

from contextlib import ExitStack

import pytest

from tests.support.hardware import ends
from tests.support.hardware.sites import hosted, site_with
from wayside.wire.terminals.signalling import Motor, SignalAspect

pytestmark = pytest.mark.realtime

TURNOUT, MAST = "track/turnout/12", "track/signalmast/A"
STOP = "Stop; Lit; Unheld"
Z1, Z2 = "axle-evaluator/E1/Z1", "axle-evaluator/E1/Z2"


@pytest.fixture
def end(tmp_path):
    with ExitStack() as stack:
        end = ends.Jmri(tmp_path, stack)
        end.mend()
        yield end


def show(host, end, aspect, text):
    host.set(ends.LAMP, SignalAspect(aspect=aspect, speed_mps=5))
    assert host.until(lambda: end.heard(MAST)[-1:] == [f"{text}; Lit; Unheld"])


def test_a_command_that_was_retained_before_the_start_is_removed_with_no_move(tmp_path, end):
    end.publish(TURNOUT, "THROWN", "-r")
    with hosted(site_with(tmp_path, end.entry)) as host:
        assert host.until(lambda: len(end.heard(TURNOUT)) == 2)
        assert end.retained() == [f"{MAST} {STOP}"]
    assert "CLOSED" not in end.heard(TURNOUT)


def test_commands_that_are_retained_meanwhile_are_removed_and_ours_go_on(tmp_path, end):
    with hosted(site_with(tmp_path, end.entry)) as host:
        host.set(ends.MOTOR, Motor(to_normal=True))
        show(host, end, "caution", "Approach")
        # A node may take an empty message for a command, so none is sent without need.
        assert set(end.heard(TURNOUT)) <= {"CLOSED"}
        end.publish(TURNOUT, "THROWN", "-r")
        end.publish(MAST, "Clear; Lit; Unheld", "-r")

        def put_right():
            heard = " ".join(end.heard(MAST)).partition("Clear")[2]
            after_throw = " ".join(end.heard(TURNOUT)).partition("THROWN")[2]
            return f"{STOP} Approach" in heard and after_throw.count("CLOSED") > 1

        assert host.until(put_right)
        # The host is silent while this looks, and a driver with no host says Stop by itself.
        host.worker._timeout_s = 60
        host.until(lambda: True)
        assert end.retained() == [f"{MAST} {STOP}"]


def test_a_mast_that_lacks_restricting_is_left_at_stop_and_not_at_clear(tmp_path, end):
    with hosted(site_with(tmp_path, end.entry)) as host:
        show(host, end, "proceed", "Clear")
        show(host, end, "on_sight", "Restricting")
        assert host.until(lambda: sum("Restricting" in text for text in end.heard(MAST)) > 1)
        heard = end.heard(MAST)
    assert [text for text in heard if "Restricting" not in text][-1] == STOP
    assert heard[-2:] == ["Restricting; Lit; Unheld"] * 2


def test_a_mast_may_have_its_own_aspects(tmp_path, end):
    end.entry["settings"]["aspects"] = {"caution": "Preliminary", "on_sight": "Flashing"}
    end.entry["outputs"][ends.LAMP] = {"id": "A", "aspects": {"on_sight": "Stop"}}
    with hosted(site_with(tmp_path, end.entry)) as host:
        show(host, end, "caution", "Preliminary")
        show(host, end, "on_sight", "Stop")
        assert not host.until(lambda: "Flashing; Lit; Unheld" in end.heard(MAST), 1.2)


def test_after_a_crash_only_states_that_were_reported_again_are_trusted(tmp_path, end):
    end.entry["inputs"] = {Z1: 1, Z2: 2}
    end.entry["settings"]["trust_retained"] = True
    site = site_with(tmp_path, end.entry)
    for number in (1, 2):
        end.publish(f"track/sensor/{number}", "INACTIVE", "-r")
    end.publish("track/$state", "lost", "-r")
    with hosted(site) as host:
        assert host.until(
            lambda: len(end.heard("track/$state")) > 1,
            each_turn=lambda: end.publish("track/sensor/1", "INACTIVE", "-r"),
        )
    with hosted(site) as host:
        assert host.until(lambda: host.read(Z1).clear)
        assert not host.until(lambda: host.read(Z2).clear, 0.5)
    end.publish("track/$state", "lost", "-r")
    with hosted(site) as host:
        assert not host.until(lambda: host.read(Z1).clear, 1)


def test_a_will_on_a_sensors_own_topic_is_left_to_its_node(tmp_path, end):
    sensor = "track/sensor/1"
    end.entry["inputs"] = {Z1: {"id": 1, "will_topic": sensor}}
    end.entry["settings"]["trust_retained"] = True
    end.publish(sensor, "INACTIVE", "-r")
    with hosted(site_with(tmp_path, end.entry)) as host:
        for text, clear in (("INACTIVE", True), ("lost", False), ("INACTIVE", True)):
            end.publish(sensor, text, "-r")
            assert host.until(lambda clear=clear: host.read(Z1).clear == clear)
    assert set(end.heard(sensor)) == {"INACTIVE", "lost"}
