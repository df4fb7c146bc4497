"""`wayside tap`."""

import json
import os
import sys
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from fnmatch import fnmatchcase
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import typer

from wayside import CATALOGUE
from wayside.runtime.connection import DEFAULT_BROKER, connection_to, site_key
from wayside.runtime.link import Delivery, MqttLink
from wayside.wire.frame import RejectedError, parse, unseal
from wayside.wire.topics import ROOT, site_prefix
from wayside_services.cli.bus_options import BrokerOption
from wayside_services.cli.common import error_console
from wayside_services.cli.values import as_plain, as_text
from wayside_services.examples.layouts import open_layout
from wayside_services.recording.reader import Recording

MOST_TOPICS_REMEMBERED = 100_000
# An event is news each time, even if it says what the last one did.
_EVENTS = [
    f"{ROOT}/*/{terminal.topic.format(id='*', device='*')}"
    for terminal in CATALOGUE.values()
    if terminal.timing == "event"
]

Line = dict[str, Any]


def command(
    recording: Annotated[
        Path | None, typer.Argument(help="A file from `run --record`. Without one, the live bus.")
    ] = None,
    broker: BrokerOption = DEFAULT_BROKER,
    site: Annotated[
        str | None, typer.Option(envvar="WAYSIDE_SITE", metavar="LAYOUT", help="Only this railway.")
    ] = None,
    match: Annotated[
        list[str] | None,
        typer.Option(metavar="PATTERN", help="Only topics that hold this; * is any text."),
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Heartbeats, the clock and signs of life too.")
    ] = False,
    count: Annotated[int | None, typer.Option(min=1, help="Stop after this many lines.")] = None,
    seconds: Annotated[float | None, typer.Option(min=0, help="Stop after this long.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="One JSON object to a line.")] = False,
) -> None:
    """Decode the bus, or a recording: one line for each change of a wire."""
    if recording is not None:
        lines = _recorded(Recording(recording), seconds)
    else:
        prefix = f"{ROOT}/" if site is None else site_prefix(open_layout(site).site.name)
        lines = _live(broker, prefix, everything, seconds)
    if match:
        lines = (ln for ln in lines if any(fnmatchcase(ln["topic"], f"*{p}*") for p in match))
    try:
        with suppress(KeyboardInterrupt):
            for line in islice(lines, count):
                print(json.dumps(as_plain(line)) if as_json else _text(line), flush=not recording)
            sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has had enough; Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _text(line: Line) -> str:
    remark = f"  ({line['rejected']})" if "rejected" in line else ""
    value = as_text(line["value"]) if "value" in line else ""
    return f"{line['time_s']:9.3f}  {as_text(line['topic'])}  {value}{remark}"


def _recorded(recording: Recording, seconds: float | None) -> Iterator[Line]:
    for time_s, topic, payload in recording.entries():
        if seconds is not None and time_s > seconds:
            return
        yield {"time_s": time_s, "topic": topic, "value": payload}
    if recording.cut_short:
        error_console.print(f"{recording.path} was cut short here; its run was killed or goes on.")


def _live(broker: str, prefix: str, everything: bool, seconds: float | None) -> Iterator[Line]:
    connection = connection_to(broker, site_key())
    shown: dict[str, Any] = {}
    with closing(MqttLink(connection, [(f"{prefix}#", 0)])) as link:
        link.wait_until_ready(3.0)
        began_s = time.monotonic()
        while seconds is None or time.monotonic() < began_s + seconds:
            for delivery in link.poll(0.1):
                line = {"time_s": round(time.monotonic() - began_s, 3)}
                line |= _decoded(delivery, connection.key)
                if everything or _is_news(line, shown):
                    yield line


def _decoded(delivery: Delivery, key: bytes) -> Line:
    """A frame under another key is still shown, and marked."""
    line: Line = {"topic": delivery.topic}
    try:
        frame = parse(delivery.data)
        line |= {"source": frame.source, "boot": frame.boot, "sequence": frame.sequence}
        line |= {"stamp_ms": frame.stamp_ms, "value": frame.payload}
        unseal(key, delivery.topic, delivery.data)
    except RejectedError as error:
        line["rejected"] = error.args[0]
    return line | {"rejected": "retained"} if delivery.retained else line


def _is_news(line: Line, shown: dict[str, Any]) -> bool:
    topic = line["topic"]
    if topic.split("/")[2:3] in (["clock"], ["host"]):
        return False
    if any(fnmatchcase(topic, pattern) for pattern in _EVENTS):
        return True
    if len(shown) > MOST_TOPICS_REMEMBERED:
        shown.clear()
    gist = hash(repr((line.get("value"), line.get("rejected"))))
    before, shown[topic] = shown.get(topic), gist
    return before != gist
