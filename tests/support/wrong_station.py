"""Devices that are wrong about the equipment which only some sites have."""

from tests.support.wrong_devices.spoiling import hears, requests, rows, says, wrong_devices
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.hand_working import CLIPS, HAND_ORDERS
from wayside.wire.terminals.level_crossings import CROSSING_COMMAND, CROSSING_PROOF
from wayside.wire.terminals.signalling import DETECTION, LAMP, POINTS_COMMAND, SIGNAL_COMMAND


def shows(signal, change):
    return says(SIGNAL_COMMAND, lambda v, s: s.id == signal and change(v, s))


def aspect(seen, signal):
    return seen.outputs.read(SIGNAL_COMMAND, signal).aspect


def is_home(seen):
    return seen.inputs.read(DETECTION, "P1").lie == "normal"


def clipped(seen):
    return seen.inputs.read(CLIPS, "").clipped


SIGNALS = {
    "shows an optional aspect as it is given, or stop": {
        "shows caution for a shunt": says(
            LAMP, lambda v, _: v.aspect == "shunt" and {"aspect": "caution"}
        ),
        "keeps its last aspect for one that it lacks": says(
            LAMP, lambda v, s: v.aspect == "call_on" and s.history[-2][1]
        ),
    },
}

DISTURBED_AS_OCCUPIED = hears(
    SECTION, lambda v, _: v.state == "disturbed" and {"state": "occupied"}
)

HOME = {"clipped": {"P1": "normal"}}

STATION = {
    "is restrictive once an input falls silent": {
        "trusts a silent level crossing": hears(
            CROSSING_PROOF, lambda v, s: s.last(lambda proof: proof.protected)
        ),
    },
    "shows `shunt` at its speed, with caution in rear": {
        "shows proceed before a shunt": shows(
            "Town", lambda v, s: v.speed_mps and aspect(s, "H") != "stop" and {"aspect": "proceed"}
        ),
        "gives a shunt a ceiling": shows("H", lambda v, _: v.speed_mps and {"ceiling_mps": 9}),
    },
    "shunts into an occupied last section, and no other": {
        "shunts into a disturbed section": DISTURBED_AS_OCCUPIED,
        "takes every section for permissive": rows(
            lambda row: row.kind == "shunt" and {"permissive": row.sections}
        ),
    },
    "calls on only to an occupied platform": {
        "calls on to a disturbed platform": DISTURBED_AS_OCCUPIED,
        "sets a main route into an occupied platform": rows(
            lambda row: row.id == "H-Bay" and {"permissive": ("T3",)}
        ),
    },
    "lets a second move in only once the first has had time to stand": {
        "halves the time to stand": rows(lambda row: {"overlap_release_s": 5}),
    },
    "locks and detects a trap as it does points": {
        "leaves traps out of the flank": rows(lambda row: {"flank": {}}),
    },
    "clears an automatic signal again, unless it was cancelled": {
        "cannot be held at stop": requests(lambda one, _: [one] * (one.action != "cancel_route")),
        "clears again with its train in the overlap": rows(lambda row: {"overlap": ()}),
    },
    "shows `preliminary_caution` before a caution": {
        "has three aspects": shows(
            "A", lambda v, _: v.aspect == "preliminary_caution" and {"aspect": "proceed"}
        ),
    },
    "clears a distant only while its main signal is clear": {
        "repeats an authority on sight": shows(
            "CD", lambda v, s: aspect(s, "C") != "stop" and {"aspect": "proceed"}
        ),
        "is slow to put a distant back": shows(
            "CD", lambda v, s: s.last(lambda given: given.aspect == "proceed", 1)
        ),
    },
    "clears over a level crossing only while it is protected": {
        "takes a command to close for protection": hears(
            CROSSING_PROOF, lambda v, s: s.id == "Lane" and {"protected": True}
        ),
    },
    "keeps a road closed for a route or a vehicle, and then opens it": {
        "opens the road once the signal is back at stop": says(
            CROSSING_COMMAND,
            lambda v, s: s.inputs.read(SECTION, "L2").state == "occupied" and {"may_open": True},
        ),
    },
    "lets no one touch points that are occupied or locked": {
        "keeps an order with a vehicle on the points": says(
            HAND_ORDERS, lambda v, s: not clipped(s) and s.last(lambda given: given.orders)
        ),
    },
    "drives no points from their winding until they are unclipped": {
        "throws clipped points": says(
            POINTS_COMMAND,
            lambda v, s: (
                clipped(s) and s.was_asked("throw_reverse", s.id, 1) and {"move_to": "reverse"}
            ),
        ),
    },
    "clears no signal over points that are being wound": {
        "takes wound blades to be clipped once they are detected": hears(
            CLIPS, lambda v, s: s.was_asked("wind_normal", "P1", 9) and is_home(s) and HOME
        ),
    },
    "takes a clip for detection only on sight, and only in its lie": {
        "takes a clip for detection": hears(
            DETECTION, lambda v, s: s.id in clipped(s) and {"lie": clipped(s)[s.id]}
        ),
        "trusts a silent clip": hears(CLIPS, lambda v, s: s.last(lambda clips: clips.clipped)),
    },
}

WRONG_AT_A_STATION = {
    f"{wrong.kind}: {wrong.flaw}": wrong
    for kind, flaws in (("signal-controller", SIGNALS), ("interlocking:station", STATION))
    for wrong in wrong_devices(kind, flaws)
}
