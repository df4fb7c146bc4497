"""Two of our ends, over networks that lose, repeat, reorder, damage and delay."""

from dataclasses import replace
from itertools import product
from random import Random

import pytest

from tests.support.rasta import CLIENT, SERVER, Pair
from wayside.rasta.check_codes import check_code
from wayside.rasta.md4 import USUAL_WORDS, md4
from wayside.rasta.pdu import Kind, Reason, ahead, pack, unwrap, wrap
from wayside.rasta.safety import Closing
from wayside.rasta.settings import RastaSettings
from wayside.rasta.stack import Up


def numbered(number, prefix=b"m"):
    return [prefix + str(index).encode() for index in range(number)]


@pytest.mark.parametrize(
    ("text", "digest"),
    [
        # From RFC 1320.
        (b"", "31d6cfe0d16ae931b73c59d7e0c089c0"),
        (b"abc", "a448017aaf21d8525fc10ae87aa6729d"),
        (b"1234567890" * 8, "e33b4ddc9c38f2199c3e7b164fcc0536"),
        (
            b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789",
            "043f8582f241db351ce627e153e7f0e4",
        ),
    ],
)
def test_md4(text, digest):
    assert md4(text, USUAL_WORDS).hex() == digest


@pytest.mark.parametrize(
    ("option", "value"),
    [("a", ""), ("b", "0e7c650a"), ("c", "e3069283"), ("d", "2189"), ("e", "bb3d")],
)
def test_check_codes(option, value):
    assert check_code(option, b"123456789")[::-1].hex() == value


@pytest.mark.parametrize(("check", "safety"), [*product("abcde", ["none", "lower", "full"])])
def test_every_pair_of_codes_carries_messages_both_ways(check, safety):
    pair = Pair(check_code=check, safety_code=safety)
    pair.client.waiting += [b"\x01", bytes(1055)]
    pair.server.waiting += [b"\x02"]
    pair.run(500)
    assert pair.server.events == [Up(), b"\x01", bytes(1055)]
    assert pair.client.events == [Up(), b"\x02"]


@pytest.mark.parametrize(
    "other", [{"check_code": "c"}, {"safety_code": "full"}, {"md4_iv": "1,2,3,4"}]
)
def test_ends_with_different_codes_never_connect(other):
    pair = Pair(server_settings=RastaSettings(**other)).run(5000)
    assert Up() not in pair.client.events + pair.server.events
    assert pair.server.stack.dropped.total() > 0


def test_the_higher_id_can_be_the_client():
    pair = Pair(client="higher").run(100)
    assert pair.pdu_in(pair.server.sent[0]).kind is Kind.ConnReq
    assert pair.client.stack.is_up and pair.server.stack.is_up


@pytest.mark.parametrize("rule", ["sbb", "remaining", "whole"])
def test_an_idle_connection_stays_up_while_the_clock_wraps(rule):
    pair = Pair(timeout_rule=rule).run(20_000)
    assert pair.client.events == pair.server.events == [Up()]


@pytest.mark.parametrize("seed", range(25))
def test_no_network_makes_it_deliver_a_message_twice_out_of_order_damaged_or_late(seed):
    random, pair = Random(seed), Pair(seed, check_code="acd"[seed % 3])
    loss, sent_ms = random.choice([0.05, 0.2, 0.5]), {}

    def carry(end, datagram):
        for message in pair.pdu_in(datagram).messages:
            sent_ms.setdefault(message, pair.now_ms)
        if random.random() < 0.1:
            far = pair.server if end is pair.client else pair.client
            spoilt = bytearray(datagram)
            spoilt[random.randrange(8, len(spoilt))] ^= 1 << random.randrange(8)
            far.stack.receive(pair.now_ms + far.clock_ms, bytes(spoilt))
        delays_ms = [1, 1, 1, 20, 80] * 8 + [700, 2500]
        return [random.choice(delays_ms) for _ in range(3) if random.random() > loss]

    pair.carry = carry
    ages_ms = []
    for turn in range(400):
        pair.client.waiting += numbered(random.choice([0, 0, 1, 5]), b"%04d-" % turn)
        pair.server.waiting += numbered(random.choice([0, 1]), b"s%04d-" % turn)
        before = len(pair.server.messages)
        pair.run(50)
        ages_ms += [pair.now_ms - sent_ms[one] for one in pair.server.messages[before:]]
    order = {message: place for place, message in enumerate(m for m in sent_ms if m[:1] != b"s")}
    last = None
    for event in pair.server.events:
        if isinstance(event, bytes):
            # Within one connection, nothing is left out either.
            assert last is None or order[event] == last + 1
            last = order[event]
        else:
            last = None
    assert pair.server.messages == sorted(set(pair.server.messages))
    assert len(ages_ms) > 10 and max(ages_ms) <= pair.settings.t_max_ms + 50


