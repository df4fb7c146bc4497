"""Clauses on a network that does nothing wrong."""

from itertools import pairwise

from wayside.rasta.pdu import TIMED, ahead
from wayside_services.rasta.check.rig import BreachError, is_past
from wayside_services.rasta.check.traffic import SLACK_MS, SkipError, Traffic


def heartbeat(traffic: Traffic) -> None:
    rig = traffic.rig
    t_h_ms, began_ms = rig.settings.t_h_ms, rig.now_ms
    rig.wait(traffic.patience_ms)
    times_ms = [began_ms, *(one.at_ms for one in rig.heard), rig.now_ms]
    gap_ms = max(later - earlier for earlier, later in pairwise(times_ms))
    if gap_ms > t_h_ms + SLACK_MS:
        raise BreachError(f"it was silent for {gap_ms} ms, and T_h is {t_h_ms} ms (--t-h)")


def both_channels(traffic: Traffic) -> None:
    rig = traffic.rig
    if rig.network.channels < 2:
        raise SkipError("there is one channel")
    rig.wait(3 * rig.settings.t_h_ms + SLACK_MS)
    # The first and the last may have a copy on the way.
    for one in list(rig.heard)[1:-1] or rig.heard:
        if len(one.channels) < rig.network.channels:
            only = min(one.channels) + 1
            raise BreachError(f"its {one.pdu.kind.name} came on channel {only} alone")


def confirmation(traffic: Traffic) -> None:
    rig = traffic.rig
    messages = rig.send(3)
    traffic.expect_confirmed()
    if traffic.seen_by is None and rig.until(lambda: messages[0] in rig.received, SLACK_MS):
        traffic.seen_by = "echo"
    # Our own end is too patient to notice a stale one.
    traffic.await_pdu()
    if not {pdu.cts for pdu in rig.its(*TIMED)} & {pdu.ts for pdu in rig.made}:
        raise BreachError("it confirms our sequence numbers, but not our time stamps")


def delivery(traffic: Traffic) -> None:
    if traffic.seen_by is None:
        raise SkipError("deliveries cannot be seen: use --exec, or have it echo each message")
    # More than a window's worth.
    traffic.expect_delivered(traffic.rig.send(traffic.rig.settings.n_sendmax + 5))


def flow_control(traffic: Traffic) -> None:
    rig, window = traffic.rig, traffic.rig.settings.n_sendmax
    if rig.program is None:
        raise SkipError("it cannot be made to send a burst: use --exec")
    _, held = traffic.held_back(1)
    for pdu in held:
        rig.transmit(pdu)
    confirmed_sn, rig.gathered = held[-1].cs, []
    messages = traffic.have_it_send(window + 5)
    rig.wait(2 * traffic.spare_ms)
    sent = [ahead(pdu.sn, confirmed_sn) for pdu in rig.its() if is_past(pdu.sn, confirmed_sn)]
    rig.release()
    if max(sent) > window:
        raise BreachError(f"it had {max(sent)} PDUs unconfirmed, and our N_sendmax is {window}")
    traffic.expect_received(messages)
