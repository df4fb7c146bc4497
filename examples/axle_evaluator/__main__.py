"""An axle evaluator with only paho-mqtt and msgpack, for a broker or for lockstep.

wayside conform axle-evaluator --exec "python examples/axle_evaluator"
wayside run junction --exec "E1=python examples/axle_evaluator"
"""

import json
import os
import secrets
import socket
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit

import msgpack
from bus import Bus, Refused
from counting import RESETS, Section, is_valid


class Evaluator:
    """Joins the sections to the bus and to their saved state."""

    def __init__(self, sheet: dict, key: bytes, boot: int, folder: str | None) -> None:
        self.bus = Bus(sheet, key, boot, is_valid)
        self.topics = {(one["terminal"], one["subject"]): one["topic"] for one in sheet["outputs"]}
        self.answers_topic = self.topics["reset-answers", sheet["id"]]
        self.path = Path(folder, "sections") if folder else None
        # The file is sealed like a frame, so that rubbish reads as nothing saved.
        stored = self.path.read_bytes() if self.path and self.path.exists() else b""
        self.saved = self.bus.unseal(self.bus.source, stored) or {}
        timeout_ms = round(1000 * sheet["timing"]["timeout_s"])
        self.sections = {}
        for one in sheet["data"]["sections"]:
            signs = {head["id"]: head["sign"] for head in one["heads"]}
            self.sections[one["id"]] = Section(signs, timeout_ms, self.saved.get(one["id"]))

    def turn(self, now_ms: int, arrived: list) -> tuple[int, list]:
        """When the next turn is due, and the messages to publish."""
        for wire, _ in self.bus.expire(now_ms):
            self.take_count(now_ms, wire["subject"], None)
        for section in self.sections.values():
            section.update(now_ms)
        answers = []
        for topic, payload in arrived:
            for wire, value in self.bus.receive(now_ms, topic, payload):
                if wire["terminal"] == "count":
                    self.take_count(now_ms, wire["subject"], value)
                else:
                    answers += self.take_requests(now_ms, wire["subject"], value["requests"])
        self.save()
        values, deadlines_ms = {}, []
        for name, section in self.sections.items():
            values[self.topics["section", name]] = section.value()
            deadlines_ms += section.quiet_ms, section.debt_due_ms
        events = {self.answers_topic: {"answers": answers}} if answers else {}
        messages = self.bus.write(now_ms, values, events)
        return min(at for at in deadlines_ms + self.bus.deadlines_ms() if at > now_ms), messages

    def take_count(self, now_ms: int, head: str, count: dict | None) -> None:
        for section in self.sections.values():
            if head in section.signs:
                section.take_count(now_ms, head, count)

    def take_requests(self, now_ms: int, operator: str, requests: list) -> list:
        answers = []
        for request in requests:
            if request["action"] in RESETS and request["target"] in self.sections:
                reason = self.sections[request["target"]].reset(now_ms, request["action"])
                verdict = {"accepted": not reason, "reason": reason}
                answers.append({"operator": operator, "request": request} | verdict)
        return answers

    def save(self) -> None:
        saved = {name: section.saved() for name, section in self.sections.items()}
        if self.path and saved != self.saved:
            # By way of another file, as a kill may come at any moment.
            with self.path.with_suffix(".new").open("wb") as file:
                file.write(self.bus.seal(self.bus.source, saved))
                file.flush()
                os.fsync(file.fileno())
            Path(file.name).replace(self.path)
            self.saved = saved


def start(boot: int) -> Evaluator:
    sheet = json.loads(Path(variable("WAYSIDE_SHEET")).read_bytes())
    if sheet.get("wayside_sheet") != 1 or sheet.get("kind") != "axle-evaluator":
        sys.exit("WAYSIDE_SHEET is not an axle evaluator's sheet of format 1")
    return Evaluator(sheet, variable("WAYSIDE_KEY").encode(), boot, os.getenv("WAYSIDE_STATE"))


def run_on_broker(url: str) -> None:
    import paho.mqtt.client as mqtt  # here, so that each of a campaign's many starts is quick

    broker, evaluator, arrived = urlsplit(url), start(1 + secrets.randbits(30)), []
    if broker.scheme != "mqtt":
        sys.exit("WAYSIDE_BROKER must be mqtt://HOST:PORT, as this example has no TLS")
    while True:
        # A new client each time, so that nothing is left queued from the last connection.
        client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        client.on_message = lambda _client, _data, message: arrived.append(message)
        try:
            client.connect(broker.hostname, broker.port or 1883, keepalive=5)
            client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            client.subscribe(list(evaluator.bus.filters.items()))
        except OSError as error:
            print(f"No broker at {url}: {error}", file=sys.stderr)
        while client.socket() and client.loop(timeout=0.02) == mqtt.MQTT_ERR_SUCCESS:
            fresh = [(one.topic, one.payload) for one in arrived if not one.retain]
            arrived.clear()
            for topic, payload in evaluator.turn(time.monotonic_ns() // 1_000_000, fresh)[1]:
                client.publish(topic, payload, qos=int(topic == evaluator.answers_topic))
        time.sleep(0.3)


def run_in_lockstep(address: str) -> None:
    """The protocol of docs/lockstep.md."""
    host, port = address.split(":")
    link = socket.create_connection((host, int(port)))
    link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    stream = link.makefile("rb")

    def read() -> object:
        head = stream.read(4)
        return msgpack.unpackb(stream.read(int.from_bytes(head, "big"))) if head else None

    def write(message: object) -> None:
        body = msgpack.packb(message)
        link.sendall(len(body).to_bytes(4, "big") + body)

    greeting = read()
    evaluator, began_ms = start(greeting["boot"]), greeting["now_ms"]
    write({"lockstep": 1, "subscribe": list(evaluator.bus.filters)})
    while turn := read():
        wake_ms, messages = evaluator.turn(turn[0] - began_ms, turn[1])
        write([wake_ms + began_ms, messages])


def variable(name: str) -> str:
    return os.getenv(name) or sys.exit(f"{name} is not set")


if __name__ == "__main__":
    try:
        if address := os.getenv("WAYSIDE_LOCKSTEP"):
            run_in_lockstep(address)
        else:
            run_on_broker(variable("WAYSIDE_BROKER"))
    except Refused as error:
        print(error, file=sys.stderr)
        sys.exit(3)
