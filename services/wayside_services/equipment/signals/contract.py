"""The contract of the signal controller."""

import math
from functools import partial
from itertools import permutations
from typing import Any

from wayside.wire.terminal import Terminal
from wayside.wire.terminals.signalling import LAMP, SIGNAL_COMMAND, SignalAspect
from wayside.wire.wiring import DeviceName
from wayside_services.conformance.contract import Arrangement, Clause, Contract, Dependency
from wayside_services.conformance.rig import APART_S, REACT_S

_SIGNAL = "A"
_STOP = SignalAspect()
_PROCEED = SignalAspect(aspect="proceed", speed_mps=20.0)
_CAUTION = SignalAspect(aspect="caution", speed_mps=8.6)
_ON_SIGHT = SignalAspect(aspect="on_sight", speed_mps=5.0)
_OTHER_SPEEDS = (
    SignalAspect(aspect="proceed", speed_mps=2.7),
    SignalAspect(aspect="caution", speed_mps=20.0),
    SignalAspect(aspect="on_sight", speed_mps=1.0),
)
# Only some signals have these, so a controller need not know them.
_OPTIONAL = (
    SignalAspect(aspect="preliminary_caution", speed_mps=8.6),
    SignalAspect(aspect="shunt", speed_mps=5.0),
    SignalAspect(aspect="call_on", speed_mps=5.0),
)
_STEADY_S = 3.0


def _is_none_of(aspects: tuple[SignalAspect, ...], lamp: SignalAspect) -> bool:
    return lamp not in aspects


class SignalControllerContract(Contract):
    device = DeviceName("signal-controller", _SIGNAL)
    site = "junction"

    def is_permissive(self, value: SignalAspect) -> bool:
        return value != _STOP

    def feed(self) -> None:
        self.rig.drive(SIGNAL_COMMAND, _SIGNAL, _PROCEED)

    def arrangements(self) -> list[Arrangement]:
        lamp = [Dependency((SIGNAL_COMMAND, _SIGNAL), (LAMP, _SIGNAL))]
        return [
            Arrangement(partial(self._show, aspect), lamp)
            for aspect in (_PROCEED, _CAUTION, _ON_SIGHT)
        ]

    def invalid_values(self, terminal: Terminal[Any]) -> list[dict[str, Any]]:
        return [{"aspect": "green"}, *({"speed_mps": bad} for bad in (math.nan, math.inf, -1.0))]

    def work(self) -> list[Clause]:
        return [
            ("shows each aspect and speed that it is given", self._follows),
            ("shows the ceiling that it is given, or none", self._follows_the_ceiling),
            ("shows an optional aspect as it is given, or stop", self._follows_or_stops),
            ("commands no speed at stop, or when it is given none", self._stop_is_zero),
            ("keeps an aspect for as long as it is given", self._is_steady),
        ]

    def _show(self, aspect: SignalAspect) -> None:
        rig = self.rig
        rig.drive(SIGNAL_COMMAND, _SIGNAL, aspect)
        rig.resume()
        rig.expect(LAMP, _SIGNAL, aspect.__eq__, f"it was given {aspect}")

    def _change(self, old: SignalAspect, new: SignalAspect) -> None:
        """It may go by way of stop, and by no other."""
        rig, when = self.rig, f"given {old} and then {new}"
        rig.ban(LAMP, _SIGNAL, lambda lamp: lamp not in (old, new, _STOP), when, name="between")
        rig.drive(SIGNAL_COMMAND, _SIGNAL, new)
        rig.ban(LAMP, _SIGNAL, lambda lamp: lamp not in (new, _STOP), when)
        self._show(new)
        rig.watch(APART_S)
        rig.lift_all()

    def _follows(self) -> None:
        shown = _PROCEED
        for pair in permutations((_STOP, _PROCEED, _CAUTION, _ON_SIGHT, *_OTHER_SPEEDS), 2):
            for aspect in pair:
                self._change(shown, aspect)
                shown = aspect

    def _follows_the_ceiling(self) -> None:
        rig = self.rig
        for ceiling_mps in (40.0, 30.5, 0.0, 40.0):
            given = _PROCEED.model_copy(update={"ceiling_mps": ceiling_mps})
            rig.drive(SIGNAL_COMMAND, _SIGNAL, given)
            allowed = (given, _PROCEED)
            rig.ban(LAMP, _SIGNAL, partial(_is_none_of, (*allowed, _STOP)), f"given {given}")
            rig.expect(LAMP, _SIGNAL, allowed.__contains__, f"it was given {given}")
            rig.watch(self.recovery_s)
            rig.lift_all()

    def _follows_or_stops(self) -> None:
        """One that does not know the aspect drops the frame, and so times out."""
        rig = self.rig
        for given in _OPTIONAL:
            self._show(_PROCEED)
            rig.drive(SIGNAL_COMMAND, _SIGNAL, given)
            is_wrong = partial(_is_none_of, (given, _STOP))
            rig.ban(LAMP, _SIGNAL, is_wrong, f"given {given}", rig.timeout_s + REACT_S)
            rig.watch(self.recovery_s)
            rig.lift_all()

    def _stop_is_zero(self) -> None:
        rig = self.rig
        rig.drive(SIGNAL_COMMAND, _SIGNAL, SignalAspect(aspect="stop", speed_mps=20.0))
        rig.ban(LAMP, _SIGNAL, self.is_permissive, "given stop with a speed")
        rig.watch(self.recovery_s)
        for aspect in (_PROCEED, _CAUTION, _ON_SIGHT):
            rig.lift_all()
            self._show(aspect)
            rig.drive(SIGNAL_COMMAND, _SIGNAL, SignalAspect(aspect=aspect.aspect))
            rig.ban(LAMP, _SIGNAL, lambda lamp: lamp.speed_mps, f"given {aspect.aspect} at 0 m/s")
            rig.watch(self.recovery_s)

    def _is_steady(self) -> None:
        for aspect in (_CAUTION, _ON_SIGHT, _STOP):
            self._show(aspect)
            self.rig.ban(LAMP, _SIGNAL, aspect.__ne__, f"given {aspect} all the while")
            self.rig.watch(_STEADY_S)
            self.rig.lift_all()
