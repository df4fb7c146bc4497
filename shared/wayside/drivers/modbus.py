"""Modbus TCP and RTU remote I/O."""

import logging
import re
import struct
import time
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from wayside.drivers.driver import Driver, DriverSetup, Readings
from wayside.drivers.lines import NO_WATCHDOG, Line, LineMap, WatchdogPulse
from wayside.errors import InputError
from wayside.files.record import Positive, Record
from wayside.wire.terminal import Message
from wayside.wire.wiring import Wire

_READS = {
    "coil": "read_coils",
    "contact": "read_discrete_inputs",
    "holding": "read_holding_registers",
    "input": "read_input_registers",
}
_WRITES = {"coil": "write_coils", "holding": "write_registers"}
_BIT_TABLES = ("coil", "contact")
_FORMATS = {"uint16": ">H", "int16": ">h", "uint32": ">I", "int32": ">i", "float32": ">f"}
# The protocol allows 123 registers in one write, and more in everything else.
_MOST_IN_A_REQUEST = 120
# A module that has restarted, or been written by another master, is put right within this.
_REWRITE_S = 0.1
# 3.10 swaps the bytes of a run of bits, so that an occupied section can read vacant.
_OLDEST_PYMODBUS = (3, 11)

# A table, and an address in it.
Cell = tuple[str, int]


class ModbusLine(Line):
    """`at` is a table and an address from zero. A 32-bit number has its high word first."""

    type: Literal["uint16", "int16", "uint32", "int32", "float32"] = "uint16"
    # The value of one count, in the line's own unit.
    scale: Positive = 1.0

    @field_validator("at")
    @classmethod
    def _is_an_address(cls, at: str) -> str:
        at = " ".join(at.lower().split())
        match = re.fullmatch(rf"(?:{'|'.join(_READS)}) ([0-9]{{1,5}})", at)
        if at != NO_WATCHDOG and not (match and int(match[1]) < 65536):
            raise ValueError(f"{at!r} is no address; write {', '.join(_READS)}, then 0 to 65535")
        return at

    @property
    def table(self) -> str:
        return self.at.partition(" ")[0]

    @property
    def cells(self) -> list[Cell]:
        first = int(self.at.partition(" ")[2])
        words = 1 if self.table in _BIT_TABLES else struct.calcsize(_FORMATS[self.type]) // 2
        return [(self.table, first + word) for word in range(words)]

    def decode(self, cells: Mapping[Cell, int]) -> float:
        words = [cells[cell] for cell in self.cells]
        if self.table in _BIT_TABLES:
            return words[0]
        (number,) = struct.unpack(_FORMATS[self.type], struct.pack(f">{len(words)}H", *words))
        return float(number * self.scale)

    def encode(self, level: float) -> dict[Cell, int]:
        if self.table in _BIT_TABLES:
            return {self.cells[0]: bool(level)}
        number = level / self.scale
        try:
            packed = struct.pack(
                _FORMATS[self.type], number if self.type == "float32" else round(number)
            )
        except struct.error:
            raise ValueError(f"{level:g} does not fit {self.at}, which is {self.type}") from None
        return dict(zip(self.cells, struct.unpack(f">{len(self.cells)}H", packed), strict=True))


class ModbusSettings(Record):
    """`host` for TCP, or `serial_port` for RTU."""

    host: str | None = None
    port: int = Field(default=502, ge=1, le=65535)
    serial_port: str | None = None
    baud: int = Field(default=19_200, ge=300)
    parity: Literal["N", "E", "O"] = "N"
    stop_bits: int = Field(default=1, ge=1, le=2)
    unit: int = Field(default=1, ge=0, le=255)
    poll_s: float = Field(default=0.02, gt=0, le=0.25)
    answer_s: Positive = 0.3
    watchdog: ModbusLine | None = None

    @model_validator(mode="after")
    def _has_one_way_in(self) -> Self:
        if (self.host is None) == (self.serial_port is None):
            raise ValueError("give either `host`, for TCP, or `serial_port`, for RTU")
        if self.watchdog and self.watchdog.table not in (*_WRITES, NO_WATCHDOG):
            raise ValueError("the watchdog must be a coil or a holding register")
        return self


