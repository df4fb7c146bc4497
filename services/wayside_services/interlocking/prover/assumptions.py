"""What a proof takes for granted of trains and people, in words and as figures."""

from collections.abc import Iterator

from wayside.site.layout import Layout
from wayside.track.vehicles import LONGEST_TRAIN_M


def assumed_figures(layout: Layout) -> dict[str, float]:
    settings = layout.settings.interlocking
    return {
        "braking_mps2": settings.braking_mps2,
        "reaction_s": layout.settings.reaction_s,
        "overhang_m": settings.overhang_m,
        "axle_gap_m": settings.axle_gap_m,
        "longest_train_m": LONGEST_TRAIN_M,
        "clearance_m": settings.clearance_m,
    }


def assumptions(layout: Layout) -> list[str]:
    settings = layout.settings.interlocking
    return [
        f"A train brakes at {settings.braking_mps2:g} m/s² or more on the level, on any rail, and"
        f" is doing so within {layout.settings.reaction_s:g} s of a signal's being put back.",
        "It keeps to line, turnout and commanded speeds, and knows each limit and each signal in"
        " time to obey it.",
        f"It is at most {LONGEST_TRAIN_M:g} m long, with no more than {settings.axle_gap_m:g} m"
        f" between two axles, and an overhang of no more than {settings.overhang_m:g} m.",
        f"It stops at least {settings.overhang_m:g} m short of a signal at stop. If it cannot, it"
        " goes on only if it has entered the route.",
        "It does not come in at an open end while another is still going out. If it stands there"
        " with only its nose in, it draws back when the signal is at stop.",
        "It turns back only to face a signal before any junction: at a buffer stop, or where it"
        " then has its nose in the section before that signal.",
        f"Vehicles on two legs can touch only within {settings.clearance_m:g} m of points or a"
        " crossing, unless these state their own clearance.",
        "An emergency release is the signaller's word that, when its timer runs out, any train in"
        " the route has reached the last section or will not move again.",
        *_of_the_equipment(layout),
    ]


def _of_the_equipment(layout: Layout) -> Iterator[str]:
    if layout.graph.node_of_points:
        yield "Points that are reported clipped lie home that way, and are touched only by order."
    if any(one.kind == "shunt" or one.shunt or one.calling_on for one in layout.signals.values()):
        yield (
            "Under a shunt or calling-on aspect it can stop short of any vehicle, and within half"
            " the gap to one that is coming. So it can where such moves end, once it has had time"
            " to stand there, until its signal is off with no vehicle before it."
        )
    if layout.level_crossings:
        yield "A level crossing's controller is right when it says that it protects the road."
