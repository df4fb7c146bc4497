"""`wayside rasta check`."""

import secrets
from contextlib import ExitStack
from functools import partial
from typing import Annotated

import typer

from wayside.rasta.udp import read_channels
from wayside_services.cli import rasta
from wayside_services.cli.common import JsonOption, unwind_when_stopped
from wayside_services.cli.findings import conclude_findings, print_finding
from wayside_services.rasta.check.ends import ShellProgram, UdpNetwork
from wayside_services.rasta.check.rig import Rig
from wayside_services.rasta.check.run import check_stack


def command(
    own_id: rasta.IdOption,
    peer_id: rasta.PeerIdOption,
    bind: rasta.BindOption,
    peer: rasta.PeerOption,
    shell: Annotated[
        str | None,
        typer.Option(
            "--exec", metavar="CMD", help="Start the stack, as a program that works like `pipe`."
        ),
    ] = None,
    check_code: rasta.CheckCodeOption = None,
    safety_code: rasta.SafetyCodeOption = None,
    md4_iv: rasta.Md4Option = None,
    t_max: rasta.TMaxOption = None,
    t_h: rasta.THOption = None,
    t_seq: rasta.TSeqOption = None,
    n_sendmax: rasta.SendMaxOption = None,
    mwa: rasta.MwaOption = None,
    client: rasta.ClientOption = None,
    pcap: rasta.PcapOption = None,
    wait: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="How long it may take to connect.")
    ] = 20.0,
    as_json: JsonOption = False,
) -> None:
    """Put a RaSTA stack through loss, repetition, reordering, corruption, delay and a dead channel.

    Wayside is its peer. Give the stack's own T_max and T_h, as it is judged by them.
    """
    settings = rasta.read_settings(
        check_code=check_code,
        safety_code=safety_code,
        md4_iv=md4_iv,
        t_max_ms=t_max,
        t_h_ms=t_h,
        t_seq_ms=t_seq,
        n_sendmax=n_sendmax,
        mwa=mwa,
        client=client,
    )
    ids, channels = rasta.read_ids(own_id, peer_id), read_channels(bind, peer)
    unwind_when_stopped()
    findings = []
    with ExitStack() as stack:
        network = UdpNetwork(stack.enter_context(rasta.open_sockets(channels, pcap)), channels)
        program = None if shell is None else ShellProgram(shell)
        if program is not None:
            stack.callback(program.close)
        rig = Rig(settings, ids, network, program, partial(secrets.randbits, 32))
        stack.callback(rig.close)
        for finding in check_stack(rig, 1000 * wait):
            findings.append(finding)
            if not as_json:
                print_finding(finding)
    conclude_findings(findings, f"RaSTA stack {ids[1]}", {"peer_id": ids[1]}, as_json)
