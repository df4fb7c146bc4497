"""Declares points."""

from wayside import DeviceKind, Element, Family, Layout
from wayside.wire.terminals.hand_working import CLIPS, HAND_ORDERS
from wayside.wire.terminals.signalling import BLADES, DETECTION, MOTOR, POINTS_COMMAND
from wayside.wire.terminals.truth import BLADES_TRUTH


def _place(layout: Layout, points: str) -> tuple[str, float]:
    leg = next(iter(layout.graph.node_of_points[points].ports.values()))
    return leg.track, layout.graph.along_m(leg.reversed(), 0.0)


FAMILY = Family(
    "points",
    "Point machines and their controllers",
    elements=(
        Element(
            "points",
            lambda layout: layout.graph.node_of_points,
            states=("undetected", "normal", "reverse"),
            faults=("jammed_points", "lost_detection"),
            actions=("throw_normal", "throw_reverse", "wind_normal", "wind_reverse", "unclip"),
            place=_place,
        ),
        # Apart from the points' own state, since clipped points may or may not be detected.
        Element(
            "clip",
            lambda layout: layout.graph.node_of_points,
            states=("unclipped", "normal", "reverse"),
            groups={"clipped": ("normal", "reverse")},
            called="points",
        ),
    ),
    terminals=(POINTS_COMMAND, MOTOR, BLADES, DETECTION, BLADES_TRUTH, HAND_ORDERS, CLIPS),
    devices=(
        DeviceKind(
            "point-controller",
            f"{__package__}.device:PointController",
            per="points",
            contract=f"{__package__}.contract:PointControllerContract",
            sheet=f"{__package__}.sheet:controller",
        ),
    ),
    physics=(f"{__package__}.physics:PointMachines",),
    views=f"{__package__}.view:VIEWS",
)
