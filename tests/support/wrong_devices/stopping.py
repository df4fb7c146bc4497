"""Wrong cable receivers, station markers and stop-profile units."""

from tests.support.wrong_devices.spoiling import each, hears, says, settings, wrong_devices
from wayside.wire.terminals.cable import ANTENNAS, CABLE_POSITION
from wayside.wire.terminals.stopping import (
    AXLE_PULSES,
    DEMAND,
    MARKER_TONES,
    PLATFORM_DETECTOR,
    RAIL_TONES,
    SPEED_COMMAND,
    STOP_STATUS,
    Demand,
)


def is_tracking(position):
    return position.state == "tracking"


def distances(change):
    return says(CABLE_POSITION, lambda v, s: is_tracking(v) and {"distance_m": change(v, s)})


def farthest(position, seen):
    seen.notes["most"] = max(seen.notes.get("most", 0), position.distance_m)
    return seen.notes["most"]


def carries_on(words):
    """When it is lost for this reason, it goes on from the distance that it has run."""

    def spoil(position, seen):
        last = seen.last(is_tracking)
        run_m = position.travelled_m - (last.travelled_m - last.distance_m if last else 0)
        return (
            words in position.reason
            and position.carrier
            and {"state": "tracking", "distance_m": run_m}
        )

    return says(CABLE_POSITION, spoil)


def renumbered(antennas, seen):
    return antennas.connected and {"block": seen.notes.setdefault(antennas.block, len(seen.notes))}


RECEIVERS = {
    "is restrictive once an input falls silent": {
        "holds its position when its wire dies": says(
            CABLE_POSITION, lambda v, s: v.state == "lost" and s.last(is_tracking)
        ),
    },
    "measures from the cable's first crossing": {
        "is a crossing out": distances(lambda v, _: v.distance_m + 0.3),
        "gives half the speed": says(CABLE_POSITION, lambda v, _: {"speed_mps": v.speed_mps / 2}),
    },
    "counts down on a roll-back": {
        "never counts down": distances(farthest),
        "gives a speed with no sign": says(
            CABLE_POSITION, lambda v, _: {"speed_mps": abs(v.speed_mps)}
        ),
    },
    "adds nothing while it stands on a crossing": {
        "creeps on while it stands": distances(
            lambda v, s: v.distance_m + 0.15 * max(s.age_s - 0.5, 0)
        ),
    },
    "keeps its count at speed, to the cable's end": {
        "has a scale that is 0.2 % out": distances(lambda v, _: v.distance_m * 1.002),
        "stands at the cable's end": says(
            CABLE_POSITION,
            lambda v, s: (last := s.last(is_tracking)) and last.distance_m > 200 and last,
        ),
    },
    "gives no position with no cable in reach": {
        "tracks noise": says(
            CABLE_POSITION,
            lambda v, s: s.inputs.read(ANTENNAS, s.id).samples and {"state": "tracking"},
        ),
    },
    "says `lost`, and not a standstill, when the cable is cut": {
        "takes a cut for a standstill": says(
            CABLE_POSITION, lambda v, s: "stopped short" in v.reason and s.last(is_tracking)
        ),
        "takes a cut for the cable's end": says(
            CABLE_POSITION, lambda v, _: "stopped short" in v.reason and {"state": "off_cable"}
        ),
        "counts on when the carrier returns": carries_on("stopped short"),
    },
    "stays lost after a block is missed": {
        "ignores block numbers": hears(ANTENNAS, renumbered),
    },
    "stays lost after its wire was dead": {
        "counts on when its wire returns": carries_on("no word"),
    },
    "gives no position when it starts on the cable": {
        "counts from wherever it starts": says(
            CABLE_POSITION,
            lambda v, s: (
                v.carrier
                and not s.last(is_tracking)
                and v.state == "lost"
                and {"state": "tracking"}
            ),
        ),
    },
}


def detector(seen):
    return seen.inputs.read(PLATFORM_DETECTOR, seen.id)


def one_wheel_a_frame(reading, seen):
    totals = dict.fromkeys(old.wheels for _, old in seen.history)
    return {"wheels": len(totals)}


def never_fewer(reading, seen):
    return {"wheels": max(old.wheels for _, old in seen.history)}


