import hashlib
import hmac

import msgpack
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wayside import CATALOGUE
from wayside.wire.frame import (
    LARGEST_FRAME_BYTES,
    Frame,
    RejectedError,
    keyed_check,
    pack_payload,
    parse,
    seal,
    unseal,
)

KEY = b"a key for tests"
TOPIC = "wayside/site/signal-controller/A/lamp"
GOOD = seal(KEY, TOPIC, "signal-controller/A", 7, 3, 1500, pack_payload({"aspect": "stop"}))


def reason(data, topic=TOPIC, key=KEY):
    with pytest.raises(RejectedError) as caught:
        unseal(key, topic, data)
    return caught.value.args[0]


def test_a_frame_is_a_msgpack_array_and_a_cut_hmac():
    body = msgpack.packb([1, "signal-controller/A", 7, 3, 1500, {"aspect": "stop"}])
    check = hmac.new(KEY, TOPIC.encode() + b"\0" + body, hashlib.sha256).digest()[:16]
    assert body + check == GOOD
    assert unseal(KEY, TOPIC, GOOD) == Frame("signal-controller/A", 7, 3, 1500, {"aspect": "stop"})


@pytest.mark.parametrize("terminal", CATALOGUE.values(), ids=lambda terminal: terminal.name)
def test_every_restrictive_value_survives_the_trip(terminal):
    data = seal(KEY, TOPIC, "x", 1, 1, 0, pack_payload(terminal.restrictive))
    assert terminal.model.model_validate(unseal(KEY, TOPIC, data).payload) == terminal.restrictive


def test_any_flipped_bit_is_caught():
    for bit in range(8 * len(GOOD)):
        damaged = bytearray(GOOD)
        damaged[bit // 8] ^= 1 << bit % 8
        assert reason(bytes(damaged)) == "bad_check"


def test_a_frame_is_good_only_on_its_own_topic_and_key():
    assert reason(GOOD, topic=TOPIC.replace("/A/", "/B/")) == "bad_check"
    assert reason(GOOD, key=b"another") == "bad_check"


def test_an_oversized_frame_is_not_read():
    assert reason(bytes(LARGEST_FRAME_BYTES + 1)) == "oversized"


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (msgpack.packb([2, "x", 1, 1, 0, {}]), "unknown_format"),
        (msgpack.packb([1, "x", 1, 1, 0.5, {}]), "malformed"),
        (msgpack.packb([1, "x", 1, 1, 0]), "malformed"),
        (msgpack.packb(None), "malformed"),
        (b"\xdd\xff\xff\xff\xff", "malformed"),
        (b"\x91" * 100_000, "malformed"),
    ],
    ids=["later format", "float stamp", "short", "nil", "huge array", "deep"],
)
def test_a_wrong_body_under_a_good_check_is_rejected(body, expected):
    assert reason(body + keyed_check(KEY, TOPIC, body)) == expected


@given(st.integers(0, len(GOOD)), st.integers(0, 8), st.binary(max_size=40))
def test_the_parser_gives_a_frame_or_a_rejection_for_any_bytes(at, cut, noise):
    try:
        frame = parse(GOOD[:at] + noise + GOOD[at + cut :])
    except RejectedError as error:
        assert error.args[0] in ("malformed", "unknown_format")
    else:
        assert [type(field) for field in frame] == [str, int, int, int, dict]


@given(st.binary(max_size=200), st.binary(max_size=200))
def test_the_check_is_standard_hmac_for_a_key_of_any_length(key, body):
    expected = hmac.digest(key, TOPIC.encode() + b"\0" + body, "sha256")[:16]
    assert keyed_check(key, TOPIC, body) == expected
