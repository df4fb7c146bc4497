"""`wayside conform` with real processes in virtual time."""

import pytest

from tests.support.command import wayside, wayside_json
from tests.support.programs import OLD_HEAD, ROOT, lamp, ours, wrong
from tests.support.wrong_devices import WRONG_DEVICES
from wayside_services.conformance.run import CONTRACTS

WRONG = (
    "signal-controller: checks no key",
    "point-controller: never times interlocking/IX/P1 out",
    "axle-evaluator: is vacant as soon as the count is zero",
    "interlocking: turns every caution into proceed at 60 m/s",
)


def failures(kind, command, status):
    flags = "--exec", command, "--clock", "lockstep", "--fail-fast"
    report = wayside_json("conform", kind, *flags, status=status, cwd=ROOT)
    assert report["clock"] == "lockstep"
    return {one["clause"]: one["seen"] for one in report["checks"] if one["result"] == "fail"}


@pytest.mark.slow
@pytest.mark.parametrize("kind", CONTRACTS)
def test_our_device_passes(kind):
    assert failures(kind, ours(kind), 0) == {}


@pytest.mark.slow
@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_program_fails_the_clause_that_it_breaks(name):
    device = WRONG_DEVICES[name]
    assert list(failures(device.kind, wrong(name), 1)) == [device.clause]


@pytest.mark.parametrize(
    ("command", "said"),
    [
        (OLD_HEAD, "the program spoke MQTT though WAYSIDE_LOCKSTEP was set"),
        (lamp("ends"), "the program ended with status 1, having said"),
        (lamp("prints"), "the program sent the bytes 68 65 6c 6c"),
        (lamp("is mute"), "nothing was heard on"),
    ],
    ids=["old", "ends", "prints", "mute"],
)
def test_a_program_that_misbehaves_fails_and_is_told_why(command, said):
    (seen,) = failures("signal-controller", command, 1).values()
    assert seen.startswith(said)


def test_lockstep_alone_says_what_it_did_not_try():
    kind = "signal-controller"
    done = wayside("conform", kind, "--exec", ours(kind), "--clock", "lockstep")
    assert "its MQTT client and its own clock were not tried" in done.stdout
    assert done.returncode == 0 and "broker" not in done.stdout
