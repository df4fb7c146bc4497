"""The wires into the device under test, with good frames and with those that it must drop."""

import random
from collections import Counter
from typing import Any, Literal

import msgpack

from wayside.runtime.guard import new_boot
from wayside.wire.frame import (
    CHECK_BYTES,
    FRAME_FORMAT,
    LARGEST_FRAME_BYTES,
    keyed_check,
    pack_payload,
    seal,
)
from wayside.wire.terminal import Message
from wayside.wire.wiring import Wire
from wayside_services.conformance.beacon import RigClock
from wayside_services.conformance.bench import Bench

# Each finishes the words "ignores frames".
Defect = Literal[
    "under another key",
    "that are corrupted",
    "meant for another wire",
    "of another format",
    "that are late",
    "from the future",
    "with an old sequence number",
    "from an earlier boot",
    "that are no frames at all",
]

_JUNK_BYTES = (0, 1, CHECK_BYTES, CHECK_BYTES + 1, 80, LARGEST_FRAME_BYTES + 1)


class DrivenInputs:
    """A wire is silent until it is first driven, and while it is in `silenced`.

    `stale_s` is how far from the site time a stamp must be for any right device to refuse it.
    """

    def __init__(self, bench: Bench, clock: RigClock, stale_s: float) -> None:
        self.values: dict[Wire, Message] = {}
        self.silenced: set[Wire] = set()
        self._bench, self._clock = bench, clock
        self._stale_ms = round(1000 * stale_s)
        self._boot = new_boot()
        self._payloads: dict[Wire, bytes] = {}
        self._sequences: Counter[Wire] = Counter()
        # The sequence number and stamp of the last frame that the device should have taken.
        self._last_good: dict[Wire, tuple[int, int]] = {}
        self._forged: Counter[tuple[Wire, Defect]] = Counter()

    def drive(self, wire: Wire, value: Message, age_s: float = 0.0) -> None:
        payload = pack_payload(value)
        if wire.terminal.timing != "event":
            self.values[wire], self._payloads[wire] = value, payload
        if wire not in self.silenced:
            self._send(wire, payload, age_s)

    def repeat(self) -> None:
        for wire in self._payloads:
            self._send_again(wire)

    def silence(self, wire: Wire) -> None:
        """It ends on a frame, so that its time-out runs from now."""
        self._send_again(wire)
        self.silenced.add(wire)

    def _send_again(self, wire: Wire) -> None:
        if wire in self._payloads and wire not in self.silenced:
            self._send(wire, self._payloads[wire])

    def resume(self) -> None:
        for wire in sorted(self.silenced, key=lambda wire: wire.name):
            self.silenced.remove(wire)
            self._send_again(wire)

    def send_keys(self, wire: Wire, keys: dict[str, Any]) -> None:
        """A good frame around any value, even on a wire that is silenced."""
        self._send(wire, pack_payload(keys))

    def send_aged(self, wire: Wire, age_s: float) -> None:
        """Its value in a frame that was delayed on the way, even on a wire that is silenced."""
        self._send(wire, self._payloads[wire], age_s)

    def forge(self, wire: Wire, value: Message, defect: Defect) -> None:
        """Send a frame that is right in all but one thing."""
        self._sequences[wire] += 1
        self._forged[wire, defect] += 1
        count, key, topic = self._forged[wire, defect], self._bench.key, wire.topic
        boot, sequence, stamp_ms = self._boot, self._sequences[wire], self._clock.stamp_ms()
        last_sequence, last_stamp_ms = self._last_good.get(wire, (1, stamp_ms))
        match defect:
            case "under another key":
                key = b"another key"
            case "meant for another wire":
                topic += "2"
            case "that are late":
                stamp_ms -= self._stale_ms
            case "from the future":
                stamp_ms += self._stale_ms
            case "with an old sequence number":
                sequence = last_sequence if count % 2 else max(last_sequence - count, 1)
            case "from an earlier boot":
                boot, stamp_ms = self._boot ^ 1 or 2, last_stamp_ms - 1
        frame = seal(key, topic, str(wire.source), boot, sequence, stamp_ms, pack_payload(value))
        match defect:
            case "that are corrupted":
                # Each end of the check in turn, since a device might compare only a part of it.
                spoilt = bytearray(frame)
                spoilt[-1 if count % 2 else -CHECK_BYTES] ^= 1
                frame = bytes(spoilt)
            case "of another format":
                body = msgpack.packb([FRAME_FORMAT + 1, *msgpack.unpackb(frame[:-CHECK_BYTES])[1:]])
                frame = body + keyed_check(key, topic, body)
            case "that are no frames at all":
                frame = random.Random(count).randbytes(_JUNK_BYTES[count % len(_JUNK_BYTES)])
        self._bench.publish(wire.topic, frame, wire.terminal.qos)

    def _send(self, wire: Wire, payload: bytes, age_s: float = 0.0) -> None:
        self._sequences[wire] += 1
        numbers = self._last_good[wire] = self._sequences[wire], self._clock.stamp_ms(age_s)
        frame = seal(self._bench.key, wire.topic, str(wire.source), self._boot, *numbers, payload)
        self._bench.publish(wire.topic, frame, wire.terminal.qos)