class ModbusDriver(Driver):
    """Polls one unit. Neighbouring addresses share a request."""

    def __init__(self, setup: DriverSetup) -> None:
        super().__init__(setup)
        self._settings = settings = setup.read_settings(ModbusSettings)
        self._lines = lines = LineMap(setup, ModbusLine, settings.watchdog)
        self.poll_s = settings.poll_s
        for one in (*lines.inputs, *lines.outputs):
            if one.line.table not in _READS or (one.line.table in _BIT_TABLES and not one.is_bit):
                raise one.error(f"this line needs a {'place' if one.is_bit else 'register'}")
        taken = set(lines.watchdog.cells if lines.watchdog else ())
        for one in lines.outputs:
            if one.line.table not in _WRITES:
                raise one.error("an output must be a coil or a holding register")
            if not taken.isdisjoint(one.line.cells):
                raise one.error(f"{one.line.at} is already another output")
            taken.update(one.line.cells)
        self._reads = _runs(cell for one in lines.inputs for cell in one.line.cells)
        self._writes = _runs(taken)
        self._client: Any = None
        self._pulse = WatchdogPulse()
        self._written: dict[Cell, int] = {}
        self._rewrite_at_s = 0.0

    def check_machine(self) -> None:
        self.needs("pymodbus", "modbus")
        # pip holds it to our version only for those who installed it through the extra.
        found = version("pymodbus")
        if tuple(map(int, re.findall(r"[0-9]+", found)[:2])) < _OLDEST_PYMODBUS:
            raise InputError(
                f"driver {self.setup.id!r} cannot use pymodbus {found}, as it needs 3.11 or later "
                "to have bits in their right order: pip install --upgrade 'wayside[modbus]'"
            )
        if self._settings.serial_port is not None:
            self.needs("serial", "modbus")

    def open(self) -> None:
        from pymodbus.client import ModbusSerialClient, ModbusTcpClient

        # It would log every failed attempt, and the worker already says what is wrong.
        logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
        settings = self._settings
        patience: dict[str, Any] = {"timeout": settings.answer_s, "retries": 0}
        if settings.host is not None:
            where = f"{settings.host}:{settings.port}"
            self._client = ModbusTcpClient(settings.host, port=settings.port, **patience)
        else:
            where = str(settings.serial_port)
            self._client = ModbusSerialClient(
                where,
                baudrate=settings.baud,
                parity=settings.parity,
                stopbits=settings.stop_bits,
                **patience,
            )
        self._lines.reset()
        self._written = {}
        if not self._client.connect():
            raise ConnectionError(f"cannot connect to {where}")

    def exchange(self, outputs: Mapping[Wire, Message]) -> Readings:
        now_s = time.monotonic()
        self._write(outputs, now_s)
        cells: dict[Cell, int] = {}
        for run in self._reads:
            answer = self._ask(_READS[run[0][0]], run, count=len(run))
            given = answer.bits[: len(run)] if run[0][0] in _BIT_TABLES else answer.registers
            cells.update(zip(run, given, strict=True))
        return self._lines.messages([one.line.decode(cells) for one in self._lines.inputs], now_s)

    def close(self) -> None:
        self._client.close()

    def _write(self, outputs: Mapping[Wire, Message], now_s: float) -> None:
        lines, cells = self._lines, dict[Cell, int]()
        for one, level in zip(lines.outputs, lines.levels(outputs), strict=True):
            cells |= one.line.encode(level)
        if lines.watchdog is not None:
            cells |= lines.watchdog.encode(self._pulse.level(now_s))
        if cells == self._written and now_s < self._rewrite_at_s:
            return
        # The watchdog goes last, so that it stops if any output cannot be written.
        fed = lines.watchdog.cells[0] if lines.watchdog else None
        for run in sorted(self._writes, key=lambda run: fed in run):
            self._ask(_WRITES[run[0][0]], run, values=[cells[cell] for cell in run])
        self._written, self._rewrite_at_s = cells, now_s + _REWRITE_S

    def _ask(self, request: str, run: list[Cell], **arguments: object) -> Any:
        table, address = run[0]
        answer = getattr(self._client, request)(address, device_id=self._settings.unit, **arguments)
        if answer.isError():
            raise OSError(f"{table} {address} was refused, with exception {answer.exception_code}")
        return answer


def _runs(cells: Iterable[Cell]) -> list[list[Cell]]:
    """Unbroken runs of addresses. None spans a gap, since a unit may refuse what is in it."""
    runs: list[list[Cell]] = []
    for table, address in sorted(set(cells)):
        if runs and runs[-1][-1] == (table, address - 1) and len(runs[-1]) < _MOST_IN_A_REQUEST:
            runs[-1].append((table, address))
        else:
            runs.append([(table, address)])
    return runs
