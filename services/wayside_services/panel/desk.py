"""The signaller's desk: one thread follows the bus, and the web server asks it for copies.

Nothing here waits on a browser, so a slow or dead one costs the railway nothing.
"""

import secrets
import threading
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from functools import cached_property
from itertools import pairwise
from typing import Any

from wayside.equipment.installed import installed
from wayside.errors import BusError, InputError
from wayside.runtime.observer import Observer
from wayside.runtime.rack import Change
from wayside.scenario.checks import Names
from wayside.track.vehicles import CAR_LENGTH_M
from wayside.wire.terminal import SITE, M, Terminal
from wayside.wire.terminals import operator as operator_wires
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.signalling import INTERLOCKING_STATUS
from wayside.wire.terminals.truth import TRAIN_TRUTH
from wayside_services.panel.chains import Chain
from wayside_services.panel.equipment import Equipment, Thing, is_breakable, journeys
from wayside_services.panel.events import Event, as_csv
from wayside_services.panel.metrics import RailwayMetrics
from wayside_services.panel.picture import ON_THE_DIAGRAM, Picture, plain
from wayside_services.schematic.drawing import draw
from wayside_services.schematic.names import display_names

OPERATOR = "panel"
MOST_WIRES_SHOWN = 60
# The page changes to larger type as it zooms out, so that a name is never too small to read.
FAR_TYPE_SIZES = (1.25, 1.6, 2.1, 3.0)


