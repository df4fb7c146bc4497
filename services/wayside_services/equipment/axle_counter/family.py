"""Declares the axle counter."""

from wayside import DeviceKind, Element, Family, Layout
from wayside.wire.terminals.axles import AXLE_COUNT, COILS, SECTION
from wayside.wire.terminals.operator import RESET_ANSWERS

from .scenario import COIL_FLAWS, WHEEL_FLAWS
from .site import AXLE_EVALUATOR, AXLE_HEAD


def _middle(layout: Layout, section: str) -> tuple[str, float]:
    track, from_m, to_m = layout.sections.by_id[section].pieces[0]
    return track, (from_m + to_m) / 2


def _evaluators(layout: Layout) -> list[str]:
    return sorted({section.evaluator for section in layout.sections.by_id.values()})


FAMILY = Family(
    "axle-counter",
    "Heads that count axles, and evaluators that prove sections empty",
    settings=(AXLE_HEAD, AXLE_EVALUATOR),
    scenario_keys=(COIL_FLAWS, WHEEL_FLAWS),
    elements=(
        Element(
            "head",
            lambda layout: layout.heads,
            faults=("stuck_coil", "loose_coil", "coil_interference"),
        ),
        Element(
            "section",
            lambda layout: layout.sections.by_id,
            states=("disturbed", "vacant", "occupied", "waiting_for_sweep"),
            actions=("reset_direct", "reset_conditional", "reset_preparatory"),
            place=_middle,
        ),
        Element("evaluator", _evaluators),
    ),
    terminals=(COILS, AXLE_COUNT, SECTION, RESET_ANSWERS),
    devices=(
        DeviceKind(
            "axle-head",
            f"{__package__}.device.head.device:AxleHead",
            per="head",
            contract=f"{__package__}.contract.head:AxleHeadContract",
            sheet=f"{__package__}.sheet:head",
            replaceable=True,
        ),
        DeviceKind(
            "axle-evaluator",
            f"{__package__}.device.evaluator.device:AxleEvaluator",
            per="evaluator",
            serves={
                "head": lambda layout, head: [
                    s.evaluator for s in layout.sections.beside[head] if s
                ],
                "section": lambda layout, section: [layout.sections.by_id[section].evaluator],
            },
            contract=f"{__package__}.contract.evaluator:AxleEvaluatorContract",
            sheet=f"{__package__}.sheet:evaluator",
            replaceable=True,
        ),
    ),
    physics=(f"{__package__}.physics.coils:CoilPart",),
    views=f"{__package__}.view:VIEWS",
)
