"""Our field, as someone else's interlocking hears it."""

import pytest

from tests.support.sci import EVERYTHING, Facing, entries, telegram, write_site
from wayside.wire.terminals.axles import SECTION, SectionState
from wayside.wire.terminals.operator import REQUESTS, RESET_ANSWERS, Answer, Answers, Request
from wayside.wire.terminals.signalling import (
    DETECTION,
    LAMP,
    POINTS_COMMAND,
    SIGNAL_COMMAND,
    Detection,
    SignalAspect,
)

VACANT = SectionState(state="vacant", reason="", code="")
OCCUPIED = SectionState(state="occupied", reason="axles", code="")
NORMAL, REVERSE = (Detection(lie=lie, reason="") for lie in ("normal", "reverse"))
NATIONAL = "ff" * 9


def to(protocol, name, code, payload=""):
    return telegram(protocol, code, "IXL", name, payload)


def of(protocol, name, code, payload=""):
    return telegram(protocol, code, name, "IXL", payload)


def aspect(basic, extension="ff", speed="ff", dark="01"):
    return f"{basic}{extension}{speed}ffffffffff{dark}{NATIONAL}"


def open_field(folder, elements=EVERYTHING, **settings):
    field = Facing(write_site(folder, [entries(elements, **settings)[1]]))
    field.values = {(SECTION, f"Z{n}"): VACANT for n in range(1, 6)} | {(DETECTION, "P1"): NORMAL}
    return field


def initialise(field, protocol, name):
    return field.say(to(protocol, name, 0x24, "01"), to(protocol, name, 0x21))


@pytest.fixture
def field(tmp_path):
    field = open_field(tmp_path)
    for protocol, name in (("P", "P1"), ("LS", "A"), ("TDS", "TDS")):
        initialise(field, protocol, name)
    return field


@pytest.mark.parametrize(("normal", "position"), [("left", "02"), ("right", "01")])
def test_points_go_through_the_handshake_under_their_own_name(tmp_path, normal, position):
    field = open_field(tmp_path, {"points": {"P1": {"normal": normal, "name": "W 1"}}})
    assert initialise(field, "P", "W 1") == [
        of("P", "W 1", 0x25, "02010100"),
        of("P", "W 1", 0x22),
        of("P", "W 1", 0x0B, f"{position}ff"),
        of("P", "W 1", 0x23),
    ]


def test_the_dialect_changes_the_bytes(tmp_path):
    dialect = {"layout": "older", "status_completed": True, "checksum": "beef"}
    answers = initialise(open_field(tmp_path, dialect=dialect), "P", "P1")
    assert [one[1:2] + one[43:] for one in answers] == [
        bytes.fromhex(one) for one in ("25020102beef", "22", "0b02", "26", "23")
    ]


def test_another_version_gets_no_further(tmp_path):
    field = open_field(tmp_path)
    assert field.say(to("P", "P1", 0x24, "03")) == [of("P", "P1", 0x25, "010100")]
    assert field.say(to("P", "P1", 0x21)) == [of("P", "P1", 0x2B, "01")]


def test_no_command_is_obeyed_before_initialisation(tmp_path):
    field = open_field(tmp_path)
    field.say(to("LS", "A", 0x24, "01"), to("LS", "A", 1, aspect("04")), to("P", "P1", 1, "01"))
    assert all(value == port[0].restrictive for port, value in field.history)


def test_a_move_is_held_until_the_points_are_detected(field):
    assert field.say(to("P", "P1", 0x01, "01")) == [of("P", "P1", 0x0B, "03ff")]
    assert field.wires[POINTS_COMMAND, "P1"].move_to == "reverse"
    field.values[DETECTION, "P1"] = REVERSE
    assert field.run() == [of("P", "P1", 0x0B, "01ff")]
    assert field.wires[POINTS_COMMAND, "P1"].move_to is None


def test_a_move_to_where_the_points_lie_is_answered(field):
    assert field.say(to("P", "P1", 0x01, "02")) == [of("P", "P1", 0x0B, "02ff")]


def test_a_move_that_never_ends_fails_and_the_motor_stops(field):
    field.say(to("P", "P1", 0x01, "01"))
    field.values[DETECTION, "P1"] = Detection()
    assert field.run(20_000) == [of("P", "P1", 0x0C)]
    assert field.wires[POINTS_COMMAND, "P1"].move_to is None


