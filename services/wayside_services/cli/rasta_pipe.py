"""`wayside rasta pipe`."""

import math
import os
import secrets
import sys
from functools import partial
from typing import Annotated

import typer

from wayside.errors import BusError, InputError
from wayside.rasta.stack import Stack
from wayside.rasta.udp import read_channels
from wayside_services.cli import rasta
from wayside_services.cli.common import error_console, unwind_when_stopped
from wayside_services.rasta.pipe import Lines, Pipe


def command(
    own_id: rasta.IdOption,
    peer_id: rasta.PeerIdOption,
    bind: rasta.BindOption,
    peer: rasta.PeerOption,
    check_code: rasta.CheckCodeOption = None,
    safety_code: rasta.SafetyCodeOption = None,
    md4_iv: rasta.Md4Option = None,
    t_max: rasta.TMaxOption = None,
    t_h: rasta.THOption = None,
    t_seq: rasta.TSeqOption = None,
    n_sendmax: rasta.SendMaxOption = None,
    mwa: rasta.MwaOption = None,
    client: rasta.ClientOption = None,
    timeout_rule: rasta.TimeoutRuleOption = None,
    pcap: rasta.PcapOption = None,
    wait: Annotated[
        float,
        typer.Option(min=0, metavar="SECONDS", help="How long to try to connect; 0 is for ever."),
    ] = 30.0,
    linger: Annotated[
        float,
        typer.Option(min=0, metavar="SECONDS", help="The quiet to wait for after the last line."),
    ] = 2.0,
) -> None:
    """Send each line of hexadecimal as a RaSTA message, and print each that comes.

    It ends when its input has, and all is confirmed. With no input, it ends when the peer closes.
    The status is 1 if a message may not have arrived.
    """
    settings = rasta.read_settings(
        check_code=check_code,
        safety_code=safety_code,
        md4_iv=md4_iv,
        t_max_ms=t_max,
        t_h_ms=t_h,
        t_seq_ms=t_seq,
        timeout_rule=timeout_rule,
        n_sendmax=n_sendmax,
        mwa=mwa,
        client=client,
    )
    stack = Stack(settings, *rasta.read_ids(own_id, peer_id), partial(secrets.randbits, 32))
    channels = read_channels(bind, peer)
    if sys.stdin is None or sys.stdout is None:
        raise InputError("standard input and output must be open")
    if cause := settings.why_it_times_out_idle():
        error_console.print(f"warning: {cause}")
    unwind_when_stopped()
    lines = Lines(sys.stdin.fileno(), error_console.print)
    with rasta.open_sockets(channels, pcap) as sockets:
        pipe = Pipe(stack, sockets, channels, lines, _print_message, error_console.print)
        pipe.run(1000 * wait or math.inf, 1000 * linger)
    raise typer.Exit(InputError.exit_status if lines.bad else int(pipe.doubtful > 0))


def _print_message(message: bytes) -> None:
    line = f"{message.hex()}\n".encode()
    try:
        while line:
            line = line[os.write(sys.stdout.fileno(), line) :]
    except OSError as error:
        raise BusError(f"cannot print a message: {error.strerror}") from None
