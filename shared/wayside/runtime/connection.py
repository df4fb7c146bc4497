"""Where the broker is, how to log in to it, and the site's key."""

import os
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urlsplit

from wayside.errors import InputError

DEFAULT_BROKER = "mqtt://127.0.0.1:1883"
_DEFAULT_PORTS = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True)
class Connection:
    """Its `repr` and its `url` hold no secret, so either may be logged."""

    host: str
    port: int
    key: bytes = field(repr=False)
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: bool = False
    ca_file: str | None = None
    certificate_file: str | None = None
    certificate_key_file: str | None = None

    @property
    def url(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}"

    def as_variables(self) -> dict[str, str]:
        """The variables that give another process the same connection."""
        variables = {
            "WAYSIDE_BROKER": self.url,
            "WAYSIDE_KEY": self.key.decode(),
            "WAYSIDE_USERNAME": self.username,
            "WAYSIDE_PASSWORD": self.password,
            "WAYSIDE_CA_FILE": self.ca_file,
            "WAYSIDE_CERT_FILE": self.certificate_file,
            "WAYSIDE_CERT_KEY_FILE": self.certificate_key_file,
        }
        return {name: value for name, value in variables.items() if value is not None}


def connection_to(url: str, key: bytes, variables: Mapping[str, str] = os.environ) -> Connection:
    """Read `mqtt://[USER:PASSWORD@]HOST[:PORT]` or `mqtts://...`, and the variables beside it."""
    # The URL may hold a password, so no message repeats it.
    expected = "write mqtt://HOST:PORT or mqtts://HOST:PORT"
    try:
        parts = urlsplit(url if "://" in url else f"mqtt://{url}")
        port = parts.port
    except ValueError:
        raise InputError(f"the broker's address has a bad host or port; {expected}") from None
    if parts.scheme not in _DEFAULT_PORTS or not parts.hostname:
        raise InputError(f"the broker's address is not understood; {expected}")
    return Connection(
        host=parts.hostname,
        port=port or _DEFAULT_PORTS[parts.scheme],
        key=key,
        username=unquote(parts.username or "") or secret("WAYSIDE_USERNAME", variables),
        password=unquote(parts.password or "") or secret("WAYSIDE_PASSWORD", variables),
        tls=parts.scheme == "mqtts",
        ca_file=_existing_file("WAYSIDE_CA_FILE", variables),
        certificate_file=_existing_file("WAYSIDE_CERT_FILE", variables),
        certificate_key_file=_existing_file("WAYSIDE_CERT_KEY_FILE", variables),
    )


def secret(name: str, variables: Mapping[str, str] = os.environ) -> str | None:
    """The variable `name`, or else the text of the file that `name_FILE` gives."""
    if variables.get(name):
        return variables[name]
    path = variables.get(f"{name}_FILE")
    return _read_secret(Path(path), f"{name}_FILE") if path else None


def new_key() -> bytes:
    return secrets.token_hex(32).encode()


def site_key() -> bytes:
    """`WAYSIDE_KEY`, or else the user's own key, which all their processes on one machine share."""
    given = secret("WAYSIDE_KEY")
    if given is not None:
        return given.encode()
    path = user_key_file()
    if not path.exists():
        try:
            _make_key_file(path)
        except OSError as error:
            raise InputError(
                f"cannot keep a key in {path} ({error.strerror}); set WAYSIDE_KEY"
            ) from None
    return _read_secret(path, "the key file").encode()


def user_key_file() -> Path:
    folder = os.environ.get("XDG_CONFIG_HOME") or Path("~/.config").expanduser()
    return Path(folder) / "wayside" / "key"


def _make_key_file(path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    draft = path.with_name(f"key.{secrets.token_hex(4)}")
    draft.touch(mode=0o600)
    draft.write_bytes(new_key())
    try:
        # A link fails where a rename would overwrite, so two processes cannot get two keys.
        path.hardlink_to(draft)
    except FileExistsError:
        pass
    finally:
        draft.unlink()


def _read_secret(path: Path, what: str) -> str:
    try:
        text = path.read_text(encoding="utf-8-sig").strip()
    except OSError as error:
        raise InputError(f"{what}: {path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{what}: {path} is not UTF-8 text") from None
    if not text:
        raise InputError(f"{what}: {path} is empty")
    return text


def _existing_file(name: str, variables: Mapping[str, str]) -> str | None:
    path = variables.get(name)
    if path and not Path(path).is_file():
        raise InputError(f"{name}: {path}: no such file")
    return path or None
