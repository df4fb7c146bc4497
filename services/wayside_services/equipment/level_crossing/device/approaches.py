"""What a crossing's sections say of its trains: which are coming, and which are going away."""

from collections.abc import Iterable

from wayside.routes.strike_in import CrossingPlan
from wayside.runtime.device import Inputs
from wayside.wire.terminals.axles import SECTION


class Approaches:
    """Every train in the strike-in is coming, unless it was seen to go there from the road."""

    def __init__(self, plan: CrossingPlan, lag_s: float) -> None:
        self._plan, self._lag_s = plan, lag_s
        self._closing = (*plan.island, *plan.strike_in)
        self._states = dict.fromkeys(plan.sections, "disturbed")
        # Since when each section has held a train that is going away.
        self._leaving_s: dict[str, float] = {}
        # For each section just outside, when its train can strike in.
        self._due_s: dict[str, float] = {}
        # A train that may stand at a signal near the road, and did not strike in on its way there.
        self.newcomer = ""

    def see(self, now_s: float, inputs: Inputs) -> None:
        before = self._states
        self._states = {name: inputs.read(SECTION, name).state for name in before}
        self.newcomer = ""
        for name, state in self._states.items():
            if state == before[name]:
                continue
            self._leaving_s.pop(name, None)
            self._due_s.pop(name, None)
            if state != "vacant":
                self._doubt_leaving(now_s, name)
            if (before[name], state) == ("vacant", "occupied"):
                self._see_entry(now_s, name, before)

    def holding(self) -> str:
        """Why the road must be closed, if it must."""
        coming = (
            f"a train is in section {name}"
            for name in self._closing
            if self._states[name] == "occupied" and name not in self._leaving_s
        )
        return self._first_unproved(self._states) or next(coming, "")

    def unproved(self) -> str:
        """A section near the road in which a train could have appeared anywhere."""
        return self._first_unproved(self._closing)

    def expected_until_s(self, now_s: float, within_s: float) -> float:
        """Until when to wait for a train that is about to strike in. One that is late is let be."""
        near = (due_s for due_s in self._due_s.values() if due_s - within_s <= now_s)
        return max(near, default=-within_s) + within_s

    def _first_unproved(self, sections: Iterable[str]) -> str:
        unproved = (name for name in sections if self._states[name] not in ("vacant", "occupied"))
        return next((f"section {name} is not proved clear" for name in unproved), "")

    def _see_entry(self, now_s: float, name: str, before: dict[str, str]) -> None:
        plan, states = self._plan, self._states
        if way_out := plan.exits.get(name):
            is_from_road = any(before[one] == states[one] == "occupied" for one in way_out.inner)
            if is_from_road and all(
                before[one] == states[one] == "vacant" for one in way_out.outer
            ):
                self._leaving_s[name] = now_s
        notice = plan.notices.get(name)
        if notice and all(states[one] == "vacant" for one in notice.left_by):
            self._due_s[name] = now_s + notice.run_s
        for berth in plan.berths.get(name, ()):
            is_seen = berth.behind is None or any(states[one] != "vacant" for one in berth.behind)
            if not is_seen or states[berth.beyond] != "vacant":
                self.newcomer = f"a train may start from signal {berth.signal}"

    def _doubt_leaving(self, now_s: float, changed: str) -> None:
        """Wires keep no order, so an outer section's late word may be of a train that is coming."""
        for name, since_s in list(self._leaving_s.items()):
            if changed in self._plan.exits[name].outer and now_s < since_s + self._lag_s:
                del self._leaving_s[name]
