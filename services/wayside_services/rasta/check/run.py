"""Runs the clauses in order, and opens the connection afresh after each one that ends it."""

from collections.abc import Iterator

from wayside.errors import BusError
from wayside.rasta.pdu import Kind, reason_words
from wayside.rasta.states import State
from wayside_services.judge.finding import Finding
from wayside_services.rasta.check.clauses import CLAUSES, OPENING, Clause
from wayside_services.rasta.check.rig import BreachError, Rig
from wayside_services.rasta.check.traffic import SLACK_MS, SkipError, Traffic
from wayside_services.rasta.codes import as_options, best_codes

_TRIES = 3
# Time for a stack that is not ours to restart to notice a close and open again, in T_max.
_REOPEN_T_MAXES = 5


def check_stack(rig: Rig, wait_ms: float) -> Iterator[Finding]:
    """Raises `BusError` if nothing at all is heard."""
    traffic = Traffic(rig)
    trouble = _open(rig, wait_ms, restart=True)
    if trouble and not (rig.heard or rig.invalid or rig.strangers):
        raise BusError(trouble)
    yield Finding(OPENING, "fail" if trouble else "pass", trouble)
    is_spoilt = False
    for name, clause in CLAUSES.items():
        if trouble:
            yield Finding(name, "skipped")
            continue
        for _ in range(_TRIES):
            is_closed = rig.closing is not None or not rig.stack.is_up
            if (is_spoilt or is_closed) and (trouble := _reopen(rig, wait_ms)):
                finding = Finding(name, "fail", f"it did not open again after a close: {trouble}")
                break
            finding = _try(traffic, name, clause)
            is_spoilt = finding.result == "fail"
            # A busy machine can make a right stack seem late.
            if not is_spoilt or rig.hold_up_ms < SLACK_MS / 2:
                break
        yield finding


def _try(traffic: Traffic, name: str, clause: Clause) -> Finding:
    rig = traffic.rig
    rig.calm()
    try:
        finding = Finding(name, "pass", clause(traffic) or "")
    except SkipError as why:
        return Finding(name, "skipped", str(why))
    except BreachError as breach:
        ending = rig.program.ending() if rig.program else ""
        return Finding(name, "fail", "; ".join(filter(None, (str(breach), ending))))
    if rig.invalid:
        return Finding(name, "fail", f"it sent a datagram in which {rig.invalid[0][0]}")
    return finding


def _reopen(rig: Rig, wait_ms: float) -> str:
    if rig.stack.is_up and (rig.program is not None or not rig.closing):
        rig.close()
    if rig.program is not None:
        return _open(rig, wait_ms, restart=True)
    return _open(rig, _REOPEN_T_MAXES * rig.settings.t_max_ms, restart=False)


def _open(rig: Rig, wait_ms: float, restart: bool) -> str:
    """Why there is no connection, or else nothing."""
    rig.calm()
    rig.may_close = True
    program, stack, until_ms = rig.program, rig.stack, rig.now_ms + wait_ms
    if restart and program is not None:
        program.restart()

    def is_settled() -> bool:
        # A client is up before its server is, so wait for the other end's heartbeat.
        return stack.is_up and bool(rig.its(Kind.HB, Kind.Data))

    def is_over() -> bool:
        return is_settled() or bool(program and program.ending())

    while not rig.until(is_over, min(rig.settings.t_max_ms, until_ms - rig.now_ms)):
        if rig.now_ms >= until_ms:
            break
        last_ms = rig.heard[-1].at_ms if rig.heard else 0
        is_under_way = rig.now_ms - last_ms < rig.settings.t_max_ms
        if stack.state is State.CLIENT_START or not is_under_way:
            rig.close()
    return "" if is_settled() else _why_not_open(rig, wait_ms)


def _why_not_open(rig: Rig, wait_ms: float) -> str:
    if rig.program is not None and rig.program.ending():
        return rig.program.ending()
    if rig.invalid:
        codes = best_codes([datagram for _, datagram in rig.invalid], rig.settings)
        cure = "is --md4-iv right?" if codes is rig.settings else f"they fit {as_options(codes)}"
        return f"in its datagrams, {rig.invalid[0][0]}; {cure}"
    if closes := rig.its(Kind.DiscReq):
        return f"it closed the connection: {reason_words(closes[-1].reason)}"
    if kinds := dict.fromkeys(pdu.kind.name for pdu in rig.its()):
        is_client = rig.settings.is_client(*rig.stack.ids)
        hint = "; both ends act as the client (--client)" * (is_client and "ConnReq" in kinds)
        return f"it sent only {' and '.join(kinds)}{hint}"
    if rig.strangers:
        receiver, sender = rig.strangers.most_common(1)[0][0]
        return f"its datagrams fit --id {receiver} --peer-id {sender}"
    return (
        f"nothing came from the peer in {wait_ms / 1000:g} s; a server answers only "
        "if the addresses, the ids and the codes are the same as its own"
    )
