"""Reads a recording from its start, so that one cut short by a kill still opens."""

import io
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import msgpack
from mcap.exceptions import EndOfFile, InvalidMagic, McapError
from mcap.records import Channel, DataEnd, McapRecord, Message, Metadata
from mcap.stream_reader import StreamReader
from pydantic import ValidationError

from wayside.errors import InputError
from wayside.files.explain import explain
from wayside.scenario.model import Scenario
from wayside.site.layout import Layout
from wayside.site.model import Site
from wayside_services.recording.writer import METADATA_NAME, RECORDING_FORMAT

LARGEST_RECORD_BYTES = 256 * 2**20


class Entry(NamedTuple):
    time_s: float
    topic: str
    payload: dict[str, Any]


class _WholeReads(io.BufferedReader):
    """The MCAP reader would take a truncated last record for a whole one."""

    def read(self, size: int | None = -1) -> bytes:
        data = super().read(size)
        if size is not None and len(data) < size:
            raise EndOfFile
        return data


class Recording:
    """`cut_short` is known once `entries` has been read to its end."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.cut_short = False
        found = (r for r in self._records() if isinstance(r, Metadata) and r.name == METADATA_NAME)
        record = next(found, None)
        if record is None:
            cause = (
                "it ends before its first record" if self.cut_short else "Wayside did not write it"
            )
            raise InputError(f"{path}: this is no usable recording: {cause}")
        self._about = record.metadata
        if (version := self._about.get("format")) != str(RECORDING_FORMAT):
            raise InputError(
                f"{path}: this release reads recording format {RECORDING_FORMAT}, "
                f"and the file says {version}"
            )
        self.in_lockstep = self._about.get("clock") == "lockstep"
        # Those that the release which made it had, if it says.
        self.terminals = self._about["terminals"].split() if "terminals" in self._about else None

    def run(self) -> tuple[Scenario, Layout]:
        """What was run."""
        try:
            scenario = Scenario.model_validate_json(self._about["scenario"])
            return scenario, Layout(Site.model_validate_json(self._about["site"]))
        except (KeyError, ValidationError) as error:
            cause = explain(error) if isinstance(error, ValidationError) else "one is missing"
            doubt = "its site or scenario is damaged, or needs equipment that is not installed"
            raise InputError(f"{self.path}: {doubt}: {cause}") from None

    def entries(self) -> Iterator[Entry]:
        topics: dict[int, str] = {}
        for record in self._records():
            if isinstance(record, Channel):
                topics[record.id] = record.topic
            elif isinstance(record, Message):
                time_s = record.log_time / 1e9
                try:
                    entry = Entry(time_s, topics[record.channel_id], msgpack.unpackb(record.data))
                    if not isinstance(entry.payload, dict):
                        raise ValueError
                except (KeyError, ValueError, TypeError, msgpack.UnpackException):
                    raise InputError(f"{self.path}: it is damaged at {time_s:.3f} s") from None
                yield entry

    def _records(self) -> Iterator[McapRecord]:
        try:
            with _WholeReads(io.FileIO(self.path)) as file:
                for record in StreamReader(file, record_size_limit=LARGEST_RECORD_BYTES).records:
                    if isinstance(record, DataEnd):
                        return
                    yield record
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}") from None
        except InvalidMagic:
            raise InputError(f"{self.path}: this is not an MCAP recording") from None
        except EndOfFile:
            self.cut_short = True
        except (McapError, struct.error, ValueError, MemoryError, OverflowError):
            raise InputError(f"{self.path}: the recording is damaged") from None
