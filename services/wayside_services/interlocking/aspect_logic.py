"""The gates that pass each signal's state back to the signals in rear."""

from collections.abc import Mapping

from wayside.routes.control_table import ControlTable

from .netlist import Net, Netlist
from .route_logic import RouteGates


class AspectLogic:
    """Only main routes count. An open end is a signal at proceed, and a buffer stop one at stop."""

    def __init__(self, net: Netlist, table: ControlTable, routes: Mapping[str, RouteGates]) -> None:
        self._net, self._table, layout = net, table, table.layout
        self._main_from: dict[str, list[str]] = {signal: [] for signal in layout.signals}
        for name, route in routes.items():
            if route.row.kind == "main":
                self._main_from[route.row.entry].append(name)
        clear = {name: route.clear for name, route in routes.items()}
        # By route: better than caution. And for a signal of four aspects, better than that too.
        self.proceed = {
            name: net.all_of([clear[name], self._ahead(name, clear)], f"{name} proceed aspect")
            for name in routes
        }
        self.full_proceed = {
            name: net.all_of(
                [self.proceed[name], self._ahead(name, self.proceed)], f"{name} full proceed aspect"
            )
            for name, route in routes.items()
            if layout.signals[route.row.entry].aspects == 4
        }
        self.distant_proceed = {
            name: net.any_of((clear[route] for route in self._main_from[main]), f"{name} proceed")
            for name, main in layout.repeats.items()
        }

    def _ahead(self, route: str, shown: Mapping[str, Net]) -> Net:
        """The next signal has such a gate on."""
        net, row = self._net, self._table.rows[route]
        if row.kind != "main":
            return net.any_of([])
        if self._table.exit_signal(row) is not None:
            return net.any_of(shown[onward] for onward in self._main_from[row.exit])
        return net.all_of([]) if self._table.layout.graph.ends[row.exit].open else net.any_of([])
