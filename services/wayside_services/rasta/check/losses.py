"""Clauses in which PDUs are lost, repeated or out of order."""

from dataclasses import replace
from itertools import pairwise

from wayside.rasta.pdu import CARRYING, TIMED, WRAP, Kind, Pdu
from wayside.rasta.states import State
from wayside_services.rasta.check.rig import BreachError, Rig, is_past
from wayside_services.rasta.check.traffic import SLACK_MS, Traffic


def gap_before_message(traffic: Traffic) -> str:
    messages, (lost, *rest) = traffic.held_back(2)
    traffic.rig.lose(lost)
    for pdu in rest:
        traffic.rig.transmit(pdu)
    _expect_request(traffic, [lost], 1)
    return traffic.expect_delivered(messages)


def gap_before_heartbeat(traffic: Traffic) -> str:
    messages, held = traffic.held_back(1)
    _lose_before_heartbeat(traffic.rig, held)
    _expect_request(traffic, held[:1], 1)
    return traffic.expect_delivered(messages)


def gap_within_retransmission(traffic: Traffic) -> str:
    return _lose_twice(traffic, 2)


def gap_at_end_of_retransmission(traffic: Traffic) -> str:
    return _lose_twice(traffic, 1)


def its_heartbeat(traffic: Traffic) -> None:
    traffic.await_pdu()
    _lose_its_next(traffic, *TIMED)
    traffic.rig.send(1)
    traffic.expect_confirmed()


def its_message(traffic: Traffic) -> None:
    traffic.await_pdu()
    messages = traffic.have_it_send(3)
    _lose_its_next(traffic, *CARRYING)
    traffic.expect_received(messages)


def repetition(traffic: Traffic) -> str:
    rig = traffic.rig
    messages, (first, *rest) = traffic.held_back(1)
    datagram = rig.number(rig.seal(first))
    rig.put_out(datagram, datagram)
    # Under a new number, so that the redundancy layer lets it through.
    for pdu in (first, *rest):
        rig.transmit(pdu)
    messages += rig.send(1)
    traffic.expect_confirmed()
    rig.put_out(datagram)
    rig.transmit(first)
    rig.wait(rig.settings.t_h_ms + SLACK_MS)
    if not all(is_past(new.cs, old.cs) for old, new in pairwise(rig.its(*TIMED))):
        raise BreachError("it took an old PDU, and its confirmations went backwards")
    return traffic.expect_delivered([*messages, *rig.send(1)])


def reordering(traffic: Traffic) -> str:
    rig = traffic.rig
    messages, held = traffic.held_back(3)
    *others, last = (rig.number(rig.seal(pdu)) for pdu in held)
    rig.put_out(last, *others)
    return traffic.expect_delivered(messages)


def _lose_before_heartbeat(rig: Rig, held: list[Pdu]) -> None:
    """The heartbeat goes at once, since to wait for our next could cost a time-out."""
    for pdu in held:
        rig.lose(pdu)
    rig.transmit(replace(held[-1], kind=Kind.HB, sn=(held[-1].sn + 1) % WRAP, body=b""))


def _lose_twice(traffic: Traffic, number: int) -> str:
    """All of so many messages are lost, and then the first of their retransmission."""
    rig = traffic.rig
    messages, held = traffic.held_back(number)
    lost = held[:1]

    def lose_one(pdu: Pdu) -> None:
        if pdu.kind is Kind.RetrData:
            lost.append(pdu)
            rig.lose(pdu)
            rig.outward = rig.transmit
        else:
            rig.transmit(pdu)

    _lose_before_heartbeat(rig, held)
    rig.outward = lose_one
    _expect_request(traffic, lost, 2)
    return traffic.expect_delivered(messages)


def _expect_request(traffic: Traffic, lost: list[Pdu], number: int) -> None:
    """Wait for its RetrReq of that number. `lost` may grow meanwhile."""
    rig = traffic.rig

    def has_skipped() -> bool:
        requests = 0
        for pdu in rig.its(*TIMED, Kind.RetrReq):
            # Until it has asked for a message, it may confirm nothing from that one on.
            if requests < len(lost) and is_past(pdu.cs, lost[requests].sn):
                return True
            requests += pdu.kind is Kind.RetrReq
        return False

    missing = f"it sent no {'second ' * (number > 1)}RetrReq"
    traffic.expect(lambda: has_skipped() or len(rig.its(Kind.RetrReq)) >= number, missing)
    if has_skipped():
        raise BreachError("it confirmed a message that it never had")


def _lose_its_next(traffic: Traffic, *kinds: Kind) -> None:
    """And see its retransmission through."""
    rig, before = traffic.rig, set(traffic.rig.its())
    lost: list[Pdu] = []

    def loses(pdu: Pdu) -> bool:
        if not lost and pdu.kind in kinds and pdu not in before:
            lost.append(pdu)
        return pdu in lost

    rig.loses = loses
    traffic.expect(lambda: lost, f"it sent no {kinds[0].name}")
    traffic.expect(lambda: rig.its(Kind.RetrResp), "it sent no RetrResp")
    traffic.expect(lambda: rig.stack.state is State.UP, "it did not end its retransmission")
