"""`wayside rasta`, and the options that its commands share."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import TypeAdapter, ValidationError

from wayside.errors import InputError
from wayside.files.explain import explain
from wayside.files.output import check_outputs
from wayside.rasta.pcap_writer import PcapWriter
from wayside.rasta.settings import NodeId, RastaSettings
from wayside.rasta.udp import Channel, Sockets
from wayside_services.cli.main import lazy_group

command = typer.Typer(
    cls=lazy_group({name: f"rasta_{name}" for name in ("decode", "pipe", "check")}),
    no_args_is_help=True,
    help="Read, speak and test RaSTA, which carries EULYNX SCI.",
)

_DEFAULTS = RastaSettings()


def _setting(key: str, metavar: str, words: str) -> Any:
    """An option that is None unless given, and so leaves the default to `RastaSettings`."""
    default = "MD4's own" if key == "md4_iv" else str(getattr(_DEFAULTS, key))
    return typer.Option(_flag(key), metavar=metavar, help=words, show_default=default)


def _flag(key: str) -> str:
    return "--" + key.removesuffix("_ms").replace("_", "-")


CheckCodeOption = Annotated[
    str | None, _setting("check_code", "a|b|c|d|e", "The redundancy layer's CRC.")
]
SafetyCodeOption = Annotated[
    str | None, _setting("safety_code", "none|lower|full", "How much of the MD4 is sent.")
]
Md4Option = Annotated[
    str | None, _setting("md4_iv", "A,B,C,D", "MD4's starting words, in hexadecimal.")
]
TMaxOption = Annotated[int | None, _setting("t_max_ms", "MS", "The oldest that a PDU may be.")]
THOption = Annotated[int | None, _setting("t_h_ms", "MS", "The time between heartbeats.")]
TSeqOption = Annotated[int | None, _setting("t_seq_ms", "MS", "How long a gap may take to fill.")]
SendMaxOption = Annotated[int | None, _setting("n_sendmax", "N", "Our receive buffer, in PDUs.")]
MwaOption = Annotated[int | None, _setting("mwa", "N", "PDUs after which we must confirm.")]
ClientOption = Annotated[
    str | None, _setting("client", "lower|higher", "Which id opens the connection.")
]
TimeoutRuleOption = Annotated[
    str | None, _setting("timeout_rule", "sbb|remaining|whole", "When a silent peer is given up.")
]
IdOption = Annotated[str, typer.Option("--id", metavar="N", help="Our id: 97, or 0x61.")]
PeerIdOption = Annotated[str, typer.Option(metavar="N", help="The other end's id.")]
BindOption = Annotated[
    list[str],
    typer.Option(
        metavar="ADDR[,ADDR]", help="HOST:PORT for each channel. A port alone is on loopback."
    ),
]
PeerOption = Annotated[
    list[str], typer.Option(metavar="ADDR[,ADDR]", help="The other end of each channel.")
]
PcapOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write every datagram to this capture.")
]


def read_settings(**given: object) -> RastaSettings:
    try:
        return RastaSettings.model_validate({k: v for k, v in given.items() if v is not None})
    except ValidationError as error:
        placed = explain(error)
        flag = _flag(str(placed.place[0])) if placed.place else "--t-max"
        raise InputError(f"{flag}: {placed.cause}") from None


def read_ids(own_id: str, peer_id: str) -> tuple[int, int]:
    ids = []
    for flag, text in (("--id", own_id), ("--peer-id", peer_id)):
        try:
            ids.append(TypeAdapter(NodeId).validate_python(text))
        except ValidationError as error:
            raise InputError(f"{flag}: {explain(error).cause}") from None
    if ids[0] == ids[1]:
        raise InputError("--id and --peer-id must differ")
    return ids[0], ids[1]


@contextmanager
def open_sockets(channels: tuple[Channel, ...], pcap: Path | None) -> Iterator[Sockets]:
    check_outputs([pcap], [])
    with ExitStack() as stack:
        writer = None
        if pcap is not None:
            writer = PcapWriter(pcap)
            stack.callback(writer.close)
        sockets = Sockets(channels, writer)
        stack.callback(sockets.close)
        yield sockets
