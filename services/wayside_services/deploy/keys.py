"""A deployment's secrets: one folder for each login, and one for the broker."""

import os
import secrets
import shutil
from base64 import b64encode
from hashlib import pbkdf2_hmac
from pathlib import Path

from wayside.errors import InputError
from wayside.runtime.connection import new_key
from wayside_services.deploy.logins import CONSOLE, HEALTH, PANEL, users_in
from wayside_services.panel.address import new_token

BROKER = "broker"
ACCESS_LIST = "acl"
# Where a container finds its own volume, and who it runs as.
HOME = "/var/lib/wayside"
KEYS = f"{HOME}/keys"
CONTAINER_USER = 10001
# Mosquitto's own figure. The passwords are random, so they need no stretching.
_HASH_ROUNDS = 101


def make_keys(folder: Path, store: Path) -> list[str]:
    """Make what the logins in the folder's access list lack. Gives the folders that are in use."""
    try:
        access = (folder / ACCESS_LIST).read_text(encoding="utf-8")
        store.mkdir(parents=True, exist_ok=True)
        store.chmod(0o700)
        write_secret(store / ".gitignore", "*\n")
        key = kept(store / CONSOLE / "key", new_key().decode())
        kept(store / PANEL / "token", new_token())
        passwords = {}
        for user in users_in(access):
            home = store / (BROKER if user == HEALTH else user)
            passwords[user] = kept(home / "password", secrets.token_hex(24))
            if user != HEALTH:
                kept(home / "key", key)
        lines = (f"{user}:{_hashed(password)}\n" for user, password in passwords.items())
        write_secret(store / BROKER / "passwords", "".join(lines))
        write_secret(store / BROKER / ACCESS_LIST, access)
        # mosquitto_pub reads its options from here, which keeps them off its command line.
        write_secret(store / BROKER / "mosquitto_pub", f"-u {HEALTH}\n-P {passwords[HEALTH]}\n")
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None
    return [BROKER, *(user for user in passwords if user != HEALTH)]


def hand_out(store: Path, names: list[str], volumes: Path) -> None:
    """Copy each folder of secrets to its own container's volume, for that container's user."""
    try:
        for name in names:
            home = volumes / name
            shutil.copytree(store / name, home / "keys", dirs_exist_ok=True)
            for path in (home, *home.rglob("*")):
                os.chown(path, CONTAINER_USER, CONTAINER_USER)
    except OSError as error:
        raise InputError(f"cannot hand the keys out: {error}") from None


def kept(path: Path, fresh: str) -> str:
    """What the file holds, after writing `fresh` to it if it is new."""
    if not path.exists():
        write_secret(path, fresh)
    return path.read_text(encoding="utf-8").strip()


def write_secret(path: Path, text: str) -> None:
    path.parent.mkdir(mode=0o700, exist_ok=True)
    path.touch(mode=0o600)
    path.write_text(text, encoding="utf-8")


def _hashed(password: str) -> str:
    """As `mosquitto_passwd` does it: PBKDF2 with SHA-512."""
    salt = secrets.token_bytes(12)
    digest = pbkdf2_hmac("sha512", password.encode(), salt, _HASH_ROUNDS)
    return f"$7${_HASH_ROUNDS}${b64encode(salt).decode()}${b64encode(digest).decode()}"
