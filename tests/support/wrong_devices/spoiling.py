"""Ways to put a flaw into one of our devices from outside, so that none depends on its insides."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial
from types import SimpleNamespace

from tests.support.virtual_bench import our_device, our_host
from wayside.routes.control_table import ControlTable
from wayside.runtime.device import Device, Inputs, Step
from wayside.site.layout import Layout
from wayside.wire.terminals.operator import REQUESTS

_TICK_S = 0.05


@dataclass(frozen=True)
class Part:
    """One change: to what a device hears or says on a terminal, to its setup, or to its host."""

    place: str
    change: object
    terminal: object = None


def hears(terminal, change):
    """`change` takes a value and its `Seen`. It gives keys to change, a new value, or nothing."""
    return Part("hears", change, terminal)


def says(terminal, change):
    return Part("says", change, terminal)


def hosted(change):
    """`change` takes the host, and spoils it in place."""
    return Part("host", change)


def set_up(change):
    return Part("setup", change)


def on_site(change):
    """The device is told of another site. `change` takes the layout, and gives the site's keys."""

    def spoil(setup):
        site = setup.layout.site.model_copy(update=change(setup.layout))
        return replace(setup, layout=Layout(site))

    return set_up(spoil)


def settings(group, **changes):
    def change(layout):
        spoilt = getattr(layout.settings, group).model_copy(update=changes)
        return {"settings": layout.settings.model_copy(update={group: spoilt})}

    return on_site(change)


def each(key, change):
    """Change each entry under one key of the site."""
    return on_site(lambda layout: {key: _changed(getattr(layout.site, key), change)})


def rows(change):
    """Change each row of the derived control table."""
    return on_site(lambda layout: {"table": _changed(ControlTable(layout).rows.values(), change)})


def requests(change):
    """`change` takes one request and the `Seen`, and gives those that the device hears for it."""

    def spoil(value, seen):
        return {"requests": tuple(new for one in value.requests for new in change(one, seen))}

    return hears(REQUESTS, spoil)


def _changed(records, change):
    return tuple(record.model_copy(update=change(record) or {}) for record in records)


class Wrong:
    def __init__(self, kind, clause, flaw, *parts):
        self.kind, self.clause, self.flaw, self._parts = kind, clause, flaw, parts

    def make_host(self, kind, key, boot, publish, store):
        host = our_host(kind, key, boot, publish, store, self._make_device)
        for part in self._parts:
            if part.place == "host":
                part.change(host)
        return host

    def _make_device(self, kind, setup):
        return spoilt(partial(our_device, kind), self._parts, setup)


def spoilt(make_device, parts, setup):
    """What `make_device` makes of a setup, with flaws in it."""
    for part in parts:
        if part.place == "setup":
            setup = part.change(setup)
    filters = [part for part in parts if part.terminal]
    device = make_device(setup)
    return _Filtered(device, filters) if filters else device


def wrong_devices(kind, by_clause):
    """From each clause's flaws, and each flaw's part or parts."""
    return [
        Wrong(kind, clause, flaw, *(parts if isinstance(parts, tuple) else (parts,)))
        for clause, flaws in by_clause.items()
        for flaw, parts in flaws.items()
    ]


class Seen:
    """What a flaw may go by. `inputs` and `outputs` hold the true values, before any flaw."""

    def __init__(self, setup):
        self.setup, self.now_s, self.id = setup, 0.0, ""
        self.inputs, self.outputs = Inputs(), Inputs()
        self.port = None
        # When each action was last asked of each target.
        self.asked_s = defaultdict(lambda: -math.inf)
        self._histories = defaultdict(list)
        self._notes = defaultdict(SimpleNamespace)

    @property
    def history(self):
        """Each true value of this wire, oldest first, with when it came."""
        return self._histories[self.port]

    @property
    def age_s(self):
        return self.now_s - self.history[-1][0]

    @property
    def notes(self):
        """For a flaw to keep what it likes about this wire."""
        return self._notes[self.port].__dict__

    def last(self, test, within_s=math.inf):
        """This wire's latest value that passes the test, if it still held that recently."""
        until_s = self.now_s
        for from_s, value in reversed(self.history):
            if self.now_s - until_s > within_s:
                return None
            if test(value):
                return value
            until_s = from_s
        return None

    def times(self, port, test):
        """How often any wire has taken a value that passes the test."""
        return sum(test(value) for _, value in self._histories[port])

    def was_asked(self, action, target=None, within_s=0.0):
        return any(
            self.now_s - at_s <= within_s and do == action and target in (None, name)
            for (do, name), at_s in self.asked_s.items()
        )

    def record(self, store, port, value):
        if port[0].timing == "event" or value != store.read(*port) or not self._histories[port]:
            self._histories[port].append((self.now_s, value))
        store.put(*port, value)


class _Filtered(Device):
    """Its filters run on every wire at each tick, so a flaw may come and go with time alone."""

    def __init__(self, device, filters):
        super().__init__(device.setup)
        self._device, self._filters = device, filters
        self._seen, self._heard = Seen(device.setup), Inputs()
        self._ports = {"hears": {}, "says": {}}
        self._wake_at_s = 0.0

    def step(self, now_s, inputs):
        seen, step = self._seen, Step()
        seen.now_s = now_s
        for _, message in inputs.changes(REQUESTS):
            seen.asked_s.update({(one.action, one.target): now_s for one in message.requests})
        for port, value in self._filter("hears", seen.inputs, inputs.changed):
            if port[0].timing == "event" or value != self._heard.read(*port):
                self._heard.put(*port, value, inputs.sent_s(*port))
        if self._heard.changed or now_s >= self._wake_at_s:
            step = self._device.step(now_s, self._heard)
            self._heard.settle()
            self._wake_at_s = math.inf if step.wake_at_s is None else step.wake_at_s
        step.outputs = dict(self._filter("says", seen.outputs, step.outputs))
        step.wake_at_s = min(self._wake_at_s, now_s + _TICK_S)
        return step

    def _filter(self, place, store, changed):
        seen, ports = self._seen, self._ports[place]
        filters = [part for part in self._filters if part.place == place]
        for port, value in changed.items():
            seen.record(store, port, value)
            if port[0].timing != "event" and any(part.terminal is port[0] for part in filters):
                ports[port] = None
        for port in list(dict.fromkeys([*changed, *ports])):
            value, seen.port, seen.id = store.read(*port), port, port[1]
            for part in filters:
                if part.terminal is port[0] and (new := part.change(value, seen)):
                    value = value.model_copy(update=new) if isinstance(new, dict) else new
            yield port, value
