"""Runs one train behind another, and reads the lamps. It uses none of the judge's figures."""

from itertools import accumulate

from tests.support.memory_run import run_in_memory
from tests.support.railways import railway, scenario_of
from wayside.scenario.checks import checked_scenario
from wayside.wire.wiring import Wiring


class Lineside:
    """Notes what each signal shows as the nose of one train goes by.

    A train that is kept outside for more than a second by its entry signal has met a stop.
    """

    def __init__(self, layout, train, origin):
        self._origin, self._due_s = origin, None
        self._signals, self._wire = list(layout.signals.values()), f"truth/{train}/position"
        self._lamps, self._covered = {}, set()
        self.met = []

    def __call__(self, now_s, changes):
        for wire, value in changes:
            if wire.name == self._wire:
                self._due_s = now_s if value.state == "waiting" and value.cars else None
                covered = {signal.id for signal in self._signals if _is_beside(signal, value)}
                if value.speed_mps > 0:
                    self.met += [(name, self._lamps[name]) for name in covered - self._covered]
                self._covered = covered
        for wire, value in changes:
            if wire.terminal.name == "lamp":
                self._lamps[wire.port[1]] = value.aspect
        if self._due_s and now_s > self._due_s + 1 and self._lamps[self._origin] == "stop":
            self._due_s = None
            self.met.append((self._origin, "stop"))


def _is_beside(signal, truth):
    return any(
        track == signal.track
        and (
            tail_m <= signal.at_m < nose_m
            if signal.direction == "up"
            else nose_m < signal.at_m <= tail_m
        )
        for track, tail_m, nose_m in truth.spans
    )


def later(train, name, by_s):
    """The same journey under another name, with its whole timetable moved on."""
    via = [
        stop | {"depart_s": stop["depart_s"] + by_s} if "depart_s" in stop else stop
        for stop in train.get("via", ())
    ]
    return train | {"id": name, "at_s": train.get("at_s", 0) + by_s, "via": via}


def run_trains(layout, *trains, watchers=(), **more):
    scenario = checked_scenario(scenario_of(*trains, **more), Wiring(layout))
    return run_in_memory(scenario, layout, watchers=watchers)


def signals_met(layout, leader, follower, behind_s):
    """Each signal that the follower passes, and its aspect. Both trains are given as due at 0 s."""
    lineside = Lineside(layout, "follower", follower["from"])
    outcome = run_trains(layout, leader, later(follower, "follower", behind_s), watchers=[lineside])
    assert outcome.passed, outcome.failures
    return lineside.met


def plain_line(*blocks_m, speed_mps=25, **settings):
    """West to East, with a signal between each two blocks and a head 60 m past each signal."""
    signals_m = list(accumulate(blocks_m))
    return railway(
        {"line": signals_m.pop()},
        " ".join(f"S{number}:line:{at_m}:up" for number, at_m in enumerate(signals_m, 1)),
        {"West": "line.begin", "East": "line.end"},
        heads=" ".join(f"line:{at_m + 60}" for at_m in signals_m),
        settings={"line_speed_mps": speed_mps},
        **settings,
    )
