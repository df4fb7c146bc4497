"""The netlist's inputs: what the field reports, and what operators ask."""

from typing import get_args

from wayside.site.layout import Layout
from wayside.track.plan import Lie

from .netlist import Net, Netlist

LIES: tuple[Lie, ...] = get_args(Lie)

# Points that move together.
Group = tuple[str, ...]


class FieldInputs:
    """A section that is disturbed or unheard is neither `clear` nor `occupied`.

    So a fault can hold a signal at stop, but cannot pass for a train going by.
    """

    def __init__(self, netlist: Netlist, layout: Layout) -> None:
        self._netlist = netlist
        self.clear: dict[str, Net] = {}
        self.occupied: dict[str, Net] = {}
        self.steady: dict[str, Net] = {}
        self.detected: dict[tuple[str, Lie], Net] = {}
        self.detected_either: dict[str, Net] = {}
        self.requests: dict[tuple[str, str], Net] = {}
        self.restart = netlist.input("the interlocking restarts")
        for name in layout.sections.by_id:
            self.clear[name] = netlist.input(f"{name} clear", f"section {name} is not clear")
            self.occupied[name] = netlist.input(f"{name} occupied")
            self.steady[name] = netlist.timer(
                f"{name} steadily clear",
                self.clear[name],
                layout.settings.interlocking.steady_clear_s,
                f"section {name} has only just cleared",
            )
        for name in layout.graph.node_of_points:
            for lie in LIES:
                self.detected[name, lie] = netlist.input(
                    f"{name} detected {lie}", f"points {name} are not detected {lie}"
                )
            self.detected_either[name] = netlist.any_of(
                (self.detected[name, lie] for lie in LIES),
                why_off=f"points {name} are not detected",
            )

    def request(self, action: str, *targets: str) -> Net:
        """A new input that is on for one scan when this is asked of any of the targets."""
        net = self._netlist.input(f"{action} {targets[0]}")
        self.requests.update({(action, target): net for target in targets})
        return net
