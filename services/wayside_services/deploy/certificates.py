"""A private certificate authority for one deployment, made with OpenSSL's command."""

import ipaddress
import re
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from wayside.errors import BusError, InputError
from wayside_services.deploy.keys import BROKER

AUTHORITY = "authority"
VALID_DAYS = 825
_CURVE = ("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes")


def check_openssl() -> None:
    if shutil.which("openssl") is None:
        raise InputError("--tls needs the openssl command on the PATH")


def alternative_name(host: str) -> str:
    try:
        return f"IP:{ipaddress.ip_address(host)}"
    except ValueError:
        if not re.fullmatch(r"[A-Za-z0-9.-]+", host):
            raise InputError(f"{host!r} is neither a host's name nor an address") from None
        return f"DNS:{host}"


def make_certificates(store: Path, names: Sequence[str], broker_hosts: Sequence[str]) -> None:
    """The authority is kept if there is one, so what it signed before stays good."""
    authority = store / AUTHORITY
    if not (authority / "cert.pem").exists():
        authority.mkdir(mode=0o700, exist_ok=True)
        _issue(authority, "basicConstraints=critical,CA:TRUE", "keyUsage=critical,keyCertSign")
    hosts = ",".join(map(alternative_name, [BROKER, "localhost", "127.0.0.1", *broker_hosts]))
    for name in names:
        # The broker's health check is a client too.
        uses = "serverAuth,clientAuth" if name == BROKER else "clientAuth"
        extensions = ["basicConstraints=critical,CA:FALSE", f"extendedKeyUsage={uses}"]
        extensions += [f"subjectAltName={hosts}"] if name == BROKER else []
        _issue(store / name, *extensions, authority=authority)
        shutil.copyfile(authority / "cert.pem", store / name / "ca.pem")


def _issue(folder: Path, *extensions: str, authority: Path | None = None) -> None:
    command: list[str | Path] = ["openssl", "req", "-x509", *_CURVE, "-days", str(VALID_DAYS)]
    command += ["-subj", f"/CN={folder.name}"]
    command += ["-keyout", folder / "cert.key", "-out", folder / "cert.pem"]
    if authority is not None:
        command += ["-CA", authority / "cert.pem", "-CAkey", authority / "cert.key"]
    for extension in extensions:
        command += ["-addext", extension]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise BusError(f"openssl (3.0 or later is needed) failed: {done.stderr.strip()[-300:]}")
