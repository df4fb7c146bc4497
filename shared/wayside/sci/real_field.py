"""Someone else's object controllers, as our interlocking's wires see them."""

from collections.abc import Mapping

from wayside.logs import log
from wayside.sci.aspects import Aspects
from wayside.sci.settings import PointsEntry
from wayside.sci.subsystem import FORCE_CLEAR_MODES, Reading, Subsystem, Values, read
from wayside.sci.telegram import Fields, Telegram
from wayside.track.plan import Lie
from wayside.wire.terminal import Message, Port
from wayside.wire.terminals.axles import SECTION, SectionState
from wayside.wire.terminals.operator import RESET_ANSWERS, Answer, Answers, Request, Requests
from wayside.wire.terminals.signalling import (
    BLADES,
    DETECTION,
    LAMP,
    MOTOR,
    POINTS_COMMAND,
    SIGNAL_COMMAND,
    Blades,
    Detection,
    Motor,
    SignalAspect,
)

# In throw times: how long a move may take, and how long after a failure it is tried again.
MOVE_THROWS = REST_THROWS = 3
ANSWER_MS = 3000
_UNREPORTED_POSITION = "no report of their position"


class RealPoints(Subsystem):
    """A move cannot be called back, so nothing is detected from its command until its end.

    Only one is under way at a time, or the report of the first could pass for the second's.
    """

    protocol = "P"

    def __init__(self, id_: str, entry: PointsEntry, throw_ms: float, t_max_ms: int) -> None:
        super().__init__(entry.name or id_)
        self._id, self._entry = id_, entry
        self._move_ms, self._rest_ms = MOVE_THROWS * throw_ms + t_max_ms, REST_THROWS * throw_ms

    def forget(self) -> None:
        self._position = _UNREPORTED_POSITION
        self._moving_to: Lie | None = None
        self._failed_to: Lie | None = None
        self._until_ms = 0.0

    def hear(self, now_ms: int, element: str, telegram: Telegram) -> None:
        if telegram.name == "points position":
            self._position = str(telegram.fields["position"])
            if self._lie is not None and self._lie in (self._moving_to, self._failed_to):
                self._moving_to = self._failed_to = None
        elif telegram.name == "movement failed":
            self._give_up(now_ms)

    def step(self, now_ms: int, values: Values) -> None:
        wanted = read(values, POINTS_COMMAND, self._id).move_to
        if self._moving_to is not None:
            if now_ms >= self._until_ms:
                self._give_up(now_ms)
            return
        if wanted != self._failed_to or now_ms >= self._until_ms:
            self._failed_to = None
        if wanted is not None and wanted not in (self._lie, self._failed_to):
            self._moving_to, self._until_ms = wanted, now_ms + self._move_ms
            self._position = _UNREPORTED_POSITION
            self.sayings.append(
                (self.name, "move points", {"position": self._entry.hand_of(wanted)})
            )

    def readings(self, trouble: str) -> list[Reading]:
        lie, goal = None if trouble else self._lie, self._moving_to
        if trouble:
            detection = Detection(reason=trouble, code="silent")
        elif goal is not None:
            detection = Detection(reason=f"moving to {goal}", code="moving")
        elif self._failed_to is not None:
            words = f"jammed: the blades did not reach {self._failed_to}"
            detection = Detection(reason=words, code="jammed")
        elif lie is None:
            detection = Detection(reason=self._position, code="no_contact")
        else:
            detection = Detection(lie=lie, reason="")
        return [
            ((DETECTION, self._id), detection),
            ((BLADES, self._id), Blades(normal=lie == "normal", reverse=lie == "reverse")),
            ((MOTOR, self._id), Motor(to_normal=goal == "normal", to_reverse=goal == "reverse")),
        ]

    @property
    def _lie(self) -> Lie | None:
        return self._entry.lie_of(self._position)

    def _give_up(self, now_ms: int) -> None:
        if self._moving_to is not None:
            self._failed_to, self._moving_to = self._moving_to, None
            self._until_ms = now_ms + self._rest_ms