@pytest.mark.parametrize("lost", range(2, 14))
@pytest.mark.parametrize("side", ["client", "server"])
def test_any_one_lost_pdu_costs_no_message_and_no_connection(side, lost):
    pair = Pair()
    victim = getattr(pair, side)
    pair.carry = lambda end, data: [] if end is victim and unwrap(data, "a")[0] == lost else [1]
    for turn in range(12):
        pair.client.waiting += [b"c%d" % turn] * (turn % 3 != 0)
        pair.server.waiting += [b"s%d" % turn] * (turn % 3 != 0)
        pair.run(350)
    wanted = [turn for turn in range(12) if turn % 3]
    assert pair.server.events == [Up(), *(b"c%d" % turn for turn in wanted)]
    assert pair.client.events == [Up(), *(b"s%d" % turn for turn in wanted)]
    assert Kind.RetrResp in {pair.pdu_in(datagram).kind for datagram in victim.sent}


@pytest.mark.parametrize("window", [2, 3, 5, 20])
def test_bursts_both_ways_keep_within_the_peers_buffer(window):
    pair = Pair(n_sendmax=window)
    confirmed, most = {}, 0

    def carry(end, datagram):
        nonlocal most
        pdu = pair.pdu_in(datagram)
        if pdu.kind is not Kind.ConnReq:
            confirmed[pdu.receiver] = pdu.cs
        if pdu.sender in confirmed:
            most = max(most, ahead(pdu.sn, confirmed[pdu.sender]))
        return [10]

    pair.carry = carry
    pair.client.waiting += numbered(200)
    pair.server.waiting += numbered(200)
    pair.run(20_000)
    assert pair.client.events == pair.server.events == [Up(), *numbered(200)]
    assert most <= window


@pytest.mark.parametrize("rule", ["sbb", "remaining", "whole"])
@pytest.mark.parametrize("cut_ms", range(1000, 1300, 60))
def test_a_cut_closes_both_ends_within_t_max_and_they_open_again(rule, cut_ms):
    pair = Pair(timeout_rule=rule).run(cut_ms)
    pair.carry = lambda end, datagram: []
    pair.run(pair.settings.t_max_ms + 5)
    for end in (pair.client, pair.server):
        assert end.closings[0] == Closing(Reason.TIMEOUT, False, True, 0)
    pair.carry = lambda end, datagram: [1]
    pair.run(2 * pair.settings.t_max_ms)
    assert pair.client.stack.is_up and pair.server.stack.is_up


def test_a_close_tells_how_many_messages_may_not_have_arrived():
    pair = Pair().run(500)
    pair.carry = lambda end, datagram: []
    pair.client.waiting += numbered(3)
    assert pair.run(2000).client.closings[0].unconfirmed == 3


def test_a_recorded_connection_cannot_be_played_back_to_a_server():
    first = Pair(seed=1)
    first.client.waiting += [b"proceed"]
    first.run(1000)
    again = Pair(seed=2)
    for now_ms, datagram in enumerate(first.client.sent):
        again.server.stack.receive(now_ms, datagram)
    assert again.server.stack.take()[1] == []


def forge(pair, **changes):
    """The client's next PDU with other fields, given straight to the server."""
    number = unwrap(pair.client.sent[-1], "a")[0] + 1
    last = pair.pdu_in(pair.client.sent[-1])
    fields = {key: change(last) if callable(change) else change for key, change in changes.items()}
    pdu = replace(last, **{"kind": Kind.Data, "sn": last.sn + 1, "body": b"\x01\x00X", **fields})
    datagram = wrap(number, pack(pdu, "lower", USUAL_WORDS), "a")
    pair.server.stack.receive(pair.now_ms + pair.server.clock_ms, datagram)
    return pair.server.stack.take()[1]


@pytest.mark.parametrize(
    ("changes", "events"),
    [
        ({}, [b"X"]),
        ({"body": b"\x01\x00X\x02\x00YZ"}, [b"X", b"YZ"]),
        ({"body": b"\x05\x00X"}, []),
        ({"sender": SERVER, "receiver": CLIENT}, []),
        ({"sn": lambda last: last.sn}, []),
        ({"sn": lambda last: last.sn + 500}, []),
        ({"cs": lambda last: last.cs + 50}, []),
        ({"ts": lambda last: last.ts - 1}, []),
        ({"cts": lambda last: last.cts - 1}, [Reason.PROTOCOL_SEQUENCE_ERROR]),
        ({"kind": Kind.RetrData}, [Reason.UNEXPECTED_TYPE]),
        ({"kind": Kind.RetrResp, "body": b""}, [Reason.UNEXPECTED_TYPE]),
    ],
)
def test_each_check_on_receipt(changes, events):
    seen = forge(Pair().run(1000), **changes)
    assert [event.reason if isinstance(event, Closing) else event for event in seen] == events


def test_an_older_version_is_refused():
    pair = Pair()
    pair.carry = lambda end, datagram: []
    request = pair.pdu_in(pair.run(5).client.sent[0])
    older = replace(request, body=b"0301" + request.body[4:])
    pair.server.stack.receive(0, wrap(0, pack(older, "lower", USUAL_WORDS), "a"))
    (answer,), _ = pair.server.stack.take()
    assert pair.pdu_in(answer).reason == Reason.WRONG_VERSION
