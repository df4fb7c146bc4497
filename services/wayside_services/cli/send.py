"""`wayside send`."""

import time
from contextlib import closing
from typing import Annotated

import typer

from wayside.equipment.installed import installed
from wayside.errors import BusError
from wayside.runtime.connection import DEFAULT_BROKER, connection_to, site_key
from wayside.runtime.observer import Observer
from wayside.runtime.rack import Change
from wayside.scenario.checks import NO_INTERLOCKING, Names
from wayside.wire.terminals.operator import REQUESTS, Answer, Answers, Request, Requests
from wayside.wire.wiring import Wiring
from wayside_services.cli.bus_options import BrokerOption, SiteOption
from wayside_services.cli.common import JsonOption, console, print_json
from wayside_services.examples.layouts import open_layout

OPERATOR = "console"
PATIENCE_S = 5.0


def command(
    action: Annotated[str, typer.Argument(help=f"One of: {', '.join(installed().actions)}.")],
    target: Annotated[
        str, typer.Argument(help="The route, signal, train, points or other element.")
    ],
    site: SiteOption,
    broker: BrokerOption = DEFAULT_BROKER,
    as_json: JsonOption = False,
) -> None:
    """Make one request of a live railway, and say whether it was taken, or why not.

    `why` changes nothing: it asks what holds a signal at stop, a route or a train.
    """
    wiring = Wiring(open_layout(site))
    request = Names(wiring).request(action, target)
    with closing(Observer(wiring, connection_to(broker, site_key()), OPERATOR)) as observer:
        observer.connect()
        answer = _ask(observer, request)
    if as_json:
        print_json(answer.model_dump())
    else:
        said = answer.reason or "accepted"
        console.print(said if answer.accepted else f"refused: {answer.reason}")
    raise typer.Exit(0 if answer.accepted else 1)


def _ask(observer: Observer, request: Request) -> Answer:
    answers: list[Answer] = []

    def collect(_now_s: float, changes: list[Change]) -> None:
        for _, value in changes:
            if isinstance(value, Answers):
                answers.extend(
                    a for a in value.answers if (a.operator, a.request) == (OPERATOR, request)
                )

    observer.watchers.append(collect)
    observer.bus_loop.link.wait_until_ready(PATIENCE_S)
    sent, deadline_s = False, time.monotonic() + PATIENCE_S
    while not answers:
        if time.monotonic() > deadline_s:
            cause = "gave no answer" if sent else "is not running on this broker with this key"
            if sent and not observer.wiring.has_own_interlocking:
                cause += f": {NO_INTERLOCKING}"
            raise BusError(f"{observer.wiring.layout.site.name} {cause}")
        if observer.live and not sent:
            observer.send(REQUESTS, OPERATOR, Requests(requests=(request,)))
            sent = True
        observer.turn()
    return answers[0]
