"""`wayside rasta decode`."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import ValidationError

from wayside.errors import InputError
from wayside.files.explain import explain
from wayside.sci.dialect import Dialect
from wayside_services.cli.common import JsonOption, console, print_json
from wayside_services.cli.rasta import CheckCodeOption, Md4Option, SafetyCodeOption, read_settings
from wayside_services.cli.values import as_text
from wayside_services.rasta.decoding import decode_capture

_MOST_INVALID_SHOWN = 20


def command(
    file: Annotated[Path, typer.Argument(help="A pcap or pcapng file.")],
    check_code: CheckCodeOption = None,
    safety_code: SafetyCodeOption = None,
    md4_iv: Md4Option = None,
    dialect: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="A disputed field of SCI. Repeatable."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Verify a capture of RaSTA, and tell its SCI telegrams in railway words.

    A code that is not given, and whose default verifies nothing, is found from the capture.
    The status is 1 if a datagram does not verify, the file is damaged, or it holds no RaSTA.
    """
    settings = read_settings(check_code=check_code, safety_code=safety_code, md4_iv=md4_iv)
    report = decode_capture(file, settings, _read_dialect(dialect or []))
    if as_json:
        print_json(report)
    else:
        _print(report)
    is_sound = 0 < report["valid"] == report["datagrams"] and not report["damage"]
    raise typer.Exit(0 if is_sound else 1)


def _read_dialect(pairs: list[str]) -> Dialect:
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"--dialect: {pair!r} should be KEY=VALUE")
    try:
        return Dialect.model_validate(dict(pair.split("=", 1) for pair in pairs))
    except ValidationError as error:
        raise InputError(f"--dialect: {explain(error)}") from None


def _print(report: dict[str, Any]) -> None:
    lines = [(one, f"{_ids(one)}  {one['words']}") for one in report["events"]]
    lines += [(one, f"{_ids(one)}  message {one['hex']}") for one in report["other_messages"]]
    for one in report["telegrams"]:
        names = f"{as_text(one['sender'])} to {as_text(one['receiver'])}"
        lines.append((one, f"{_ids(one)}  {one['protocol']:7}  {names}, {one['words']}"))
    for one in report["invalid"][:_MOST_INVALID_SHOWN]:
        lines.append((one, f"{one['source']} > {one['target']}  INVALID: {one['cause']}"))
    if lines:
        console.print("packet    time_s  ids")
    for one, words in sorted(lines, key=lambda line: line[0]["packet"]):
        again = " (retransmitted)" * one.get("retransmitted", False)
        console.print(f"{one['packet']:6}  {one['time_s']:8.3f}  {words}{again}")
    kinds = ", ".join(f"{number} {kind}" for kind, number in report["pdus"].items())
    summary = [
        f"{report['valid']} of {report['datagrams']} datagrams verify",
        *(f"{n}: {cause}" for cause, n in Counter(o["cause"] for o in report["invalid"]).items()),
        *[f"PDUs, with copies counted once: {kinds}"] * bool(kinds),
        f"SCI telegrams: {len(report['telegrams'])}",
        *(f"note: {note}" for note in report["notes"]),
        *[f"warning: {report['damage']}"] * bool(report["damage"]),
    ]
    console.print("\n" * bool(lines) + "\n".join(summary))


def _ids(entry: dict[str, Any]) -> str:
    return f"{entry['from_id']} > {entry['to_id']}"
