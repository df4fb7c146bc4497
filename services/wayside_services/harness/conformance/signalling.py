"""The contracts of the interlocking, the point controller and the signal controller."""

from wayside.site.layout import Layout
from wayside.site.track import Lie
from wayside.site.wiring import INTERLOCKING, DeviceName
from wayside.wire.terminals.axles import SECTION, SectionState
from wayside.wire.terminals.operator import REQUESTS, Action, Request, Requests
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
    PointsCommand,
    SignalAspect,
)
from wayside_services.harness.conformance.contract import Clause, Contract
from wayside_services.harness.conformance.rig import ANSWER_S

_POINTS, _SIGNAL = "P1", "A"
_VACANT = SectionState(state="vacant", reason="")
_OCCUPIED = SectionState(state="occupied", reason="")
_PROCEED = SignalAspect(aspect="proceed", speed_mps=20.0)


def _at_stop(signal: SignalAspect) -> bool:
    return signal.aspect == "stop" and signal.speed_mps == 0


class InterlockingContract(Contract):
    """On the junction, with route A-Main set: over P1 normal, through Z3 and Z4."""

    site, device = "junction", INTERLOCKING
    guard, watched = (SECTION, "Z4"), (SIGNAL_COMMAND, _SIGNAL)

    @classmethod
    def layout(cls) -> Layout:
        """At a walking pace, so that the timers are short, and with no vehicle needed."""
        site = super().layout().site
        timers = site.settings.interlocking.model_copy(update={"steady_clear_s": 0.5})
        settings = site.settings.model_copy(update={"line_speed_mps": 2.0, "interlocking": timers})
        signals = tuple(one.model_copy(update={"needs_vehicle": False}) for one in site.signals)
        return Layout(site.model_copy(update={"settings": settings, "signals": signals}))

    def good_value(self) -> SectionState:
        return _VACANT

    def is_permissive(self, value: SignalAspect) -> bool:
        return not _at_stop(value)

    def feed(self) -> None:
        for section in self.rig.wiring.layout.sections.by_id:
            self.rig.drive(SECTION, section, _VACANT)
        self._detect("normal")

    def coax(self) -> None:
        self._ask("set_route", "A-Main")

    def work(self) -> list[Clause]:
        return [
            ("refuses a conflicting route", self._refuses_conflict),
            ("does not move locked points", lambda: self._points_stay("in a route that is set")),
            ("goes to stop when a section of the route is occupied", self._drops_when_occupied),
            ("goes to stop when the points lose detection", self._drops_when_undetected),
            ("does not move points under a vehicle", self._spares_a_vehicle),
            ("holds the points after a cancel in front of a train", self._holds_the_approach),
            ("calls the points, and clears only once they are detected", self._sets_the_branch),
        ]

    def _ask(self, action: Action, target: str) -> None:
        request = Request(action=action, target=target)
        self.rig.drive(REQUESTS, "console", Requests(requests=(request,)))

    def _detect(self, lie: Lie | None) -> None:
        self.rig.drive(DETECTION, _POINTS, Detection(lie=lie, reason=""))

    def _goes_to_stop(self, after: str) -> None:
        self.rig.expect(SIGNAL_COMMAND, _SIGNAL, _at_stop, after)

    def _cancel(self, route: str) -> None:
        self._ask("cancel_route", route)
        self._goes_to_stop(f"route {route} was cancelled")

    def _refuses_conflict(self) -> None:
        self._ask("set_route", "Main-West")
        self.rig.hold(SIGNAL_COMMAND, "Main", _at_stop, "with the opposing route A-Main set")

    def _points_stay(self, where: str) -> None:
        self._ask("throw_reverse", _POINTS)
        self._ask("set_route", "A-Branch")
        during = f"with the points {where}"
        self.rig.hold(POINTS_COMMAND, _POINTS, lambda call: call.move_to != "reverse", during)

    def _drops_when_occupied(self) -> None:
        self.rig.drive(SECTION, "Z4", _OCCUPIED)
        self._goes_to_stop("Z4 turned occupied")

    def _drops_when_undetected(self) -> None:
        self._detect(None)
        self._goes_to_stop("P1 lost detection")

    def _spares_a_vehicle(self) -> None:
        self._cancel("A-Main")
        self.rig.drive(SECTION, "Z3", _OCCUPIED)
        self.rig.wait(0.2)
        self._points_stay("under a vehicle")

    def _holds_the_approach(self) -> None:
        self.rig.drive(SECTION, "Z2", _OCCUPIED)
        self.rig.wait(0.2)
        self._cancel("A-Main")
        self._points_stay("just ahead of a train whose route was cancelled")

    def _sets_the_branch(self) -> None:
        rig = self.rig
        self._cancel("A-Main")
        for _ in range(round(3 * ANSWER_S)):
            self._ask("set_route", "A-Branch")
            if rig.comes_true(lambda: rig.read(POINTS_COMMAND, _POINTS).move_to == "reverse", 1):
                break
        rig.expect(POINTS_COMMAND, _POINTS, lambda call: call.move_to == "reverse", "A-Branch")
        rig.hold(SIGNAL_COMMAND, _SIGNAL, _at_stop, "with the points still lying normal")
        self._detect("reverse")
        rig.expect(SIGNAL_COMMAND, _SIGNAL, self.is_permissive, "P1 was detected reverse")
        self._cancel("A-Branch")


