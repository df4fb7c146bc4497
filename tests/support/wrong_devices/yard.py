"""Wrong distance sensors and retarders."""

from tests.support.wrong_devices.spoiling import each, hears, says, settings, wrong_devices
from wayside.wire.terminals.yard import DISTANCE, HUMP, IMPEDANCE, RELEASE, Distance


def has_distance(read):
    return read.distance_m is not None


def distances(change):
    return says(DISTANCE, lambda v, s: has_distance(v) and {"distance_m": change(v, s)})


def fault_as(fault, change):
    return says(DISTANCE, lambda v, s: v.fault == fault and change(s))


def speeds(change):
    return says(DISTANCE, lambda v, s: has_distance(v) and {"speed_mps": change(v, s)})


def longest_lately(read, seen):
    return (seen.last(lambda old: (old.distance_m or 0) > read.distance_m, 1.5) or read).distance_m


EMPTY = Distance(distance_m=450)
SENSORS = {
    "is restrictive until it hears its inputs": {
        "takes an unheard track for empty": fault_as("no_reading", lambda _: EMPTY),
    },
    "reads an axle at 40 m on dry ballast": {
        "reads no nearer than 60 m": distances(lambda v, _: max(v.distance_m, 60)),
    },
    "reads an axle at 459 m on dry ballast": {
        "reads 1.2 % long": distances(lambda v, _: v.distance_m * 1.012),
    },
    "reads an axle at 590 m on dry ballast": {
        "reads long at the far end of S3": distances(
            lambda v, s: v.distance_m + 8 * (s.id == "S3" and v.distance_m > 500)
        ),
    },
    "keeps the tracks apart": {
        "lets S3 leak into S4": distances(
            lambda v, s: (
                v.distance_m
                + 20 * (s.id == "S4" and (s.outputs.read(DISTANCE, "S3").distance_m or 0) > 400)
            )
        ),
    },
    "shows a nearer axle at once": {
        "is slow to believe a nearer axle": distances(longest_lately),
        "takes an axle at the entry for none": distances(
            lambda v, _: 450 if v.distance_m < 5 else v.distance_m
        ),
    },
    "does not read long on wet ballast or rusty wheels": {
        "overcorrects for wet ballast": distances(
            lambda v, _: v.distance_m * (1.05 if v.ballast_ohm_km < 3 else 1)
        ),
        "takes rust for distance": distances(lambda v, _: v.distance_m + 40 * v.shunt_ohm),
    },
    "gives a fault, and no distance, for a broken rail": {
        "takes a broken rail for an empty track": fault_as("broken_rail", lambda _: EMPTY),
        "keeps the last distance": fault_as("broken_rail", lambda s: s.last(has_distance)),
        "gives a distance beside the fault": fault_as("broken_rail", lambda _: {"distance_m": 450}),
        "misses a broken rail in S4": fault_as("broken_rail", lambda s: s.id == "S4" and EMPTY),
        "lets a fault lapse": fault_as("broken_rail", lambda s: s.age_s > 4 and EMPTY),
    },
    "gives a fault for a reading that fits no track": {
        "takes the size of a reactance": hears(
            IMPEDANCE,
            lambda v, _: {
                "points": tuple(
                    one.model_copy(update={"reactance_ohm": abs(one.reactance_ohm)})
                    for one in v.points
                )
            },
        ),
    },
    "with the fit, refuses one frequency or a distance past the end": {
        "guesses from one frequency": fault_as("too_few_frequencies", lambda _: EMPTY),
        "knows no far end": each(
            "yards",
            lambda yard: {
                "tracks": tuple(one.model_copy(update={"length_m": 900}) for one in yard.tracks)
            },
        ),
    },
    "gives no speed to an axle that stands": {
        "takes a new axle for the old one moving": speeds(
            lambda v, s: (
                5.0
                if v.speed_mps is None and s.last(lambda old: old.speed_mps == 0)
                else v.speed_mps
            )
        ),
    },
    "does not overstate a rolling axle's speed": {
        "gives km/h": speeds(lambda v, _: v.speed_mps and 3.6 * v.speed_mps),
        "keeps the last speed": speeds(
            lambda v, s: (s.last(lambda old: old.speed_mps) or v).speed_mps
        ),
    },
}


