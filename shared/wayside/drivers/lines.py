"""Wires as named lines, each a bit or a number, for hardware that knows nothing of messages."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pydantic import model_validator

from wayside.drivers.driver import Binding, DriverSetup
from wayside.drivers.line_inputs import INPUTS, Decoder, Levels
from wayside.drivers.line_outputs import OUTPUTS
from wayside.drivers.site_lines import clips_reader, lamp_writer, orders_writer
from wayside.equipment.installed import installed, load
from wayside.errors import unknown
from wayside.files.record import Record
from wayside.wire.terminal import Message
from wayside.wire.terminals.hand_working import CLIPS, HAND_ORDERS
from wayside.wire.terminals.signalling import LAMP
from wayside.wire.wiring import Wire

NO_WATCHDOG = "none"
WATCHDOG_FLIP_S = 0.1


class Line(Record):
    """Where one line is. As text it is `at`, with `not` before it for `invert`."""

    at: str
    invert: bool = False

    @model_validator(mode="wrap")
    @classmethod
    def _from_text(cls, given: Any, validate: Callable[[Any], "Line"]) -> "Line":
        if isinstance(given, str | int):
            text = str(given).strip()
            at = re.sub(r"^not\s+", "", text, flags=re.IGNORECASE)
            given = {"at": at, "invert": at != text}
        return validate(given)


Kind = TypeVar("Kind", bound=Line)


@dataclass(frozen=True)
class Bound(Generic[Kind]):
    """One line of one wire."""

    binding: Binding
    name: str
    line: Kind
    is_bit: bool

    def error(self, cause: str) -> Exception:
        return self.binding.error(cause, self.name)


class LineMap(Generic[Kind]):
    """A driver's lines. It turns their levels into inputs, and outputs into their levels."""

    def __init__(self, setup: DriverSetup, kind: type[Kind], watchdog: Kind | None) -> None:
        self.inputs: list[Bound[Kind]] = []
        self.outputs: list[Bound[Kind]] = []
        self._setup = setup
        layout, families = setup.layout, installed().families.values()
        self._readers = INPUTS | {CLIPS.name: clips_reader(layout)}
        writers = OUTPUTS | {HAND_ORDERS.name: orders_writer(layout)}
        for module in (load(family.lines) for family in families if family.lines):
            self._readers |= getattr(module, "INPUTS", {})
            writers |= getattr(module, "OUTPUTS", {})
        self._writers: dict[Wire, Callable[[Any], Levels]] = {}
        self._decoders: dict[Wire, Decoder] = {}
        for binding in setup.inputs:
            decoder = self._readers[_terminal_of(binding, self._readers, "input")]
            self.inputs += _bind(binding, kind, decoder.lines(binding.given), all_needed=True)
        for binding in setup.outputs:
            wire, name = binding.wire, _terminal_of(binding, [LAMP.name, *writers], "output")
            if name == LAMP.name:
                self._writers[wire] = lamp_writer(layout.all_signals[wire.port[1]], binding.given)
            else:
                self._writers[wire] = writers[name]
            levels = self._writers[wire](wire.terminal.restrictive)
            lines = {line: isinstance(level, bool) for line, level in levels.items()}
            self.outputs += _bind(binding, kind, lines, all_needed=False)
        if setup.outputs and watchdog is None:
            raise setup.error(
                "outputs need a `watchdog` setting, or a killed process leaves them as they are;"
                f" write `watchdog: {NO_WATCHDOG}` to do without",
                "settings",
            )
        self.watchdog = None if watchdog is None or watchdog.at == NO_WATCHDOG else watchdog

    def reset(self) -> None:
        """Call this on connecting: nothing follows on from what was read before."""
        self._decoders = {
            one.wire: self._readers[one.wire.terminal.name]() for one in self._setup.inputs
        }

    def messages(self, levels: list[float], now_s: float) -> list[tuple[Wire, Message]]:
        """`levels` holds one for each of `inputs`, as the hardware gave it."""
        by_wire: dict[Wire, Levels] = {wire: {} for wire in self._decoders}
        for one, level in zip(self.inputs, levels, strict=True):
            by_wire[one.binding.wire][one.name] = (
                bool(level) != one.line.invert if one.is_bit else level
            )
        return [(wire, self._decoders[wire].read(given, now_s)) for wire, given in by_wire.items()]

    def levels(self, outputs: Mapping[Wire, Message]) -> list[float]:
        """One for each of `outputs`, as the hardware is to take it."""
        by_wire = {wire: self._writers[wire](value) for wire, value in outputs.items()}
        levels = [by_wire[one.binding.wire][one.name] for one in self.outputs]
        return [
            level != one.line.invert if one.is_bit else level
            for one, level in zip(self.outputs, levels, strict=True)
        ]


class WatchdogPulse:
    """A watchdog's level. It flips only when it is asked for, so it stops when its driver does."""

    def __init__(self) -> None:
        self._level = False
        self._flip_at_s = 0.0

    def level(self, now_s: float) -> bool:
        if now_s >= self._flip_at_s:
            self._level, self._flip_at_s = not self._level, now_s + WATCHDOG_FLIP_S
        return self._level


def _terminal_of(binding: Binding, known: Collection[str], way: str) -> str:
    name = binding.wire.terminal.name
    if name not in known:
        raise binding.error(f"as an {way} this driver takes {', '.join(known)}, and not {name}")
    if not isinstance(binding.given, dict) or not binding.given:
        raise binding.error("expected the wire's lines, each with where it is")
    return name


def _bind(
    binding: Binding, kind: type[Kind], lines: Mapping[str, bool], all_needed: bool
) -> list[Bound[Kind]]:
    for name in binding.given:
        if name not in lines:
            raise binding.error(unknown("line", name, lines), name)
    missing = [name for name in lines if name not in binding.given]
    if missing and all_needed:
        raise binding.error(f"the line {missing[0]!r} is missing")
    bound = [Bound(binding, name, binding.read(kind, name), lines[name]) for name in binding.given]
    for one in bound:
        if one.line.invert and not one.is_bit:
            raise one.error("this line is a number, so it cannot be inverted")
    return bound
