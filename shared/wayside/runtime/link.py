"""One MQTT connection, worked from its owner's thread."""

import selectors
import socket
import ssl
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from paho.mqtt.client import Client, MQTTMessage

from wayside.errors import BusError
from wayside.logs import log
from wayside.runtime.connection import Connection
from wayside.runtime.dialler import dial, tls_context

RETRY_S = 0.25
HANDSHAKE_S = 5.0
# Past this the broker is not reading, and what waits is too stale to be worth sending.
MOST_UNSENT_BYTES = 4_000_000
# A flood must leave time for time-outs and heartbeats.
MOST_READS_AT_ONCE = 200


class Delivery(NamedTuple):
    topic: str
    data: bytes
    retained: bool


class MqttLink:
    """Connects, subscribes and reconnects by itself. What is published while it is down is lost.

    It runs no network thread, so an exception reaches the owner and a frame crosses no queue.
    """

    def __init__(
        self, connection: Connection, filters: Sequence[tuple[str, int]], keepalive_s: int = 5
    ) -> None:
        self.connection = connection
        self.ready = False
        self.losses = 0
        # Why the last attempt failed.
        self.trouble = "no answer"
        self._filters = list(filters)
        self._keepalive_s = keepalive_s
        self._tls = tls_context(connection)
        self._client: Client | None = None
        self._socket: Any = None
        self._dialled: SimpleQueue[Client | str] = SimpleQueue()
        self._dialling = self._closed = self._watching_writes = False
        self._dial_at_s = self._chores_at_s = self._opened_s = 0.0
        self._unsent_bytes = 0
        self._logged_trouble = ""
        self._inbox: list[Delivery] = []
        self._selector = selectors.DefaultSelector()
        self._wake_reader, self._wake_writer = socket.socketpair()
        self._wake_writer.setblocking(False)
        self._selector.register(self._wake_reader, selectors.EVENT_READ)

    def publish(self, topic: str, data: bytes, qos: int = 0) -> None:
        client = self._client
        if client is None or not self.ready:
            return
        client.publish(topic, data, qos)
        self._unsent_bytes = self._unsent_bytes + len(data) if client.want_write() else 0
        if self._unsent_bytes > MOST_UNSENT_BYTES:
            self._drop("the broker does not take what is sent")

    def poll(self, timeout_s: float) -> list[Delivery]:
        """Wait, for no longer than `timeout_s`, until something arrives or `wake` is called."""
        now_s = time.monotonic()
        if now_s >= self._chores_at_s or self._client is None:
            self._housekeep(now_s)
        self._watch_socket()
        if isinstance(self._socket, ssl.SSLSocket) and self._socket.pending():
            self._read()
        else:
            for key, events in self._selector.select(max(0.0, min(timeout_s, RETRY_S))):
                if key.fileobj is self._wake_reader:
                    self._wake_reader.recv(4096)
                    continue
                if events & selectors.EVENT_WRITE and self._client is not None:
                    self._client.loop_write()
                if events & selectors.EVENT_READ:
                    self._read()
        inbox, self._inbox = self._inbox, []
        return inbox

    def wake(self) -> None:
        """End the wait in `poll`. Any thread may call this."""
        with suppress(OSError):
            self._wake_writer.send(b"\0")

    def wait_until_ready(self, timeout_s: float = 5.0) -> None:
        deadline_s = time.monotonic() + timeout_s
        early: list[Delivery] = []
        while not self.ready:
            if time.monotonic() > deadline_s:
                raise BusError(f"cannot use the broker at {self.connection.url}: {self.trouble}")
            early += self.poll(RETRY_S)
        self._inbox = early

    def close(self) -> None:
        if self._closed:
            return
        self._closed, self.ready = True, False
        if self._client is not None:
            self._client.disconnect()
            self._socket.close()
        self._client = self._socket = None
        for closable in (self._selector, self._wake_reader, self._wake_writer):
            closable.close()

    def _read(self) -> None:
        client = self._client
        for _ in range(MOST_READS_AT_ONCE):
            before = len(self._inbox)
            if client is None or client.loop_read() or len(self._inbox) == before:
                return

    def _watch_socket(self) -> None:
        client = self._client
        if client is None:
            return
        if client.socket() is None:
            self._drop("the broker closed the connection")
        elif client.want_write() != self._watching_writes:
            self._watching_writes = not self._watching_writes
            writes = selectors.EVENT_WRITE if self._watching_writes else 0
            self._selector.modify(self._socket, selectors.EVENT_READ | writes)

    def _housekeep(self, now_s: float) -> None:
        self._chores_at_s = now_s + RETRY_S
        if self._client is not None:
            self._client.loop_misc()
            if not self.ready and now_s > self._opened_s + HANDSHAKE_S:
                self._drop("it does not answer as an MQTT broker")
        elif self._dialling:
            with suppress(Empty):
                self._take_dialled(self._dialled.get_nowait(), now_s)
        elif now_s >= self._dial_at_s:
            self._dialling = True
            # Looking up a name and opening a socket block, and devices must keep running.
            threading.Thread(target=self._dial, daemon=True).start()

    def _dial(self) -> None:
        try:
            self._dialled.put(dial(self.connection, self._tls, self._keepalive_s))
        except (OSError, UnicodeError) as error:
            self._dialled.put(getattr(error, "strerror", None) or str(error))
        self.wake()

    def _take_dialled(self, client: Client | str, now_s: float) -> None:
        self._dialling = False
        if isinstance(client, str) or client.socket() is None:
            self._drop(client if isinstance(client, str) else "the broker closed the connection")
            return
        client.on_connect = self._on_connect
        client.on_subscribe = self._on_subscribe
        client.on_message = self._on_message
        self._client, self._socket, self._opened_s = client, client.socket(), now_s
        self._watching_writes, self._unsent_bytes = False, 0
        self._selector.register(self._socket, selectors.EVENT_READ)

    def _drop(self, trouble: str) -> None:
        if self._socket is not None:
            self._selector.unregister(self._socket)
            self._socket.close()
        self.losses += self.ready
        self._client, self._socket, self.ready, self.trouble = None, None, False, trouble
        self._dial_at_s = time.monotonic() + RETRY_S
        if trouble != self._logged_trouble:
            self._logged_trouble = trouble
            level = log.warning if self.losses else log.info
            level("no broker; retrying", broker=self.connection.url, cause=trouble)

    def _on_connect(self, client: Client, _data: Any, _flags: Any, reason: Any, _more: Any) -> None:
        if reason.is_failure:
            self._drop(f"it refused the login ({reason})")
        else:
            client.subscribe(self._filters)

    def _on_subscribe(self, _client: Client, _data: Any, _id: int, codes: Any, _more: Any) -> None:
        for (pattern, _), code in zip(self._filters, codes, strict=False):
            if code.is_failure:
                self._drop(f"it refused a subscription to {pattern}")
                return
        self.ready, self._logged_trouble = True, ""
        log.info("connected", broker=self.connection.url)

    def _on_message(self, _client: Client, _data: Any, message: MQTTMessage) -> None:
        with suppress(UnicodeDecodeError):
            self._inbox.append(
                Delivery(message.topic, bytes(message.payload), bool(message.retain))
            )
