"""The frames, wires and site clock of docs/wire-protocol.md, with no clock or network in it."""

import hmac
from collections.abc import Callable

import msgpack

LONGEST_FRAME = 262_144
FRAME_TYPES = [int, str, int, int, int, dict]


class Refused(Exception):
    """Another process is this device."""


class Bus:
    def __init__(self, sheet: dict, key: bytes, boot: int, is_valid: Callable) -> None:
        self.key, self.boot, self.is_valid = key, boot, is_valid
        self.source, self.control = sheet["source"], sheet["control"]
        self.heartbeat_ms = round(1000 * sheet["timing"]["heartbeat_s"])
        self.holdover_ms = round(1000 * sheet["timing"]["holdover_s"])
        self.inputs = {wire["topic"]: wire for wire in sheet["inputs"]}
        self.filters = {topic: wire["qos"] for topic, wire in self.inputs.items()}
        self.filters[self.control["beacon_topic"]] = 0
        # Each by topic. Only wires that are alive have a value and a time to die.
        self.heard, self.values, self.dies_ms, self.sent, self.sequences = {}, {}, {}, {}, {}
        self.offset_ms = self.clock_until_ms = self.beat_ms = 0

    def check(self, topic: str, body: bytes) -> bytes:
        return hmac.digest(self.key, topic.encode() + b"\0" + body, "sha256")[:16]

    def seal(self, topic: str, content: object) -> bytes:
        body = msgpack.packb(content)
        return body + self.check(topic, body)

    def unseal(self, topic: str, payload: bytes) -> object:
        """What was sealed for this topic, or None."""
        body, check = payload[:-16], payload[-16:]
        if len(payload) > LONGEST_FRAME or not hmac.compare_digest(check, self.check(topic, body)):
            return None
        try:
            return msgpack.unpackb(body)
        except ValueError:
            return None

    def receive(self, now_ms: int, topic: str, payload: bytes) -> list[tuple[dict, dict | None]]:
        """The change that a message makes, if any: its wire, and the value or None for dead."""
        frame, wire = self.unseal(topic, payload), self.inputs.get(topic)
        if type(frame) is not list or [type(item) for item in frame] != FRAME_TYPES:
            return []
        version, source, boot, sequence, stamp_ms, value = frame
        if version != 1 or source != (wire["source"] if wire else self.control["beacon_source"]):
            return []
        age_ms = now_ms + self.offset_ms - stamp_ms
        if wire and (now_ms >= self.clock_until_ms or abs(age_ms) >= 1000 * wire["timeout_s"]):
            return []
        last_boot, last_sequence, last_stamp_ms = self.heard.get(topic, (None, 0, -1))
        if not (sequence > last_sequence if boot == last_boot else stamp_ms > last_stamp_ms):
            return []
        self.heard[topic] = boot, sequence, stamp_ms
        if wire:
            return self.take(wire, value, now_ms - age_ms + round(1000 * wire["timeout_s"]))
        self.take_beacon(now_ms, stamp_ms, value)
        return []

    def take_beacon(self, now_ms: int, stamp_ms: int, beacon: dict) -> None:
        if self.boot in beacon.get("boots", ()):
            self.offset_ms, self.clock_until_ms = stamp_ms - now_ms, now_ms + self.holdover_ms
        for held in beacon.get("held") or ():
            if held["boot"] == self.boot:
                self.clock_until_ms = 0  # the wires are another's, so fall silent at once
                if held["is_sure"]:
                    raise Refused(f"{held['device']} is already run by {held['host']}")

    def take(self, wire: dict, value: dict, dies_ms: int) -> list[tuple[dict, dict | None]]:
        topic, defaults = wire["topic"], wire["restrictive"]
        value = {key: value.get(key, default) for key, default in defaults.items()}
        well_typed = all(type(value[key]) is type(defaults[key]) for key in defaults)
        if not (well_typed and self.is_valid(wire["terminal"], value)):
            return [self.kill(topic)] if topic in self.values else []
        if wire["timing"] == "event":
            return [(wire, value)]
        changed = value != self.values.get(topic)
        self.values[topic], self.dies_ms[topic] = value, dies_ms
        return [(wire, value)] if changed else []

    def expire(self, now_ms: int) -> list[tuple[dict, None]]:
        """The wires that have died since the last call."""
        ends = list(self.dies_ms.items())
        return [self.kill(topic) for topic, at in ends if now_ms >= min(at, self.clock_until_ms)]

    def kill(self, topic: str) -> tuple[dict, None]:
        del self.values[topic], self.dies_ms[topic]
        return self.inputs[topic], None

    def write(self, now_ms: int, values: dict, events: dict) -> list[tuple[str, bytes]]:
        """The messages that are due, given each vital output and any new events, by topic."""
        in_touch, due = now_ms < self.clock_until_ms, {}
        if now_ms >= self.beat_ms:
            self.beat_ms, self.sent = now_ms + self.heartbeat_ms, {}
            due[self.control["alive_topic"]] = {"devices": [self.source]}
        if in_touch:
            due |= {topic: new for topic, new in values.items() if new != self.sent.get(topic)}
            due, self.sent = due | events, values
        stamp_ms, messages = now_ms + self.offset_ms if in_touch else 0, []
        for topic, value in due.items():
            self.sequences[topic] = self.sequences.get(topic, 0) + 1
            frame = [1, self.source, self.boot, self.sequences[topic], stamp_ms, value]
            messages.append((topic, self.seal(topic, frame)))
        return messages

    def deadlines_ms(self) -> list[int]:
        return [self.beat_ms, self.clock_until_ms, *self.dies_ms.values()]
