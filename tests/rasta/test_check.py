"""`rasta check`, in virtual time: a right stack passes, and each clause fails a wrong one."""

import math
from dataclasses import replace
from unittest.mock import patch

import pytest

from tests.support.rasta import CLIENT, SERVER, VirtualPeer, drawn
from wayside.errors import BusError
from wayside.rasta import pdu, redundancy, safety, stack, states
from wayside.rasta.pdu import Kind
from wayside.rasta.redundancy import Redundancy
from wayside.rasta.safety import Connection
from wayside.rasta.send_buffer import Draft, SendBuffer
from wayside.rasta.settings import RastaSettings
from wayside.rasta.states import GAP, IN_SEQUENCE, Act, Rule, State
from wayside.rasta.supervision import Supervision
from wayside_services.rasta.check.clauses import CLAUSES
from wayside_services.rasta.check.rig import Rig
from wayside_services.rasta.check.run import check_stack

SETTINGS = RastaSettings(check_code="c")
REPETITION = "repetition: drops a datagram or a PDU that comes again"


def check(peer, settings=SETTINGS, program=True):
    rig = Rig(settings, peer.ids[::-1], peer, peer if program else None, drawn(5))
    return list(check_stack(rig, 20_000))


def having(findings, result):
    return {one.clause: one.seen for one in findings if one.result == result}


def with_faults(*make_patches):
    return type("Wrong", (VirtualPeer,), {"faults": lambda _: [make() for make in make_patches]})


def with_rules(rules):
    return with_faults(lambda: patch.dict(states.RULES, rules))


def with_method(owner, name, method):
    return with_faults(lambda: patch.object(owner, name, method))


def with_settings(**changes):
    return lambda settings: VirtualPeer(settings.model_copy(update=changes))


class OneChannelOut(VirtualPeer):
    def spread(self, datagram):
        return [(0, datagram)]


class OneChannelIn(VirtualPeer):
    def send(self, channel, datagram):
        self.coming += [datagram] * (channel == 0)


class DeliversTwice(VirtualPeer):
    def deliver(self, message):
        self.lines += [message.hex().encode()] * 2


class NeverOpensAgain(VirtualPeer):
    has_been_up = False

    def receive(self, longest_ms):
        self.has_been_up |= self.stack.is_up
        if self.has_been_up and not self.stack.is_up:
            self.time_ms += int(longest_ms)
            return []
        return super().receive(longest_ms)


ACCEPT = Rule((Act.ACCEPT,), State.UP)
REAL_RECEIVE, REAL_TRANSMIT, REAL_UNPACK = Connection.receive, Connection._transmit, pdu.unpack
REAL_ACCEPT, REAL_CONFIRM = Connection._accept, Supervision.confirm


def heedless_of(field):
    def receive(self, now_ms, one):
        true_id = self._peer_id if field == "sender" else self._own_id
        REAL_RECEIVE(self, now_ms, replace(one, **{field: true_id}))

    return with_method(Connection, "receive", receive)


def delivers_old_pdus(self, now_ms, one):
    if pdu.ahead(self._peer_sn, one.sn) < 50:
        self.delivered += one.messages
    REAL_RECEIVE(self, now_ms, one)


def never_confirms_messages(self, now_ms, sn, draft):
    REAL_TRANSMIT(self, now_ms, sn, draft)
    self.first_cs = getattr(self, "first_cs", None) or self.sent[-1].cs
    self.sent[-1] = replace(self.sent[-1], cs=self.first_cs)


def forgets_its_messages(self, cts):
    self._unconfirmed.clear()
    self.unsent += [Draft(Kind.RetrResp, b"", cts), Draft(Kind.HB, b"", cts)]


def unchecked_safety_code(data, code, words):
    sealed = data[:-8] + pdu.md4(data[:-8], words)[:8]
    return REAL_UNPACK(sealed, code, words)


def unchecked_crc(datagram, option):
    return int.from_bytes(datagram[4:8], "little"), datagram[8:-4]


def as_they_come(self, now_ms, datagram):
    """It drops copies, and never waits for a gap to fill."""
    number, data = pdu.unwrap(datagram, "c")
    is_new, self._expected = number >= self._expected, max(self._expected, number + 1)
    return [data] * is_new


def times_only_gaps(self, now_ms, cts):
    self.confirmed_ts, self.good_until_ms = cts, now_ms + self._settings.t_max_ms
    return True


def waits_for_ever(self, now_ms, cts):
    self.confirmed_ts, self.good_until_ms = cts, math.inf
    return pdu.ahead(now_ms, cts) < self._settings.t_max_ms


