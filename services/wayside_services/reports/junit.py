"""JUnit XML, which CI shows as tests. It has a failure exactly when the verdict is `fail`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple
from xml.etree import ElementTree

from wayside_services.judge.outcome import Outcome
from wayside_services.reports.markup import printable


class Case(NamedTuple):
    """A test, and all that went wrong in it."""

    group: str
    name: str
    failures: Sequence[str]


def run_junit(outcome: Outcome, command: str) -> str:
    facts = {"command": command, "seed": outcome.seed, "digest": outcome.digest}
    return _document(outcome.scenario, list(_cases(outcome)), facts, outcome.wall_s)


def campaign_junit(kind: str, report: Mapping[str, Any], command: str) -> str:
    figures = {key: value for key, value in report.items() if isinstance(value, int | float | str)}
    failures = [] if report["verdict"] == "pass" else ["the campaign missed its limits"]
    case = Case("campaign", f"{kind} keeps within its limits", failures)
    return _document(f"campaign {kind}", [case], {"command": command, **figures}, None)


def _cases(outcome: Outcome) -> Iterator[Case]:
    yield Case(
        "safety", "no hazard", [f"{h.time_s:.2f} s: {h.description}" for h in outcome.hazards]
    )
    for train in outcome.trains:
        late = [outcome.unfinished[train.id]] if train.id in outcome.unfinished else []
        if train.arrived or late:
            yield Case("trains", f"{train.id} arrives", late)
    for check in outcome.checks:
        yield Case("expectations", check.description, [] if check.met else [check.seen])
    yield Case("run", "the run passes", outcome.failures)


def _document(suite: str, cases: list[Case], facts: Mapping[str, Any], wall_s: float | None) -> str:
    def add(parent: ElementTree.Element, kind: str, **attributes: Any) -> ElementTree.Element:
        texts = {key: printable(str(value)) for key, value in attributes.items()}
        return ElementTree.SubElement(parent, kind, texts)

    root = ElementTree.Element("testsuites")
    failed = sum(bool(case.failures) for case in cases)
    counts = {"tests": len(cases), "failures": failed, "errors": 0, "skipped": 0}
    element = add(root, "testsuite", name=suite, time=f"{wall_s or 0:.3f}", **counts)
    properties = add(element, "properties")
    for name, value in facts.items():
        add(properties, "property", name=name, value=value)
    for case in cases:
        test = add(element, "testcase", classname=f"{suite}.{case.group}", name=case.name, time=0)
        if case.failures:
            lines = [*case.failures, f"Repeat it with: {facts['command']}"]
            add(test, "failure", message=case.failures[0]).text = printable("\n".join(lines))
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
