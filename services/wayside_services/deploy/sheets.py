"""Each device's data sheet, for those who put a program of their own in a service's place."""

import shutil
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path

from wayside.wire.sheet import write_sheet
from wayside.wire.topics import escape
from wayside.wire.wiring import DeviceName, Wiring
from wayside_services.deploy.logins import Login

SHEETS = "sheets"
# Escaping can make a name too long for a file.
_LONGEST_NAME = 200


def write_sheets(settings: Path, wiring: Wiring, logins: Sequence[Login]) -> dict[str, list[str]]:
    """Gives each login's files, as paths within `settings`."""
    shutil.rmtree(settings / SHEETS, ignore_errors=True)
    written: dict[str, list[str]] = {}
    for login in logins:
        for device in login.devices:
            path = settings / _path(device)
            write_sheet(wiring, device, path)
            # Containers run as another user.
            path.chmod(0o644)
            for folder in path.parents[:2]:
                folder.chmod(0o755)
            written.setdefault(login.name, []).append(_path(device))
    return written


def _path(device: DeviceName) -> str:
    name = escape(device.id)
    if len(name) > _LONGEST_NAME:
        name = f"{name[:_LONGEST_NAME]}-{sha256(name.encode()).hexdigest()[:10]}"
    return f"{SHEETS}/{device.kind}/{name}.json"
