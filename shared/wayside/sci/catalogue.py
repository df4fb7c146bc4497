"""Every SCI message that we know: its type, who sends it, and the fields of its payload."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from wayside.sci.dialect import Dialect

Protocol = Literal["P", "TDS", "LS"]
PROTOCOL_CODES: dict[Protocol, int] = {"TDS": 0x20, "LS": 0x30, "P": 0x40}
# For decoding: only their common messages are known.
OTHER_PROTOCOLS = {
    0x01: "ILS",
    0x50: "RBC",
    0x60: "LC",
    0x70: "CC",
    0x80: "TSS",
    0x90: "IO",
    0xC0: "LX",
}
UNUSED = 0xFF
NOT_APPLICABLE = "not applicable"


class Field(NamedTuple):
    """With `words`, any other value is an error. Without, it is a number.

    A field with a `default` may be missing from the end of a payload, as older layouts have it.
    """

    name: str
    words: Mapping[int, str] | None = None
    default: int | None = None
    size: int = 1
    order: Literal["little", "big"] = "little"


class Layout(NamedTuple):
    name: str
    # True from the interlocking, and false to it.
    is_command: bool
    fields: tuple[Field, ...] = ()
    # How many bytes of the fields are sent, where that is not all.
    sent_bytes: int | None = None
    # Whether more bytes may follow the fields.
    has_tail: bool = False


def _listed(name: str, *words: str, optional: bool = False) -> Field:
    """A field whose values count from 1."""
    values = dict(enumerate(words, 1))
    return (
        Field(name, values | {UNUSED: NOT_APPLICABLE}, UNUSED) if optional else Field(name, values)
    )


def _command(name: str, *fields: Field) -> Layout:
    return Layout(name, True, fields)


def _message(name: str, *fields: Field) -> Layout:
    return Layout(name, False, fields)


_ERRORS = ("protocol error", "formal error", "content error")
_CLOSE = (*_ERRORS, "normal close", "other version", "timeout", "checksum mismatch")
COMMON = {
    0x21: _command("initialisation request"),
    0x22: _message("start initialisation"),
    0x23: _message("initialisation completed"),
    0x24: _command("version check", Field("version")),
    0x25: Layout(
        "version answer",
        is_command=False,
        fields=(_listed("result", "differ", "match"), Field("version"), Field("checksum_bytes")),
        has_tail=True,
    ),
    0x26: _message("status report completed"),
    0x27: _command("close", _listed("reason", *_CLOSE)),
    0x28: _command("release for maintenance"),
    0x29: _message("available"),
    0x2A: _message("not available"),
    0x2B: _message("reset", _listed("reason", *_ERRORS)),
}


def layouts(protocol: str, dialect: Dialect) -> dict[int, Layout]:
    own = {"P": _points, "TDS": _train_detection, "LS": _signals}.get(protocol)
    return COMMON | (own(dialect) if own else {})


def _points(dialect: Dialect) -> dict[int, Layout]:
    position = (
        _listed("position", "right", "left", "no end position", "trailed"),
        _listed("degraded", "right", "left", "not degraded", optional=True),
    )
    return {
        0x01: _command("move points", _listed("position", "right", "left")),
        0x0B: Layout("points position", False, position, 1 if dialect.layout == "older" else None),
        0x0C: _message("movement failed"),
        0x0D: _message("ability to move", _listed("ability", "able", "unable")),
    }


def _signals(dialect: Dialect) -> dict[int, Layout]:
    def aspect(name: str, is_command: bool, size: int) -> Layout:
        # Aspects are national, so any number may stand in these.
        shown = ("extension", "speed", "speed_announced", "direction", "direction_announced")
        fields = [Field("basic"), *(Field(one, default=UNUSED) for one in shown)]
        if size > len(fields) + 1:
            fields += [Field("downgrade", default=UNUSED), Field("route", default=UNUSED)]
        fields += [Field("dark", default=1), Field("national", default=(1 << 72) - 1, size=9)]
        return Layout(name, is_command, tuple(fields), size)

    luminosity = _listed("luminosity", "day", "night")
    return {
        0x01: aspect("show aspect", True, dialect.aspect_bytes),
        0x02: _command("set luminosity", luminosity),
        0x03: aspect("aspect shown", False, dialect.indication_bytes or dialect.aspect_bytes),
        0x04: _message("luminosity", luminosity),
    }


def _train_detection(dialect: Dialect) -> dict[int, Layout]:
    states = ("vacant", "occupied", "disturbed", "awaiting a sweeping train")
    forcing = {dialect.can_be_forced: "yes", 3 - dialect.can_be_forced: "no"}
    triggers = ("passing", "interlocking", "maintainer", "failure", "initial", "internal")
    order: Literal["little", "big"] = (
        "big" if dialect.filling_level_order == "high_first" else "little"
    )
    occupancy = (
        _listed("state", *states, "awaiting acknowledgement", "sweeping train detected"),
        Field("can_be_forced", forcing),
        Field("filling_level", default=0xFFFF, size=2, order=order),
        _listed("power", "good", "not good", optional=True),
        _listed("disturbance", "operational", "technical", optional=True),
        _listed("trigger", *triggers, optional=True),
    )
    modes = ("FC-U", "FC-C", "FC-P-A", "FC-P", "acknowledge")
    failures = {1: "wrong count", 2: "timeout", 3: "boundary not permitted"}
    failure = Field("reason", failures | {5: "axle out too early", 6: "cancelled"})
    order = "big" if dialect.additional == "bcd" else "little"
    measures = (Field(name, size=2, order=order) for name in ("speed", "wheel_diameter"))
    return {
        0x01: _command("force clear", _listed("mode", *modes)),
        0x02: _command("update filling level"),
        0x03: _command("lift the restriction on forcing clear"),
        0x06: _message("rejected", _listed("reason", "operational", "technical")),
        0x07: Layout("occupancy", False, occupancy, 5 if dialect.layout == "older" else None),
        0x08: _command("cancel"),
        0x0B: _message(
            "detection point",
            _listed("state", "not passed", "passed", "disturbed"),
            _listed("direction", "reference direction", "against", "none"),
        ),
        0x10: _message("FC-P failed", failure),
        0x11: _message("FC-P-A failed", failure),
        0x12: _message("additional information", *measures),
    }
