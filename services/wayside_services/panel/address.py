"""Where the panel listens, and the link that opens it."""

import secrets
import socket
from urllib.parse import quote, urlsplit

from wayside.errors import BusError, InputError
from wayside.runtime.connection import secret

DEFAULT_HOST = "127.0.0.1"
DEFAULT_PORT = 8750
TOKEN_VARIABLE = "WAYSIDE_PANEL_TOKEN"


def parse_listen(text: str) -> tuple[str, int]:
    """Read `HOST:PORT`. Either may be left out; port 0 means any that is free."""
    text = text.strip()
    try:
        parts = urlsplit(f"//:{text}" if text.isdigit() else f"//{text}")
        port = parts.port
        if parts.path or parts.username or parts.query or parts.fragment:
            raise ValueError(text)
    except ValueError:
        example = f"{DEFAULT_HOST}:{DEFAULT_PORT}"
        raise InputError(f"--listen: {text!r} is not HOST:PORT, such as {example}") from None
    return parts.hostname or DEFAULT_HOST, DEFAULT_PORT if port is None else port


def listen_on(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0]
        raise BusError(f"the panel cannot listen on {host}:{port}: {cause}") from None


def given_token() -> str | None:
    token = secret(TOKEN_VARIABLE)
    if token is not None and not all("!" <= letter <= "~" for letter in token):
        raise InputError(f"{TOKEN_VARIABLE}: use only ASCII letters, digits and punctuation")
    return token


def new_token() -> str:
    return secrets.token_urlsafe(18)


def host_and_port(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def reachable(host: str) -> str:
    """An address to connect to, for one that is listened on."""
    return {"0.0.0.0": DEFAULT_HOST, "::": "::1"}.get(host, host)


def link(host: str, port: int, token: str | None) -> str:
    """The token rides in the fragment, which reaches no server's log."""
    fragment = f"#token={quote(token, safe='')}" if token else ""
    return f"http://{host_and_port(reachable(host), port)}/{fragment}"
