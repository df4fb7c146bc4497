"""Someone else's object controllers, as our interlocking's wires see them."""

import pytest

from tests.support.sci import Facing, entries, telegram, write_site
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.operator import REQUESTS, RESET_ANSWERS, Request, Requests
from wayside.wire.terminals.signalling import (
    DETECTION,
    LAMP,
    POINTS_COMMAND,
    SIGNAL_COMMAND,
    PointsCommand,
    SignalAspect,
)

ELEMENTS = {"points": {"P1": "left"}, "signals": {"A": "N1"}, "sections": "all"}
SUBSYSTEMS = {"TDS": "TDS", "P": "P1", "LS": "N1"}
LEFT, RIGHT, NO_POSITION = (telegram("P", 0x0B, "P1", "IXL", f"0{n}ff") for n in (2, 1, 3))
MOVE_RIGHT, MOVE_LEFT = (telegram("P", 0x01, "IXL", "P1", f"0{n}") for n in (1, 2))


def of(protocol, code, payload=""):
    return telegram(protocol, code, SUBSYSTEMS[protocol], "IXL", payload)


def occupancy(name, payload):
    return telegram("TDS", 0x07, name, "IXL", payload)


def begin(ixl, protocol, *statuses):
    return ixl.say(of(protocol, 0x25, "02010100"), of(protocol, 0x22), *statuses)


def open_interlocking(folder, **settings):
    return Facing(write_site(folder, [entries(ELEMENTS, **settings)[0]]))


@pytest.fixture
def ixl(tmp_path):
    ixl = open_interlocking(tmp_path)
    begin(ixl, "P", LEFT, of("P", 0x23))
    begin(ixl, "LS", of("LS", 0x23))
    begin(ixl, "TDS", occupancy("Z1", "0101000001ff05"), of("TDS", 0x23))
    assert ixl.wires[SECTION, "Z1"].clear and ixl.wires[DETECTION, "P1"].lie == "normal"
    return ixl


def test_nothing_is_believed_until_initialisation_is_complete(tmp_path):
    ixl = open_interlocking(tmp_path)
    assert begin(ixl, "P", LEFT) == [telegram("P", 0x21, "IXL", "P1")]
    assert ixl.wires[DETECTION, "P1"].lie is None
    assert "initialising" in ixl.wires[DETECTION, "P1"].reason
    ixl.say(of("P", 0x23))
    assert ixl.wires[DETECTION, "P1"].lie == "normal"


@pytest.mark.parametrize(
    ("dialect", "answer", "reason"),
    [({}, "010200", "05"), ({}, "02020100", "05"), ({"checksum": "abcd"}, "02010100", "07")],
)
def test_another_version_or_checksum_is_closed_on_and_tried_again(
    tmp_path, dialect, answer, reason
):
    ixl = open_interlocking(tmp_path, dialect=dialect)
    assert ixl.say(of("P", 0x25, answer)) == [telegram("P", 0x27, "IXL", "P1", reason)]
    assert ixl.run(1100) == [telegram("P", 0x24, "IXL", "P1", "01")]


def test_a_handshake_that_stalls_is_begun_again(tmp_path):
    assert telegram("P", 0x24, "IXL", "P1", "01") in open_interlocking(tmp_path).run(11_500)


def test_a_section_that_was_never_reported_is_not_clear(ixl):
    assert ixl.wires[SECTION, "Z2"].state == "disturbed"


@pytest.mark.parametrize(
    ("payload", "state"),
    [
        ("0202000401ff01", "occupied"),
        ("0302000001", "disturbed"),
        ("0402", "waiting_for_sweep"),
        ("0502000001ff01", "waiting_for_sweep"),
        ("0101000002ff01", "disturbed"),
        ("0001000001ff01", "disturbed"),
        ("01", "disturbed"),
    ],
)
def test_only_a_sound_report_of_vacant_is_clear(ixl, payload, state):
    ixl.say(occupancy("Z1", payload))
    assert ixl.wires[SECTION, "Z1"].state == state


def test_a_short_occupation_is_not_lost_between_two_polls(ixl):
    ixl.history.clear()
    ixl.say(occupancy("Z1", "0202000401ff01"), occupancy("Z1", "0101000001ff01"))
    states = [value.state for port, value in ixl.history if port == (SECTION, "Z1")]
    assert "occupied" in states and states[-1] == "vacant"


@pytest.mark.parametrize(
    "news",
    [NO_POSITION, of("P", 0x0B, "04ff"), of("P", 0x0B, "09ff"), of("P", 0x2B, "01"), of("P", 0x2A)],
)
def test_points_lose_their_detection(ixl, news):
    ixl.say(news)
    assert ixl.wires[DETECTION, "P1"].lie is None


