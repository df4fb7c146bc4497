"""Locks saved under a table that allowed for no clearance or gradient come back under today's."""

import pytest

from tests.support import tight
from wayside.runtime.device import Inputs, Setup
from wayside.wire.terminal import SITE
from wayside.wire.terminals.signalling import INTERLOCKING_STATUS
from wayside_services.interlocking.device import Interlocking

# As the release of format 1 saved them, with one route set.
SAVED = {
    "A-Main": (
        tight.turnout(4, 4, 4),
        {"format": 1, "netlist": "d24cc89a34ab352f", "latches": [20, 21, 22, 23, 24, 54, 62, 155]},
    ),
    "B-Main": (
        tight.bank(-25),
        {"format": 1, "netlist": "55a8c242970a901f", "latches": [42, 43, 44, 45, 46, 85, 195, 287]},
    ),
}


def status(layout, saved):
    step = Interlocking(Setup("IX", layout, 2, saved)).step(0, Inputs())
    return step.outputs[INTERLOCKING_STATUS, SITE]


@pytest.mark.parametrize("route", SAVED)
def test_the_route_is_still_locked(route):
    restored = status(*SAVED[route])
    assert restored.ready and list(restored.routes) == [route]
    assert restored.locked["P.T1"] == restored.locked["main.T1"] == route


def test_a_record_from_any_other_netlist_is_passed_over():
    layout, saved = SAVED["A-Main"]
    restored = status(layout, saved | {"netlist": "0" * 16})
    assert not restored.ready and not restored.routes
