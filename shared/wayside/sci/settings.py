"""A site file's entry for the `sci` driver."""

from collections.abc import Collection, Mapping
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BeforeValidator, Field

from wayside.errors import InputError
from wayside.files.record import Id, Positive, Record
from wayside.rasta.settings import NodeId, RastaSettings
from wayside.rasta.udp import Channel, read_channels
from wayside.sci.dialect import Byte, Dialect
from wayside.track.plan import Lie

Hand = Literal["left", "right"]
# Stands for every signal or section of the site.
ALL = "all"
# A connection is given up this much early, so that the lamp too is at stop within T_max.
MARGIN_MS = 100
# The aspects that go in the extension field, with stop as the basic aspect.
EXTENSIONS = ("on_sight", "call_on")
Entry = TypeVar("Entry", bound=Record)


def _as_list(given: Any) -> Any:
    return [given] if isinstance(given, str | int) else given


def _by_id(given: Any) -> Any:
    """A list of ids, or `all`, is short for ids with nothing to add."""
    if given == ALL:
        return {"": {}}
    if isinstance(given, str):
        raise ValueError(f"give `{ALL}`, a list of ids, or each id with its name")
    if isinstance(given, list):
        return {str(name): {} for name in given}
    if isinstance(given, dict):
        return {name: {} if value is None else value for name, value in given.items()}
    return given


class PointsEntry(Record):
    """`normal` is the hand of the normal lie. A site has no geometry to tell that from."""

    bare_key = "normal"

    normal: Hand
    name: Id | None = None

    def hand_of(self, lie: Lie) -> Hand:
        if lie == "normal":
            return self.normal
        return "left" if self.normal == "right" else "right"

    def lie_of(self, position: object) -> Lie | None:
        lies: dict[object, Lie] = {
            self.hand_of("normal"): "normal",
            self.hand_of("reverse"): "reverse",
        }
        return lies.get(position)


class SignalEntry(Record):
    bare_key = "name"

    name: Id | None = None
    # What an aspect with no speed indicator allows, where that is not the line speed.
    unmarked_mps: Positive | None = None


class SectionEntry(Record):
    bare_key = "name"

    name: Id | None = None


_Codes = Annotated[tuple[Byte, ...], BeforeValidator(_as_list), Field(min_length=1)]


class AspectCodes(Record):
    """Aspects are national. The first code of each is sent, and any of them is understood."""

    stop: _Codes = (0x01,)
    caution: _Codes = (0x07, 0x08)
    proceed: _Codes = (0x04, 0x05, 0x06)
    # An extension, shown with stop.
    on_sight: _Codes = (0x02, 0x01)
    # Without a code it is sent as caution.
    preliminary_caution: _Codes | None = None
    # These two count only at a signal that has the aspect. Calling on is an extension.
    shunt: _Codes = (0x02, 0x09)
    call_on: _Codes | None = None


_Addresses = Annotated[tuple[str, ...], BeforeValidator(_as_list)]


class ConnectionEntry(Record):
    """One RaSTA connection, and the elements that it carries."""

    id: NodeId
    peer_id: NodeId
    bind: _Addresses
    peer: _Addresses
    points: dict[Id, PointsEntry] = Field(default_factory=dict)
    signals: Annotated[dict[str, SignalEntry], BeforeValidator(_by_id)] = Field(
        default_factory=dict
    )
    sections: Annotated[dict[str, SectionEntry], BeforeValidator(_by_id)] = Field(
        default_factory=dict
    )
    # The name of the system that reports the sections.
    train_detection: Id = "TDS"

    @property
    def channels(self) -> tuple[Channel, ...]:
        if self.id == self.peer_id:
            raise InputError("the two ends need different ids")
        return read_channels(self.bind, self.peer)


def spelt_out(entries: Mapping[str, Entry], every: Collection[str]) -> dict[str, Entry]:
    """With each id in the place of `all`."""
    return dict.fromkeys(every, entries[""]) if list(entries) == [""] else dict(entries)


class SciSettings(Record):
    # The part that Wayside plays.
    role: Literal["interlocking", "field"]
    # The interlocking's name in telegrams, whoever's it is.
    interlocking: Id = "IXL"
    connections: tuple[ConnectionEntry, ...] = Field(min_length=1)
    rasta: RastaSettings = Field(default_factory=RastaSettings)
    dialect: Dialect = Field(default_factory=Dialect)
    aspects: AspectCodes = Field(default_factory=AspectCodes)
    pcap: Id | None = None
    # The share of datagrams that this driver throws away, each way on each channel.
    loss: float = Field(default=0.0, ge=0, le=1)
    seed: int = 1
