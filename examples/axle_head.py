"""An axle-counter head that follows docs/wire-protocol.md, with only paho-mqtt and msgpack.

wayside conform axle-head --exec "python examples/axle_head.py"
"""

import hashlib
import hmac
import itertools
import json
import math
import os
import secrets
import socket
import struct
import time
from pathlib import Path
from urllib.parse import quote, urlsplit

import msgpack
import paho.mqtt.client as mqtt

HEARTBEAT_S, TIMEOUT_S, HOLDOVER_S = 0.3, 0.75, 5.0
COVERED_DEG, FREE_DEG, LOOSE_DEG = 16, 10, -12
# A level must last this many samples, so that a spike is passed over.
LEAST_SAMPLES = 4
SHORTEST_VISIT_S = 0.001
QUICK_PULSE_S, LONE_PULSE_LIMIT, LONE_PULSE_HOLD_S = 0.05, 8, 2.0
FORWARD, BACKWARD = ("A", "B"), ("B", "A")


class Bus:
    """The safety frame and the site clock."""

    def __init__(self, prefix, key, publish):
        self.prefix, self.key, self.publish = prefix, key, publish
        self.boot = 1 + secrets.randbits(30)
        self.sequences, self.heard = {}, {}
        self.offset_s, self.clock_until_s = 0.0, 0.0

    def site_ms(self):
        """None until a beacon has shown that it is no recording, and after it has gone quiet."""
        now_s = time.monotonic()
        return int(1000 * (now_s + self.offset_s)) if now_s < self.clock_until_s else None

    def check(self, topic, body):
        return hmac.digest(self.key, topic.encode() + b"\0" + body, hashlib.sha256)[:16]

    def send(self, wire, source, payload):
        topic = self.prefix + wire
        self.sequences[topic] = sequence = self.sequences.get(topic, 0) + 1
        body = msgpack.packb([1, source, self.boot, sequence, self.site_ms() or 0, payload])
        self.publish(topic, body + self.check(topic, body))

    def receive(self, message):
        """The frame's payload and age in seconds, or None if it must not be believed."""
        topic, body, check = message.topic, message.payload[:-16], message.payload[-16:]
        if message.retain or not hmac.compare_digest(check, self.check(topic, body)):
            return None
        version, _source, boot, sequence, stamp_ms, payload = msgpack.unpackb(body)
        is_beacon, now_ms = topic.endswith("/clock/beacon"), self.site_ms()
        if version != 1 or (now_ms is None and not is_beacon):
            return None
        age_s = 0.0 if is_beacon else (now_ms - stamp_ms) / 1000
        last_boot, last_sequence, last_ms = self.heard.get(topic, (None, 0, -1))
        in_order = sequence > last_sequence if boot == last_boot else stamp_ms > last_ms
        if abs(age_s) >= TIMEOUT_S or not in_order:
            return None
        self.heard[topic] = boot, sequence, stamp_ms
        if not is_beacon:
            return payload, max(age_s, 0.0)
        if self.boot in payload["boots"]:
            self.offset_s = stamp_ms / 1000 - time.monotonic()
            self.clock_until_s = time.monotonic() + HOLDOVER_S
        return None


