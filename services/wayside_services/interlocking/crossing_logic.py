"""The gates for level crossings: what a signal needs of each, and when its road may open."""

from collections.abc import Iterable, Mapping

from wayside.routes.level_crossings import sections_under
from wayside.routes.table import TableRoute
from wayside.routes.turnbacks import unsignalled_runs
from wayside.site.layout import Layout

from .field_inputs import FieldInputs
from .netlist import Net, Netlist

# A crossing that has not closed this long after its warning was over has failed.
LATEST_CLOSING_S = 30.0


class CrossingLogic:
    """`may_open` has only the crossings that routes work. A dead gate keeps the road closed."""

    def __init__(self, net: Netlist, inputs: FieldInputs, layout: Layout) -> None:
        self._net, self._inputs, self._layout = net, inputs, layout
        # The controller's word; that word once it can be trusted; and that it can yet come.
        self.reported: dict[str, Net] = {}
        self.protects: dict[str, Net] = {}
        self.in_order: dict[str, Net] = {}
        self.may_open: dict[str, Net] = {}
        # The sections that must be clear for each to open.
        self.near: dict[str, list[str]] = {}
        self._was_open: dict[str, Net] = {}
        for name, crossing in layout.level_crossings.items():
            why_off = f"level crossing {name} does not protect the road"
            reported = self.reported[name] = net.input(f"{name} protected", why_off)
            self.protects[name] = self.in_order[name] = reported
            if crossing.worked_by == "route":
                self._add_closing(name, crossing.warning_s + LATEST_CLOSING_S)

    def add_opening(self, ready: Net, locks: Iterable[tuple[TableRoute, list[Net]]]) -> None:
        """`locks` has each row with the gates that say its sections are free."""
        if not self._was_open:
            return
        net, turned_from, locks = self._net, unsignalled_runs(self._layout), list(locks)
        for name, was_open in self._was_open.items():
            under = sections_under(self._layout, name)
            turning = (other for one in under for other in turned_from.get(one, ()))
            near = self.near[name] = list(dict.fromkeys([*under, *turning]))
            terms = [ready, *(self._inputs.steady[section] for section in near)]
            for row, free in locks:
                if name in row.level_crossings:
                    terms += _locks_on(under, dict(zip(row.sections, free, strict=False))) or free
            unwanted = net.all_of(terms)
            self.may_open[name] = net.latch(was_open, unwanted, unwanted)

    def _add_closing(self, name: str, overdue_s: float) -> None:
        net, reported = self._net, self.reported[name]
        self._was_open[name] = net.memory(f"{name} may open")
        closing = net.invert(self._was_open[name])
        # A word that was sent before the crossing heard that it might open is stale.
        heard = net.timer(
            f"{name} closing timer",
            closing,
            self._layout.settings.reaction_s,
            f"level crossing {name} has only just been told to close",
        )
        self.protects[name] = net.both(reported, heard)
        overdue = net.timer(
            f"{name} failure timer", net.both(closing, net.invert(reported)), overdue_s
        )
        self.in_order[name] = net.either(net.invert(overdue), reported)


def _locks_on(sections: Iterable[str], free: Mapping[str, Net]) -> list[Net]:
    return [free[section] for section in sections if section in free]
