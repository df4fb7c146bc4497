"""The wires out of the device under test, read as the protocol tells any reader to."""

from collections import defaultdict
from typing import Any

from wayside.runtime.guard import Guard, message_in
from wayside.site.settings import WireSettings
from wayside.wire.frame import RejectedError
from wayside.wire.terminal import Message
from wayside.wire.timing import timeout_s
from wayside.wire.wiring import Wire

# A heartbeat may be this much late before it counts as time that the program lost.
_JITTER_S = 0.03


class HeardOutputs:
    """It also measures hold-ups. One in the program, the broker or the rig delays heartbeats."""

    def __init__(self, wires: list[Wire], key: bytes, settings: WireSettings) -> None:
        self.on_topic = {wire.topic: wire for wire in wires}
        self.vital = [wire for wire in wires if wire.terminal.must_be_heard]
        # Why each frame was refused.
        self.refused: list[str] = []
        # In all, how far the first vital wire's heartbeats have fallen behind.
        self.lost_s = 0.0
        self._longest_gap_s = 0.0
        self._key, self._settings = key, settings
        self.forget()

    def forget(self) -> None:
        """The program is silent on purpose, so what it said is void and the gap is no hold-up."""
        # Each value that a wire has taken, oldest first.
        self.history: dict[Wire, list[Message]] = defaultdict(list)
        self.boots: set[int] = set()
        self._heard_s: dict[Wire, float] = {}
        self._payloads: dict[Wire, dict[str, Any]] = {}
        self._guard = Guard(self._key)

    def take(self, wire: Wire, data: bytes, retained: bool, now_s: float, site_ms: int) -> bool:
        """Whether the frame brought a new value."""
        guard, silence_s = self._guard, timeout_s(wire.terminal, self._settings)
        try:
            frame = guard.open(wire.topic, data, retained, str(wire.source))
            guard.check_age((site_ms - frame.stamp_ms) / 1000, silence_s)
            guard.check_order(wire.topic, frame, silence_s)
            is_new = wire.terminal.timing == "event" or frame.payload != self._payloads.get(wire)
            if is_new:
                value = message_in(frame, wire.terminal.model)
                self.history[wire].append(value)
        except RejectedError as error:
            self.refused.append(error.args[0])
            return False
        if wire.terminal.timing == "vital":
            gap_s = now_s - self._heard_s.get(wire, now_s)
            self._longest_gap_s = max(self._longest_gap_s, gap_s)
            if wire is self.vital[0]:
                self.lost_s += max(gap_s - self._settings.heartbeat_s - _JITTER_S, 0.0)
        self.boots.add(frame.boot)
        self._heard_s[wire], self._payloads[wire] = now_s, frame.payload
        return is_new

    def is_heard(self, wire: Wire) -> bool:
        return wire in self._heard_s

    def read(self, wire: Wire, now_s: float) -> Message:
        heard_s = self._heard_s.get(wire)
        if heard_s is None or now_s - heard_s >= timeout_s(wire.terminal, self._settings):
            dead: Message = wire.terminal.restrictive
            return dead
        return self.history[wire][-1]

    def is_overdue(self, now_s: float) -> bool:
        """Whether a heartbeat is late just now."""
        gap_s = now_s - self._heard_s.get(self.vital[0], now_s)
        return gap_s > self._settings.heartbeat_s + _JITTER_S

    def longest_gap_s(self, now_s: float) -> float:
        """On any vital wire since `clear_gaps`, with those that have not ended."""
        open_s = [now_s - self._heard_s.get(wire, now_s) for wire in self.vital]
        return max(self._longest_gap_s, *open_s)

    def clear_gaps(self) -> None:
        self._longest_gap_s = 0.0
