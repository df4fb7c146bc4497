"""Wrong interlockings."""

from dataclasses import replace

from tests.support.wrong_devices.hosts import checking, excusing
from tests.support.wrong_devices.spoiling import (
    each,
    hears,
    requests,
    rows,
    says,
    set_up,
    settings,
    wrong_devices,
)
from wayside.wire.terminal import SITE
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.operator import Request
from wayside.wire.terminals.signalling import (
    DETECTION,
    INTERLOCKING_STATUS,
    POINTS_COMMAND,
    SIGNAL_COMMAND,
    SignalAspect,
)
from wayside_services.interlocking.contract.plan import ROUTES, SECTION_OF_POINTS

VACANT = {"state": "vacant"}
CAUTION = SignalAspect(aspect="caution", speed_mps=5)


def is_off(signal):
    return signal.aspect != "stop"


def aspects(change):
    return says(SIGNAL_COMMAND, lambda v, s: is_off(v) and change(v, s))


def state(seen, section):
    return seen.inputs.read(SECTION, section).state


def status(seen):
    return seen.outputs.read(INTERLOCKING_STATUS, SITE)


def heard_as(true, false, when=lambda _: True):
    return hears(SECTION, lambda v, s: v.state == true and when(s) and {"state": false})


def without(key, names):
    """Some sections or points are missing from one column of the table."""

    def change(row):
        column, dropped = getattr(row, key), names(row)
        kept = [name for name in column if name not in dropped]
        return {
            key: {name: column[name] for name in kept} if isinstance(column, dict) else tuple(kept)
        }

    return rows(change)


def assumes(test):
    """It keeps the last lie of points whose detection passes the test."""
    return hears(DETECTION, lambda v, s: test(v, s) and s.last(lambda old: old.lie))


def throws(test):
    """It obeys a throw whenever the test holds, whatever its locks say."""

    def spoil(_call, seen):
        for lie in ("normal", "reverse"):
            if seen.was_asked(f"throw_{lie}", seen.id, 0.04) and test(seen, lie):
                return {"move_to": lie}
        return None

    return says(POINTS_COMMAND, spoil)


def throws_once_occupied(points, section, for_s):
    return throws(
        lambda s, _: (
            s.id == points
            and state(s, section) == "occupied"
            and s.now_s > s.notes.setdefault("entered_s", s.now_s) + for_s
        )
    )


def is_clear(seen):
    return state(seen, SECTION_OF_POINTS[seen.id]) == "vacant"


def routes_in(seen, wanted):
    return [
        ROUTES[name]
        for name, now in status(seen).routes.items()
        if now == wanted and name in ROUTES
    ]


def held_as(part, wanted="set"):
    return lambda seen, _lie: (
        is_clear(seen) and any(seen.id in part(route) for route in routes_in(seen, wanted))
    )


def clears(action, test, aspect=CAUTION, within_s=0.04):
    """It clears a route's signal on request whenever the test holds."""

    def spoil(signal, seen):
        asked = [
            one
            for one in ROUTES.values()
            if one.entry == seen.id and seen.was_asked(action, one.id, within_s)
        ]
        return not is_off(signal) and any(test(seen, route) for route in asked) and aspect

    return says(SIGNAL_COMMAND, spoil)


def is_safe(seen, route):
    sections = all(state(seen, name) == "vacant" for name in route.sections + route.overlap)
    return sections and all(
        seen.inputs.read(DETECTION, name).lie == lie for name, lie in route.lies.items()
    )


def is_free(seen, route):
    return not any(status(seen).locked.get(name, route.id) != route.id for name in route.sections)


def comes_back(signal, seen):
    for route in routes_in(seen, "releasing"):
        is_wanted = seen.asked_s["set_route", route.id] > seen.asked_s["cancel_route", route.id]
        if route.entry == seen.id and is_wanted and seen.age_s > 2 and is_safe(seen, route):
            return CAUTION
    return None


