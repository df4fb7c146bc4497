"""Declares the interlocking and its routes."""

from wayside import DeviceKind, Element, Family, Layout
from wayside.routes.finding import find_routes
from wayside.wire.terminals.operator import ROUTE_ANSWERS
from wayside.wire.terminals.signalling import INTERLOCKING_STATUS
from wayside.wire.wiring import INTERLOCKING


def _routes(layout: Layout) -> list[str]:
    table = layout.site.table
    return list(find_routes(layout)) if table is None else [row.id for row in table]


FAMILY = Family(
    "interlocking",
    "Sets, locks and releases routes",
    elements=(
        Element(
            "route",
            _routes,
            states=("idle", "setting", "set", "in_use", "releasing"),
            actions=("set_route", "cancel_route", "release_route", "authorise_on_sight", "why"),
        ),
    ),
    terminals=(INTERLOCKING_STATUS, ROUTE_ANSWERS),
    devices=(
        DeviceKind(
            INTERLOCKING.kind,
            f"{__package__}.device:Interlocking",
            per="site",
            id=INTERLOCKING.id,
            contract=f"{__package__}.contract.clauses:InterlockingContract",
            sheet=f"{__package__}.sheet:interlocking",
        ),
    ),
    views=f"{__package__}.view:VIEWS",
)