@pytest.mark.parametrize(
    ("fields", "shown", "speed_mps"),
    [
        (aspect("04"), "proceed", 20),
        (aspect("05", speed="04"), "proceed", 40 / 3.6),
        (aspect("07"), "caution", 20),
        (aspect("01", extension="02"), "on_sight", 5),
        (aspect("01"), "stop", 0),
        (aspect("04", dark="0f"), "stop", 0),
        (aspect("04", speed="00"), "stop", 0),
        (aspect("a1"), "stop", 0),
        (aspect("04")[:18], "proceed", 20),
    ],
)
def test_aspects(field, fields, shown, speed_mps):
    field.say(to("LS", "A", 0x01, aspect("07", speed="01")), to("LS", "A", 0x01, fields))
    command = field.wires[SIGNAL_COMMAND, "A"]
    assert (command.aspect, command.speed_mps) == (shown, pytest.approx(speed_mps))


def test_a_signal_reports_its_lamp_and_not_its_command(field):
    assert field.say(to("LS", "A", 0x01, aspect("05", speed="06"))) == []
    field.values[LAMP, "A"] = field.wires[SIGNAL_COMMAND, "A"]
    assert field.run() == [of("LS", "A", 0x03, aspect("05", speed="06"))]
    field.values[LAMP, "A"] = SignalAspect()
    assert field.run() == [of("LS", "A", 0x03, aspect("01"))]


@pytest.mark.parametrize(
    "spoiler",
    [
        to("LS", "A", 0x27, "04"),
        to("LS", "A", 0x28),
        to("LS", "A", 0x24, "01"),
        to("LS", "A", 0x01, "04"),
        to("LS", "A", 0x77),
        to("LS", "A", 0x03, aspect("04")),
        b"rubbish",
    ],
)
def test_a_close_or_a_bad_telegram_puts_the_signal_to_stop(field, spoiler):
    field.say(to("LS", "A", 0x01, aspect("04")))
    assert field.wires[SIGNAL_COMMAND, "A"].aspect == "proceed"
    field.say(spoiler)
    assert field.wires[SIGNAL_COMMAND, "A"].aspect == "stop"


def test_the_older_layout_has_no_reset_so_a_fault_closes_rasta(tmp_path):
    field = open_field(tmp_path, dialect={"layout": "older"})
    for protocol, name in (("LS", "A"), ("TDS", "TDS")):
        initialise(field, protocol, name)
    field.say(to("LS", "A", 0x01, aspect("04")))
    field.say(to("TDS", "Z1", 0x04))
    assert not field.far.stack.is_up and field.wires[SIGNAL_COMMAND, "A"].aspect == "stop"
    field.run(2000)
    assert of("TDS", "TDS", 0x23) in initialise(field, "TDS", "TDS")


def test_another_interlockings_command_is_not_obeyed(field):
    field.say(telegram("LS", 0x01, "OTHER", "A", aspect("04")))
    assert field.wires[SIGNAL_COMMAND, "A"].aspect == "stop"


@pytest.mark.parametrize("phase_ms", range(0, 300, 50))
def test_a_cut_means_stop_within_t_max_and_no_aspect_outlives_it(field, phase_ms):
    field.run(phase_ms)
    field.say(to("LS", "A", 0x01, aspect("04")), to("P", "P1", 0x01, "01"))
    field.is_cut = True
    field.run(1700)
    assert field.wires[SIGNAL_COMMAND, "A"].aspect == "stop"
    assert field.wires[POINTS_COMMAND, "P1"].move_to is None
    field.is_cut = False
    field.run(4000)
    assert of("LS", "A", 0x03, aspect("01")) in initialise(field, "LS", "A")
    assert field.wires[SIGNAL_COMMAND, "A"].aspect == "stop"


def test_a_section_is_reported_occupied_before_the_last_is_reported_vacant(field):
    field.values[SECTION, "Z1"] = OCCUPIED
    field.run()
    field.values |= {(SECTION, "Z1"): VACANT, (SECTION, "Z2"): OCCUPIED}
    assert field.run() == [
        of("TDS", "Z2", 0x07, "0202ffffffff01"),
        of("TDS", "Z1", 0x07, "0101ffffffff01"),
    ]


def test_a_dead_wire_is_reported_disturbed(field):
    del field.values[SECTION, "Z3"]
    assert field.run() == [of("TDS", "Z3", 0x07, "0301ffffff0204")]


def test_force_clear_is_a_reset_and_a_refusal_is_a_rejection(field):
    assert field.say(to("TDS", "Z2", 0x01, "02")) == []
    request = Request(action="reset_conditional", target="Z2")
    assert field.wires[REQUESTS, "sci-field"].requests == (request,)
    refusal = Answer(operator="sci-field", request=request, accepted=False, reason="no")
    field.exchange.hear_event(field.now_ms, (RESET_ANSWERS, "E1"), Answers(answers=(refusal,)))
    assert field.run() == [of("TDS", "Z2", 0x06, "01")]
    assert field.say(to("TDS", "Z2", 0x01, "03")) == [of("TDS", "Z2", 0x06, "02")]
