"""A point controller for MicroPython. README.md says how to run it."""

import json
import os
import socket
import struct
import sys
import time

import machine
import mqtt
import msgpack
from bus import Bus, Refused, ms
from pins import Pins
from points import Points, is_valid

SCAN_MS, RETRY_MS = 10, 300


class Controller:
    """Joins the logic to the bus and, if there are any, to the pins."""

    def __init__(self, boot: int, pins=None) -> None:
        sheet = read_json(setting("WAYSIDE_SHEET"))
        if sheet.get("wayside_sheet") != 1 or sheet.get("kind") != "point-controller":
            raise ValueError("WAYSIDE_SHEET is not a point controller's sheet of format 1")
        self.bus, self.pins = Bus(sheet, setting("WAYSIDE_KEY"), boot, is_valid), pins
        self.points = Points(ms(sheet["data"]["run_s"]), ms(sheet["data"]["rest_s"]))

    def turn(self, now_ms: int, arrived: list):
        """When the next turn is due, and the messages to publish."""
        wake_ms, published = self.step(now_ms)
        for topic, payload in arrived:
            self.bus.receive(now_ms, topic, payload)
            wake_ms, more = self.step(now_ms)
            published += more
        return wake_ms, published

    def step(self, now_ms: int):
        inputs = self.bus.read(now_ms)
        blades = self.pins.blades() if self.pins else inputs["blades"]
        outputs, wake_ms = self.points.step(now_ms, inputs["points-command"], blades)
        if self.pins:
            self.pins.drive(**outputs["motor"])
        published = self.bus.write(now_ms, outputs)
        bus_wake_ms = self.bus.wake_ms(now_ms)
        return min(bus_wake_ms, wake_ms or bus_wake_ms), published


class Clock:
    """Milliseconds since the start, from ticks that wrap around."""

    def __init__(self) -> None:
        self.ticks, self.total_ms = time.ticks_ms(), 0

    def now_ms(self) -> int:
        last, self.ticks = self.ticks, time.ticks_ms()
        self.total_ms += time.ticks_diff(self.ticks, last)
        return self.total_ms


def run_on_broker() -> None:
    pins = Pins() if hasattr(machine, "Pin") else None
    scheme, _, address = setting("WAYSIDE_BROKER").partition("://")
    if scheme != "mqtt":
        raise ValueError("WAYSIDE_BROKER must be mqtt://HOST:PORT, as this example has no TLS")
    host, _, port = address.partition(":")
    port, login = (
        int(port or 1883),
        (setting("WAYSIDE_USERNAME", ""), setting("WAYSIDE_PASSWORD", "")),
    )
    controller = Controller(1 + int.from_bytes(os.urandom(4), "big") % 2**30, pins)
    clock, client = Clock(), mqtt.Client()
    while True:
        try:
            client.connect(host, port, controller.bus.topics, *login)
            while True:
                arrived = client.receive(SCAN_MS)
                for topic, payload in controller.turn(clock.now_ms(), arrived)[1]:
                    client.publish(topic, payload)
        except OSError as error:
            trouble = error
        finally:
            # Whatever ended the loop, nothing watches the motor now, and connecting may block.
            if pins:
                pins.drive()
            client.close()
        print("No broker at", address, "-", trouble)
        time.sleep_ms(RETRY_MS)
        clock.now_ms()  # it must be read more often than the ticks wrap


def run_in_lockstep(address: str) -> None:
    """docs/lockstep.md. Time is virtual, so the pins are left alone."""
    host, port = address.split(":")
    link = socket.socket()
    link.connect(socket.getaddrinfo(host, int(port))[0][-1])
    link.setsockopt(mqtt.IPPROTO_TCP, mqtt.TCP_NODELAY, 1)

    def read():
        head = link.read(4)
        return msgpack.unpack(link.read(int.from_bytes(head, "big"))) if head else None

    def write(message) -> None:
        body = msgpack.pack(message)
        link.write(struct.pack(">I", len(body)) + body)

    greeting = read()
    controller = Controller(greeting["boot"])
    write({"lockstep": 1, "subscribe": controller.bus.topics})
    while turn := read():
        wake_ms, published = controller.turn(turn[0] - greeting["now_ms"], turn[1])
        write([wake_ms + greeting["now_ms"], published])


def read_json(path: str):
    try:
        with open(path) as file:
            return json.load(file)
    except (OSError, ValueError):
        raise ValueError(path + " cannot be read as JSON")


def setting(name: str, default=None) -> str:
    """A variable where the port has them, or else its entry in settings.json."""
    value = os.getenv(name) if hasattr(os, "getenv") else None
    if not value and "settings.json" in os.listdir():
        value = read_json("settings.json").get(name)
    if not value and default is None:
        raise ValueError(name + " is in neither the environment nor settings.json")
    return value or default


def main() -> None:
    try:
        if address := setting("WAYSIDE_LOCKSTEP", ""):
            run_in_lockstep(address)
        else:
            run_on_broker()
    except (ValueError, Refused) as error:
        print("Error:", error, file=sys.stderr)
        sys.exit(3 if isinstance(error, Refused) else 2)


if __name__ == "__main__":
    main()
