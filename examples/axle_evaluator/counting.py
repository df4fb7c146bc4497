"""The logic of docs/devices/axle-evaluator.md, with no clock, network or file in it."""

import math

TOTALS = ("boot", "upsets", "forward", "backward")
RESETS = ("reset_direct", "reset_conditional", "reset_preparatory")


class Section:
    def __init__(self, signs: dict[str, int], timeout_ms: int, saved: dict | None) -> None:
        self.signs, self.timeout_ms = signs, timeout_ms
        self.baseline, self.awaits_sweep, self.resets = None, False, 0
        if saved and saved["signs"] == signs:
            self.baseline, self.awaits_sweep = saved["baseline"], saved["awaits_sweep"]
            self.resets = saved["resets"]
        # Each by head: its value, or None while it is silent; its totals when last healthy.
        self.counts, self.totals = dict.fromkeys(signs), dict(self.baseline or {})
        self.heard: set[str] = set()
        self.last_axle_left = False
        self.quiet_ms, self.debt_due_ms, self.owed = 0, math.inf, 0
        self.state, self.code, self.reason = "disturbed", "head_silent", "no head has been heard"

    def saved(self) -> dict:
        return {key: getattr(self, key) for key in ("signs", "baseline", "awaits_sweep", "resets")}

    def value(self) -> dict:
        return {key: getattr(self, key) for key in ("state", "code", "reason", "resets")}

    def take_count(self, now_ms: int, head: str, count: dict | None) -> None:
        """A head's wire has changed."""
        self.counts[head], self.quiet_ms = count, now_ms + self.timeout_ms
        if count and count["healthy"]:
            old, new = self.totals.get(head), {key: count[key] for key in TOTALS}
            if not old or not follows(old, new):
                self.baseline, self.last_axle_left = None, False
            elif new != old:
                entered, left = moved(self.signs[head], old, new)
                # Since a saved baseline, nobody knows in which order the axles passed.
                self.last_axle_left = head in self.heard and left > 0 and entered == 0
            self.totals[head] = new
            self.heard.add(head)
        self.update(now_ms)

    def reset(self, now_ms: int, action: str) -> str:
        """Why it is refused, or nothing if it is taken."""
        if trouble := self.head_trouble():
            return trouble[1]
        if self.is_covered():
            return "a head is covered"
        if self.state == "vacant":
            return "the section is vacant already"
        if action == "reset_conditional" and not self.last_axle_left:
            return "the last axle counted did not leave the section"
        self.baseline, self.awaits_sweep = dict(self.totals), action == "reset_preparatory"
        self.quiet_ms, self.debt_due_ms, self.resets = 0, math.inf, self.resets + 1
        self.update(now_ms)
        return ""

    def update(self, now_ms: int) -> None:
        if now_ms >= self.debt_due_ms:
            self.baseline = None
        self.state, self.code, self.reason = self.judge(now_ms)

    def judge(self, now_ms: int) -> tuple[str, str, str]:
        trouble = self.head_trouble()
        if trouble or not self.baseline:
            self.debt_due_ms = math.inf
            return "disturbed", *(trouble or ("needs_reset", "the count is lost"))
        moves = [
            moved(sign, self.baseline[head], self.totals[head])
            for head, sign in self.signs.items()
            if sign
        ]
        entered, left = sum(move[0] for move in moves), sum(move[1] for move in moves)
        # More axles may seem to have left than entered while one head's report is late.
        if entered >= self.owed:
            self.debt_due_ms = math.inf
        if entered < left and self.debt_due_ms == math.inf:
            self.debt_due_ms, self.owed = now_ms + 2 * self.timeout_ms, left
        if entered != left:
            return "occupied", "", f"the count is {entered - left}"
        if self.is_covered():
            return "occupied", "", "a head is covered"
        if now_ms < self.quiet_ms and self.state == "disturbed":
            return "disturbed", "confirming", "a head's report may be late"
        if now_ms < self.quiet_ms:
            return "occupied", "", "a head's report may be late"
        if any(came - went >= 2 for came, went in moves) or (len(moves) == 1 and entered >= 2):
            self.awaits_sweep = False
        if self.awaits_sweep:
            return "waiting_for_sweep", "", "no train has passed since the reset"
        return "vacant", "", ""

    def head_trouble(self) -> tuple[str, str] | None:
        """The code and reason of the first head that is silent or unhealthy."""
        for head, count in self.counts.items():
            if not count:
                return "head_silent", f"head {head} is silent"
            if not count["healthy"]:
                return count["code"], f"head {head}: {count['fault'] or 'unhealthy'}"
        return None

    def is_covered(self) -> bool:
        return any(count["covered"] for count in self.counts.values())


def follows(old: dict, new: dict) -> bool:
    """Whether a head has missed no axle between two of its totals."""
    same_run = new["boot"] == old["boot"] and new["upsets"] == old["upsets"]
    return same_run and new["forward"] >= old["forward"] and new["backward"] >= old["backward"]


def moved(sign: int, old: dict, new: dict) -> tuple[int, int]:
    """The axles that have entered and left at a head, between two of its totals."""
    forward, backward = new["forward"] - old["forward"], new["backward"] - old["backward"]
    return {1: (forward, backward), -1: (backward, forward), 0: (0, 0)}[sign]


def is_valid(terminal: str, value: dict) -> bool:
    """Checks the items of a value's list. The bus has checked the type of each key."""
    if terminal == "count":
        return all(type(one) in (int, float) and math.isfinite(one) for one in value["speeds_mps"])
    return all(
        type(one) is dict and type(one.get("action")) is type(one.get("target")) is str
        for one in value["requests"]
    )