def readings(change):
    return hears(HUMP, lambda v, s: v.number and change(v, s))


def told(change):
    return hears(DISTANCE, change)


def lets_go(fault):
    return says(RELEASE, lambda v, _: v.fault == fault and {"speed_mps": 3.0})


def first_for_this_cut(release, seen):
    answers = [old for _, old in seen.history if old.number == release.number and not old.fault]
    return not release.fault and answers[0]


def hump_of(seen):
    return seen.inputs.read(HUMP, "Y1")


RETARDERS = {
    "couples gently at any distance": {
        "lets cuts go 5 % fast": says(RELEASE, lambda v, _: {"speed_mps": 1.05 * v.speed_mps}),
        "aims at the limit and over": settings("retarder", coupling_limit_mps=2.7),
        "takes every track for empty": told(lambda v, _: has_distance(v) and {"distance_m": 600}),
        "has too high a least speed": says(
            RELEASE, lambda v, _: v.number and not v.fault and {"speed_mps": max(v.speed_mps, 2.2)}
        ),
        "flashes the last cut's speed": says(
            RELEASE,
            lambda v, s: (
                v.number
                and s.age_s < 0.01
                and (old := s.last(lambda one: one.number and one.number != v.number))
                and {"speed_mps": old.speed_mps}
            ),
        ),
    },
    "couples gently in every track": {
        "goes by the distance in S1": told(lambda v, s: s.inputs.read(DISTANCE, "S1")),
        "takes every track for level": each(
            "yards",
            lambda yard: {
                "tracks": tuple(
                    one.model_copy(update={"fall_permille": 0.8}) for one in yard.tracks
                )
            },
        ),
    },
    "measures each cut's rolling resistance": {
        "keeps the first cut's timing": readings(
            lambda v, s: {"treadles_s": s.notes.setdefault("first", v.treadles_s)}
        ),
    },
    "allows for a cut's weight and length": {
        "takes every car for a light one": readings(lambda v, _: {"axle_loads_kg": (4000.0,) * 4}),
    },
    "allows for the wind": {
        "takes any wind for a head wind": readings(
            lambda v, _: {"headwind_mps": abs(v.headwind_mps)}
        ),
    },
    "works the speed out again at each new distance": {
        "keeps its first answer": says(RELEASE, first_for_this_cut),
    },
    "meets a cut that still rolls gently": {
        "takes a rolling cut to be gone": told(
            lambda v, _: v.speed_mps and {"distance_m": 560, "speed_mps": 0.0}
        ),
    },
    "takes cars that it did not see go to be standing": {
        "ignores a gap in the cuts' numbers": (
            readings(lambda v, s: {"number": s.notes.setdefault(v.number, len(s.notes) + 1)}),
            says(RELEASE, lambda v, s: {"number": hump_of(s).number}),
        ),
    },
    "asks for its lowest speed with a sensor fault": {
        **{
            f"lets a cut go on `{fault}`": lets_go(fault)
            for fault in ("too_few_frequencies", "broken_rail", "fits_no_track")
        },
        "goes by the last good distance": told(
            lambda v, s: v.fault == "broken_rail" and s.last(has_distance)
        ),
        "believes a distance beside a fault": told(
            lambda v, _: has_distance(v) and {"fault": None}
        ),
    },
    "asks for its lowest speed with readings that no cut could give": {
        "lets a badly measured cut go": lets_go("bad_hump_reading"),
        "sorts the treadles": readings(lambda v, _: {"treadles_s": tuple(sorted(v.treadles_s))}),
        "passes over a dead weigh rail": readings(
            lambda v, _: {"axle_loads_kg": v.axle_loads_kg or (12_500.0,) * 4}
        ),
    },
    "asks for its lowest speed for an unknown track": {
        "takes an unknown track for the first": readings(
            lambda v, _: v.track == "S9" and {"track": "S1"}
        ),
    },
}

WRONG = [*wrong_devices("distance-sensor", SENSORS), *wrong_devices("retarder", RETARDERS)]