class Desk:
    def __init__(self, observer: Observer) -> None:
        self._observer = observer
        self._equipment = Equipment(observer.wiring)
        self._names = Names(observer.wiring)
        self._picture = Picture()
        self.metrics = RailwayMetrics(observer, self._equipment.devices)
        self._lock = threading.Lock()
        self._boot = secrets.token_hex(8)
        self._own_faults: dict[operator_wires.Fault, None] = {}
        self._chain: Chain | None = None
        observer.watchers.append(self._watch)

    @property
    def live(self) -> bool:
        return self._observer.live

    def _watch(self, time_s: float, changes: list[Change]) -> None:
        with self._lock:
            self._picture.watch(time_s, changes)
            messages = (value for _, value in changes if isinstance(value, operator_wires.Answers))
            for answer in (answer for message in messages for answer in message.answers):
                if self._chain and answer.operator == OPERATOR:
                    self._work_chain(self._chain, self._chain.hear(answer, time_s))
            self._time_chain()

    @cached_property
    def site(self) -> dict[str, Any]:
        layout = self._equipment.layout
        return {
            "boot": self._boot,
            "name": layout.site.name,
            "description": layout.site.description,
            "diagram": draw(layout, FAR_TYPE_SIZES),
            "names": display_names(layout),
            "routes": list(self._routes.values()),
            "devices": self._equipment.devices,
            "own_interlocking": self._observer.wiring.has_own_interlocking,
            "car_length_m": CAR_LENGTH_M,
            "journeys": journeys(layout, self._equipment.routes),
            "equipment": self._equipment.added(),
            "restrictive": {each.name: plain(each.restrictive) for each in ON_THE_DIAGRAM},
        }

    @cached_property
    def _routes(self) -> dict[str, dict[str, Any]]:
        return {route["id"]: route for route in self._equipment.route_table()}

    def state(self, since: int) -> dict[str, Any]:
        observer = self._observer
        processes = [
            {"name": name, "alive": observer.is_alive(name), **plain(health.report)}
            for name, health in sorted(observer.hosts.copy().items())
            if health.report.devices
        ]
        with self._lock:
            self._time_chain()
            changes = self._picture.since(since)
            faults = [
                {**plain(fault), "by": operator, "at": self._place_of(fault)}
                for operator, held in self._picture.faults.items()
                for fault in held
            ]
        return {
            "boot": self._boot,
            "live": observer.live,
            "clock": observer.clock,
            "time_s": observer.now_s,
            "run_ahead_s": self._picture.run_ahead_s if observer.clock == "realtime" else 0.0,
            "processes": processes,
            "faults": faults,
            **changes,
        }

    def _place_of(self, fault: operator_wires.Fault) -> dict[str, str] | None:
        place = self._equipment.faults.get(fault)
        return place and {"kind": place[0], "id": place[1]}

    def inspect(self, kind: str, name: str) -> dict[str, Any]:
        """The wires, devices, faults and traces of one thing. An unknown one has none."""
        thing = self._equipment.things.get((kind, name), Thing())
        wires = thing.wires[:MOST_WIRES_SHOWN]
        views = installed().views.values()
        traced = {w: v.trace for v in views for w in wires if v.trace and w.terminal is v.terminal}
        with self._lock:
            shown = [self._picture.show(wire) for wire in wires]
            pasts = {wire: list(self._picture.traces.get(wire, ())) for wire in traced}
        # A device that serves many things would give a row of charts that all look alike.
        alike = len({wire.port[1] for wire in traced}) > 1
        traces = [] if alike else [c for wire in traced for c in traced[wire].charts(pasts[wire])]
        return {
            "wires": [
                {**row, "meaning": wire.terminal.meaning, "breakable": is_breakable(wire)}
                for wire, row in zip(wires, shown, strict=True)
            ],
            "left_out": len(thing.wires) - len(wires),
            "devices": thing.devices,
            "faults": [plain(fault) for fault in thing.faults],
            "traces": traces,
        }

    def events_csv(self) -> str:
        with self._lock:
            events = [event for _, event in self._picture.events]
        return as_csv(events)

    def describe(self) -> dict[str, Any]:
        """What a panel that takes over cannot learn from the bus."""
        with self._lock:
            events = [astuple(event) for _, event in self._picture.events]
        return {"events": events, "faults": [plain(fault) for fault in self._own_faults]}

    def resume(self, state: Mapping[str, Any]) -> None:
        self._own_faults = {operator_wires.Fault(**fault): None for fault in state["faults"]}
        if self._own_faults:
            faults = operator_wires.Faults(faults=tuple(self._own_faults))
            self._observer.send(operator_wires.FAULTS, OPERATOR, faults)
        with self._lock:
            self._picture.events.clear()
            for event in state["events"]:
                self._picture.note(Event(*event))

    def request(self, request: operator_wires.Request) -> None:
        self._names.request_now(request.action, request.target)
        self._send(operator_wires.REQUESTS, operator_wires.Requests(requests=(request,)))

    def set_chain(self, names: Sequence[str]) -> None:
        """Set routes that follow one another: all of them, or none."""
        for name in names:
            self._names.request_now("set_route", name)
        routes = [self._routes[name] for name in names]
        for one, other in pairwise(routes):
            if one["to_end"] or one["exit"] != other["entry"]:
                raise InputError(f"route {other['id']} does not start where {one['id']} ends")
        self._check_live()
        # One that looks blocked goes first, so that its refusal leaves nothing to undo.
        wanted = sorted(filter(self._needs_asking, routes[::-1]), key=self._looks_free)
        title = f"between {routes[0]['entry']} and {routes[-1]['exit']}"
        with self._lock:
            if self._chain:
                raise InputError("another way is still being set")
            self._chain = Chain(title, [route["id"] for route in wanted], self._observer.now_s)
            self._work_chain(self._chain, self._chain.start())

    def _needs_asking(self, route: Mapping[str, Any]) -> bool:
        """An automatic signal's route sets itself again behind a train."""
        state = self._observer.read(INTERLOCKING_STATUS, SITE).routes.get(route["id"])
        is_automatic = self._equipment.layout.signals[route["entry"]].automatic
        return state not in ("setting", "set") and not (is_automatic and state == "in_use")

    def _looks_free(self, route: Mapping[str, Any]) -> bool:
        locked = self._observer.read(INTERLOCKING_STATUS, SITE).locked
        sections = route["sections"]
        to_be_clear = sections if route["kind"] == "main" else sections[:-1]
        is_clear = all(self._observer.read(SECTION, name).clear for name in to_be_clear)
        return is_clear and not any(name in locked for name in sections)

    def _time_chain(self) -> None:
        # It waits out a quiet bus, as nothing may be sent meanwhile.
        if self._chain and self.live:
            self._work_chain(self._chain, self._chain.wait(self._observer.now_s))

    def _work_chain(self, chain: Chain, requests: Sequence[operator_wires.Request]) -> None:
        if requests:
            message = operator_wires.Requests(requests=tuple(requests))
            self._observer.send(operator_wires.REQUESTS, OPERATOR, message)
        if chain.outcome:
            self._picture.note(Event(self._observer.now_s, *chain.outcome, OPERATOR))
            self._chain = None

    def set_fault(self, fault: operator_wires.Fault, active: bool) -> None:
        fault = self._names.fault(fault.kind, fault.target)
        if fault not in self._equipment.faults:
            raise InputError(
                f"{fault.target} is kept whole, so that faults can be mended and judged"
            )
        held = {known: None for known in self._own_faults if known != fault}
        if active:
            held[fault] = None
        self._send(operator_wires.FAULTS, operator_wires.Faults(faults=tuple(held)))
        self._own_faults = held

    def add_train(self, train: operator_wires.NewTrain) -> None:
        self._names.check_new_train(train, self._observer.read(TRAIN_TRUTH, train.id))
        self._send(operator_wires.NEW_TRAIN, train)
        text = f"A train is offered at {train.origin}, for {train.destination}"
        with self._lock:
            self._picture.note(Event(self._observer.now_s, "info", text, OPERATOR))

    def _check_live(self) -> None:
        # A command that waited for the bus to return would act on a railway that has moved on.
        if not self.live:
            raise BusError("nothing is heard on the bus")

    def _send(self, terminal: Terminal[M], value: M) -> None:
        self._check_live()
        self._observer.send(terminal, OPERATOR, value)