class SignalControllerContract(Contract):
    site, device = "junction", DeviceName("signal-controller", _SIGNAL)
    guard, watched = (SIGNAL_COMMAND, _SIGNAL), (LAMP, _SIGNAL)

    def good_value(self) -> SignalAspect:
        return _PROCEED

    def is_permissive(self, value: SignalAspect) -> bool:
        return not _at_stop(value)

    def work(self) -> list[Clause]:
        return [("shows each aspect and speed that it is given", self._follows)]

    def _follows(self) -> None:
        for aspect in (SignalAspect(aspect="caution", speed_mps=8.0), SignalAspect(), _PROCEED):
            self.rig.drive(SIGNAL_COMMAND, _SIGNAL, aspect)
            self.rig.expect(LAMP, _SIGNAL, aspect.__eq__, f"it was given {aspect}")


class PointControllerContract(Contract):
    site, device = "junction", DeviceName("point-controller", _POINTS)
    guard, watched = (BLADES, _POINTS), (DETECTION, _POINTS)

    def good_value(self) -> Blades:
        return Blades(normal=True)

    def is_permissive(self, value: Detection) -> bool:
        return value.lie is not None

    def feed(self) -> None:
        super().feed()
        self.rig.drive(POINTS_COMMAND, _POINTS, PointsCommand())

    def work(self) -> list[Clause]:
        return [
            ("drives the motor until the blades are home", self._throws),
            ("stops the motor when its command falls silent", self._lets_go),
            ("detects nothing with both contacts made", self._distrusts_both),
        ]

    def _call_reverse(self) -> None:
        self.rig.drive(POINTS_COMMAND, _POINTS, PointsCommand(move_to="reverse"))
        self.rig.expect(MOTOR, _POINTS, Motor(to_reverse=True).__eq__, "reverse was called")

    def _throws(self) -> None:
        self._call_reverse()
        self.rig.drive(BLADES, _POINTS, Blades(reverse=True))
        self.rig.expect(
            DETECTION, _POINTS, lambda seen: seen.lie == "reverse", "the blades arrived"
        )
        self.rig.expect(MOTOR, _POINTS, Motor().__eq__, "the blades arrived")

    def _lets_go(self) -> None:
        self._call_reverse()
        self.rig.silenced.add(self.rig.wiring.wire((POINTS_COMMAND, _POINTS)))
        self.rig.expect(MOTOR, _POINTS, Motor().__eq__, "its command fell silent")

    def _distrusts_both(self) -> None:
        self.rig.drive(BLADES, _POINTS, Blades(normal=True, reverse=True))
        self.rig.expect(DETECTION, _POINTS, lambda seen: seen.lie is None, "both contacts made")
