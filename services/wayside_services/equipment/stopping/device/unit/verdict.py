"""What the unit may say of a stop."""

from wayside.wire.terminals.stopping import StopResult


def stop_result(error_m: float, doubt_m: float, berth_m: float) -> StopResult | None:
    """For a train `error_m` past its mark, give or take `doubt_m`. None if it cannot tell."""
    if abs(error_m) + doubt_m <= berth_m:
        return "berthed"
    if abs(error_m) > max(berth_m, doubt_m):
        return "overrun" if error_m > 0 else "short"
    return None
