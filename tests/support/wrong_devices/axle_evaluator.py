"""Wrong axle evaluators."""

from dataclasses import replace

from tests.support.wrong_devices.axle_head import is_healthy
from tests.support.wrong_devices.spoiling import (
    hears,
    requests,
    says,
    set_up,
    settings,
    wrong_devices,
)
from wayside.wire.terminals.axles import AXLE_COUNT, SECTION
from wayside.wire.terminals.operator import Request

VACANT, OCCUPIED = {"state": "vacant"}, {"state": "occupied"}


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


def netted(count, seen):
    """Axles that pass both ways in one report cancel out."""
    last, seen.notes["last"] = seen.notes.get("last", count), count
    both = max(min(count.forward - last.forward, count.backward - last.backward), 0)
    hidden = seen.notes["hidden"] = seen.notes.get("hidden", 0) + both * bool(last.boot)
    return count.boot and {"forward": count.forward - hidden, "backward": count.backward - hidden}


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
        "overlooks an axle that entered as another left": hears(AXLE_COUNT, netted),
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
        "is swept by one axle": vacant_if(
            lambda v, s: (
                (s.id, v.state) == ("Z2", "waiting_for_sweep")
                and len(s.history) > 1
                and s.history[-2][1].state == "occupied"
            )
        ),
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
        "takes a conditional reset for axles that left while it was down": requests(
            lambda one, s: (
                [Request(action="reset_direct", target=one.target)]
                if is_restarted(s) and one.action == "reset_conditional"
                else [one]
            )
        ),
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

WRONG = wrong_devices("axle-evaluator", EVALUATORS)
