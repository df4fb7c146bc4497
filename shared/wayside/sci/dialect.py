"""Each part of SCI on which the public implementations disagree."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from wayside.files.record import Record
from wayside.rasta.settings import read_id

Order = Literal["low_first", "high_first"]
Byte = Annotated[int, BeforeValidator(read_id), Field(ge=0, le=255)]


def _number(given: Any) -> Any:
    return int(given) if isinstance(given, str) and given.isdecimal() else given


def _hexadecimal(given: Any) -> Any:
    try:
        return bytes.fromhex(str(given)).hex()
    except ValueError:
        raise ValueError("give pairs of hexadecimal digits") from None


class Dialect(Record):
    """The defaults are baseline 4's, as eulynx-live's subsystems lay it out."""

    # The two bytes of the message type.
    type_order: Order = "low_first"
    # The older layout has no degraded position, no end to the occupancy status, and no types
    # for close and reset.
    layout: Literal["baseline_4", "older"] = "baseline_4"
    # An aspect in full, with no national bytes, or also with no downgrade and no route.
    aspect_bytes: Annotated[Literal[18, 9, 7], BeforeValidator(_number)] = 18
    # For a report of an aspect, where that differs from the command.
    indication_bytes: Annotated[Literal[18, 9, 7], BeforeValidator(_number)] | None = None
    # The value that switches a signal dark.
    dark: Byte = 0x0F
    # The value that says that a section can be forced clear.
    can_be_forced: Annotated[Literal[1, 2], BeforeValidator(_number)] = 2
    filling_level_order: Order = "low_first"
    # A passing train's speed and wheel diameter.
    additional: Literal["binary", "bcd"] = "binary"
    # Whether an object controller ends its first report with "status report completed".
    status_completed: bool = False
    version: Byte = 1
    # What an object controller sends. An interlocking compares it only if one is given here.
    checksum: Annotated[str, BeforeValidator(_hexadecimal), Field(max_length=510)] | None = None
