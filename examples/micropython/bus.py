"""The wires and the site clock of docs/wire-protocol.md, with no clock or network of its own.

Times are whole milliseconds, since a board's floats are too short for a stamp.
"""

import frame


def ms(seconds: float) -> int:
    return round(1000 * seconds)


class Refused(Exception):
    """Another process is this device."""


class Input:
    def __init__(self, wire: dict) -> None:
        self.terminal, self.source = wire["terminal"], wire["source"]
        self.timeout_ms, self.restrictive = ms(wire["timeout_s"]), wire["restrictive"]
        self.value, self.dies_ms = self.restrictive, 0


class Bus:
    def __init__(self, sheet: dict, key: str, boot: int, is_valid) -> None:
        self.key, self.boot, self.is_valid = frame.Key(key), boot, is_valid
        self.source, self.control = sheet["source"], sheet["control"]
        self.heartbeat_ms = ms(sheet["timing"]["heartbeat_s"])
        self.holdover_ms = ms(sheet["timing"]["holdover_s"])
        self.inputs = {wire["topic"]: Input(wire) for wire in sheet["inputs"]}
        self.outputs = {wire["terminal"]: wire["topic"] for wire in sheet["outputs"]}
        self.topics = list(self.inputs) + [self.control["beacon_topic"]]
        self.heard, self.sent, self.sequences = {}, {}, {}  # each by topic
        self.offset_ms = self.clock_until_ms = self.beat_ms = 0

    def receive(self, now_ms: int, topic: str, payload: bytes) -> None:
        items = frame.unseal(self.key, topic, payload) if topic in self.topics else None
        if not items:
            return
        source, boot, sequence, stamp_ms, value = items
        wire = self.inputs.get(topic)  # None for the beacon
        if source != (wire.source if wire else self.control["beacon_source"]):
            return
        age_ms = now_ms + self.offset_ms - stamp_ms
        if wire and (now_ms >= self.clock_until_ms or abs(age_ms) >= wire.timeout_ms):
            return
        last_boot, last_sequence, last_stamp_ms = self.heard.get(topic, (None, 0, -1))
        if not (sequence > last_sequence if boot == last_boot else stamp_ms > last_stamp_ms):
            return
        self.heard[topic] = boot, sequence, stamp_ms
        if wire:
            wire.value = {key: value.get(key, dead) for key, dead in wire.restrictive.items()}
            valid = self.is_valid(wire.terminal, wire.value)
            wire.dies_ms = now_ms - age_ms + wire.timeout_ms if valid else now_ms
        else:
            self.take_beacon(now_ms, stamp_ms, value)

    def take_beacon(self, now_ms: int, stamp_ms: int, beacon: dict) -> None:
        if self.boot in beacon.get("boots", ()):
            self.offset_ms, self.clock_until_ms = stamp_ms - now_ms, now_ms + self.holdover_ms
        for held in beacon.get("held") or ():
            if held["boot"] == self.boot:
                self.clock_until_ms = 0  # the wires are another's, so fall silent at once
                if held["is_sure"]:
                    raise Refused(held["device"] + " is already run by " + held["host"])

    def read(self, now_ms: int) -> dict:
        """Each input's value, by terminal."""
        values = {}
        for wire in self.inputs.values():
            alive = now_ms < min(wire.dies_ms, self.clock_until_ms)
            values[wire.terminal] = wire.value if alive else wire.restrictive
        return values

    def write(self, now_ms: int, values: dict) -> list:
        """The topic and payload of each frame that is due, given each output's value."""
        in_touch, due = now_ms < self.clock_until_ms, []
        if now_ms >= self.beat_ms:
            self.beat_ms, self.sent = now_ms + self.heartbeat_ms, {}
            due.append((self.control["alive_topic"], {"devices": [self.source]}))
        for terminal, topic in self.outputs.items():
            if in_touch and self.sent.get(topic) != values[terminal]:
                self.sent[topic] = values[terminal]
                due.append((topic, values[terminal]))
        stamp_ms = now_ms + self.offset_ms if in_touch else 0
        return [(topic, self.seal(topic, stamp_ms, value)) for topic, value in due]

    def seal(self, topic: str, stamp_ms: int, value: dict) -> bytes:
        self.sequences[topic] = sequence = self.sequences.get(topic, 0) + 1
        return frame.seal(self.key, topic, self.source, self.boot, sequence, stamp_ms, value)

    def wake_ms(self, now_ms: int) -> int:
        ends = [wire.dies_ms for wire in self.inputs.values()]
        return min([at for at in ends + [self.beat_ms, self.clock_until_ms] if at > now_ms])
