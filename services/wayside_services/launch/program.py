"""Someone else's program as one device: how it is named, and what it is given."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from wayside.errors import InputError
from wayside.runtime import turns
from wayside.wire.sheet import write_sheet
from wayside.wire.topics import escape
from wayside.wire.wiring import DeviceName, Wiring
from wayside_services.launch.site_copy import write_site_copy

_LAST_OUTPUT = 400


def commands_from(choices: Sequence[str] | None) -> dict[str, str]:
    """The shell command for each name, from choices written `ID=CMD`."""
    commands = {}
    for choice in choices or ():
        name, _, command = choice.partition("=")
        if not (name and command.strip()):
            raise InputError(f"--exec {choice!r} should be written ID=CMD")
        if name in commands:
            raise InputError(f"--exec gives two programs for {name}")
        commands[name] = command
    return commands


class ProgramFiles:
    """The site, data sheet and state folder of one device's program, in a folder under `parent`."""

    def __init__(self, parent: Path, wiring: Wiring, device: DeviceName) -> None:
        self.device = device
        folder = parent / f"{device.kind}.{escape(device.id)}"
        self.state_folder = folder / "state"
        self.state_folder.mkdir(parents=True)
        self.sheet_file = folder / "sheet.json"
        self.stderr_file = folder / "stderr"
        self._site_file = folder / "site.json"
        write_site_copy(wiring.layout.site, self._site_file)
        write_sheet(wiring, device, self.sheet_file)

    def variables(self) -> dict[str, str]:
        """All but those of the bus."""
        return {
            "WAYSIDE_SITE": str(self._site_file),
            "WAYSIDE_DEVICE": self.device.id,
            "WAYSIDE_SHEET": str(self.sheet_file),
            "WAYSIDE_STATE": str(self.state_folder),
            # So that `python` and `wayside` are found with no environment activated.
            "PATH": os.pathsep.join([*os.get_exec_path(), str(Path(sys.executable).parent)]),
            **({turns.VARIABLE: ""} if turns.VARIABLE in os.environ else {}),
        }

    def last_words(self) -> str:
        """The end of its standard error, to finish a sentence with."""
        with self.stderr_file.open("rb") as file:
            file.seek(max(self.stderr_file.stat().st_size - 4 * _LAST_OUTPUT, 0))
            said = file.read().decode(errors="replace").strip()[-_LAST_OUTPUT:]
        return f", having said: {said}" if said else ""
