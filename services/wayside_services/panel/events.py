"""Words for the changes that a signaller would want in the log."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from wayside.wire.terminal import Message
from wayside.wire.terminals.axles import SectionState
from wayside.wire.terminals.operator import Answer, Answers, Faults
from wayside.wire.terminals.signalling import LAMP, Detection, InterlockingStatus, SignalAspect
from wayside.wire.terminals.stopping import StopTruth
from wayside.wire.terminals.truth import TrainTruth
from wayside.wire.terminals.yard import CouplingTruth, Distance
from wayside.wire.wiring import Wire

Level = Literal["info", "refused", "alarm"]
Line = tuple[Level, str]


@dataclass(frozen=True)
class Event:
    """`by` names the operator whose request this answers."""

    time_s: float
    level: Level
    text: str
    by: str = ""


def events_of(
    time_s: float, wire: Wire, before: Message | None, value: Message, was_dead: bool, dead: bool
) -> Iterator[Event]:
    if isinstance(value, Answers):
        for answer in value.answers:
            # The dispatcher asks again and again until it is granted, and the route shows that.
            if answer.operator not in ("dispatcher", "maintainer"):
                yield Event(time_s, *_answered(answer), answer.operator)
    elif dead != was_dead and wire.readers and not isinstance(value, Faults):
        level: Level = "alarm" if dead else "info"
        yield Event(time_s, level, f"Wire {wire.name} is {'dead' if dead else 'back'}")
    elif before is not None or wire.terminal.timing == "event" or isinstance(value, Faults):
        for line in _changed(wire, before or wire.terminal.restrictive, value):
            yield Event(time_s, *line)


def _words(name: str) -> str:
    return name.replace("_", " ")


def _answered(answer: Answer) -> Line:
    if answer.request.action == "why":
        return "info", f"Why: {answer.reason}"
    asked = f"{_words(answer.request.action).capitalize()} {answer.request.target}"
    if answer.operator != "panel":
        asked += f" (by the {answer.operator})"
    said = f"{asked}: {'accepted' if answer.accepted else 'refused'}"
    return "info" if answer.accepted else "refused", said + (answer.reason and f", {answer.reason}")


def _changed(wire: Wire, before: Message, value: Message) -> Iterator[Line]:
    name = wire.port[1]
    match before, value:
        case SignalAspect(aspect=old), SignalAspect(aspect=new) if old != new:
            if wire.terminal is LAMP:
                yield "info", f"Signal {name} shows {_words(new)}"
        case SectionState(state=was), SectionState(state=state, reason=reason) if was != state:
            if state in ("disturbed", "waiting_for_sweep"):
                yield "alarm", f"Section {name} is {_words(state)}{reason and f': {reason}'}"
            elif was in ("disturbed", "waiting_for_sweep"):
                yield "info", f"Section {name} is {state} again"
        case Detection(), Detection(lie=lie, reason=reason) if before != value:
            yield "info", f"Points {name} " + (f"lie {lie}" if lie else f"not detected: {reason}")
        case InterlockingStatus(routes=had), InterlockingStatus(routes=routes):
            yield from (("info", f"Route {r} is set") for r in routes if _newly_set(had, routes, r))
            yield from (("info", f"Route {r} is released") for r in had if r not in routes)
        case Faults(faults=held), Faults(faults=faults):
            yield from (
                ("alarm", f"Fault: {_words(f.kind)} {f.target}") for f in faults if f not in held
            )
            yield from (
                ("info", f"Mended: {_words(f.kind)} {f.target}") for f in held if f not in faults
            )
        case Distance(fault=known), Distance(fault=fault) if fault and fault != known:
            yield "alarm", f"Track {name} has no distance: {_words(fault)}"
        case _:
            yield from _traffic(name, before, value)


def _newly_set(had: Mapping[str, str], routes: Mapping[str, str], route: str) -> bool:
    return routes[route] == "set" and had.get(route) != "set"


def _traffic(name: str, before: Message, value: Message) -> Iterator[Line]:
    match before, value:
        case TrainTruth(state=was), TrainTruth(state=state) if was != state:
            yield "alarm" if state == "lost" else "info", f"Train {name} is {state}"
        case _, StopTruth(train=train, platform=platform, error_m=error_m):
            yield "info", f"Train {train} stopped at {platform}, {error_m:+.2f} m from its mark"
        case _, CouplingTruth(cut=cut, track=track, speed_mps=speed_mps):
            how = "stopped short" if speed_mps is None else f"coupled at {speed_mps:.2f} m/s"
            yield "info", f"Cut {cut} {how} in {track}"


def as_csv(events: Iterable[Event]) -> str:
    """Each text begins with our own word, so no name can start a spreadsheet formula."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(("time_s", "level", "text"))
    writer.writerows((f"{event.time_s:.2f}", event.level, event.text) for event in events)
    return text.getvalue()
