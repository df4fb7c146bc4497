"""The baseline on the bus: paho clients that do nothing but pass a message on."""

import secrets
import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack

from paho.mqtt.client import Client, MQTTMessage

from wayside.errors import BusError
from wayside.runtime.connection import Connection, connection_to, secret
from wayside.runtime.dialler import dial, tls_context
from wayside_services.launch.processes import Processes, watched

# About the size of a frame.
PAYLOAD = bytes(100)
_START_S = 60.0
_ANSWER_S = 10.0


class Relays:
    """One process for each pair of topic numbers. Send on 0, and all that end on 1 come back."""

    def __init__(
        self, stack: ExitStack, connection: Connection, pairs: Sequence[tuple[int, int]]
    ) -> None:
        self._root = root = f"wayside-baseline/{secrets.token_hex(4)}/"
        self._answers = sum(to == 1 for _, to in pairs)
        self._heard = 0
        processes = Processes()
        stack.callback(processes.close)
        relay = [sys.executable, "-m", f"{__package__}.bare"]
        for number, (source, to) in enumerate(pairs):
            command = [*relay, f"{root}{source}", f"{root}{to}"]
            processes.start(f"relay {number}", watched(command), connection.as_variables())
        self._client = dial(connection, tls_context(connection), keepalive_s=0)
        stack.callback(self._client.disconnect)
        self._client.on_message = self._count
        self._client.subscribe(f"{root}1")
        deadline_s = time.monotonic() + _START_S
        while self._round(0.3) is None:
            processes.check()
            if time.monotonic() > deadline_s:
                raise BusError(f"the broker passes nothing on {root}#")

    def round_s(self) -> float:
        """From sending until the last answer."""
        if (took_s := self._round(_ANSWER_S)) is None:
            raise BusError("a message of the baseline was lost")
        return took_s

    def _round(self, patience_s: float) -> float | None:
        self._heard, began_s = 0, time.perf_counter()
        self._client.publish(f"{self._root}0", PAYLOAD)
        while self._heard < self._answers:
            self._client.loop(patience_s)
            if time.perf_counter() > began_s + patience_s:
                return None
        return time.perf_counter() - began_s

    def _count(self, _client: Client, _data: object, _message: MQTTMessage) -> None:
        self._heard += 1


def _relay(source: str, to: str) -> None:
    connection = connection_to(str(secret("WAYSIDE_BROKER")), b"")
    client = dial(connection, tls_context(connection), keepalive_s=0)

    def pass_on(_client: Client, _data: object, message: MQTTMessage) -> None:
        client.publish(to, message.payload)

    client.on_message = pass_on
    client.subscribe(source)
    client.loop_forever()


if __name__ == "__main__":
    _relay(*sys.argv[1:])
