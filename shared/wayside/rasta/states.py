"""The safety layer's rules, as a table.

The client sends ConnReq, the server answers ConnResp, and the client's first heartbeat completes
the opening. From then on each PDU bears the next sequence number. One that leaves a gap is dropped,
and RetrReq asks for all since the last good one. The answer is RetrResp, each unconfirmed message
again as RetrData under a new number, and a heartbeat or Data to mark the end.

A PDU reaches the table only after the checks in `safety`. One with no row is ignored until the
opening has begun, and closes the connection as an unexpected type after that.
"""

from enum import Enum, auto
from typing import NamedTuple

from wayside.rasta.pdu import Kind, Reason


class State(Enum):
    CLOSED = "Closed"
    # The server, before any ConnReq.
    DOWN = "Down"
    # The standard's state Start, in which the two roles differ.
    CLIENT_START = "Start (client)"
    SERVER_START = "Start (server)"
    UP = "Up"
    RETR_REQ = "RetrReq"
    RETR_RUN = "RetrRun"


class Act(Enum):
    """A row's acts are done in order, until one of them closes the connection."""

    CHECK_VERSION = auto()
    CHECK_STILL_HELD = auto()
    ACCEPT = auto()
    SEND_CONN_RESP = auto()
    SEND_HEARTBEAT = auto()
    SEND_RETR_REQ = auto()
    RETRANSMIT = auto()
    HEAR_CLOSE = auto()


class Rule(NamedTuple):
    """A `Reason` among the acts closes the connection for it."""

    acts: tuple[Act | Reason, ...]
    then: State


def _rule(*acts: Act | Reason, then: State = State.CLOSED) -> Rule:
    return Rule(acts, then)


IN_SEQUENCE, GAP = True, False
CONNECTED = (State.UP, State.RETR_REQ, State.RETR_RUN)
OPENED = (State.CLIENT_START, State.SERVER_START, *CONNECTED)
UNEXPECTED = _rule(Reason.UNEXPECTED_TYPE)

_ASK_AGAIN = _rule(Act.SEND_RETR_REQ, then=State.RETR_REQ)
_GO_ON = _rule(Act.ACCEPT, then=State.UP)
_AWAIT_ANSWER = _rule(then=State.RETR_REQ)
_RETRANSMIT = (Act.CHECK_STILL_HELD, Act.ACCEPT, Act.RETRANSMIT)
_BOTH_LOST = _rule(Act.CHECK_STILL_HELD, Act.RETRANSMIT, Act.SEND_RETR_REQ, then=State.RETR_REQ)

RULES: dict[tuple[State, Kind, bool], Rule] = {
    (State.DOWN, Kind.ConnReq, IN_SEQUENCE): _rule(
        Act.CHECK_VERSION, Act.ACCEPT, Act.SEND_CONN_RESP, then=State.SERVER_START
    ),
    (State.CLIENT_START, Kind.ConnResp, IN_SEQUENCE): _rule(
        Act.CHECK_VERSION, Act.ACCEPT, Act.SEND_HEARTBEAT, then=State.UP
    ),
    (State.SERVER_START, Kind.HB, IN_SEQUENCE): _GO_ON,
    (State.SERVER_START, Kind.HB, GAP): _rule(Reason.SEQUENCE_ERROR_WHILE_CONNECTING),
    (State.UP, Kind.HB, IN_SEQUENCE): _GO_ON,
    (State.UP, Kind.HB, GAP): _ASK_AGAIN,
    (State.UP, Kind.Data, IN_SEQUENCE): _GO_ON,
    (State.UP, Kind.Data, GAP): _ASK_AGAIN,
    (State.UP, Kind.RetrReq, IN_SEQUENCE): _rule(*_RETRANSMIT, then=State.UP),
    (State.UP, Kind.RetrReq, GAP): _BOTH_LOST,
    (State.RETR_REQ, Kind.HB, IN_SEQUENCE): _AWAIT_ANSWER,
    (State.RETR_REQ, Kind.HB, GAP): _AWAIT_ANSWER,
    (State.RETR_REQ, Kind.Data, IN_SEQUENCE): _AWAIT_ANSWER,
    (State.RETR_REQ, Kind.Data, GAP): _AWAIT_ANSWER,
    (State.RETR_REQ, Kind.RetrData, IN_SEQUENCE): _AWAIT_ANSWER,
    (State.RETR_REQ, Kind.RetrData, GAP): _AWAIT_ANSWER,
    (State.RETR_REQ, Kind.RetrReq, IN_SEQUENCE): _rule(*_RETRANSMIT, then=State.RETR_REQ),
    (State.RETR_REQ, Kind.RetrReq, GAP): _rule(
        Act.CHECK_STILL_HELD, Act.RETRANSMIT, then=State.RETR_REQ
    ),
    (State.RETR_REQ, Kind.RetrResp, IN_SEQUENCE): _rule(Act.ACCEPT, then=State.RETR_RUN),
    (State.RETR_RUN, Kind.RetrData, IN_SEQUENCE): _rule(Act.ACCEPT, then=State.RETR_RUN),
    (State.RETR_RUN, Kind.RetrData, GAP): _ASK_AGAIN,
    (State.RETR_RUN, Kind.HB, IN_SEQUENCE): _GO_ON,
    (State.RETR_RUN, Kind.HB, GAP): _ASK_AGAIN,
    (State.RETR_RUN, Kind.Data, IN_SEQUENCE): _GO_ON,
    (State.RETR_RUN, Kind.Data, GAP): _ASK_AGAIN,
    (State.RETR_RUN, Kind.RetrReq, GAP): _BOTH_LOST,
    **{(state, Kind.DiscReq, IN_SEQUENCE): _rule(Act.HEAR_CLOSE) for state in OPENED},
}
