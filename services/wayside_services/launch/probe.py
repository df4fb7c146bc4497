"""Tries a user's broker before a run: that it answers, is free, and does not hold frames back."""

import secrets
import statistics
import time

from wayside.errors import BusError
from wayside.logs import log
from wayside.runtime.connection import Connection
from wayside.runtime.link import MqttLink
from wayside.wire.control import BEACON_TOPIC
from wayside.wire.frame import RejectedError, unseal

ROUNDS = 9
# Nagle's algorithm costs about 40 ms, and a broker without it well under 5.
SLOW_S = 0.03
LISTEN_S = 0.4


def probe_broker(connection: Connection, prefix: str) -> None:
    topic, beacon = f"{prefix}host/harness/probe-{secrets.token_hex(4)}", prefix + BEACON_TOPIC
    link = MqttLink(connection, [(topic, 0), (beacon, 0)])

    def echoes(timeout_s: float) -> int:
        deliveries = link.poll(timeout_s)
        for name, data, retained in deliveries:
            if name == beacon and not retained and _is_ours(connection.key, name, data):
                raise BusError(f"a railway is already running on {prefix} at {connection.url}")
        return sum(delivery.topic == topic for delivery in deliveries)

    try:
        link.wait_until_ready(timeout_s=3.0)
        listen_until_s = time.monotonic() + LISTEN_S
        trips_s = []
        for _ in range(ROUNDS):
            began_s, heard = time.monotonic(), 0
            link.publish(topic, b"first")
            link.publish(topic, b"second")
            while heard < 2:
                if time.monotonic() > began_s + 3.0:
                    raise BusError(f"the broker at {connection.url} passes nothing on {prefix}#")
                heard += echoes(0.1)
            trips_s.append(time.monotonic() - began_s)
        while time.monotonic() < listen_until_s:
            echoes(0.05)
    finally:
        link.close()
    if statistics.median(trips_s) > SLOW_S:
        log.warning(
            "the broker is slow to pass frames on; in Mosquitto, add `set_tcp_nodelay true`",
            round_trip_ms=round(1000 * statistics.median(trips_s)),
        )


def _is_ours(key: bytes, topic: str, data: bytes) -> bool:
    """A railway under another key cannot be mistaken for this one, so the two can share."""
    try:
        unseal(key, topic, data)
    except RejectedError:
        return False
    return True
