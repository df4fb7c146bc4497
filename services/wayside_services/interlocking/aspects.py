"""Chooses a signal's aspect. It sees only the route's state and the next signal."""

from wayside.wire.terminals.signalling import SignalAspect

from .netlist import Net, Netlist


def add_proceed(netlist: Netlist, route: str, clear: Net, next_clear: list[Net]) -> Net:
    """Proceed, and not just caution: the route is clear, and so is one from the next signal."""
    return netlist.all_of([clear, netlist.any_of(next_clear)], f"{route} proceed aspect")


def aspect_of(on_sight: bool, proceed: bool, speed_mps: float, on_sight_mps: float) -> SignalAspect:
    """What the signal shows for a route that is clear or authorised on sight."""
    if on_sight:
        return SignalAspect(aspect="on_sight", speed_mps=min(speed_mps, on_sight_mps))
    return SignalAspect(aspect="proceed" if proceed else "caution", speed_mps=speed_mps)
