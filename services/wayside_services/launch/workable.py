"""Refuses a scenario that needs what this run of its site lacks."""

from wayside.errors import InputError
from wayside.scenario.checks import NO_INTERLOCKING, Names
from wayside.scenario.model import Scenario
from wayside.wire.wiring import Wiring


def check_workable(scenario: Scenario, wiring: Wiring) -> None:
    """A scenario's file is checked against its site, but `--no-drivers` can change the wiring."""
    if not wiring.claims and any(timed.fault == "cut_channel" for timed in scenario.faults):
        raise InputError("the scenario cuts a RaSTA channel, so it needs the site's drivers")
    if wiring.has_own_interlocking:
        return
    names = Names(wiring)
    for request in scenario.requests:
        names.request_now(request.do, request.target)
    for train in scenario.trains:
        names.check_origin(train)
    for kind, name in (expectation.subject for expectation in scenario.expect):
        if kind == "route":
            raise InputError(f"the state of route {name} cannot be seen: {NO_INTERLOCKING}")
