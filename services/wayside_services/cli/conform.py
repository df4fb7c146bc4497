"""`wayside conform`."""

from typing import Annotated

import typer

from wayside.errors import check_known
from wayside_services.cli.bus_options import OwnBrokerOption
from wayside_services.cli.common import JsonOption, unwind_when_stopped
from wayside_services.cli.findings import conclude_findings, print_finding
from wayside_services.conformance.run import CONTRACTS, conform


def command(
    kind: Annotated[str, typer.Argument(help=f"One of: {', '.join(CONTRACTS)}.")],
    program: Annotated[
        str, typer.Option("--exec", metavar="CMD", help="A shell command that runs the device.")
    ],
    broker: OwnBrokerOption = None,
    wait: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="How long it may take to start.")
    ] = 20.0,
    fail_fast: Annotated[
        bool, typer.Option("--fail-fast", help="Stop at the first failure.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Test any program as one kind of device, over a real broker.

    WAYSIDE_BROKER, WAYSIDE_SITE, WAYSIDE_DEVICE and WAYSIDE_KEY tell it where to connect.
    """
    check_known("kind of device", kind, CONTRACTS)
    unwind_when_stopped()
    tell = (lambda _: None) if as_json else print_finding
    findings = conform(kind, program, broker, wait, fail_fast, tell)
    conclude_findings(findings, kind, {"kind": kind}, as_json)
