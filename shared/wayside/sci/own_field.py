"""Our points, signals and sections, answering someone else's interlocking as object controllers."""

import math
from collections.abc import Mapping

from wayside.logs import log
from wayside.sci.aspects import Aspects
from wayside.sci.settings import PointsEntry
from wayside.sci.subsystem import FORCE_CLEAR_MODES, Reading, Subsystem, Values, read
from wayside.sci.telegram import Fields, Telegram
from wayside.track.plan import Lie
from wayside.wire.terminal import Message, Port
from wayside.wire.terminals.axles import SECTION, SectionState
from wayside.wire.terminals.operator import REQUESTS, Answers, Request, Requests
from wayside.wire.terminals.signalling import (
    DETECTION,
    LAMP,
    POINTS_COMMAND,
    SIGNAL_COMMAND,
    PointsCommand,
    SignalAspect,
)

# A little longer than the point controller runs its motor, for when that is silent.
MOVE_THROWS = 2.5
_ACTIONS = {mode: action for action, mode in FORCE_CLEAR_MODES.items()}
_STATES = {"waiting_for_sweep": "awaiting a sweeping train"}


class OwnPoints(Subsystem):
    """A move is one telegram, so it is held on the command wire until it is done or has failed."""

    protocol = "P"

    def __init__(self, id_: str, entry: PointsEntry, throw_ms: float, lag_ms: float) -> None:
        super().__init__(entry.name or id_)
        self._id, self._entry = id_, entry
        self._move_ms, self._lag_ms = MOVE_THROWS * throw_ms, lag_ms
        # Until then, detection may be from before a move that was called back.
        self._doubt_until_ms = -math.inf

    def forget(self) -> None:
        self._goal: Lie | None = None
        self._told: str | None = None
        self._until_ms = 0.0

    def hear(self, now_ms: int, element: str, telegram: Telegram) -> None:
        goal = self._entry.lie_of(telegram.fields["position"])
        if self._goal not in (None, goal):
            self._doubt_until_ms = now_ms + self._lag_ms
        self._goal, self._until_ms, self._told = goal, now_ms + self._move_ms, None

    def step(self, now_ms: int, values: Values) -> None:
        detection = read(values, DETECTION, self._id)
        believed = self._goal in (None, detection.lie) and now_ms >= self._doubt_until_ms
        lie = detection.lie if believed else None
        position = "no end position" if lie is None else self._entry.hand_of(lie)
        if position != self._told:
            self._told = position
            self.sayings.append((self.name, "points position", {"position": position}))
        if lie is not None:
            self._goal = None
        elif self._goal is not None and (detection.code == "jammed" or now_ms >= self._until_ms):
            self._goal = None
            self.sayings.append((self.name, "movement failed", {}))

    def readings(self, trouble: str) -> list[Reading]:
        return [
            ((POINTS_COMMAND, self._id), PointsCommand(move_to=None if trouble else self._goal))
        ]


class OwnSignal(Subsystem):
    """It reports its lamp: in the command's own words while the two agree."""

    protocol = "LS"

    def __init__(self, id_: str, name: str, aspects: Aspects) -> None:
        super().__init__(name)
        self._id, self._aspects = id_, aspects
        self._luminosity: int | str = "day"
        self._warned_of: object = None

    def forget(self) -> None:
        self._command = self._lamp = SignalAspect()
        self._command_fields = self._aspects.fields_of(self._command)
        self._told: Fields | None = None
        self._told_luminosity = False

    def hear(self, now_ms: int, element: str, telegram: Telegram) -> None:
        if telegram.name == "set luminosity":
            self._luminosity, self._told_luminosity = telegram.fields["luminosity"], False
            return
        meaning = self._aspects.meaning(telegram.fields)
        if meaning is None and self._warned_of != (basic := telegram.fields["basic"]):
            self._warned_of = basic
            log.warning("a dark or unknown aspect is shown as stop", signal=self._id, basic=basic)
        command = meaning or SignalAspect()
        if command == self._command:
            # No lamp will change, and yet the command needs its answer.
            self._told = None
        self._command = command
        self._command_fields = telegram.fields if meaning else self._aspects.fields_of(command)

    def step(self, now_ms: int, values: Values) -> None:
        lamp = read(values, LAMP, self._id)
        if lamp == self._command:
            fields = self._command_fields
        elif lamp == self._lamp and self._told is not None:
            fields = self._told
        else:
            fields = self._aspects.fields_of(lamp)
        self._lamp = lamp
        if fields != self._told:
            self._told = fields
            self.sayings.append((self.name, "aspect shown", fields))
        if not self._told_luminosity:
            self._told_luminosity = True
            self.sayings.append((self.name, "luminosity", {"luminosity": self._luminosity}))

    def readings(self, trouble: str) -> list[Reading]:
        return [((SIGNAL_COMMAND, self._id), SignalAspect() if trouble else self._command)]


def _occupancy(state: SectionState, before: SectionState | None, forced: bool) -> Fields:
    is_technical = state.state == "disturbed" and state.code != "needs_reset"
    fields: dict[str, int | str] = {
        "state": _STATES.get(state.state, state.state),
        "can_be_forced": "no" if state.clear or is_technical else "yes",
        "trigger": "failure" if is_technical else "passing",
    }
    if state.state == "disturbed":
        fields["disturbance"] = "technical" if is_technical else "operational"
    if before is None:
        fields["trigger"] = "initial"
    elif state.resets > before.resets and before.code != "silent":
        fields["trigger"] = "interlocking" if forced else "maintainer"
    return fields


class OwnSections(Subsystem):
    """`ids` are by name in telegrams. A force clear becomes a reset in the name of `operator`."""

    protocol = "TDS"

    def __init__(self, name: str, ids: Mapping[str, str], operator: str) -> None:
        super().__init__(name)
        self.names |= ids.keys()
        self._ids, self._operator = ids, operator
        self._names = {id_: name for name, id_ in ids.items()}

    def forget(self) -> None:
        self._told: dict[str, SectionState] = {}
        self._forced: set[str] = set()

    def hear(self, now_ms: int, element: str, telegram: Telegram) -> None:
        action = _ACTIONS.get(str(telegram.fields.get("mode")))
        if action is None or element not in self._ids:
            self.sayings.append((element, "rejected", {"reason": "technical"}))
            return
        request = Request(action=action, target=self._ids[element])
        self._forced.add(request.target)
        self.events.append(((REQUESTS, self._operator), Requests(requests=(request,))))

    def hear_event(self, now_ms: int, port: Port, value: Message, trouble: str) -> None:
        for answer in value.answers if isinstance(value, Answers) else ():
            section = answer.request.target
            if (
                answer.operator == self._operator
                and section in self._forced
                and not answer.accepted
            ):
                self._forced.remove(section)
                self.sayings.append((self._names[section], "rejected", {"reason": "operational"}))

    def step(self, now_ms: int, values: Values) -> None:
        changed = [
            (state, section)
            for section in self._names
            if (state := read(values, SECTION, section)) != self._told.get(section)
        ]
        # A train must never seem to have left one section before it has entered the next.
        for state, section in sorted(changed, key=lambda change: change[0].clear):
            before, self._told[section] = self._told.get(section), state
            fields = _occupancy(state, before, section in self._forced)
            if fields["trigger"] == "interlocking":
                self._forced.remove(section)
            self.sayings.append((self._names[section], "occupancy", fields))

    def readings(self, trouble: str) -> list[Reading]:
        return []
