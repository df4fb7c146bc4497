"""The lines of each wire that can be an input, and the message that their levels make."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar

from wayside.runtime.guard import new_boot
from wayside.wire.terminal import Message
from wayside.wire.terminals.axles import WHEEL_DEG, AxleCount, Coils, SectionState
from wayside.wire.terminals.signalling import Blades
from wayside.wire.terminals.stopping import AxlePulses, SpeedCommand
from wayside.wire.terminals.yard import Impedance, ImpedancePoint

Levels = dict[str, float]

BIT, NUMBER = True, False
# Counters are read as their low 16 bits, which every width of register has.
_COUNTER_WRAPS_AT = 1 << 16
_EDGE_CLOCK_HZ = 1e6


class Decoder(ABC):
    """Made anew at each connection, so a reader is told that counts do not follow on."""

    LINES: ClassVar[dict[str, bool]]

    def __init__(self) -> None:
        self.boot = new_boot()

    @classmethod
    def lines(cls, given: Iterable[str]) -> dict[str, bool]:
        """Each line that is needed, and whether it is a bit."""
        return cls.LINES

    @abstractmethod
    def read(self, levels: Levels, now_s: float) -> Message: ...


class _Total:
    """A running total, from a hardware counter that wraps."""

    def __init__(self) -> None:
        self.total = 0
        self._last: int | None = None

    def read(self, level: float) -> int:
        rise = 0 if self._last is None else (int(level) - self._last) % _COUNTER_WRAPS_AT
        if rise >= _COUNTER_WRAPS_AT // 2:
            raise ValueError("a counter went backwards")
        self._last, self.total = int(level), self.total + rise
        return self.total


class _Blades(Decoder):
    LINES: ClassVar = {"normal": BIT, "reverse": BIT}

    def read(self, levels: Levels, now_s: float) -> Message:
        return Blades(normal=bool(levels["normal"]), reverse=bool(levels["reverse"]))


def section_state(clear: bool) -> SectionState:
    if clear:
        return SectionState(state="vacant", reason="")
    return SectionState(state="occupied", reason="its detector says so")


class _Section(Decoder):
    LINES: ClassVar = {"clear": BIT}

    def read(self, levels: Levels, now_s: float) -> Message:
        return section_state(bool(levels["clear"]))


class _WheelSensor(Decoder):
    LINES: ClassVar = {"a": BIT, "b": BIT}

    def __init__(self) -> None:
        super().__init__()
        self._last = Coils()

    def read(self, levels: Levels, now_s: float) -> Message:
        last, a_deg, b_deg = self._last, WHEEL_DEG * levels["a"], WHEEL_DEG * levels["b"]
        if not last.connected or (a_deg, b_deg) != (last.rest_a_deg, last.rest_b_deg):
            self._last = Coils(
                connected=True,
                boot=self.boot,
                block=last.block + 1,
                first_sample=max(round(now_s * _EDGE_CLOCK_HZ), last.first_sample + 1),
                rate_hz=_EDGE_CLOCK_HZ,
                rest_a_deg=a_deg,
                rest_b_deg=b_deg,
            )
        return self._last


class _Count(Decoder):
    LINES: ClassVar = {"healthy": BIT, "free": BIT, "forward": NUMBER, "backward": NUMBER}

    def __init__(self) -> None:
        super().__init__()
        self._forward, self._backward = _Total(), _Total()
        self._upsets, self._healthy = 0, True

    def read(self, levels: Levels, now_s: float) -> Message:
        healthy = bool(levels["healthy"])
        self._upsets += self._healthy and not healthy
        self._healthy = healthy
        return AxleCount(
            healthy=healthy,
            covered=not levels["free"],
            boot=self.boot,
            forward=self._forward.read(levels["forward"]),
            backward=self._backward.read(levels["backward"]),
            upsets=self._upsets,
            fault="" if healthy else "its hardware says so",
        )


class _Impedance(Decoder):
    @classmethod
    def lines(cls, given: Iterable[str]) -> dict[str, bool]:
        found = (re.fullmatch(r"(?:resistance|reactance)_([1-9]\d*)_hz", name) for name in given)
        frequencies = [match[1] for match in found if match] or ["270"]
        return {
            f"{part}_{hz}_hz": NUMBER for hz in frequencies for part in ("resistance", "reactance")
        }

    def read(self, levels: Levels, now_s: float) -> Message:
        points = (
            ImpedancePoint(
                frequency_hz=hz,
                resistance_ohm=levels[f"resistance_{hz}_hz"],
                reactance_ohm=levels[f"reactance_{hz}_hz"],
            )
            for hz in sorted({int(name.split("_")[1]) for name in levels})
        )
        return Impedance(points=tuple(points))


class _SpeedCommand(Decoder):
    LINES: ClassVar = {"speed_mps": NUMBER}

    def read(self, levels: Levels, now_s: float) -> Message:
        return SpeedCommand(speed_mps=levels["speed_mps"])


class _AxlePulses(Decoder):
    LINES: ClassVar = {"pulses": NUMBER}

    def __init__(self) -> None:
        super().__init__()
        self._total = _Total()
        self._last = AxlePulses()

    def read(self, levels: Levels, now_s: float) -> Message:
        pulses = self._total.read(levels["pulses"])
        if not self._last.connected or pulses != self._last.pulses:
            self._last = AxlePulses(
                connected=True, start=self.boot, pulses=pulses, pulse_s=now_s, sampled_s=now_s
            )
        return self._last


INPUTS: dict[str, type[Decoder]] = {
    "blades": _Blades,
    "section": _Section,
    "coils": _WheelSensor,
    "count": _Count,
    "impedance": _Impedance,
    "speed-command": _SpeedCommand,
    "axle-pulses": _AxlePulses,
}