MARKERS = {
    "sounds tones 1 and 3 all the time": {
        "cuts the approach tones for a train": says(
            MARKER_TONES, lambda v, _: v.carrier and {"approach_tones": False}
        ),
        "cuts the approach tones with its detector": says(
            MARKER_TONES, lambda v, s: {"approach_tones": detector(s).connected}
        ),
    },
    "sounds tone 4 from a train's entry to its first wheel": {
        "ends tone 4 by a timer": says(
            MARKER_TONES, lambda v, s: s.age_s > 2 and {"centre_tone": False}
        ),
        "ends tone 4 at the second wheel": says(
            MARKER_TONES,
            lambda v, s: (
                v.carrier
                and v.wheel_s == detector(s).wheels_s[-1]
                and not v.dips
                and {"centre_tone": True}
            ),
        ),
    },
    "dips the carrier at the first wheel of each further car": {
        "dips for the first car too": says(
            MARKER_TONES, lambda v, _: v.wheel_s and {"dips": v.dips + 1}
        ),
        "gives the latest wheel's time": says(
            MARKER_TONES, lambda v, s: v.wheel_s and {"wheel_s": detector(s).wheels_s[-1]}
        ),
        "has a counter of three bits": says(MARKER_TONES, lambda v, _: {"dips": v.dips % 8}),
    },
    "counts wheels that are reported together": {
        "counts frames and not wheels": hears(PLATFORM_DETECTOR, one_wheel_a_frame),
    },
    "is silent at the centre of an empty platform": {
        "sounds for a wheel with the platform empty": says(
            MARKER_TONES,
            lambda v, s: not detector(s).occupied and detector(s).wheels > 6 and {"carrier": True},
        ),
    },
    "is silent for a train whose count was broken": {
        "ignores `connected`": hears(
            PLATFORM_DETECTOR, lambda v, _: v.wheels and {"connected": True}
        ),
        "ignores a total that goes down": hears(PLATFORM_DETECTOR, never_fewer),
    },
    "is silent for a train that was there when it started": {
        "counts from wherever it starts": hears(
            PLATFORM_DETECTOR, lambda v, s: s.now_s < 0.3 and {"occupied": False}
        ),
    },
}


def status(seen):
    return seen.outputs.read(STOP_STATUS, seen.id)


def command_mps(seen):
    return seen.inputs.read(SPEED_COMMAND, seen.id).speed_mps


def berthed_if(test):
    return says(STOP_STATUS, lambda v, s: test(v, s) and {"result": "berthed"})


def tones_if(tones, test):
    return {"sightings": tuple(filter(test, tones.sightings)), "heard": ()}


COASTING = Demand(emergency=False)
UNITS = {
    "brakes for a speed command of zero": {
        "ignores stop": hears(
            SPEED_COMMAND,
            lambda v, _: (
                v is not SPEED_COMMAND.restrictive and not v.speed_mps and {"speed_mps": 10.0}
            ),
        ),
        "brakes feebly for a signal": says(
            DEMAND, lambda v, s: not command_mps(s) and {"acceleration_mps2": -0.2}
        ),
        "obeys a signal only at rest": hears(
            SPEED_COMMAND, lambda v, s: status(s).speed_mps > 1 and {"speed_mps": 30.0}
        ),
        "lets the brake off after 2 s": says(
            DEMAND,
            lambda v, s: not command_mps(s) and not v.emergency and s.age_s > 0.9 and COASTING,
        ),
    },
    "brakes with no odometry": {
        "has only a service brake": says(DEMAND, lambda v, _: {"emergency": False}),
        "coasts when the pulses cease": says(
            DEMAND,
            lambda v, s: v.emergency and s.inputs.read(AXLE_PULSES, s.id).connected and COASTING,
        ),
    },
    "keeps under the speed command": {
        "reads the command as twice itself": hears(
            SPEED_COMMAND, lambda v, _: {"speed_mps": 2 * v.speed_mps}
        ),
    },
    "brakes for a signal at stop, whatever the profile says": {
        "lets the profile overrule a signal": hears(
            SPEED_COMMAND,
            lambda v, s: status(s).platform and not v.speed_mps and {"speed_mps": 7.0},
        ),
        "draws up past a signal": hears(
            SPEED_COMMAND,
            lambda v, s: status(s).platform and status(s).speed_mps < 0.5 and {"speed_mps": 2.0},
        ),
    },
    "stops on the markers when the cable's position is lost": {
        "does not say that the cable is lost": says(
            STOP_STATUS,
            lambda v, _: {"degraded": tuple(one for one in v.degraded if one != "cable_lost")},
        ),
        "needs the SZM": hears(RAIL_TONES, lambda v, _: tones_if(v, lambda one: one.szm)),
        "knows only the up direction": hears(
            RAIL_TONES, lambda v, _: tones_if(v, lambda one: one.direction == "up")
        ),
    },
    "never says `berthed` off its mark": {
        "calls an overrun berthed": berthed_if(lambda v, _: v.result == "overrun"),
        "calls a short stop berthed": berthed_if(lambda v, _: v.result == "short"),
        "allows twice the berth": settings("stop_profile", berth_m=0.6),
        "says berthed as it passes the mark": berthed_if(
            lambda v, _: v.to_go_m is not None and abs(v.to_go_m) < 0.3
        ),
    },
    "stops a simulated train on its mark": {
        "takes every train for two cars": each("onboard", lambda _: {"cars": 2}),
        "ignores the SZM": hears(
            RAIL_TONES,
            lambda v, _: {
                "sightings": tuple(one.model_copy(update={"szm": None}) for one in v.sightings),
                "heard": (),
            },
        ),
        "does not dwell": settings("stop_profile", dwell_s=0.1),
    },
}

WRONG = [
    *wrong_devices("cable-receiver", RECEIVERS),
    *wrong_devices("station-marker", MARKERS),
    *wrong_devices("stop-profile", UNITS),
]
