"""The contract of the point controller."""

from functools import partial
from typing import Any

from wayside.track.plan import Lie
from wayside.wire.terminal import Terminal
from wayside.wire.terminals.signalling import (
    BLADES,
    DETECTION,
    MOTOR,
    POINTS_COMMAND,
    Blades,
    Detection,
    Motor,
    PointsCommand,
)
from wayside.wire.wiring import DeviceName
from wayside_services.conformance.contract import Arrangement, Clause, Contract, Dependency
from wayside_services.conformance.rig import APART_S, REACT_S

_POINTS = "P1"
# From and to.
_THROWS: tuple[tuple[Lie, Lie], ...] = (("normal", "reverse"), ("reverse", "normal"))
# In throw times.
_RUNS_FOR, _RESTS_FOR = 2, 3
_LOST_FOR_S = 1.5


def _running(to: Lie | None) -> Motor:
    return Motor(to_normal=to == "normal", to_reverse=to == "reverse")


class PointControllerContract(Contract):
    device = DeviceName("point-controller", _POINTS)
    site = "junction"

    def is_permissive(self, value: Detection | Motor) -> bool:
        return value.lie is not None if isinstance(value, Detection) else value != Motor()

    def feed(self) -> None:
        self._call(None)
        self._contacts("normal")

    def arrangements(self) -> list[Arrangement]:
        detection = [Dependency((BLADES, _POINTS), (DETECTION, _POINTS))]
        motor = [Dependency((POINTS_COMMAND, _POINTS), (MOTOR, _POINTS))]
        return [
            *(Arrangement(partial(self._rest, lie), detection) for lie, _ in _THROWS),
            *(Arrangement(partial(self._start_throw, *throw), motor) for throw in _THROWS),
        ]

    def invalid_values(self, terminal: Terminal[Any]) -> list[dict[str, Any]]:
        return [{"move_to": "left"}] if terminal is POINTS_COMMAND else []

    def work(self) -> list[Clause]:
        return [
            ("drives the motor until the blades are home", self._throws),
            ("detects nothing while the motor runs", self._is_blind_while_moving),
            ("stops the motor when its command ends or changes", self._lets_go),
            ("detects nothing with no contact made", partial(self._distrusts, ())),
            (
                "detects nothing with both contacts made",
                partial(self._distrusts, ("normal", "reverse")),
            ),
            ("follows blades that are forced over, and leaves them there", self._is_trailed),
            ("stops and rests the motor when the blades jam", self._jams),
        ]

    def _call(self, lie: Lie | None) -> None:
        self.rig.drive(POINTS_COMMAND, _POINTS, PointsCommand(move_to=lie))

    def _contacts(self, *made: str) -> None:
        self.rig.drive(BLADES, _POINTS, Blades(normal="normal" in made, reverse="reverse" in made))

    def _detects_only(self, lie: Lie | None, when: str) -> None:
        self.rig.ban(DETECTION, _POINTS, lambda seen: seen.lie not in (None, lie), when)

    def _runs_only(self, to: Lie | None, when: str, within_s: float = REACT_S) -> None:
        allowed = Motor(), _running(to)
        self.rig.ban(MOTOR, _POINTS, lambda motor: motor not in allowed, when, within_s)

    def _rest(self, lie: Lie) -> None:
        rig = self.rig
        rig.lift_all()
        self._call(None)
        self._contacts(lie)
        rig.resume()
        rig.expect(DETECTION, _POINTS, lambda seen: seen.lie == lie, f"the blades lay {lie}")
        rig.expect(MOTOR, _POINTS, Motor().__eq__, "its command ended")

    def _start_throw(self, lie: Lie, to: Lie) -> None:
        self._rest(lie)
        self._call_away(to)

    def _call_away(self, to: Lie) -> None:
        self._call(to)
        self.rig.expect(MOTOR, _POINTS, _running(to).__eq__, f"{to} was called")

    def _throws(self) -> None:
        rig = self.rig
        for lie, to in _THROWS:
            self._rest(lie)
            self._runs_only(to, f"with {to} called")
            self._detects_only(lie, f"before the blades reached {to}")
            self._call_away(to)
            self._contacts()
            rig.ban(MOTOR, _POINTS, _running(to).__ne__, "with the blades on their way")
            rig.watch(rig.layout.settings.interlocking.point_throw_s + REACT_S)
            self._contacts(to)
            self._detects_only(to, f"with the blades at {to}")
            self._runs_only(None, "with the blades home")
            rig.expect(DETECTION, _POINTS, self.is_permissive, "the blades arrived")
            rig.watch(self.recovery_s)

    def _is_blind_while_moving(self) -> None:
        for lie, to in _THROWS:
            self._start_throw(lie, to)
            self._detects_only(None, f"with the motor running and the {lie} contact still made")
            self.rig.watch(self.recovery_s)

    def _lets_go(self) -> None:
        for lie, to in _THROWS:
            for made in ((lie,), ()):
                self._start_throw(lie, to)
                self._contacts(*made)
                self.rig.pause(APART_S)
                self._call(None)
                self._runs_only(None, "with no command")
                self.rig.watch(self.recovery_s)
            self.rig.lift_all()
            self._call_away(to)
            self._call(lie)
            self._runs_only(lie, f"called back to {lie}")

    def _distrusts(self, made: tuple[Lie, ...]) -> None:
        rig, when = self.rig, "with both contacts made" if made else "with no contact made"
        for lie, other in _THROWS:
            for called in (None, lie, other):
                self._rest(lie)
                self._call(called)
                rig.pause(APART_S)
                self._contacts(*made)
                self._detects_only(None, f"{when}, and {called or 'nothing'} called")
                self._runs_only(called, f"{when}, and {called or 'nothing'} called")
                rig.watch(self.recovery_s if called else _LOST_FOR_S)

    def _is_trailed(self) -> None:
        for lie, to in _THROWS:
            # After a throw, so that it has a last command to go back to.
            self._start_throw(to, lie)
            self._contacts(lie)
            self.rig.pause(APART_S)
            self._rest(lie)
            self._contacts(to)
            self._runs_only(None, "with no command")
            self._detects_only(to, f"with the blades forced over to {to}")
            self.rig.watch(self.recovery_s)

    def _jams(self) -> None:
        rig, throw_s = self.rig, self.rig.layout.settings.interlocking.point_throw_s
        # Once half way, and once with the blades stuck where they lay.
        for (lie, to), is_stuck in zip(_THROWS, (False, True), strict=True):
            self._start_throw(lie, to)
            self._contacts(*([lie] if is_stuck else []))
            self._detects_only(None, "with the blades jammed")
            self._runs_only(None, "with the blades jammed", _RUNS_FOR * throw_s + REACT_S)
            rig.watch(self.recovery_s if not is_stuck else _RESTS_FOR * throw_s - 2 * REACT_S)
        self._runs_only(to, "after its rest")
        rig.expect(MOTOR, _POINTS, self.is_permissive, "its rest should have ended")
