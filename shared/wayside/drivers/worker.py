"""Works one driver in a thread, so that no fault of the hardware can hold up its host."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from itertools import count

from wayside.drivers.driver import Binding, Driver
from wayside.logs import log
from wayside.wire.terminal import Message
from wayside.wire.wiring import Wire

REOPEN_S = 0.5
# A source of samples numbers its blocks, so its reader notices any that are dropped past this.
MOST_UNREAD = 1000


def steady_wires(bindings: Iterable[Binding]) -> list[Wire]:
    """Those that hold a value, as an event's wire does not."""
    return [one.wire for one in bindings if one.wire.terminal.timing != "event"]


class Worker:
    """A driver's thread. Inputs and outputs turn restrictive unless renewed within the time-out."""

    def __init__(self, driver: Driver, on_input: Callable[[], None] = lambda: None) -> None:
        self.driver = driver
        self.on_input = on_input
        self._timeout_s = driver.setup.layout.settings.wires.timeout_s
        self._safe = {
            wire: wire.terminal.restrictive for wire in steady_wires(driver.setup.outputs)
        }
        self._outputs: tuple[Mapping[Wire, Message], float] = self._safe, -math.inf
        self._lock = threading.Lock()
        self._latest = {
            wire: wire.terminal.restrictive for wire in steady_wires(driver.setup.inputs)
        }
        # Each value has its place in the order of all readings. Zero goes before any.
        self._unread: dict[Wire, deque[tuple[int, Message]]] = {
            one.wire: deque(maxlen=MOST_UNREAD) for one in driver.setup.inputs
        }
        self._order = count(1)
        self._events: deque[tuple[Wire, Message, float]] = deque(maxlen=MOST_UNREAD)
        self.repeat()
        self._good_until_s: dict[Wire, float] = {}
        self._wake, self._stop = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name=driver.setup.id, daemon=True)
        self._error: str | None = None
        # Whether the outputs are left as they stand for a successor, or were left so for this one.
        self._is_handing_over = self._has_taken_over = False

    def start(self) -> None:
        """Start the thread, unless it is running already."""
        if self._thread.ident is None:
            self._thread.start()

    def stop(self) -> None:
        """Leave the outputs safe, and close the driver."""
        self._stop.set()
        self._wake.set()
        if self._thread.is_alive():
            self._thread.join(3 * self._timeout_s)

    def let_go(self) -> None:
        """Close the driver with its outputs as they stand, for a successor to open."""
        self._is_handing_over = True
        self._stop.set()
        self._wake.set()
        if self._thread.is_alive():
            self._thread.join(self._timeout_s / 4)

    def take_back(self) -> None:
        """After `let_go`, if no successor has come: leave the outputs safe after all."""
        if self._is_handing_over and not self._thread.is_alive():
            with suppress(Exception):
                self.driver.open()
                list(self.driver.exchange(self._safe))
            with suppress(Exception):
                self.driver.close()

    def readings(self) -> dict[Wire, tuple[Message, float]]:
        """Each input that holds, and until when on the monotonic clock."""
        with self._lock:
            return {wire: (self._latest[wire], at_s) for wire, at_s in self._good_until_s.items()}

    def take_over(self, readings: Mapping[Wire, tuple[Message, float]]) -> None:
        """Before `start`: a predecessor's readings hold for just as long as they would have."""
        self._has_taken_over = True
        for wire, (value, until_s) in readings.items():
            self._latest[wire], self._good_until_s[wire] = value, until_s
        self.repeat()

    def renew_outputs(self, outputs: Mapping[Wire, Message]) -> None:
        """Give the outputs. They turn restrictive unless they are given again in time."""
        changed = outputs != self._outputs[0]
        self._outputs = outputs, time.monotonic() + self._timeout_s
        if changed:
            self._wake.set()

    def tell(self, wire: Wire, value: Message) -> None:
        """Give an event. It is dropped if the driver cannot take it within the time-out."""
        self._events.append((wire, value, time.monotonic() + self._timeout_s))
        self._wake.set()

    @property
    def has_unread(self) -> bool:
        return any(self._unread.values())

    def take(self) -> tuple[dict[Wire, Message], float]:
        """The next unread values, and how long it is until one could go stale.

        None overtakes another wire's, or a train could seem to be in neither of two sections.
        """
        now_s = time.monotonic()
        with self._lock:
            for wire in [wire for wire, until_s in self._good_until_s.items() if until_s <= now_s]:
                self._make_restrictive(wire)
            queues = {wire: unread for wire, unread in self._unread.items() if unread}
            # A step takes one value of a wire, so it ends before the first wire's second.
            repeat = min((one[1][0] for one in queues.values() if len(one) > 1), default=math.inf)
            places = {wire: unread[0][0] for wire, unread in queues.items()}
            due = [wire for wire in sorted(places, key=places.__getitem__) if places[wire] < repeat]
            readings = {wire: queues[wire].popleft()[1] for wire in due}
            return readings, min(self._good_until_s.values(), default=math.inf) - now_s

    def repeat(self) -> None:
        """Drop what is unread and offer each input's present value, for a reader that is new."""
        with self._lock:
            for wire, unread in self._unread.items():
                unread.clear()
                if wire in self._latest:
                    unread.append((0, self._latest[wire]))

    def _run(self) -> None:
        while not self._stop.is_set():
            try:
                self.driver.open()
                # Hardware that fails at every exchange must not flash a permissive output.
                self._exchange(use_outputs=self._has_taken_over)
                while not self._stop.is_set():
                    self._wake.clear()
                    self._exchange()
                    self._pause()
            except Exception as error:
                self._has_taken_over = self._is_handing_over = False
                self._fail(str(error) or type(error).__name__)
            # Each step on its own: hardware that cannot be written may still need closing.
            with suppress(Exception):
                if not self._is_handing_over:
                    list(self.driver.exchange(self._safe))
            with suppress(Exception):
                self.driver.close()
            self._stop.wait(REOPEN_S)

    def _pause(self) -> None:
        began_s = time.monotonic()
        self._wake.wait(self.driver.poll_s)
        # What has waited in a buffer for this long would pass for fresh.
        if (took_s := time.monotonic() - began_s) >= self.driver.poll_s + self._timeout_s:
            raise TimeoutError(f"this process was held up for {took_s:.1f} s")

    def _exchange(self, use_outputs: bool = True) -> None:
        began_s = time.monotonic()
        outputs, valid_until_s = self._outputs
        use_outputs &= began_s < valid_until_s
        while self._events:
            wire, value, until_s = self._events.popleft()
            if began_s < until_s:
                self.driver.hear(wire, value)
        readings = list(self.driver.exchange(outputs if use_outputs else self._safe))
        if (took_s := time.monotonic() - began_s) >= self._timeout_s:
            raise TimeoutError(f"the hardware took {took_s:.1f} s to answer")
        with self._lock:
            for wire, value in readings:
                if wire not in self._unread or not isinstance(value, wire.terminal.model):
                    raise TypeError(f"the driver put a {type(value).__name__} on {wire.name}")
                if wire in self._latest:
                    self._put(wire, value)
                    self._good_until_s[wire] = began_s + self._timeout_s
                else:
                    self._unread[wire].append((next(self._order), value))
        if self._error != "":
            (log.warning if self._error else log.info)("hardware is up", driver=self._thread.name)
            self._error = ""
        if self.has_unread:
            self.on_input()

    def _fail(self, cause: str) -> None:
        with self._lock:
            for wire in self._latest:
                self._make_restrictive(wire)
        self.on_input()
        if cause != self._error:
            self._error = cause
            log.warning("no hardware; retrying", driver=self._thread.name, cause=cause)

    def _make_restrictive(self, wire: Wire) -> None:
        self._good_until_s.pop(wire, None)
        self._unread[wire] = deque([(0, wire.terminal.restrictive)], MOST_UNREAD)
        self._latest[wire] = wire.terminal.restrictive

    def _put(self, wire: Wire, value: Message) -> None:
        if value != self._latest[wire]:
            self._latest[wire] = value
            self._unread[wire].append((next(self._order), value))
