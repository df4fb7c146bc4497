"""Wrong axle heads and evaluators."""

import struct
from dataclasses import replace
from itertools import pairwise

from tests.support.wrong_devices.spoiling import (
    hears,
    requests,
    says,
    set_up,
    settings,
    wrong_devices,
)
from wayside.wire.terminals.axles import AXLE_COUNT, COILS, SECTION
from wayside.wire.terminals.operator import Request

VACANT, OCCUPIED = {"state": "vacant"}, {"state": "occupied"}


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


def heads_of(seen):
    section = seen.setup.layout.sections.by_id[seen.id]
    return [seen.inputs.read(AXLE_COUNT, head) for head, _ in section.heads]


def axles_in(seen):
    section = seen.setup.layout.sections.by_id[seen.id]
    counts = zip(section.heads, heads_of(seen), strict=True)
    return sum(sign * (count.forward - count.backward) for (_, sign), count in counts)


def is_calm(seen):
    return all(count.healthy and not count.covered for count in heads_of(seen))


def looks_empty(seen):
    """By the totals since the section was last rightly vacant."""
    if seen.outputs.read(SECTION, seen.id).clear:
        seen.notes["baseline"] = axles_in(seen)
    return is_calm(seen) and axles_in(seen) == seen.notes.get("baseline")


def vacant_if(test):
    return says(SECTION, lambda v, s: test(v, s) and VACANT)


def heard_as(heads=None, when=lambda _: True, **changes):
    """These heads, or all of them, seem to report some keys otherwise."""

    def spoil(count, seen):
        return count.boot and (heads is None or seen.id in heads) and when(seen) and changes

    return hears(AXLE_COUNT, spoil)


def during(action):
    return lambda seen: seen.was_asked(action)


def masked():
    """Whatever the evaluator was fooled into, it shows the right state while a head is not calm."""
    return says(
        SECTION,
        lambda v, s: (
            not is_calm(s)
            and {"state": "occupied" if all(map(is_healthy, heads_of(s))) else "disturbed"}
        ),
    )


def acts_as(action, real):
    return requests(
        lambda one, _: [one.model_copy(update={"action": real}) if one.action == action else one]
    )


def forget(key):
    def spoil(setup):
        saved = setup.saved and {
            **setup.saved,
            "sections": {name: {**one, **key} for name, one in setup.saved["sections"].items()},
        }
        return replace(setup, saved=saved)

    return set_up(spoil)


def is_restarted(seen):
    return seen.setup.saved is not None


def hidden_while_out(key):
    """A change in the key is lost if it comes as the head returns."""

    def spoil(count, seen):
        last = seen.notes.get("last")
        if count.healthy:
            if last and seen.notes.get("was_out"):
                seen.notes["offset"] = (
                    seen.notes.get("offset", 0) + getattr(count, key) - getattr(last, key)
                )
            seen.notes["last"] = count
        seen.notes["was_out"] = not count.healthy
        return {key: getattr(count, key) - seen.notes.get("offset", 0)}

    return hears(AXLE_COUNT, spoil)


