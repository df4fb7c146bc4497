"""Draws the faults of one run."""

import random
from collections.abc import Sequence
from dataclasses import dataclass

from wayside.equipment.installed import installed
from wayside.site.layout import Layout
from wayside_services.campaigns.faults.tamper import FRAME_FAULTS, PARTITION

NETWORK_FAULTS = (*FRAME_FAULTS, PARTITION)
PROCESS_FAULTS = ("crash", "freeze", "restart", "clock_drift")
_ADDED = {f: one for family in installed().added for one in family.elements for f in one.faults}
ROAD_FAULTS = ("stuck_barrier", "failed_lights")
FIELD_FAULTS = ("stuck_coil", "jammed_points", "cut_cable", *ROAD_FAULTS, *_ADDED)
KINDS = (*NETWORK_FAULTS, *PROCESS_FAULTS, *FIELD_FAULTS)

FEWEST_FAULTS = 3
MOST_FAULTS = 10
LONGEST_FAULT_S = 12.0
# A longer storm has that many for each such time, so that they do not thin out.
STORM_SPAN_S = 240.0


@dataclass(frozen=True)
class PlannedFault:
    """`target` is a process, a piece of equipment, or None for the whole network."""

    kind: str
    target: str | None
    at_s: float
    until_s: float

    def __str__(self) -> str:
        return f"{self.at_s:.2f} to {self.until_s:.2f} s: {self.kind}, {self.target or 'all hosts'}"


def plan_faults(
    draws: random.Random,
    layout: Layout,
    hosts: Sequence[str],
    storm_s: float,
    programs: Sequence[str] = (),
) -> list[PlannedFault]:
    """Faults that start within `storm_s`. Half come close behind another, so they overlap.

    Half of those that can hit a process are aimed at one of `programs`, if there are any.
    """
    # The simulator's wires can be harmed, though the physics itself cannot crash.
    on_network: list[str | None] = [*hosts, "simulator", None, None]
    targets: dict[str, Sequence[str | None]] = {
        **dict.fromkeys(NETWORK_FAULTS, on_network),
        **dict.fromkeys(PROCESS_FAULTS, hosts),
        "stuck_coil": list(layout.heads),
        "jammed_points": list(layout.graph.node_of_points),
        "cut_cable": [platform.id for platform in layout.site.platforms if platform.cable],
        **dict.fromkeys(ROAD_FAULTS, tuple(layout.level_crossings)),
        **{fault: list(element.ids(layout)) for fault, element in _ADDED.items()},
    }
    kinds = [kind for kind in KINDS if targets[kind]]
    faults: list[PlannedFault] = []
    for _ in range(
        draws.randint(FEWEST_FAULTS, MOST_FAULTS) * max(round(storm_s / STORM_SPAN_S), 1)
    ):
        kind = draws.choice(kinds)
        at_s = draws.uniform(0.0, storm_s)
        if faults and draws.random() < 0.5:
            at_s = min(faults[-1].at_s + draws.uniform(0.0, 2.0), storm_s)
        # Short faults, near the time-out, are as telling as long ones.
        lasts_s = 0.05 if kind == "restart" else 0.2 * (LONGEST_FAULT_S / 0.2) ** draws.random()
        if kind in ("clock_drift", *FIELD_FAULTS):
            lasts_s = draws.uniform(2.0, LONGEST_FAULT_S)
        target = draws.choice(targets[kind])
        if programs and kind not in FIELD_FAULTS and draws.random() < 0.5:
            target = draws.choice(programs)
        faults.append(PlannedFault(kind, target, round(at_s, 2), round(at_s + lasts_s, 2)))
    return sorted(faults, key=lambda fault: fault.at_s)
