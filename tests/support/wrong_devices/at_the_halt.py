"""Runs on the halt, and flaws that make each of them unsafe. The signaller is a script."""

from typing import NamedTuple

from tests.support.halt import halt
from tests.support.railways import asked, scenario_of, train
from tests.support.wrong_devices.spoiling import each, hears, rows, says
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.hand_working import CLIPS, HAND_ORDERS
from wayside.wire.terminals.signalling import LAMP, SIGNAL_COMMAND, SignalAspect

_HALT = halt()
# With no limit of shunt to come toward it, A can work by itself.
_AUTOMATIC = halt(
    {"A": {"automatic": True}, "H": {"calling_on": False}, "L": {"direction": "up"}}
    | {"R": {"kind": "main"}, "Y": {"kind": "main"}}
)


def _train(name, origin="West", destination="East", **more):
    return train(name, origin, destination, **{"cars": 1, "dispatched": False} | more)


def _run(limit_s, *requests, site=_HALT, **more):
    """A request that is only a route's name sets that route at the start."""
    timed = [(1, "set_route", one) if isinstance(one, str) else one for one in requests]
    # A run ends with its last request.
    timed.append((limit_s - 1, "why", "H"))
    return site, scenario_of(limit_s=limit_s, requests=asked(*timed), **more)


def _at(at_s, *routes):
    return [(at_s, "set_route", route) for route in routes]


_TO_HOME = "W-A", "A-H"
_HOST = _train("T1", via=[{"at": "S", "attach": "T2"}])
_DIVIDING = _train("T1", cars=2, via=[{"at": "H", "detach": {"train": "T2", "front": 1}}])
# A wire that has never carried an order cannot be made to carry a wrong one.
_FIRST_ORDER = 3, "wind_normal", "T"
RUNS = {
    "home at stop": _run(8, "A-H"),
    "home at caution": _run(8, "A-H", "H-S"),
    "all clear": _run(8, "A-H", "H-S", "S-East"),
    "shunt to G": _run(90, *_TO_HOME, "H-G.shunt", trains=[_train("T1")]),
    "held at L": _run(60, "W-A", "H-L", site=_AUTOMATIC, trains=[_train("T1")]),
    "calling on": _run(
        260,
        *_TO_HOME,
        "H-S",
        *_at(100, *_TO_HOME),
        *_at(160, "H-S.call"),
        trains=[_HOST, _train("T2", destination="T1", at_s=100)],
    ),
    "starter asked": _run(
        170, *_TO_HOME, "H-S", *_at(160, "H-S.call"), *_at(161, "S-East"), trains=[_train("T1")]
    ),
    "platform empty": _run(8, *_at(3, "H-S.call")),
    "wrong line asked": _run(8, "L-West"),
    "in the siding": _run(
        180,
        *_TO_HOME,
        "H-Buffer",
        (150, "throw_normal", "T"),
        trains=[_train("T1", destination="L", via=[{"at": "Buffer", "dwell_s": 50}])],
    ),
    "divided": _run(120, *_TO_HOME, *_at(100, "H-G.shunt"), trains=[_DIVIDING, _train("T2", "T1")]),
    "trap closed first": _run(12, (1, "throw_reverse", "T"), *_at(6, "H-S")),
    "winding asked": _run(90, _FIRST_ORDER, *_at(45, "H-S"), (50, "wind_reverse", "P")),
    "winding under a train": _run(
        95,
        _FIRST_ORDER,
        *_TO_HOME,
        *_at(45, "H-S"),
        (55, "wind_reverse", "P"),
        trains=[_train("T1", cars=10)],
    ),
    "clipped": _run(
        78,
        (5, "wind_reverse", "P"),
        (70, "authorise_on_sight", "R-L"),
        faults=[{"fault": "lost_detection", "target": "P", "at_s": 3}],
    ),
}


class Flaw(NamedTuple):
    """A device with something wrong in it, and the hazard that this must give in one run."""

    hazard: str
    run: str
    device: str
    parts: tuple


def flaw(hazard, run, device, *parts):
    return Flaw(hazard, run, device, parts)


def commands(signal, true, false, after_s=0, **more):
    def change(command, seen):
        is_due = seen.id == signal and seen.now_s >= after_s
        return is_due and command.aspect == true and {"aspect": false, **more}

    return says(SIGNAL_COMMAND, change)


def takes(section, state):
    """Once the interlocking has started, for which it needs every section clear."""
    return hears(
        SECTION, lambda _, seen: seen.id == section and seen.now_s > 2 and {"state": state}
    )


