"""The pins of a Raspberry Pi, or of anything else that gpiozero works."""

import time
import warnings
from collections import deque
from collections.abc import Callable, Mapping
from typing import Any, Literal

from wayside.drivers.driver import Driver, DriverSetup, Readings
from wayside.drivers.lines import Line, LineMap, WatchdogPulse
from wayside.files.record import Record
from wayside.logs import log
from wayside.wire.terminal import Message
from wayside.wire.wiring import Wire

# More edges than this between two exchanges is noise, or a pin that floats.
_MOST_EDGES = 1000


class GpioLine(Line):
    """`at` is a pin as gpiozero names it. An input is on when it is drawn against its pull."""

    pull: Literal["up", "down"] = "up"


class GpioSettings(Record):
    watchdog: GpioLine | None = None


class GpioDriver(Driver):
    """Takes each edge as it comes, so that a wheel that passes between two polls is not lost."""

    poll_s = 0.01

    def __init__(self, setup: DriverSetup) -> None:
        super().__init__(setup)
        self._lines = lines = LineMap(setup, GpioLine, setup.read_settings(GpioSettings).watchdog)
        taken = {lines.watchdog.at} if lines.watchdog else set()
        for one in (*lines.inputs, *lines.outputs):
            if not one.is_bit:
                raise one.error("this line is a number, and a pin is only on or off")
            if one.line.at in taken:
                raise one.error(f"pin {one.line.at} is used twice")
            taken.add(one.line.at)
        self._devices: list[Any] = []
        self._inputs: list[Any] = []
        self._outputs: list[Any] = []
        self._watchdog: Any = None
        self._pulse = WatchdogPulse()
        self._levels: list[float] = []
        self._edges: deque[tuple[int, bool, float]] = deque(maxlen=_MOST_EDGES)

    def check_machine(self) -> None:
        self.needs("gpiozero", "gpio")

    def open(self) -> None:
        from gpiozero import DigitalInputDevice, OutputDevice

        _find_pin_library()

        def opened(make: Callable[..., Any], line: GpioLine, **options: object) -> Any:
            with warnings.catch_warnings():
                # Such as of a pin with a pull of its own, which would come at every retry.
                warnings.simplefilter("ignore")
                self._devices.append(make(line.at, **options))
            return self._devices[-1]

        lines = self._lines
        lines.reset()
        self._edges.clear()
        self._inputs = [
            opened(DigitalInputDevice, one.line, pull_up=one.line.pull == "up")
            for one in lines.inputs
        ]
        for index, pin in enumerate(self._inputs):
            pin.when_activated, pin.when_deactivated = (
                self._noter(index, on) for on in (True, False)
            )
        self._levels = [pin.value for pin in self._inputs]
        safe = lines.levels({one.wire: one.wire.terminal.restrictive for one in self.setup.outputs})
        self._outputs = [
            opened(OutputDevice, one.line, initial_value=level)
            for one, level in zip(lines.outputs, safe, strict=True)
        ]
        self._watchdog = lines.watchdog and opened(OutputDevice, lines.watchdog)

    def exchange(self, outputs: Mapping[Wire, Message]) -> Readings:
        self._write(outputs)
        if len(self._edges) == _MOST_EDGES:
            raise OSError("an input changes too fast to be followed")
        readings = []
        while self._edges:
            index, self._levels[index], time_s = self._edges.popleft()
            readings += self._lines.messages(self._levels, time_s)
        levels = [pin.value for pin in self._inputs]
        # With an edge on its way, these levels could run ahead of the order that things came in.
        if not readings and not self._edges:
            self._levels = levels
            readings += self._lines.messages(levels, time.monotonic())
        return readings

    def close(self) -> None:
        while self._devices:
            self._devices.pop().close()

    def _noter(self, index: int, on: bool) -> Callable[[], None]:
        return lambda: self._edges.append((index, on, time.monotonic()))

    def _write(self, outputs: Mapping[Wire, Message]) -> None:
        wanted = zip(self._lines.outputs, self._outputs, self._lines.levels(outputs), strict=True)
        # Off before on, so that a motor is never driven both ways.
        for _, pin, level in sorted(wanted, key=lambda each: each[2] != each[0].line.invert):
            pin.value = level
        if self._watchdog is not None:
            self._watchdog.value = self._pulse.level(time.monotonic())


def _find_pin_library() -> None:
    """gpiozero tries each in turn, and gives only in warnings why one would not do."""
    from gpiozero import BadPinFactory, Device, NativePinFactoryFallback, PinFactoryFallback

    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        try:
            Device.ensure_pin_factory()
            failure = None
        except BadPinFactory as error:
            failure = error
    causes = "; ".join(str(one.message) for one in warned if one.category is PinFactoryFallback)
    if failure is not None:
        raise OSError(f"{failure} {causes}".strip())
    if any(one.category is NativePinFactoryFallback for one in warned):
        log.warning("gpiozero is on its experimental pin library; install lgpio", cause=causes)
