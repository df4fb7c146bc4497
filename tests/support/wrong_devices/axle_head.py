"""Wrong axle heads."""

import struct
from itertools import pairwise

from tests.support.wrong_devices.spoiling import (
    hears,
    says,
    settings,
    wrong_devices,
)
from wayside.wire.terminals.axles import AXLE_COUNT, COILS


def samples(change):
    """`change` takes the frames of a block, as pairs of degrees, and gives others."""

    def spoil(coils, _seen):
        frames = [(a / 364, b / 364) for a, b in struct.iter_unpack("<hh", coils.samples)]
        counts = [round(364 * level) for frame in change(frames) for level in frame]
        return {"samples": struct.pack(f"<{len(counts)}h", *counts)}

    return hears(COILS, lambda v, s: s.notes.setdefault(len(s.history), spoil(v, s)))


def hides_upsets(test):
    """It keeps quiet about the faults whose words pass the test."""

    def spoil(count, seen):
        notes = seen.notes
        is_hidden = test(count.fault)
        notes["shown"] = notes.get("shown", 0) + (count.upsets - notes.get("true", 0)) * (
            not is_hidden
        )
        notes["true"] = count.upsets
        return {"upsets": notes["shown"]} | ({"healthy": True} if is_hidden else {})

    return says(AXLE_COUNT, spoil)


def hides(words):
    return hides_upsets(lambda fault: words in fault)


def counts_each(is_counted):
    """It adds an axle each time that its coils' value passes the test."""

    def spoil(count, seen):
        coils = coils_of(seen)
        if is_counted([(a > 5000, b > 5000) for a, b in struct.iter_unpack("<hh", coils.samples)]):
            seen.notes[coils.block] = 1
        return {"forward": count.forward + len(seen.notes)}

    return says(AXLE_COUNT, spoil)


def coils_of(seen):
    return seen.inputs.read(COILS, seen.id)


def is_healthy(count):
    return count.healthy


HEADS = {
    "is restrictive once an input falls silent": {
        "is only covered when its wire dies": says(
            AXLE_COUNT, lambda v, s: s.last(is_healthy) and {"healthy": True}
        ),
    },
    "counts A then B as forward": {
        "counts backwards": says(
            AXLE_COUNT, lambda v, _: {"forward": v.backward, "backward": v.forward}
        ),
        "reports a count a second late": says(
            AXLE_COUNT, lambda v, s: s.age_s < 1 and len(s.history) > 1 and s.history[-2][1]
        ),
    },
    "counts B then A as backward": {
        "counts every axle forward": says(
            AXLE_COUNT, lambda v, _: {"forward": v.forward + v.backward, "backward": 0}
        ),
    },
    "counts faint, fast and crawling wheels": {
        "misses faint wheels": settings("axle_head", covered_deg=35),
        "filters fast wheels away": settings("axle_head", spike_s=0.003),
    },
    "counts a wheel that rocks on the way just once": {
        "counts a rocking wheel twice": counts_each(
            lambda frames: ((False, True), (True, True)) in pairwise(frames)
        ),
    },
    "counts a wheel whose samples are split between blocks": {
        "passes over short blocks": samples(
            lambda frames: frames if len(frames) > 5 else [(0, 0)] * len(frames)
        ),
    },
    "keeps totals past 256": {
        "has a forward total of one byte": says(
            AXLE_COUNT, lambda v, _: {"forward": v.forward % 256}
        ),
        "has a backward total of one byte": says(
            AXLE_COUNT, lambda v, _: {"backward": v.backward % 256}
        ),
    },
    "does not count a wheel that turns back": {
        "counts a wheel that reaches coil B": counts_each(lambda frames: (False, True) in frames),
    },
    "does not count spikes": {
        "has no spike filter": settings("axle_head", spike_s=0),
    },
    "does not count what strikes both coils at once": {
        "counts any pulse on both coils": counts_each(lambda frames: (True, True) in frames),
    },
    "counts from steady levels, and reads covered meanwhile": {
        "is covered only by coil A": says(
            AXLE_COUNT, lambda v, s: v.healthy and {"covered": coils_of(s).rest_a_deg > 16}
        ),
        "is covered only by coil B": says(
            AXLE_COUNT, lambda v, s: v.healthy and {"covered": coils_of(s).rest_b_deg > 16}
        ),
        "ignores steady levels": hears(COILS, lambda *_: {"rest_a_deg": 0.0, "rest_b_deg": 0.0}),
    },
    "stays covered under a standing wheel": {
        "has no hysteresis": settings("axle_head", free_deg=15.9, lone_pulse_hold_s=0),
        "tunes a standing wheel out": says(
            AXLE_COUNT, lambda v, s: v.healthy and s.age_s > 3 and {"covered": False}
        ),
    },
    "stays covered for a while after a lone pulse": {
        "holds for half the time": settings("axle_head", lone_pulse_hold_s=1),
    },
    "reports a broken sequence as an upset": {
        "passes over a missing step": hides("sequence was broken"),
        "passes over a narrow wheel": hides("without covering them together"),
    },
    "reports a loose coil": {
        "misses a loose coil A": hides("coil A is loose"),
        "misses a loose coil B": hides("coil B is loose"),
        "has a lax threshold for a loose coil": settings("axle_head", loose_deg=-30),
        "has no upset for a loose coil": says(AXLE_COUNT, lambda *_: {"upsets": 0}),
        "recovers with the coil still loose": says(
            AXLE_COUNT, lambda v, s: "loose" in v.fault and s.age_s > 1 and {"healthy": True}
        ),
    },
    "reports a dead coil": {
        "misses a dead coil A": hides("coil A is dead"),
        "misses a dead coil B": hides("coil B is dead"),
    },
    "reports a coil that does not answer the other": {
        "allows twice the lone pulses": settings("axle_head", lone_pulse_limit=16),
        "misses a deaf coil A": hides("coil A does not answer"),
    },
    "reports missed samples as an upset": {
        "ignores a restart of its source": hears(COILS, lambda *_: {"boot": 1}),
        "passes over missed samples": hides("samples were missed"),
        "ignores `first_sample`": hears(
            COILS,
            lambda v, s: (
                v.samples
                and {
                    "first_sample": s.notes.setdefault(
                        v.block, sum(len(one.samples) // 4 for _, one in s.history[:-1])
                    )
                }
            ),
        ),
    },
    "is unhealthy when its samples stop": {
        "waits for ever for the next block": hides("samples have stopped"),
    },
    "is unhealthy while its source is disconnected": {
        "ignores `connected`": hears(COILS, lambda v, _: v.boot and {"connected": True}),
    },
    "marks its totals with a new boot after a restart": {
        "gives the same `boot` at each start": says(AXLE_COUNT, lambda *_: {"boot": 1}),
    },
}


WRONG = wrong_devices("axle-head", HEADS)