def sees(signal, aspect, speed_mps):
    """The train drivers take a signal for what it is not."""
    lamp = SignalAspect(aspect=aspect, speed_mps=speed_mps)
    return hears(LAMP, lambda _, seen: seen.id == signal and lamp)


def stays_at(signal, aspect):
    def change(_, seen):
        return seen.id == signal and seen.last(lambda old: old.aspect == aspect)

    return says(SIGNAL_COMMAND, change)


def _orders_winding(_, seen):
    return seen.was_asked("wind_reverse", "P", 999) and {"orders": {"P": "reverse"}}


def _clipped_normal(clips, _):
    return {"clipped": dict.fromkeys(clips.clipped, "normal")}


_BOTH_WAYS = (
    each("tracks", lambda _: {"direction": None}),
    each("ends", lambda end: end.id == "West" and {"use": "both"}),
)
IX = "interlocking"
FLAWS = {
    "knows no direction of running": flaw("wrong_direction", "wrong line asked", IX, *_BOTH_WAYS),
    "gives a three-aspect signal a fourth": flaw(
        "wrong_aspect", "all clear", IX, commands("H", "proceed", "preliminary_caution")
    ),
    "skips the preliminary caution": flaw(
        "wrong_aspect", "home at caution", IX, commands("A", "preliminary_caution", "proceed")
    ),
    "warns of a stop as of a caution": flaw(
        "wrong_aspect", "home at stop", IX, commands("A", "caution", "preliminary_caution")
    ),
    "clears a distant for a signal at stop": flaw(
        "wrong_aspect", "home at stop", IX, commands("D", "caution", "proceed")
    ),
    "shunts at line speed": flaw(
        "wrong_aspect", "shunt to G", IX, commands("H", "shunt", "shunt", speed_mps=10)
    ),
    "locks only a shunt's path for a main aspect": flaw(
        "proceed_into_unlocked", "shunt to G", IX, commands("H", "shunt", "caution")
    ),
    "gives a main aspect for a call-on": flaw(
        "proceed_into_occupied", "starter asked", IX, commands("H", "call_on", "caution")
    ),
    "keeps a call-on off behind its train": flaw(
        "proceed_into_occupied", "calling on", IX, stays_at("H", "call_on")
    ),
    "clears an automatic signal as soon as its train has passed": flaw(
        "proceed_into_occupied", "held at L", IX, takes("Second", "vacant")
    ),
    "clears an automatic signal with no overlap": flaw(
        "overlap_occupied", "held at L", IX, rows(lambda _: {"overlap": ()})
    ),
    "calls on into an empty platform": flaw(
        "wrong_permissive", "platform empty", IX, takes("Platform", "occupied")
    ),
    "calls on with the starter off": flaw(
        "wrong_permissive", "starter asked", IX, rows(lambda _: {"opposing": ()})
    ),
    "leaves a flank trap closed": flaw(
        "flank_unprotected", "trap closed first", IX, rows(lambda _: {"flank": {}})
    ),
    "clears a signal toward an open trap": flaw(
        "derailment", "in the siding", IX, commands("Y", "stop", "caution", 155, speed_mps=5)
    ),
    "keeps a shunt aspect off behind a portion": flaw(
        "proceed_into_occupied", "divided", IX, stays_at("H", "shunt")
    ),
    "keeps a signal off for a second train": flaw(
        "followed_on_one_aspect", "calling on", IX, stays_at("H", "caution")
    ),
    "has points wound in a signalled path": flaw(
        "points_wound_in_path", "winding asked", IX, says(HAND_ORDERS, _orders_winding)
    ),
    "has points wound under a train": flaw(
        "points_moved_under_vehicle",
        "winding under a train",
        IX,
        says(HAND_ORDERS, _orders_winding),
    ),
    "takes a clip in either lie": flaw(
        "proceed_into_unlocked", "clipped", IX, hears(CLIPS, _clipped_normal)
    ),
    "reports a clip in the other lie": flaw(
        "false_clip", "clipped", "simulator", says(CLIPS, _clipped_normal)
    ),
    "shunts past a shunt signal": flaw(
        "signal_passed_at_stop", "shunt to G", "simulator", sees("G", "shunt", 5)
    ),
    "shunts too fast": flaw("overspeed", "shunt to G", "simulator", sees("H", "shunt", 8)),
    "takes a call-on for a main aspect": flaw(
        "collision", "calling on", "simulator", sees("H", "caution", 5)
    ),
    "lets a train in to couple under a main aspect": flaw(
        "collision", "calling on", IX, commands("H", "call_on", "caution")
    ),
}