class Head:
    """Counts a wheel that covers one coil, then both, then the other, and leaves."""

    def __init__(self):
        self.totals = {"forward": 0, "backward": 0, "upsets": 0}
        self.last = None
        self.levels, self.visit, self.visit_s = "", [], 0.0
        self.candidate, self.run = "", 0
        self.stalls_at_s = self.held_until_s = 0.0
        # Since the last change of level: the samples' time, and what each coil has read.
        self.lasted_s, self.readings = 0.0, {"A": set(), "B": set()}
        self.last_edge, self.lone_weight, self.lone_coil, self.dead_coil = "", 0, "", ""

    def take(self, coils):
        last, self.last = self.last, coils
        if coils == last:
            return
        if last and not follows(last, coils):
            self.totals["upsets"] += 1
        samples, sample_s = coils["samples"], 1 / coils["rate_hz"]
        for a, b in struct.iter_unpack("<hh", samples):
            self.sample(a * 90 / 32768, b * 90 / 32768, sample_s)
        for _ in range(0 if samples else LEAST_SAMPLES):
            self.sample(coils["rest_a_deg"], coils["rest_b_deg"], 0.0)
        block_s = len(samples) / 4 * sample_s
        self.stalls_at_s = time.monotonic() + block_s + TIMEOUT_S if samples else math.inf

    def sample(self, a_deg, b_deg, sample_s):
        degrees = {"A": a_deg, "B": b_deg}
        levels = "".join(
            coil
            for coil in "AB"
            if degrees[coil] >= (FREE_DEG if coil in self.levels else COVERED_DEG)
        )
        levels = "loose" if min(a_deg, b_deg) < LOOSE_DEG else levels
        self.candidate, self.run = levels, self.run + 1 if levels == self.candidate else 1
        # A steady level says nothing of noise, and may have lasted any time.
        self.lasted_s += sample_s or QUICK_PULSE_S
        for coil in "AB" if sample_s else "":
            self.readings[coil].add(degrees[coil])
            if coil == self.dead_coil and len(self.readings[coil]) > 1:
                self.dead_coil = ""
        if self.run >= LEAST_SAMPLES and levels != self.levels:
            self.change(levels)

    def change(self, levels):
        edge = "".join(coil for coil in "AB" if (coil in levels) != (coil in self.levels))
        if edge != self.last_edge:
            self.last_edge, self.lone_weight = edge, 0
        elif edge in ("A", "B") and edge not in levels:
            self.end_lone_pulse(edge, from_rest=not levels)
        self.visit_s = self.visit_s + self.lasted_s if self.levels else 0.0
        self.levels, self.lasted_s, self.readings = levels, 0.0, {"A": set(), "B": set()}
        self.lone_coil = "" if levels == "AB" else self.lone_coil
        self.totals["upsets"] += levels == "loose"
        if levels:
            self.visit.append(levels)
            return
        visit, self.visit = self.visit, []
        ends = visit[0], visit[-1]
        jumped = any(step in (FORWARD, BACKWARD) for step in itertools.pairwise(visit))
        if self.visit_s < SHORTEST_VISIT_S:
            return
        if ends in (FORWARD, BACKWARD) and not jumped:
            self.totals["forward" if ends == FORWARD else "backward"] += 1
        elif ends[0] != ends[1]:
            self.totals["upsets"] += 1

    def end_lone_pulse(self, coil, from_rest):
        """One coil saw something that the other did not, so the other may be deaf."""
        other = "B" if coil == "A" else "A"
        self.lone_weight += 2 if self.lasted_s < QUICK_PULSE_S else 1 if from_rest else 0.25
        if len(self.readings[other]) == 1 and len(self.readings[coil]) > 2:
            self.dead_coil = other
        narrow_wheel = from_rest and self.lone_coil == other
        if self.dead_coil or narrow_wheel or self.lone_weight >= LONE_PULSE_LIMIT:
            self.totals["upsets"] += 1
        if from_rest:
            self.lone_coil, self.held_until_s = coil, time.monotonic() + LONE_PULSE_HOLD_S

    def fault(self, alive):
        if not alive:
            return "no signal from the coils"
        if time.monotonic() >= self.stalls_at_s:
            return "the samples have stopped"
        if self.levels == "loose":
            return "a coil is loose"
        return f"coil {self.dead_coil} is dead" if self.dead_coil else ""

    def count(self, boot, alive):
        fault = self.fault(alive)
        covered = bool(fault or self.levels) or time.monotonic() < self.held_until_s
        return {
            "healthy": not fault,
            "covered": covered,
            "boot": boot,
            "fault": fault,
        } | self.totals


def follows(last, coils):
    """Whether nothing was missed between two values."""
    if (coils["boot"], coils["block"]) != (last["boot"], last["block"] + 1):
        return False
    last_end = last["first_sample"] + len(last["samples"]) // 4
    return not (last["samples"] and coils["samples"]) or coils["first_sample"] == last_end


def main():
    site = json.loads(Path(os.environ["WAYSIDE_SITE"]).read_text(encoding="utf-8"))["name"]
    name, broker = os.environ["WAYSIDE_DEVICE"], urlsplit(os.environ["WAYSIDE_BROKER"])
    prefix, source, level = (
        f"wayside/{quote(site, safe='')}/",
        f"axle-head/{name}",
        quote(name, safe=""),
    )
    client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
    bus, head = Bus(prefix, os.environ["WAYSIDE_KEY"].encode(), client.publish), Head()
    alive_until_s = beat_at_s = 0.0

    def on_message(_client, _data, message):
        nonlocal alive_until_s
        try:
            if received := bus.receive(message):
                coils, age_s = received
                alive_until_s = 0.0
                if coils["connected"] is True:
                    head.take(coils)
                    alive_until_s = time.monotonic() - age_s + TIMEOUT_S
        except (ValueError, TypeError, KeyError, ZeroDivisionError, struct.error):
            alive_until_s = 0.0

    inputs = [(prefix + "clock/beacon", 0), (prefix + f"field/{level}/coils", 0)]
    client.on_connect = lambda *_: client.subscribe(inputs)
    client.on_socket_open = lambda _c, _d, s: s.setsockopt(
        socket.IPPROTO_TCP, socket.TCP_NODELAY, 1
    )
    client.on_message = on_message
    sent = None
    while True:
        if client.loop(timeout=0.02) != mqtt.MQTT_ERR_SUCCESS:
            try:
                client.connect(broker.hostname, broker.port or 1883)
            except OSError:
                time.sleep(HEARTBEAT_S)
        now_s = time.monotonic()
        count = head.count(bus.boot, now_s < alive_until_s)
        beat = now_s >= beat_at_s
        if beat:
            beat_at_s = now_s + HEARTBEAT_S
            bus.send(f"host/{quote(source, safe='')}/alive", source, {"devices": [source]})
        if (beat or count != sent) and bus.site_ms() is not None:
            bus.send(f"axle-head/{level}/count", source, count)
            sent = count


if __name__ == "__main__":
    main()
