"""Writes every change of every wire to an MCAP file."""

import os
from pathlib import Path
from typing import BinaryIO

from mcap.writer import Writer

from wayside.equipment.installed import installed
from wayside.errors import InputError
from wayside.runtime.rack import Change
from wayside.scenario.model import Scenario
from wayside.site.layout import Layout
from wayside.wire.control import ClockMode
from wayside.wire.frame import pack_payload
from wayside.wire.wiring import Wire

RECORDING_FORMAT = 1
METADATA_NAME = "wayside"


class Recorder:
    """A watcher. It writes no chunks and holds nothing back, so a kill loses nothing.

    It keeps values and not frames, so a recording holds nothing that was made from the key.
    """

    def __init__(self, path: Path, scenario: Scenario, layout: Layout, clock: ClockMode) -> None:
        if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"{path}: cannot write a recording there")
        self._path = path
        self._metadata = {
            "format": str(RECORDING_FORMAT),
            "clock": clock,
            "terminals": " ".join(installed().terminals),
            "site": layout.site.model_dump_json(),
            "scenario": scenario.model_dump_json(by_alias=True),
        }
        self._open: tuple[BinaryIO, Writer] | None = None
        self._channels: dict[Wire, int] = {}

    def __call__(self, now_s: float, changes: list[Change]) -> None:
        try:
            file, writer = self._open or self._start()
            time_ns = max(0, round(now_s * 1e6)) * 1000
            for wire, value in changes:
                if wire not in self._channels:
                    about = {"terminal": wire.terminal.name, "source": str(wire.source)}
                    self._channels[wire] = writer.register_channel(wire.topic, "msgpack", 0, about)
                writer.add_message(self._channels[wire], time_ns, pack_payload(value), time_ns)
            file.flush()
        except OSError as error:
            self._open = None
            raise InputError(f"{self._path}: cannot write: {error.strerror}") from None

    def close(self) -> None:
        if self._open is not None:
            file, writer = self._open
            writer.finish()  # type: ignore[no-untyped-call]
            file.close()
            self._open = None

    def _start(self) -> tuple[BinaryIO, Writer]:
        """Not until there is something to write, so a run that cannot start spoils no file."""
        file = self._path.open("wb")
        writer = Writer(file, use_chunking=False)
        writer.start(library="wayside")
        writer.add_metadata(METADATA_NAME, self._metadata)
        self._open = file, writer
        return self._open
