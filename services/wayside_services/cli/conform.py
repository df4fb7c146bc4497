"""`wayside conform`."""

from dataclasses import asdict
from typing import Annotated

import typer

from wayside.errors import check_known
from wayside_services.cli.bus_options import OwnBrokerOption
from wayside_services.cli.common import JsonOption, console, print_json, unwind_when_stopped
from wayside_services.conformance.run import CONTRACTS, Finding, conform

_MARKS = {"pass": "ok  ", "fail": "FAIL"}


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

    def tell(finding: Finding) -> None:
        if not as_json and finding.result in _MARKS:
            seen = f"\n        {finding.seen}" if finding.seen else ""
            console.print(f"{_MARKS[finding.result]}  {finding.clause}{seen}")

    findings = conform(kind, program, broker, wait, fail_fast, tell)
    results = [finding.result for finding in findings]
    verdict = "fail" if "fail" in results else "pass"
    if as_json:
        checks = [asdict(finding) | {"passed": finding.result == "pass"} for finding in findings]
        print_json({"verdict": verdict, "kind": kind, "checks": checks})
    else:
        skipped = f", and {results.count('skipped')} were not tried" * ("skipped" in results)
        held = f"{results.count('pass')} of {len(results)} clauses hold"
        console.print(f"\n{verdict.upper()}  {kind}: {held}{skipped}")
    raise typer.Exit(0 if verdict == "pass" else 1)
