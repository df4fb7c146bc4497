"""Recordings of SBB's stack: each datagram verifies, and our end answers with the same bytes."""

import json

import pytest

from tests.support.reference import reference
from wayside.rasta.pdu import BadPduError, Kind, Reason, pack, unpack, unwrap, wrap
from wayside.rasta.safety import Closing
from wayside.rasta.settings import RastaSettings, read_words
from wayside.rasta.stack import Stack

NAMES = [
    *("carrying-sci-rs", "crcA", "crcC", "crcD", "nocode"),
    *("wrap", "retransmit", "timeout", "one-channel-lost"),
]
SAFETY_CODES = {"none": "none", "md4-lower-8": "lower", "md4-full-16": "full"}
# A datagram that was recorded this shortly before one of SBB's may not have been read by then.
RACE_MS = 8


def vectors():
    return json.loads(reference("rasta/vectors.json").read_text())


def recording(name):
    found = {one["name"]: one for one in vectors()["connections"]}[f"sbb-sbb-{name}"]
    config = found["config"]
    same = ("md4_iv", "t_max_ms", "t_h_ms", "t_seq_ms", "n_sendmax", "mwa", "defer_queue")
    settings = RastaSettings(
        check_code=config["crc"],
        safety_code=SAFETY_CODES[config["safety_code"]],
        **{key: config[key] for key in same},
    )
    return found, settings


def pdu_in(datagram, settings):
    return unpack(unwrap(datagram, settings.check_code)[1], settings.safety_code, settings.md4_iv)


def replay(found, settings, role):
    """SBB's datagrams, ours, and our events. The clock is read from SBB's own time stamps."""
    config, far = found["config"], "server" if role == "client" else "client"
    stack = Stack(
        settings, config[f"{role}_id"], config[f"{far}_id"], lambda: config["initial_sn"][role]
    )
    rows = [{**row, "data": bytes.fromhex(row["hex"])} for row in found["datagrams"]]
    own = [row for row in rows if row["sender"] == role and row["channel"] == 0]
    coming = [row for row in rows if row["sender"] == far and not row.get("dropped_by_relay")]
    now_ms = 0
    for row in own:
        pdu = pdu_in(row["data"], settings)
        while coming:
            lead_ms, theirs = row["ms"] - coming[0]["ms"], pdu_in(coming[0]["data"], settings)
            is_confirmed = (pdu.cs - theirs.sn) % 2**32 < 100 and pdu.kind is not Kind.ConnReq
            if lead_ms < RACE_MS and not is_confirmed:
                break
            now_ms = pdu.ts if lead_ms < RACE_MS else max(now_ms, theirs.ts)
            stack.receive(now_ms, coming.pop(0)["data"])
        now_ms = pdu.ts
        if pdu.kind is Kind.Data:
            stack.send(now_ms, pdu.messages[0])
        elif pdu.kind is Kind.DiscReq and pdu.reason == Reason.USER_REQUEST:
            stack.close(now_ms)
        else:
            stack.poll(now_ms)
    for row in coming if stack.is_up else ():
        stack.receive(max(now_ms, pdu_in(row["data"], settings).ts), row["data"])
    return [row["data"] for row in own], *stack.take()


def test_no_recording_is_left_out():
    assert [one["name"] for one in vectors()["connections"]] == [f"sbb-sbb-{n}" for n in NAMES]


@pytest.mark.parametrize("name", NAMES)
def test_every_datagram_verifies_and_packs_to_the_same_bytes(name):
    found, settings = recording(name)
    for row in found["datagrams"]:
        datagram = bytes.fromhex(row["hex"])
        pdu, number = pdu_in(datagram, settings), unwrap(datagram, settings.check_code)[0]
        assert pdu.kind.name == row["type"]
        packed = pack(pdu, settings.safety_code, settings.md4_iv)
        assert wrap(number, packed, settings.check_code) == datagram


@pytest.mark.parametrize("role", ["client", "server"])
@pytest.mark.parametrize("name", NAMES)
def test_our_end_answers_as_sbbs_did(name, role):
    found, settings = recording(name)
    theirs, ours, events = replay(found, settings, role)
    assert [pdu_in(one, settings) for one in ours] == [pdu_in(one, settings) for one in theirs]
    assert ours == theirs
    received = [line[3:] for line in found[f"{role}_log"] if line.startswith("RX ")]
    assert [event.hex() for event in events if isinstance(event, bytes)] == received
    assert isinstance(events[-1], Closing)


def test_the_heartbeats_from_the_standard_verify_only_with_their_own_words():
    heartbeats = vectors()["heartbeats_said_to_be_from_the_standard"]
    assert len(heartbeats) == 6
    for one in heartbeats:
        code = {0: "none", 8: "lower", 16: "full"}[one["safety_code_bytes"]]
        data, words = unwrap(bytes.fromhex(one["hex"]), "a")[1], read_words(one["md4_iv"])
        pdu = unpack(data, code, words)
        assert (pdu.kind, pdu.ts, pdu.cts) == (Kind.HB, 0x157, 0xCB)
        assert pack(pdu, code, words).hex() == one["safety_pdu_hex"]
        if code != "none":
            with pytest.raises(BadPduError, match="safety code"):
                unpack(data, code, (1, *words[1:]))
