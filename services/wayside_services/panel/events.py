"""The signaller's event log."""

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass

from wayside.equipment.view import Level


@dataclass(frozen=True)
class Event:
    """`by` names the operator whose request this answers."""

    time_s: float
    level: Level
    text: str
    by: str = ""


def as_csv(events: Iterable[Event]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(("time_s", "level", "text"))
    for event in events:
        # A text may begin with a train's name, which must not start a spreadsheet formula.
        quote = "" if event.text[:1].isalnum() else "'"
        writer.writerow((f"{event.time_s:.2f}", event.level, quote + event.text))
    return text.getvalue()
