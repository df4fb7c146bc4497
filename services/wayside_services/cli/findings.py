"""The results of clauses, as `conform` and `rasta check` print them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

import typer

from wayside_services.cli.common import console, print_json
from wayside_services.judge.finding import Finding

_MARKS = {"pass": "ok  ", "fail": "FAIL", "skipped": "--  "}


def print_finding(finding: Finding) -> None:
    """A clause that was skipped is shown only if it has a reason of its own."""
    if finding.result != "skipped" or finding.seen:
        seen = f"\n        {finding.seen}" if finding.seen else ""
        console.print(f"{_MARKS[finding.result]}  {finding.clause}{seen}")


def conclude_findings(
    findings: Sequence[Finding], subject: str, facts: Mapping[str, object], as_json: bool
) -> None:
    """Print the verdict, and exit with it."""
    results = [finding.result for finding in findings]
    verdict = "fail" if "fail" in results else "pass"
    if as_json:
        checks = [asdict(finding) | {"passed": finding.result == "pass"} for finding in findings]
        print_json({"verdict": verdict, **facts, "checks": checks})
    else:
        skipped = f", and {results.count('skipped')} were not tried" * ("skipped" in results)
        held = f"{results.count('pass')} of {len(results)} clauses hold"
        console.print(f"\n{verdict.upper()}  {subject}: {held}{skipped}")
    raise typer.Exit(0 if verdict == "pass" else 1)