def allows_no_delay(self, now_ms, cts):
    self.confirmed_ts, self.good_until_ms = cts, now_ms + self._settings.t_max_ms
    return pdu.ahead(now_ms, cts) < 330


def windowless(self):
    sn, self.next_sn = self.next_sn, self.next_sn + bool(self.unsent)
    self._unconfirmed += [self.unsent[0]] if self.unsent else []
    return (sn, self.unsent.popleft()) if self.unsent else None


def never_confirms_time_stamps(self, now_ms, sn, draft):
    self.first_cts = getattr(self, "first_cts", None) or draft.cts
    REAL_TRANSMIT(self, now_ms, sn, draft._replace(cts=self.first_cts))


def ages_only(*kinds):
    def accept(self, now_ms, one):
        with patch.object(
            Supervision, "confirm", REAL_CONFIRM if one.kind in kinds else times_only_gaps
        ):
            return REAL_ACCEPT(self, now_ms, one)

    return with_method(Connection, "_accept", accept)


def delivers_before_it_checks(self, now_ms, one):
    if (reason := REAL_ACCEPT(self, now_ms, one)) is not None:
        self.delivered += one.messages
    return reason


def checks_the_safety_code_but_of(kind):
    def unpack(data, code, words):
        is_spared = int.from_bytes(data[2:4], "little") == kind
        return (unchecked_safety_code if is_spared else REAL_UNPACK)(data, code, words)

    return with_method(stack, "unpack", unpack)


def skips_gap(state, kind):
    return with_rules(
        {(state, kind, GAP): Rule((Act.ACCEPT,), State.UP if kind is Kind.HB else state)}
    )


SKIPS_GAPS = {(State.UP, kind, GAP): ACCEPT for kind in (Kind.Data, Kind.HB)}
NEVER_HAD = "confirmed a message that it never had"
SAFETY_CODE = "corruption: drops a PDU with"
WRONG_STACKS = [
    ("heartbeat", with_settings(t_h_ms=500), "silent for 500 ms"),
    ("redundancy", OneChannelOut, "on channel 1 alone"),
    ("confirmation", with_method(Connection, "_transmit", never_confirms_messages), ""),
    ("confirmation", with_method(Connection, "_transmit", never_confirms_time_stamps), "stamps"),
    ("delivery", DeliversTwice, "it delivered 1, 1, 2, 2"),
    (
        "flow control",
        with_faults(
            lambda: patch.object(SendBuffer, "take", windowless),
            lambda: patch.object(SendBuffer, "has_room_for_message", lambda *_: True),
        ),
        "our N_sendmax is 20",
    ),
    ("loss: asks again when a message", skips_gap(State.UP, Kind.Data), NEVER_HAD),
    ("loss: asks again when a heartbeat", skips_gap(State.UP, Kind.HB), NEVER_HAD),
    ("loss: asks again for a gap within", skips_gap(State.RETR_RUN, Kind.RetrData), NEVER_HAD),
    ("loss: asks again for a gap at", skips_gap(State.RETR_RUN, Kind.HB), NEVER_HAD),
    ("loss: answers", with_rules({(State.UP, Kind.RetrReq, IN_SEQUENCE): ACCEPT}), "no RetrResp"),
    (
        "loss: retransmits",
        with_method(SendBuffer, "prepare_retransmission", forgets_its_messages),
        "of messages 1 to 3, it sent none",
    ),
    ("repetition", with_method(Connection, "receive", delivers_old_pdus), "1, 1, 2, 1"),
    (
        "reordering",
        with_faults(
            lambda: patch.object(Redundancy, "receive", as_they_come),
            lambda: patch.dict(states.RULES, SKIPS_GAPS),
        ),
        "it delivered 3",
    ),
    ("corruption: drops a datagram", with_method(redundancy, "unwrap", unchecked_crc), ""),
    (SAFETY_CODE, checks_the_safety_code_but_of(Kind.Data), "should have dropped"),
    (SAFETY_CODE, checks_the_safety_code_but_of(Kind.HB), "should have dropped"),
    (SAFETY_CODE, checks_the_safety_code_but_of(Kind.DiscReq), "as after a DiscReq"),
    ("corruption: drops a PDU from", heedless_of("sender"), ""),
    ("corruption: drops a PDU for", heedless_of("receiver"), ""),
    ("dead channel: goes on", OneChannelIn, "with channel 1 dead"),
    ("delay: stays up", with_method(Supervision, "confirm", allows_no_delay), "timeout"),
    ("delay: accepts no heartbeat", ages_only(Kind.Data), "ms old"),
    ("delay: accepts no message", ages_only(Kind.HB), "ms old"),
    (
        "delay: accepts no message",
        lambda settings: with_method(Connection, "_accept", delivers_before_it_checks)(
            settings.model_copy(update={"timeout_rule": "whole"})
        ),
        "ms old",
    ),
    (
        "dead channel: disconnects",
        with_method(Supervision, "confirm", waits_for_ever),
        "no DiscReq",
    ),
]