HEAD_IDS = [f"H{number}" for number in range(1, 8)]
EVALUATORS = {
    "is restrictive until it hears its inputs": {
        "is vacant until it hears otherwise": vacant_if(
            lambda v, s: not any(count.boot for count in heads_of(s))
        ),
    },
    "is occupied until every axle has left": {
        "forgives one axle": settings("axle_evaluator", unsafe_clear_single_axle=True),
        "is slow to show a train": vacant_if(lambda v, s: s.last(lambda old: old.clear, 0.6)),
        "calls a train disturbed": says(
            SECTION, lambda v, _: v.state == "occupied" and {"state": "disturbed"}
        ),
        "flickers vacant under a train": vacant_if(
            lambda v, s: v.state == "occupied" and 0.9 < s.age_s < 0.96
        ),
        "counts only forward": heard_as(backward=0),
        "misses the branch of the points": heard_as(["H5"], forward=0, backward=0),
    },
    "does not wrap at 256 axles": {
        "wraps at 256": vacant_if(
            lambda v, s: v.state == "occupied" and s.age_s > 0.75 and axles_in(s) % 256 == 0
        ),
        "wraps at 65,536": hears(
            AXLE_COUNT, lambda v, _: {"forward": v.forward % 2**16, "backward": v.backward % 2**16}
        ),
    },
    "counts out a train that backs out": {
        "clears when any axle backs out": vacant_if(
            lambda v, s: s.id == "Z1" and heads_of(s)[0].backward and is_calm(s)
        ),
    },
    "is vacant only once its heads have been quiet for a time-out": {
        "is vacant as soon as the count is zero": vacant_if(
            lambda v, s: looks_empty(s) and v.state == "occupied"
        ),
        "waits half a time-out": settings("wires", timeout_s=0.4),
        "does not wait after a covered head": (heard_as(covered=False), masked()),
        "does not wait in Z5": vacant_if(
            lambda v, s: s.id == "Z5" and looks_empty(s) and v.state == "occupied"
        ),
    },
    "is not vacant while a head's report is late": {
        "takes a count below zero for vacant": vacant_if(
            lambda v, s: not looks_empty(s) and axles_in(s) < s.notes.get("baseline", -1e9)
        ),
    },
    "is not vacant with a head covered, even on a reset": {
        f"ignores a wheel on {head}": heard_as([head], covered=False) for head in HEAD_IDS
    },
    "is disturbed while a head is unhealthy": {
        **{f"ignores the health of {head}": heard_as([head], healthy=True) for head in HEAD_IDS},
        "goes by `fault` and not `healthy`": hears(
            AXLE_COUNT, lambda v, _: v.boot and {"healthy": not v.fault}
        ),
    },
    "counts what passed while a head was out": {
        "starts again from a returning head's totals": (
            hidden_while_out("forward"),
            hidden_while_out("backward"),
        ),
    },
    "needs a reset after a head restarts": {
        **{f"ignores a restart of {head}": heard_as([head], boot=1) for head in HEAD_IDS},
        "sees only a greater `boot`": hears(
            AXLE_COUNT, lambda v, s: {"boot": max(one.boot for _, one in s.history)}
        ),
    },
    "needs a reset after a head's upset": {
        **{f"ignores an upset of {head}": heard_as([head], upsets=0) for head in HEAD_IDS},
        "ignores upsets once it has restarted": heard_as(when=is_restarted, upsets=0),
    },
    "needs a reset after a restart or upset while a head was out": {
        "misses a restart while a head was out": hidden_while_out("boot"),
        "misses an upset while a head was out": hidden_while_out("upsets"),
    },
    "needs a reset after a head's total goes down": {
        "takes a falling total for axles that left": vacant_if(
            lambda v, s: looks_empty(s) and "went down" in v.reason
        ),
    },
    "needs a reset after more axles leave than entered": {
        "recovers when the count is made up": vacant_if(
            lambda v, s: looks_empty(s) and "more axles" in v.reason
        ),
    },
    "refuses every reset while a head is covered": {
        **{
            f"takes a `{action}` under a wheel": (
                heard_as(when=during(action), covered=False),
                masked(),
            )
            for action in ("reset_direct", "reset_conditional", "reset_preparatory")
        },
        "takes a reset under a wheel on H5": (
            heard_as(["H5"], during("reset_direct"), covered=False),
            masked(),
        ),
    },
    "refuses every reset while a head is unhealthy or silent": {
        "takes a reset with a head unhealthy": (
            heard_as(when=during("reset_direct"), healthy=True),
            masked(),
        ),
        "takes a reset with a head silent": (
            hears(
                AXLE_COUNT,
                lambda v, s: not v.boot and s.was_asked("reset_direct") and s.last(is_healthy),
            ),
            masked(),
        ),
    },
    "takes a conditional reset only if the last axle left": {
        "takes any conditional reset": acts_as("reset_conditional", "reset_direct"),
        "takes a conditional reset after an upset": requests(
            lambda one, s: (
                [Request(action="reset_direct", target=one.target)]
                if "missed an axle" in s.outputs.read(SECTION, one.target).reason
                else [one]
            )
        ),
    },
    "waits for a sweep after a preparatory reset": {
        "needs no sweep": acts_as("reset_preparatory", "reset_direct"),
        "is swept by a train that backs out": vacant_if(
            lambda v, s: (
                v.state == "waiting_for_sweep"
                and len(s.history) > 1
                and s.history[-2][1].state == "occupied"
            )
        ),
    },
    "resets only the section that a good request names": {
        "resets every section": requests(
            lambda one, s: (
                [Request(action=one.action, target=name) for name in s.setup.layout.sections.by_id]
                if one.target == "Z2"
                else [one]
            )
        ),
        "takes any action for a reset": acts_as("release_route", "reset_direct"),
    },
    "frees nothing with time alone": {
        f"gives up {state} after 10 s": vacant_if(
            lambda v, s, state=state: v.state == state and s.age_s > 10
        )
        for state in ("occupied", "disturbed", "waiting_for_sweep")
    },
    "forgets nothing across a restart": {
        "forgets that a sweep is due": forget({"needs_sweep": False}),
        "takes its sections for empty after a restart": vacant_if(
            lambda v, s: is_restarted(s) and is_calm(s) and s.now_s < 1
        ),
    },
    "needs a reset after a start with no saved state": {
        "is vacant at the start": vacant_if(
            lambda v, s: is_calm(s) and "not been reset" in v.reason
        ),
    },
}

WRONG = [*wrong_devices("axle-head", HEADS), *wrong_devices("axle-evaluator", EVALUATORS)]
