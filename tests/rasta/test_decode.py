"""`wayside rasta decode`."""

import gzip
import json

import pytest

from tests.support import captures_of_rasta as made
from tests.support.captures_of_rasta import capture_of, conversation, pcap_bytes, pcapng_bytes
from tests.support.command import wayside, wayside_json
from tests.support.reference import reference
from tests.support.sci import telegram
from wayside.errors import InputError
from wayside.rasta.pcap_writer import PcapWriter
from wayside.rasta.settings import RastaSettings
from wayside.sci.dialect import Dialect
from wayside.sci.telegram import decode, encode
from wayside_services.rasta.decoding import decode_capture
from wayside_services.rasta.wording import describe

WORDS = [
    *["move points: left"] * 2,
    "points position: no end position",
    "points position: left",
]


@pytest.fixture
def read(tmp_path):
    def read(data, **settings):
        (tmp_path / "capture").write_bytes(data)
        return decode_capture(tmp_path / "capture", RastaSettings(**settings), Dialect())

    return read


def words(report):
    return [one["words"] for one in report["telegrams"]]


def public_telegrams(source):
    vectors = json.loads(reference("rasta/vectors.json").read_text())
    return {k: bytes.fromhex(v) for k, v in vectors["sci_telegrams"][source]["telegrams"].items()}


def test_sbbs_capture_is_told_in_railway_words():
    path = reference("rasta/sbb-sci.pcap")
    dialect = ["--dialect", "can_be_forced=1", "--dialect", "filling_level_order=high_first"]
    report = wayside_json("rasta", "decode", path, *dialect)
    assert (report["datagrams"], report["valid"]) == (56, 56)
    assert [one["hex"] for one in report["telegrams"]] == [
        data.hex() for data in public_telegrams("sci_rs").values()
    ]
    text = wayside("rasta", "decode", path, *dialect).stdout
    assert "IXL to W1, move points: left" in text
    assert "IXL to A, show aspect: clear (0x04), 60 km/h" in text
    assert "T1 to IXL, occupancy: occupied, cannot be forced clear, filling level 4" in text


def test_the_dissectors_demonstration_verifies():
    report = wayside_json("rasta", "decode", reference("rasta/rasta_c_ESTW_C.pcapng"))
    assert (report["datagrams"], report["valid"], len(report["telegrams"])) == (416, 416, 7)
    assert words(report)[3] == "show aspect: clear, Hp1 (0xa1)"
    assert "high byte first" in report["notes"][0]


@pytest.mark.parametrize(
    ("settings", "valid"),
    [
        ({"safety_code": "none"}, [1, 4]),
        ({"safety_code": "lower"}, [2]),
        ({"safety_code": "full"}, [3]),
        ({"safety_code": "lower", "md4_iv": "afb16782,304c59de,98badcfe,10325476"}, [5]),
        ({"safety_code": "full", "md4_iv": "0xAFB16782,0x304C59DE,0x98BADCFE,0x10325476"}, [6]),
    ],
)
def test_each_heartbeat_from_the_standard_verifies_with_its_own_code(read, settings, valid):
    report = read(reference("rasta/rasta_from_standard.pcapng").read_bytes(), **settings)
    assert sorted({1, 2, 3, 4, 5, 6} - {one["packet"] for one in report["invalid"]}) == valid


@pytest.mark.parametrize(
    ("source", "dialect"),
    [
        ("sci_rs", Dialect(aspect_bytes=9)),
        ("railway_ccs", Dialect(type_order="high_first", aspect_bytes=9, indication_bytes=7)),
    ],
)
def test_other_libraries_telegrams_are_read_and_written_as_they_are(source, dialect):
    for data in public_telegrams(source).values():
        assert "error" not in describe(data, Dialect())
        found = decode(data, dialect)
        layout = "older" if found.name == "points position" else "baseline_4"
        assert encode(found, dialect.model_copy(update={"layout": layout})) == data


@pytest.mark.parametrize("write", [pcap_bytes, pcapng_bytes])
@pytest.mark.parametrize(
    ("link", "header", "version", "order", "ticks"),
    [
        (1, made.ETHERNET, 4, "<", 10**6),
        (1, bytes(12) + b"\x81\x00\x00\x07\x86\xdd", 6, ">", 10**9),
        (113, bytes(14) + b"\x08\x00", 4, "<", 10**9),
        (276, b"\x08\x00" + bytes(18), 4, ">", 10**6),
        (0, b"\x02\0\0\0", 4, "<", 10**6),
        (101, b"", 6, "<", 10**6),
    ],
)
def test_every_form_of_capture_reads_alike(read, write, link, header, version, order, ticks):
    packets = capture_of(conversation(), header, version)
    data = write(packets, link, order, ticks)
    report = read(data)
    assert report["valid"] == report["datagrams"] == len(packets)
    assert words(report) == WORDS and report["telegrams"][2]["time_s"] == pytest.approx(0.4)
    assert [one["hex"] for one in report["other_messages"]] == ["0102"]
    assert [one["type"] for one in report["events"]] == ["ConnReq", "ConnResp", "DiscReq"]
    assert read(gzip.compress(data)) == report


