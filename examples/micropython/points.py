"""The logic of docs/devices/point-controller.md, with no clock, network or pin in it."""

REASONS = {
    "both_contacts": "both contacts are made",
    "jammed": "the blades are jammed",
    "moving": "the blades are moving",
    "no_contact": "no contact is made",
    "": "",
}


def is_valid(terminal: str, value: dict) -> bool:
    if terminal == "blades":
        return type(value["normal"]) is bool and type(value["reverse"]) is bool
    return value["move_to"] in ("normal", "reverse", None)


class Points:
    def __init__(self, run_ms: int, rest_ms: int) -> None:
        self.run_ms, self.rest_ms = run_ms, rest_ms
        self.goal, self.since_ms = None, 0

    def step(self, now_ms: int, command: dict, blades: dict):
        """The outputs by terminal, and the time at which they change by themselves, if any."""
        made = [lie for lie in ("normal", "reverse") if blades[lie]]
        home = made[0] if len(made) == 1 else None
        goal = None if command["move_to"] == home else command["move_to"]
        if goal != self.goal:
            self.goal, self.since_ms = goal, now_ms

        drive, wake_ms, code = None, None, "" if home else "no_contact"
        if goal:
            tried_ms, round_ms = now_ms - self.since_ms, self.run_ms + self.rest_ms
            into_ms = tried_ms % round_ms
            drive = goal if into_ms < self.run_ms else None
            wake_ms = now_ms - into_ms + (self.run_ms if drive else round_ms)
            code = "moving" if tried_ms < self.run_ms else "jammed"
        if len(made) == 2:
            code = "both_contacts"

        motor = {"to_normal": drive == "normal", "to_reverse": drive == "reverse"}
        detection = {"lie": None if code else home, "reason": REASONS[code], "code": code}
        return {"motor": motor, "detection": detection}, wake_ms
