"""Joins hosts and clocks, which do no I/O, to an MQTT link."""

import time
from typing import Protocol

from wayside.runtime.connection import Connection
from wayside.runtime.link import MqttLink


class Node(Protocol):
    """Anything that takes part in the bus. Times are on this process's monotonic clock."""

    filters: list[tuple[str, int]]

    def receive(self, topic: str, data: bytes, retained: bool, now_s: float) -> None:
        """Take one message. It may be for another node of the same process."""

    def poll(self, now_s: float) -> float:
        """Do what is due, and give the time at which to be polled again."""


class BusLoop:
    """A process's event loop. Make nodes with its `publish`, add them, and then `connect`."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.nodes: list[Node] = []
        self._link: MqttLink | None = None

    @property
    def link(self) -> MqttLink:
        if self._link is None:
            raise RuntimeError("the bus loop has not been connected")
        return self._link

    def publish(self, topic: str, data: bytes, qos: int) -> None:
        if self._link is not None:
            self._link.publish(topic, data, qos)

    def connect(self, keepalive_s: int = 5) -> None:
        """Start connecting. This does not wait for the broker."""
        filters = dict(pair for node in self.nodes for pair in node.filters)
        # Some brokers send a message once for each filter that matches it.
        widest = [(name, qos) for name, qos in filters.items() if name.endswith("#")]
        self._link = MqttLink(self.connection, widest or list(filters.items()), keepalive_s)

    def turn(self, longest_s: float = 1.0) -> None:
        """Do what is due, then wait for messages or the next deadline, and hand them on."""
        now_s = time.monotonic()
        due_s = min([now_s + longest_s, *(node.poll(now_s) for node in self.nodes)])
        for topic, data, retained in self.link.poll(due_s - time.monotonic()):
            now_s = time.monotonic()
            for node in self.nodes:
                node.receive(topic, data, retained, now_s)

    def close(self) -> None:
        if self._link is not None:
            self._link.close()