@pytest.mark.parametrize("ids", [(SERVER, CLIENT), (CLIENT, SERVER)])
@pytest.mark.parametrize("rule", ["sbb", "remaining", "whole"])
def test_our_stack_passes_every_clause_in_both_roles(ids, rule):
    findings = check(VirtualPeer(SETTINGS.model_copy(update={"timeout_rule": rule}), *ids))
    assert len(having(findings, "pass")) == len(findings) == 23


@pytest.mark.parametrize(
    "timing",
    [{"t_max_ms": 2000, "t_h_ms": 500}, {"t_max_ms": 1000, "t_h_ms": 150}, {"n_sendmax": 8}],
)
def test_it_passes_with_other_settings(timing):
    settings = RastaSettings(check_code="d", safety_code="full", **timing)
    assert having(check(VirtualPeer(settings), settings), "fail") == {}


@pytest.mark.parametrize(
    ("clause", "make", "words"), WRONG_STACKS, ids=[w[0] for w in WRONG_STACKS]
)
def test_a_wrong_stack_fails_its_clause(clause, make, words):
    failed = having(check(make(SETTINGS)), "fail")
    (seen,) = [seen for name, seen in failed.items() if name.startswith(clause)]
    assert words in seen


def test_every_clause_has_a_wrong_stack():
    starts = tuple(start for start, _, _ in WRONG_STACKS)
    assert [name for name in CLAUSES if not name.startswith(starts)] == []


@pytest.mark.parametrize("window", [2, 3, 4, 5, 7])
def test_a_small_window_neither_fails_a_right_stack_nor_hides_a_wrong_one(window):
    small = SETTINGS.model_copy(update={"n_sendmax": window})
    assert having(check(VirtualPeer(small)), "fail") == {}
    assert NEVER_HAD in str(having(check(with_rules(SKIPS_GAPS)(small)), "fail"))


@pytest.mark.parametrize(
    "clause", ["loss: asks again when a heartbeat", SAFETY_CODE, "delay: accepts no message"]
)
def test_these_faults_show_with_no_program_too(clause):
    make = next(make for name, make, _ in WRONG_STACKS if name == clause)
    failed = having(check(make(SETTINGS), program=False), "fail")
    assert any(name.startswith(clause) for name in failed)


def test_with_no_program_it_says_what_it_could_not_see():
    findings = check(VirtualPeer(SETTINGS), program=False)
    assert having(findings, "fail") == {}
    skipped = having(findings, "skipped")
    assert [name.split(":")[0] for name in skipped] == ["delivery", "flow control", "loss"]
    assert all("--exec" in why for why in skipped.values())
    assert "confirmations alone" in having(findings, "pass")[REPETITION]


def test_a_stack_that_echoes_shows_its_deliveries():
    right = type("Echo", (VirtualPeer,), {"echoes": True})(SETTINGS)
    findings = check(right, program=False)
    assert [one.clause[:12] for one in findings if one.result != "pass"] == ["flow control"]
    wrong = with_method(safety.Connection, "receive", delivers_old_pdus)(SETTINGS)
    wrong.echoes = True
    assert REPETITION in having(check(wrong, program=False), "fail")


def test_a_stack_that_stays_closed_does_not_pass():
    failed = having(check(NeverOpensAgain(SETTINGS), program=False), "fail")
    assert [seen[:36] for seen in failed.values()] == ["it did not open again after a close:"]


@pytest.mark.parametrize(
    ("peer", "words"),
    [
        (VirtualPeer(RastaSettings(check_code="e"), CLIENT, SERVER), "--check-code e"),
        (VirtualPeer(RastaSettings(check_code="c", md4_iv="1,2,3,4"), CLIENT, SERVER), "--md4-iv"),
        (VirtualPeer(SETTINGS, 5, SERVER), "--id 98 --peer-id 5"),
    ],
)
def test_an_opening_that_fails_names_the_cure(peer, words):
    rig = Rig(SETTINGS, (SERVER, CLIENT), peer, None, drawn(5))
    opening, *rest = check_stack(rig, 5000)
    assert opening.result == "fail" and words in opening.seen
    assert {finding.result for finding in rest} == {"skipped"}


def test_silence_is_no_verdict():
    with pytest.raises(BusError, match="nothing came from the peer"):
        check(VirtualPeer(RastaSettings(check_code="e")))