class RealSignal(Subsystem):
    """Its lamp is what the signal reports, and not what it was told."""

    protocol = "LS"

    def __init__(self, id_: str, name: str, aspects: Aspects) -> None:
        super().__init__(name)
        self._id, self._aspects = id_, aspects

    def forget(self) -> None:
        self._commanded: SignalAspect | None = None
        self._lamp = SignalAspect()

    def hear(self, now_ms: int, element: str, telegram: Telegram) -> None:
        if telegram.name == "aspect shown":
            self._lamp = self._aspects.meaning(telegram.fields) or SignalAspect()

    def step(self, now_ms: int, values: Values) -> None:
        given = read(values, SIGNAL_COMMAND, self._id)
        # A change of ceiling alone needs no telegram.
        command = SignalAspect(aspect=given.aspect, speed_mps=given.speed_mps)
        if command == self._commanded:
            return
        self._commanded, fields = command, self._aspects.command_for(command)
        if command.aspect != "stop" and self._aspects.meaning(fields) == SignalAspect():
            log.warning("SCI has no speed under 10 km/h, so this stays at stop", signal=self._id)
        self.sayings.append((self.name, "show aspect", fields))

    def readings(self, trouble: str) -> list[Reading]:
        return [((LAMP, self._id), SignalAspect() if trouble else self._lamp)]


_UNREPORTED = SectionState(reason="the train detection system has not reported it", code="silent")


def _section_state(fields: Fields) -> SectionState:
    state = fields["state"]
    if fields.get("power") == "not good":
        return SectionState(reason="its power supply is not good", code="")
    if state == "vacant":
        return SectionState(state="vacant", reason="", code="")
    if state == "occupied":
        return SectionState(state="occupied", reason="axles are in it", code="")
    if state == "disturbed":
        code = "needs_reset" if fields["can_be_forced"] == "yes" else ""
        return SectionState(
            reason="the train detection system says that it is disturbed", code=code
        )
    return SectionState(state="waiting_for_sweep", reason=str(state), code="")


class RealSections(Subsystem):
    """`ids` are by name in telegrams, and `evaluators` by id for each section that takes resets."""

    protocol = "TDS"

    def __init__(self, name: str, ids: Mapping[str, str], evaluators: Mapping[str, str]) -> None:
        super().__init__(name)
        self.names |= ids.keys()
        self._ids, self._evaluators = ids, evaluators
        self._names = {id_: name for name, id_ in ids.items()}
        # By section: who asked for which reset, and by when it must be answered.
        self._asked: dict[str, tuple[str, Request, int]] = {}

    def forget(self) -> None:
        self._states = dict.fromkeys(self._names, _UNREPORTED)
        for section in list(self._asked):
            self._conclude(section, "the connection was lost before any answer")

    def hear(self, now_ms: int, element: str, telegram: Telegram) -> None:
        if (section := self._ids.get(element)) is None:
            return
        if telegram.name == "occupancy":
            self._states[section] = state = _section_state(telegram.fields)
            if state.state in ("vacant", "waiting_for_sweep"):
                self._conclude(section, "")
        elif telegram.name in ("rejected", "FC-P failed"):
            self._conclude(section, f"{self.name} rejected it: {telegram.fields['reason']}")

    def hear_event(self, now_ms: int, port: Port, value: Message, trouble: str) -> None:
        for request in value.requests if isinstance(value, Requests) else ():
            section, mode = request.target, FORCE_CLEAR_MODES.get(request.action)
            if mode is None or section not in self._evaluators:
                continue
            if trouble or section in self._asked:
                self._answer(port[1], request, trouble or "an earlier reset is not yet answered")
            else:
                self._asked[section] = port[1], request, now_ms + ANSWER_MS
                self.sayings.append((self._names[section], "force clear", {"mode": mode}))

    def step(self, now_ms: int, values: Values) -> None:
        for section in [name for name, asked in self._asked.items() if now_ms >= asked[2]]:
            self._conclude(section, f"{self.name} did not answer")

    def readings(self, trouble: str) -> list[Reading]:
        lost = SectionState(reason=trouble, code="silent") if trouble else None
        return [((SECTION, name), lost or state) for name, state in self._states.items()]

    def _conclude(self, section: str, refusal: str) -> None:
        if section in self._asked:
            self._answer(*self._asked.pop(section)[:2], refusal)

    def _answer(self, operator: str, request: Request, refusal: str) -> None:
        answer = Answer(operator=operator, request=request, accepted=not refusal, reason=refusal)
        port = RESET_ANSWERS, self._evaluators[request.target]
        self.events.append((port, Answers(answers=(answer,))))
