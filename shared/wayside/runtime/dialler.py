"""Opens one paho client's socket."""

import secrets
import socket
import ssl
from typing import Any

from paho.mqtt.client import Client, MQTTv311
from paho.mqtt.enums import CallbackAPIVersion

from wayside.errors import InputError
from wayside.runtime.connection import Connection

CONNECT_TIMEOUT_S = 2.0


def tls_context(connection: Connection) -> ssl.SSLContext | None:
    if not connection.tls:
        return None
    try:
        context = ssl.create_default_context(cafile=connection.ca_file)
        if connection.certificate_file:
            context.load_cert_chain(connection.certificate_file, connection.certificate_key_file)
    except OSError as error:
        raise InputError(f"cannot use the TLS certificates: {error}") from None
    return context


def dial(
    connection: Connection,
    tls: ssl.SSLContext | None,
    keepalive_s: int,
    will: tuple[str, str] | None = None,
) -> Client:
    """A client that has sent its CONNECT. This blocks, and raises `OSError` if it fails.

    Each attempt gets a new client, since paho would resend an old one's stale QoS 1 messages.
    """
    # MQTT 3.1.1 promises only ids of up to 23 letters and digits.
    client_id = f"wayside{secrets.token_hex(8)}"
    client = Client(CallbackAPIVersion.VERSION2, client_id, protocol=MQTTv311)
    client.connect_timeout = CONNECT_TIMEOUT_S
    client.max_queued_messages_set(1000)
    client.max_inflight_messages_set(0)
    if connection.username is not None:
        client.username_pw_set(connection.username, connection.password)
    if tls is not None:
        client.tls_set_context(tls)
    if will is not None:
        client.will_set(*will, retain=True)
    client.on_socket_open = _turn_nagle_off
    client.connect(connection.host, connection.port, keepalive_s)
    return client


def _turn_nagle_off(_client: Client, _userdata: object, opened: Any) -> None:
    opened.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