def test_points_are_not_detected_from_a_move_until_its_end(ixl):
    ixl.values[POINTS_COMMAND, "P1"] = PointsCommand(move_to="reverse")
    assert ixl.run() == [MOVE_RIGHT]
    # The interlocking changes its mind, but the move is under way.
    ixl.values[POINTS_COMMAND, "P1"] = PointsCommand(move_to="normal")
    ixl.history.clear()
    assert ixl.say(LEFT, NO_POSITION) == []
    assert not any(value.lie for port, value in ixl.history if port == (DETECTION, "P1"))
    assert ixl.say(RIGHT) == [MOVE_LEFT]
    ixl.say(LEFT)
    assert ixl.wires[DETECTION, "P1"].lie == "normal"


@pytest.mark.parametrize("news", [[], [of("P", 0x0C)]])
def test_a_report_from_before_a_move_is_not_believed_after_it(ixl, news):
    ixl.values[POINTS_COMMAND, "P1"] = PointsCommand(move_to="reverse")
    ixl.run()
    ixl.values[POINTS_COMMAND, "P1"] = PointsCommand()
    ixl.say(*news)
    ixl.run(30_000)
    assert ixl.wires[DETECTION, "P1"].lie is None


def test_the_older_layout_has_no_close_so_a_fault_closes_rasta(tmp_path):
    ixl = open_interlocking(tmp_path, dialect={"layout": "older"})
    begin(ixl, "LS", of("LS", 0x23))
    ixl.say(of("LS", 0x77))
    assert not ixl.far.stack.is_up


def test_a_move_that_fails_is_tried_again_only_after_a_rest(ixl):
    ixl.values[POINTS_COMMAND, "P1"] = PointsCommand(move_to="reverse")
    ixl.run()
    assert ixl.say(NO_POSITION, of("P", 0x0C)) + ixl.run(3000) == []
    assert ixl.wires[DETECTION, "P1"].code == "jammed"
    assert ixl.run(10_000) == [MOVE_RIGHT]


@pytest.mark.parametrize(
    ("shown", "speed_mps", "start"),
    [
        ("proceed", 20, "04ffff"),
        ("proceed", 19.9, "04ff07"),
        ("caution", 11, "07ff03"),
        ("caution", 2, "01ffff"),
        ("on_sight", 5, "0102ff"),
    ],
)
def test_an_aspect_never_allows_more_than_it_was_given(ixl, shown, speed_mps, start):
    ixl.values[SIGNAL_COMMAND, "A"] = SignalAspect(aspect=shown, speed_mps=speed_mps)
    payload = f"{start}ffffffffff01{'ff' * 9}"
    assert ixl.run() == [telegram("LS", 0x01, "IXL", "N1", payload)]
    assert ixl.wires[LAMP, "A"].aspect == "stop"
    ixl.say(of("LS", 0x03, payload))
    assert ixl.wires[LAMP, "A"].speed_mps <= speed_mps
    assert ixl.wires[LAMP, "A"].aspect == (shown if speed_mps > 2 else "stop")


def test_a_cut_is_restrictive_and_all_is_asked_for_afresh(ixl):
    ixl.is_cut = True
    ixl.run(1700)
    assert not ixl.wires[SECTION, "Z1"].clear and ixl.wires[DETECTION, "P1"].lie is None
    assert "RaSTA is down" in ixl.wires[SECTION, "Z1"].reason
    ixl.is_cut = False
    assert telegram("TDS", 0x24, "IXL", "TDS", "01") in ixl.run(4000)
    begin(ixl, "TDS", of("TDS", 0x23))
    assert not ixl.wires[SECTION, "Z1"].clear


@pytest.mark.parametrize(
    ("answers", "refusal"),
    [
        ([occupancy("Z2", "0101000001ff02")], ""),
        ([telegram("TDS", 0x06, "Z2", "IXL", "01")], "TDS rejected it: operational"),
        ([], "TDS did not answer"),
    ],
)
def test_a_reset_is_a_force_clear_and_gets_an_answer(ixl, answers, refusal):
    requests = Requests(requests=(Request(action="reset_direct", target="Z2"),))
    ixl.exchange.hear_event(ixl.now_ms, (REQUESTS, "panel"), requests)
    assert ixl.run() == [telegram("TDS", 0x01, "IXL", "Z2", "01")]
    ixl.say(*answers)
    ixl.run(3000)
    (answer,) = ixl.wires[RESET_ANSWERS, "E1"].answers
    assert (answer.operator, answer.accepted, answer.reason) == ("panel", not refusal, refusal)
