"""Clauses in which a PDU is damaged, or is someone else's."""

from collections.abc import Callable
from dataclasses import replace

from wayside.rasta.pdu import TIMED, WRAP, Kind, Pdu, Reason, closing_body, message_body
from wayside_services.rasta.check.rig import BreachError, Rig, is_past
from wayside_services.rasta.check.traffic import SLACK_MS, SkipError, Traffic


def wrong_check_code(traffic: Traffic) -> str:
    rig = traffic.rig
    if rig.settings.check_code == "a":
        raise SkipError("option A has no check code")
    return _forge(traffic, lambda pdu: _spoilt(rig.number(rig.seal(pdu))))


def wrong_safety_code(traffic: Traffic) -> str:
    rig = traffic.rig
    if rig.settings.safety_code == "none":
        raise SkipError("there is no safety code")
    return _forge(traffic, lambda pdu: rig.number(_spoilt(rig.seal(pdu))))


def wrong_sender(traffic: Traffic) -> str:
    rig = traffic.rig
    return _forge(traffic, lambda pdu: rig.number(rig.seal(replace(pdu, sender=_other_id(rig)))))


def wrong_receiver(traffic: Traffic) -> str:
    rig = traffic.rig
    return _forge(traffic, lambda pdu: rig.number(rig.seal(replace(pdu, receiver=_other_id(rig)))))


def _forge(traffic: Traffic, spoil: Callable[[Pdu], bytes]) -> str:
    """Wrong PDUs go first. The true one waits until the stack has said what it took."""
    rig = traffic.rig
    messages, held = traffic.held_back(1)
    forged, true = rig.new_message(), held[0]
    answer_ms = rig.now_ms + min(SLACK_MS, rig.settings.t_h_ms // 2)
    rig.outward = held.append
    bodies = {
        Kind.Data: message_body(forged),
        Kind.HB: b"",
        Kind.DiscReq: closing_body(Reason.USER_REQUEST),
    }
    rig.put_out(*(spoil(replace(true, kind=kind, body=body)) for kind, body in bodies.items()))
    traffic.expect(lambda: rig.heard[-1].at_ms > answer_ms, "it fell silent, as after a DiscReq")
    rig.outward = rig.transmit
    if any(is_past(pdu.cs, true.sn) for pdu in rig.its(*TIMED)):
        raise BreachError("it confirmed a PDU that it should have dropped")
    for pdu in held:
        rig.transmit(pdu)
    return traffic.expect_delivered(messages, [forged])


def _spoilt(data: bytes) -> bytes:
    """With one bit of its last byte, and so of its code, changed."""
    return data[:-1] + bytes([data[-1] ^ 0x10])


def _other_id(rig: Rig) -> int:
    return (max(rig.stack.ids) + 0x101) % WRAP
