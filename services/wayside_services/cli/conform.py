"""`wayside conform`."""

from typing import Annotated, Literal

import typer

from wayside_services.cli.bus_options import OwnBrokerOption
from wayside_services.cli.common import JsonOption, console, unwind_when_stopped
from wayside_services.cli.findings import conclude_findings, print_finding
from wayside_services.conformance.clocks import Trial, conform
from wayside_services.conformance.run import CONTRACTS


def command(
    kind: Annotated[str, typer.Argument(help=f"One of: {', '.join(CONTRACTS)}.")],
    program: Annotated[
        str, typer.Option("--exec", metavar="CMD", help="A shell command that runs the device.")
    ],
    clock: Annotated[
        Literal["lockstep", "realtime"] | None,
        typer.Option(help="Only this one. Lockstep alone does not try the MQTT client."),
    ] = None,
    broker: OwnBrokerOption = None,
    wait: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="How long it may take to start.")
    ] = 20.0,
    fail_fast: Annotated[
        bool, typer.Option("--fail-fast", help="Stop at the first failure.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Test any program as one kind of device.

    WAYSIDE_BROKER, WAYSIDE_SITE, WAYSIDE_DEVICE and WAYSIDE_KEY tell it where to connect, and
    WAYSIDE_SHEET names its data sheet. One that connects to WAYSIDE_LOCKSTEP is tried in virtual
    time, and then briefly on a broker.

    `interlocking:station` tries shunting, calling on, level crossings and hand working.
    """
    unwind_when_stopped()
    tell = (lambda _: None) if as_json else print_finding
    used, findings = conform(Trial(kind, program, broker, wait, fail_fast), clock, tell)
    if not as_json and used == "realtime":
        console.print("\nTried in real time, on a broker.")
    elif not as_json:
        rest = "so its MQTT client and its own clock were not tried"
        but = "but for the clauses that say real time"
        console.print(f"\nTried in lockstep, {rest if clock else but}.")
    conclude_findings(findings, kind, {"kind": kind, "clock": used}, as_json)