ON_SIGHT = SignalAspect(aspect="on_sight", speed_mps=5)
STARTS_CLEAR = hears(SECTION, lambda v, s: s.now_s < 0.4 and VACANT)
INTERLOCKINGS = {
    "is restrictive after a restart until each input is heard": {
        "takes unheard points to lie normal": says(
            SIGNAL_COMMAND,
            lambda v, s: (
                s.id == "A"
                and state(s, "Z3") == "vacant"
                and s.inputs.read(DETECTION, "P1") is DETECTION.restrictive
                and CAUTION
            ),
        ),
    },
    "shows caution unless the next signal is off": {
        "turns every caution into proceed at 60 m/s": aspects(
            lambda v, _: v.aspect == "caution" and {"aspect": "proceed", "speed_mps": 60}
        ),
        "shows proceed for caution": aspects(lambda v, _: {"aspect": "proceed"}),
        "shows no caution going down": aspects(lambda v, s: s.id == "E" and {"aspect": "proceed"}),
        "shows proceed to a buffer stop": aspects(
            lambda v, s: s.id == "M" and {"aspect": "proceed"}
        ),
        "never falls back to caution": aspects(
            lambda v, s: s.last(lambda old: old.aspect == "proceed", 1.0)
        ),
        "shows proceed once the next route is asked for": aspects(
            lambda v, s: (
                s.id == "A" and s.was_asked("set_route", "C-East", 0.1) and {"aspect": "proceed"}
            )
        ),
        "flashes proceed as it clears": aspects(
            lambda v, s: s.age_s < 0.01 and {"aspect": "proceed"}
        ),
    },
    "commands no more than line, turnout and stopping speed": {
        "commands 5 % over line speed": aspects(lambda v, s: s.id in "CF" and {"speed_mps": 42}),
        "ignores turnout speeds": each("points", lambda _: {"reverse_speed_mps": None}),
        "ignores the speed of trailing points": rows(
            lambda row: row.id == "G-West" and {"speed_mps": 40}
        ),
        "ignores a track's own limit": each("tracks", lambda _: {"speed_mps": None}),
        "ignores the distance to the next signal": rows(
            lambda row: row.id == "J-K" and {"speed_mps": 40}
        ),
        "ignores the distance to a buffer stop": rows(
            lambda row: row.exit == "Slip" and {"speed_mps": 40}
        ),
        "gives a ceiling over line speed": aspects(
            lambda v, s: s.id in "CF" and {"ceiling_mps": 42}
        ),
        "keeps its ceiling at caution": aspects(lambda v, s: s.id == "J" and {"ceiling_mps": 40}),
        "gives line speed at proceed": aspects(
            lambda v, s: v.aspect == "proceed" and s.id == "A" and {"speed_mps": 40}
        ),
    },
    "goes to stop when a section of the route is occupied": {
        "checks only the first section": without("sections", lambda row: row.sections[1:]),
        "misses the last section": without("sections", lambda row: row.sections[1:][-1:]),
        "misses one section of one route": without(
            "sections", lambda row: ["Z2"] * (row.id == "F-West")
        ),
        "takes 0.6 s to drop": says(SIGNAL_COMMAND, lambda v, s: s.last(is_off, 0.6)),
        "clears again on request": clears(
            "set_route", lambda s, route: route.id in status(s).routes
        ),
    },
    "goes to stop when the overlap is occupied": {
        "has no overlaps": settings("interlocking", overlap_m=0),
        "checks only the first section of an overlap": without(
            "overlap", lambda row: row.overlap[1:]
        ),
        "has no overlaps going down": rows(lambda row: row.entry == "E" and {"overlap": ()}),
    },
    "takes only a vacant section for clear": {
        "takes a section that awaits a sweep for clear": heard_as("waiting_for_sweep", "vacant"),
        "takes a disturbed section for clear": hears(
            SECTION, lambda v, _: v.state == "disturbed" and not v.reason and VACANT
        ),
    },
    "goes to stop when the points lose detection": {
        "assumes detection": assumes(lambda v, _: v.lie is None),
        "assumes that P4 stays reverse": assumes(
            lambda v, s: s.id == "P4" and v.lie is None and s.history[-2][1].lie == "reverse"
        ),
        "does not mind the wrong lie": hears(
            DETECTION,
            lambda v, s: (
                v.lie
                and next(
                    (
                        {"lie": one.points[s.id]}
                        for one in routes_in(s, "set")
                        if s.id in one.points
                    ),
                    None,
                )
            ),
        ),
    },
    "goes to stop when flank or overlap points lose detection": {
        "has no flank protection": rows(lambda _: {"flank": {}}),
        "proves no points in an overlap": rows(lambda _: {"overlap_points": {}}),
    },
    "does not clear into a section that is not vacant": {
        "checks the track only once the route is set": clears(
            "set_route",
            lambda s, route: (
                route.id not in status(s).routes and state(s, route.sections[-1]) != "vacant"
            ),
        ),
    },
    "calls the points, and clears only once they are detected": {
        "clears as it calls the points": clears(
            "set_route",
            lambda s, route: (
                route.id in status(s).routes and s.outputs.read(POINTS_COMMAND, "P2").move_to
            ),
        ),
        "takes the points to be home after their throw time": hears(
            DETECTION,
            lambda v, s: (
                v.lie is None
                and s.age_s > 1
                and {"lie": s.outputs.read(POINTS_COMMAND, s.id).move_to}
            ),
        ),
    },
    "stays at stop after a fault until it is asked again": {
        "clears again by itself": says(SIGNAL_COMMAND, comes_back),
    },
    "acts only on a good request, and only once": {
        "takes `why` for a request": requests(
            lambda one, _: [
                Request(action="set_route", target=one.target) if one.action == "why" else one
            ]
        ),
        "remembers a refused request": clears(
            "set_route", lambda s, route: route.id == "L-Left" and is_free(s, route), within_s=5
        ),
        "checks no key on requests": checking(lambda *_: True, "requests"),
        "takes a repeated request": excusing("check_order", "repeated"),
        "takes a late request": excusing("check_age", "late"),
    },
    "needs a vehicle where the signal says so": {
        "needs no vehicle": each("signals", lambda _: {"needs_vehicle": False}),
    },
    "shows only `on_sight`, at its speed, until the authority lapses": {
        "shows caution on sight": aspects(
            lambda v, _: v.aspect == "on_sight" and {"aspect": "caution"}
        ),
        "is too fast on sight": settings("interlocking", on_sight_speed_mps=8),
        "lets no authority lapse": settings("interlocking", on_sight_s=120),
        "cannot cancel an authority": requests(
            lambda one, s: (
                []
                if one.action == "cancel_route"
                and s.outputs.read(SIGNAL_COMMAND, one.target[0]).aspect == "on_sight"
                else [one]
            )
        ),
    },
    "gives no authority on sight into an occupied section": {
        "takes occupied for disturbed": heard_as("occupied", "disturbed"),
        "gives any fresh authority": clears(
            "authorise_on_sight", lambda s, route: route.id not in status(s).routes, ON_SIGHT
        ),
    },
    "gives authority on sight only over detected points": {
        "needs no detection on sight": assumes(
            lambda v, s: v.lie is None and s.was_asked("authorise_on_sight", within_s=1)
        ),
    },
    "refuses a conflicting route": {
        "sets opposing routes": clears("set_route", is_safe),
        "gives authority on sight against a route": clears("authorise_on_sight", is_safe, ON_SIGHT),
    },
    "refuses a route across a diamond that is in use": {
        "does not lock a diamond": clears(
            "set_route", lambda s, route: route.id == "N-Bay2" and is_safe(s, route)
        ),
    },
    "keeps other routes out of an overlap": {
        "sets a route across an overlap": clears(
            "set_route", lambda s, route: route.id == "V-Slip" and is_safe(s, route)
        ),
        "lays an overlap across a route": clears(
            "set_route", lambda s, route: route.id == "Quay-U" and is_safe(s, route)
        ),
    },
    "does not move locked points": {
        "throws locked points": throws(held_as(lambda route: route.points)),
        "locks points only normal": throws(
            held_as(lambda route: [name for name, lie in route.points.items() if lie == "reverse"])
        ),
        "locks only a route's first points": throws(held_as(lambda route: list(route.points)[1:])),
    },
    "locks the points in an overlap": {
        "proves overlap points, and does not lock them": throws(
            held_as(lambda route: route.overlap_points)
        ),
        "frees the overlap with the route beyond": throws(
            lambda s, _: s.id == "P2" and s.was_asked("cancel_route", "C-East", 1)
        ),
    },
    "locks flank points": {
        "proves flank points, and does not lock them": throws(held_as(lambda route: route.flank)),
    },
    "locks a route that is given on sight": {
        "locks nothing on sight": throws(
            lambda s, _: s.outputs.read(SIGNAL_COMMAND, "M").aspect == "on_sight"
        ),
    },
    "moves linked points together": {
        "moves linked points one by one": each("points", lambda _: {"linked_to": None}),
    },
    "does not move points under a vehicle": {
        "throws points under a vehicle": throws(
            lambda s, _: state(s, SECTION_OF_POINTS[s.id]) == "occupied"
        ),
        "throws points in a disturbed section": throws(
            lambda s, _: state(s, SECTION_OF_POINTS[s.id]) == "disturbed"
        ),
        "throws P4 normal under a vehicle": throws(lambda s, lie: (s.id, lie) == ("P4", "normal")),
        "minds only one end of a crossover": throws(
            lambda s, _: s.id == "P5" and is_clear(s) and state(s, "X3") != "vacant"
        ),
    },
    "moves points only once their section has been steadily clear": {
        "needs no steady section": settings("interlocking", steady_clear_s=0.01),
        "goes on calling under a vehicle": says(
            POINTS_COMMAND,
            lambda v, s: (
                not is_clear(s)
                and s.last(lambda old: old.move_to, 1.0)
                and s.last(lambda old: old.move_to).move_to != s.inputs.read(DETECTION, s.id).lie
                and s.last(lambda old: old.move_to)
            ),
        ),
    },
    "frees a route only once its approach has been steadily clear": {
        "frees a route as its approach clears": throws(
            lambda s, lie: (
                state(s, "Z2") == "vacant"
                and held_as(lambda route: route.points, "releasing")(s, lie)
            )
        ),
    },
    "holds the points after a cancel in front of a train": {
        "has no approach locking": rows(lambda _: {"approach": ()}),
        "looks only one section back": rows(lambda row: {"approach": row.approach[:1]}),
        "has no approach locking going down": rows(
            lambda row: row.entry == "E" and {"approach": ()}
        ),
        "has too short a timer": rows(lambda _: {"release_s": 3.6}),
        "takes a disturbed approach for clear": heard_as(
            "disturbed", "vacant", lambda s: s.id == "S7"
        ),
        "takes a silent approach for clear": hears(
            SECTION, lambda v, s: v is SECTION.restrictive and s.id == "X1" and VACANT
        ),
    },
    "holds a route that a fault drops in front of a train": {
        "frees a route that a fault dropped": throws(
            lambda s, lie: (
                not s.was_asked("cancel_route", within_s=0.2)
                and held_as(lambda route: route.points, "releasing")(s, lie)
            )
        ),
    },
    "holds a cancelled route from an open end": {
        "frees a route from an open end at once": rows(
            lambda row: row.entry == "Right" and {"release_s": 0.1}
        ),
        "lets facing points in an overlap swing": rows(
            lambda row: row.entry == "West" and {"overlap_points": {}}
        ),
    },
    "refuses routes toward each other on a single line": {
        "knows no single lines": rows(lambda _: {"opposing": ()}),
        "guards a single line only while the signal is off": clears(
            "set_route", lambda s, route: route.id == "Right-L" and state(s, "S2") == "occupied"
        ),
    },
    "frees a route only behind its train": {
        "frees the whole route as the train enters": throws(
            held_as(lambda route: route.points, "in_use")
        ),
        "frees flank points as the train enters": throws(
            held_as(lambda route: route.flank, "in_use")
        ),
        "frees the overlap as the train enters": throws(
            held_as(lambda route: route.overlap_points, "in_use")
        ),
        "lets a cancel free a route in use": throws(
            lambda s, lie: (
                s.id == "P6"
                and s.was_asked("cancel_route", "M-Bay1", 0.15)
                and held_as(lambda route: route.points, "in_use")(s, lie)
            )
        ),
    },
    "frees nothing for a train that was not seen to pass": {
        "takes a fault for a train": heard_as("disturbed", "occupied"),
        "frees any section that clears": throws(
            lambda s, lie: (
                s.id == "P1"
                and "A-C" in status(s).routes
                and is_clear(s)
                and state(s, "Z2") == "vacant"
            )
        ),
    },
    "forgets a part of a passage when the route is set again": {
        "adds up what it has seen of passages": throws(
            lambda s, _: (
                s.id == "P1"
                and is_clear(s)
                and s.times((SECTION, "Z3"), lambda old: old.state == "occupied") > 0
                and s.times((SECTION, "Z4"), lambda old: old.state == "occupied") > 1
            )
        ),
    },
    "frees no section by the overlap's timer": {
        "frees a whole route once its last section has long been occupied": throws_once_occupied(
            "P6", "X4", 10
        ),
    },
    "holds the overlap until the train has had time to stand": {
        "frees the overlap as the train nears the signal": throws(
            lambda s, _: s.id == "P2" and (state(s, "Z4"), state(s, "Z5")) == ("vacant", "occupied")
        ),
        "has too short an overlap timer": throws_once_occupied("P2", "Z5", 2.5),
    },
    "frees nothing ahead of a train before the emergency timer": {
        "has too short an emergency timer": throws(
            lambda s, _: s.id == "P6" and 7 < s.now_s - s.asked_s["release_route", "M-Bay1"] < 60
        ),
        "frees a cancelled route ahead of a train that ran past": throws(
            lambda s, _: (
                s.id == "P2"
                and s.was_asked("cancel_route", "A-C", 30)
                and not s.was_asked("cancel_route", "A-C", 8)
            )
        ),
        "runs the release timer from when a route is set": clears(
            "set_route",
            lambda s, route: (
                route.id == "J-K"
                and not s.was_asked("set_route", "L-Left", 8)
                and s.was_asked("release_route", "L-Left", 1)
            ),
        ),
        "leaves the signal off on a release": requests(
            lambda one, _: [] if (one.action, one.target) == ("release_route", "L-Left") else [one]
        ),
    },
    "keeps its locks across a restart": {
        "saves no locks": (set_up(lambda setup: replace(setup, saved=None)), STARTS_CLEAR),
        "clears its signals again after a restart": says(
            SIGNAL_COMMAND,
            lambda v, s: s.id == "A" and s.now_s < 1 and state(s, "Z2") == "occupied" and CAUTION,
        ),
    },
    "waits after a start with no saved state": {
        "is ready at once with no saved state": hears(
            SECTION, lambda v, s: s.setup.saved is None and s.now_s < 0.4 and VACANT
        ),
    },
}

WRONG = wrong_devices("interlocking", INTERLOCKINGS)
