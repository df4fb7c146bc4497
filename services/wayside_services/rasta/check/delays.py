"""Clauses in which channels are slow or dead."""

from wayside.rasta.pdu import TIMED, Kind, Pdu
from wayside_services.rasta.check.rig import BreachError
from wayside_services.rasta.check.traffic import SLACK_MS, SkipError, Traffic

# How long a growing delay is kept up, in T_max.
_GROWING_T_MAXES = 5


def one_channel_dead(traffic: Traffic) -> str:
    rig, messages = traffic.rig, []
    if rig.network.channels < 2:
        raise SkipError("there is one channel")
    for channel in range(rig.network.channels):
        rig.dead_channel = channel
        messages += rig.send(2)
        try:
            rig.wait(traffic.patience_ms)
            traffic.expect_confirmed()
        except BreachError as breach:
            raise BreachError(f"with channel {channel + 1} dead, {breach}") from None
    rig.dead_channel = None
    return traffic.expect_delivered(messages)


def all_channels_dead(traffic: Traffic) -> str:
    rig, longest_ms = traffic.rig, traffic.rig.settings.t_max_ms + SLACK_MS
    for pdu in traffic.held_back(1)[1]:
        rig.transmit(pdu)
    began_ms, rig.may_close = rig.now_ms, True
    rig.outward = lambda pdu: None
    if not rig.until(lambda: rig.its(Kind.DiscReq), longest_ms):
        raise BreachError(f"it had sent no DiscReq after {longest_ms} ms (--t-max)")
    return f"after {rig.now_ms - began_ms} ms"


def small_delay(traffic: Traffic) -> str:
    rig = traffic.rig
    rig.outward = lambda pdu: rig.transmit(pdu, traffic.spare_ms)
    messages = rig.send(2)
    rig.wait(traffic.patience_ms)
    return ", ".join(filter(None, (f"{traffic.spare_ms} ms", traffic.expect_delivered(messages))))


def late_heartbeats(traffic: Traffic) -> None:
    _grow_delay(traffic, with_messages=False)


def late_messages(traffic: Traffic) -> None:
    _grow_delay(traffic, with_messages=True)


def _grow_delay(traffic: Traffic, with_messages: bool) -> None:
    """PDUs keep coming, so a stack that only times the gaps between them never notices."""
    rig, settings = traffic.rig, traffic.rig.settings
    traffic.await_pdu()
    began_ms = rig.now_ms
    # By our sequence number and by our message: the least age that the stack can find it to have.
    ages_ms: dict[int | bytes, int] = {}

    def delay(pdu: Pdu) -> None:
        delay_ms = (rig.now_ms - began_ms) // 2
        stamped = (one.at_ms for one in reversed(rig.heard) if one.pdu.ts == pdu.cts)
        age_ms = rig.now_ms + delay_ms - next(stamped, rig.now_ms)
        # The first that is too old must be plainly so.
        if max(age_ms, *ages_ms.values(), 0) > settings.t_max_ms - SLACK_MS // 2:
            delay_ms, age_ms = delay_ms + SLACK_MS, age_ms + SLACK_MS
        ages_ms.update(dict.fromkeys((pdu.sn, *pdu.messages), age_ms))
        rig.transmit(pdu, delay_ms)

    rig.outward, rig.may_close = delay, True
    while not rig.closing and rig.now_ms < began_ms + _GROWING_T_MAXES * settings.t_max_ms:
        # These come more often than T_h, so no heartbeat goes between them.
        rig.send(int(with_messages))
        rig.until(lambda: rig.closing, 0.8 * settings.t_h_ms)
    rig.wait(SLACK_MS)
    accepted: list[int | bytes] = [*(pdu.cs for pdu in rig.its(*TIMED)), *traffic.delivered]
    oldest_ms = max((ages_ms.get(one, 0) for one in accepted), default=0)
    if oldest_ms > settings.t_max_ms:
        raise BreachError(f"it accepted a PDU {oldest_ms} ms old; T_max is {settings.t_max_ms} ms")
    if not rig.its(Kind.DiscReq):
        raise BreachError(f"it sent no DiscReq, though PDUs came over {settings.t_max_ms} ms late")
