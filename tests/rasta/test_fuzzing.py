"""Seeded rubbish gives no exception, and a flood takes no more memory than a trickle."""

import gc
import gzip
import tracemalloc
from dataclasses import replace
from random import Random

import pytest

from tests.support.captures_of_rasta import capture_of, conversation, pcap_bytes, pcapng_bytes
from tests.support.rasta import Pair
from tests.support.sci import Facing, entries, telegram, write_site
from wayside.errors import InputError
from wayside.logs import silenced_logs
from wayside.rasta.md4 import USUAL_WORDS
from wayside.rasta.pdu import Kind, message_body, pack, unwrap, wrap
from wayside.rasta.settings import RastaSettings
from wayside.sci.dialect import Dialect
from wayside.sci.link import MOST_WAITING
from wayside.sci.telegram import BadTelegramError, decode, encode
from wayside_services.rasta.decoding import decode_capture
from wayside_services.rasta.wording import describe

NAMES = {"P": ["P1"], "LS": ["A", "West"], "TDS": ["TDS", "Z1", "Z3"]}
DIALECTS = [Dialect(), Dialect(layout="older", aspect_bytes=7, additional="bcd", dark=0xFF)]


def mutated(random, data):
    data = bytearray(data)
    for _ in range(random.choice([1, 1, 2, 8])):
        at = random.randrange(len(data) + 1)
        size = random.choice([0, 1, 1, 1, 2, 4, 30])
        fill = random.choice([random.randbytes(size), bytes(size), b"\xff" * size])
        data[at : at + random.choice([size, size, 0, len(data)])] = fill
    return bytes(data)


def any_telegram(random, towards_field):
    protocol = random.choice(list(NAMES))
    ends = ("IXL", random.choice(NAMES[protocol]))
    code = random.choice([*range(0x13), *range(0x21, 0x2C), 0x24, 0x21, 0x25, 0x22, 0x23])
    size = random.choice([0, 0, 1, 1, 1, 2, 3, 4, 5, 7, 9, 18])
    payload = bytes(random.choice([0, 1, 1, 1, 2, 2, 3, 4, 7, 0xFF]) for _ in range(size))
    return telegram(protocol, code, *(ends if towards_field else ends[::-1]), payload.hex())


@pytest.mark.parametrize("seed", range(4))
def test_a_stack_takes_any_datagram_in_any_state(seed):
    # With no codes, the damage reaches every check behind them.
    random, pair = Random(seed), Pair(seed, safety_code="none")

    def carry(end, datagram):
        far = pair.server if end is pair.client else pair.client
        spoilt = mutated(random, datagram)
        if random.random() < 0.3:
            spoilt = datagram[:10] + random.choice(list(Kind)).to_bytes(2, "little") + datagram[12:]
        if random.random() < 0.2:
            far.stack.receive(pair.now_ms + far.clock_ms, spoilt)
        return [1] * (random.random() > 0.03)

    pair.carry = carry
    for _ in range(1500):
        pair.client.waiting += [b"abc"] * (len(pair.client.waiting) < 5) * 5
        pair.run(100, 20)
    assert len(pair.server.stack.dropped) >= 5 and len(pair.server.closings) > 10
    pair.carry = lambda end, datagram: [1]
    assert pair.run(5000).client.stack.is_up and pair.server.stack.is_up


@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_telegram_is_read_or_refused(dialect):
    random, read = Random(1), 0
    for _ in range(20_000):
        data = any_telegram(random, towards_field=True)
        data = mutated(random, data) if random.random() < 0.3 else data
        told = describe(data, dialect)
        try:
            found = decode(data, dialect)
        except BadTelegramError:
            continue
        read += 1
        assert told["name"] == found.name and told["words"].isprintable()
        again = decode(encode(found, dialect), dialect)
        assert all(
            again.fields[key] == found.fields[key] for key in again.fields.keys() & found.fields
        )
    assert read > 1000


@pytest.mark.parametrize("end", [0, 1])
def test_a_driver_takes_any_telegram(tmp_path, end):
    random, facing = Random(end), Facing(write_site(tmp_path, [entries()[end]]))
    with silenced_logs():
        answers = sum(len(facing.say(any_telegram(random, bool(end)))) for _ in range(1000))
    assert answers > 250 and facing.far.stack.is_up


@pytest.mark.parametrize(
    "write", [pcap_bytes, pcapng_bytes, lambda p: gzip.compress(pcap_bytes(p), mtime=0)]
)
def test_a_capture_is_read_or_refused(tmp_path, write):
    whole, random = write(capture_of(conversation(safety_code="none"))), Random(2)
    path, outcomes = tmp_path / "capture", set()
    for _ in range(400):
        path.write_bytes(mutated(random, whole))
        try:
            report = decode_capture(path, RastaSettings(safety_code="none"), Dialect())
        except InputError:
            outcomes.add("refused")
        else:
            outcomes.add("damaged" if report["damage"] else "read")
    assert {"damaged", "read"} & outcomes and len(outcomes) > 1


def growth_bytes(flood):
    """What the second and far larger part of a flood adds."""
    tracemalloc.start()
    try:
        flood(500)
        gc.collect()
        before = tracemalloc.get_traced_memory()[0]
        flood(10_000)
        gc.collect()
        return tracemalloc.get_traced_memory()[0] - before
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("kind", ["rubbish", "ahead", "messages", "requests", "openings"])
def test_a_flood_of_datagrams_takes_no_memory(kind):
    random, pair = Random(1), Pair(safety_code="none").run(500)
    stack, now_ms = pair.server.stack, pair.now_ms + pair.server.clock_ms
    opening, last = pair.client.sent[0], pair.pdu_in(pair.client.sent[-1])
    first_number, count = unwrap(pair.client.sent[-1], "a")[0], 0

    def flood(datagrams):
        nonlocal count
        for _ in range(datagrams):
            count += 1
            pdu = replace(last, kind=Kind.Data, sn=last.sn + count, body=message_body(bytes(1000)))
            if kind == "requests":
                pdu = replace(pdu, kind=Kind.RetrReq, body=b"")
            number = first_number + count + (kind == "ahead")
            datagram = wrap(number, pack(pdu, "none", USUAL_WORDS), "a")
            others = {"rubbish": random.randbytes(200), "openings": opening}
            stack.receive(now_ms, others.get(kind, datagram))
            stack.take()

    assert growth_bytes(flood) < 20_000


def test_a_peer_that_asks_faster_than_it_reads_is_closed_on(tmp_path):
    facing = Facing(write_site(tmp_path, [entries(rasta={"safety_code": "none"})[1]]))
    asks = [telegram("TDS", 0x24, "IXL", "TDS", "01"), telegram("TDS", 0x21, "IXL", "TDS")]
    facing.far.waiting += asks * 10_000
    waiting = [0]
    with silenced_logs():
        while facing.far.stack.is_up:
            facing.run(10)
            waiting.append(len(facing.exchange.links[0]._waiting))
    assert 1000 < max(waiting) < 1.1 * MOST_WAITING and waiting[-1] == 0