@pytest.mark.parametrize("at", ["sender", "receiver"])
def test_a_retransmitted_telegram_is_told_once_and_in_its_place(read, at):
    report = read(pcap_bytes(capture_of(conversation(lose=made.NO_POSITION, at=at))))
    assert words(report) == WORDS
    assert [one["retransmitted"] for one in report["telegrams"]] == [False, False, True, True]


def test_two_like_telegrams_stay_two_when_both_are_retransmitted(read):
    assert sorted(words(read(pcap_bytes(capture_of(conversation(lose=made.MOVE)))))) == sorted(
        WORDS
    )


@pytest.mark.parametrize("check", "bcde")
def test_codes_are_found_unless_they_are_given(read, check):
    data = pcap_bytes(capture_of(conversation(check_code=check, safety_code="full")))
    found = read(data)
    assert words(found) == WORDS and f"--check-code {check} --safety-code full" in found["notes"][0]
    told = read(data, check_code="a")
    assert (told["valid"], told["telegrams"]) == (0, [])
    assert f"verify with --check-code {check}" in told["notes"][0]


def test_a_changed_byte_is_not_believed(tmp_path):
    packets = capture_of(conversation())
    spoilt = [
        (time_s, data.replace(made.LEFT, made.LEFT[:-2] + b"\1\xff")) for time_s, data in packets
    ]
    (tmp_path / "c.pcap").write_bytes(pcap_bytes(spoilt))
    report = wayside_json("rasta", "decode", tmp_path / "c.pcap", status=1)
    assert report["valid"] == report["datagrams"] - 2 and words(report) == WORDS[:-1]
    assert {one["cause"] for one in report["invalid"]} == {"the safety code is wrong"}


def test_it_says_what_it_passed_over_and_keeps_what_came_before_damage(read):
    packets = capture_of(conversation())
    others = [made.udp(53, 53, b"name"), made.udp(1, 2, b"x", fragment=0x2000), b"\x45"]
    data = pcap_bytes([(0, made.ETHERNET + one) for one in others] + packets)
    report = read(data[:-10])
    assert report["valid"] == report["datagrams"] == len(packets) - 1 and words(report) == WORDS
    assert report["damage"].endswith(f"after packet {len(packets) + 2}")
    assert len(report["notes"]) == 3


def test_packets_that_were_captured_in_part_do_not_verify(read):
    report = read(pcap_bytes([(at_s, data[:110]) for at_s, data in capture_of(conversation())]))
    assert [one["cause"] for one in report["invalid"]] == ["it was captured only in part"] * 8


def test_a_name_cannot_work_the_terminal(tmp_path):
    sly = telegram("P", 0x01, "IXL", "\x1b[2J", "02")
    datagrams = conversation(safety_code="none")
    packets = capture_of([(at, side, data.replace(made.MOVE, sly)) for at, side, data in datagrams])
    (tmp_path / "c.pcap").write_bytes(pcap_bytes(packets))
    text = wayside("rasta", "decode", tmp_path / "c.pcap").stdout
    assert "\\x1b[2J" in text and "\x1b" not in text


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (None, [], "cannot read: No such file"),
        (b"", [], "the file is empty"),
        (b"hello", [], "neither a pcap nor a pcapng"),
        (b"", ["--check-code", "f"], "--check-code: unknown value 'f'"),
        (b"", ["--md4-iv", "1,2,3"], "--md4-iv: give four hexadecimal words"),
        (b"", ["--dialect", "darkk=1"], "did you mean 'dark'"),
    ],
)
def test_bad_input_is_named(tmp_path, content, options, cause):
    if content is not None:
        (tmp_path / "c").write_bytes(content)
    done = wayside("rasta", "decode", tmp_path / "c", *options)
    assert done.returncode == 2 and cause in done.stderr


def test_our_writer_adds_to_its_own_capture_and_to_no_other_file(tmp_path, read):
    datagrams, path = conversation(), tmp_path / "own.pcap"
    for host, part in (("127.0.0.1", datagrams[:5]), ("::1", datagrams[5:])):
        writer = PcapWriter(path)
        for time_s, from_client, data in part:
            writer.write(time_s, (host, 1 + from_client), (host, 2 - from_client), data)
        writer.close()
    assert words(read(path.read_bytes())) == WORDS
    path.write_text("notes")
    with pytest.raises(InputError, match="not a capture of ours"):
        PcapWriter(path)
    assert path.read_text() == "notes"
