"""Every speed that the interlocking can let a signal allow."""

from collections import defaultdict

from ..logic import Logic


def authorities_mps(logic: Logic) -> dict[str, dict[float, float]]:
    """For each route: every speed that its next signal can allow, and what it then allows itself.

    These come from the interlocking's own rule, starting from every signal at stop.
    """
    found: dict[str, dict[float, float]] = {name: {} for name in logic.routes}
    allowed: dict[str, set[float]] = defaultdict(set)
    waiting = [(name, 0.0) for name in logic.routes]
    while waiting:
        name, onward_mps = waiting.pop()
        found[name][onward_mps] = speed_mps = logic.speeds[name].authority_mps(onward_mps)
        signal = logic.routes[name].row.entry
        if logic.routes[name].row.kind == "main" and speed_mps not in allowed[signal]:
            allowed[signal].add(speed_mps)
            waiting += [
                (rear.id, speed_mps)
                for rear in logic.routes_to.get(signal, ())
                if rear.kind == "main"
            ]
    return found
