"""Devices' saved state as files, one to a device."""

import errno
import os
from collections.abc import Mapping
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from typing import Any
from zlib import crc32

import msgpack

from wayside.errors import BusError, InputError, StateError
from wayside.logs import log
from wayside.site.layout import Layout
from wayside.wire.topics import escape
from wayside.wire.wiring import DeviceName

STATE_FORMAT = 1
SUCCESSOR_FILE = "successor"
# Linux makes a new id at each boot, and its containers see the same one.
MACHINE_BOOT_FILE = Path("/proc/sys/kernel/random/boot_id")


class FileStore:
    """A file that is damaged, or from another track, is passed over: its device starts afresh.

    A signal waits for each save, and replacing a file takes most of a millisecond. So a record is
    written over the last one in place, with a CRC to show if it was torn. Old bytes may follow it.

    Nor can a signal wait for the disk, so after a power cut the record there may not be the last.
    Until `close` has flushed it, a record names the machine's boot, and is good for that boot only.

    A process's first record goes in a new file, so that an earlier one which was only frozen
    writes to nothing when it wakes.
    """

    def __init__(self, folder: Path, layout: Layout) -> None:
        self._folder = folder
        self._track = _fingerprint(layout)
        self._machine_boot = _machine_boot()
        self._descriptors: dict[DeviceName, int] = {}
        self._last_saved: dict[DeviceName, bytes] = {}
        self._loaded: set[DeviceName] = set()
        self._warned: set[Path] = set()
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot keep state there: {error.strerror}") from None

    def load(self, device: DeviceName) -> Mapping[str, Any] | None:
        path = self._path(device)
        self._loaded.add(device)
        try:
            stored = msgpack.Unpacker(BytesIO(path.read_bytes())).unpack()
            if stored["wayside_state"] > STATE_FORMAT:
                raise InputError(f"{path}: a later release wrote this state")
            if stored["check"] != crc32(stored["state"]):
                raise ValueError("torn")
            if stored["track"] != self._track:
                self._pass_over(path, "is for another track")
            elif stored.get("unflushed_in") not in (None, self._machine_boot):
                self._pass_over(path, "may be old after a power cut")
            else:
                return dict(msgpack.unpackb(stored["state"], strict_map_key=False))
        except FileNotFoundError:
            pass
        except (OSError, ValueError, TypeError, KeyError, msgpack.UnpackException):
            self._pass_over(path, "is unreadable")
        return None

    def save(self, device: DeviceName, state: Mapping[str, Any]) -> None:
        # An earlier process may have left a record that any boot would believe.
        replaces_earlier = device not in self._last_saved and self._path(device).exists()
        flush = replaces_earlier or self._machine_boot is None
        packed = self._last_saved[device] = msgpack.packb(dict(state))
        self._write(device, packed, self._machine_boot, flush)

    def close(self) -> None:
        """Call it once the devices have stopped. Their state then outlives the machine's boot."""
        for device, packed in self._last_saved.items():
            self._write(device, packed, unflushed_in=None, flush=True)
            os.close(self._descriptors.pop(device))
        self._last_saved.clear()

    def mark(self, boot: int) -> None:
        """Show the process that is to be taken over that its successor has this folder too."""
        try:
            (self._folder / SUCCESSOR_FILE).write_text(str(boot), encoding="ascii")
        except OSError as error:
            raise BusError(f"{self._folder}: cannot keep state there: {error.strerror}") from None

    def reclaim(self) -> None:
        """Save again wherever a process that has no right to has put a file in place of ours."""
        for device, descriptor in list(self._descriptors.items()):
            if not os.fstat(descriptor).st_nlink:
                os.close(self._descriptors.pop(device))
                self._write(device, self._last_saved[device], self._machine_boot, flush=True)

    def leave(self, successor: int) -> None:
        """Save no more. A successor that saves elsewhere would make these records stale."""
        mark = self._folder / SUCCESSOR_FILE
        try:
            if mark.exists() and mark.read_bytes() == str(successor).encode():
                mark.unlink()
            else:
                for device in self._last_saved.keys() | self._loaded:
                    self._path(device).unlink(missing_ok=True)
        except OSError as error:
            raise StateError(f"{error.filename}: cannot be removed: {error.strerror}") from None
        while self._descriptors:
            os.close(self._descriptors.popitem()[1])
        self._last_saved.clear()

    def _pass_over(self, path: Path, cause: str) -> None:
        if path not in self._warned:
            self._warned.add(path)
            log.warning(f"saved state {cause}; starting afresh", file=str(path))

    def _write(
        self, device: DeviceName, packed: bytes, unflushed_in: str | None, flush: bool
    ) -> None:
        about = {"wayside_state": STATE_FORMAT, "track": self._track, "check": crc32(packed)}
        record = msgpack.packb(about | {"unflushed_in": unflushed_in, "state": packed})
        is_first = device not in self._descriptors
        try:
            if is_first:
                draft = self._path(device).with_suffix(".draft")
                draft.unlink(missing_ok=True)
                self._descriptors[device] = os.open(draft, os.O_WRONLY | os.O_CREAT, 0o644)
            if os.pwrite(self._descriptors[device], record, 0) < len(record):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            if is_first:
                draft.replace(self._path(device))
            if flush:
                os.fsync(self._descriptors[device])
            if flush and is_first:
                _flush_folder(self._folder)
        except OSError as error:
            # Running on would leave older state for the next start to believe.
            raise BusError(f"{self._path(device)}: cannot save state: {error.strerror}") from None

    def _path(self, device: DeviceName) -> Path:
        return self._folder / f"{device.kind}.{escape(device.id)}.state"


def _flush_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _machine_boot() -> str | None:
    try:
        return MACHINE_BOOT_FILE.read_text(encoding="ascii").strip()
    except OSError:
        return None


def _fingerprint(layout: Layout) -> str:
    """Of what saved counts and locks refer to, and of nothing that a later release may add."""
    sections = sorted((name, sorted(part.heads)) for name, part in layout.sections.by_id.items())
    names = [layout.site.name, sections, sorted(layout.signals), sorted(layout.linked_points)]
    return sha256(msgpack.packb(names)).hexdigest()[:16]
