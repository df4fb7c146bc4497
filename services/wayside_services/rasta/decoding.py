"""What a capture holds: its connections, and each message once, in the order of its delivery."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from itertools import count
from pathlib import Path
from typing import Any

from wayside.rasta.pcap_reader import Capture, Datagram
from wayside.rasta.pdu import WRAP, BadPduError, Kind, Pdu, ahead, reason_words
from wayside.rasta.settings import RastaSettings
from wayside.rasta.udp import Address
from wayside.sci.dialect import Dialect
from wayside_services.rasta.codes import as_options, best_codes, read_datagram
from wayside_services.rasta.wording import describe, is_high_first

Entry = dict[str, Any]
_Flow = tuple[Address, Address]
# How many of a flow's datagrams its codes are found from.
_SAMPLE = 50
# How far back a PDU's copy from the other channel, or an unconfirmed message, is looked for.
_MEMORY = 2000
_EVENTS = {
    Kind.ConnReq: "asks to connect",
    Kind.ConnResp: "accepts the connection",
    Kind.RetrReq: "has missed a PDU, and asks for retransmission",
    Kind.RetrResp: "begins to retransmit",
}


def decode_capture(path: Path, settings: RastaSettings, dialect: Dialect) -> dict[str, Any]:
    """A code that `settings` does not state is found from the capture, if the default fails."""
    capture = Capture(path)
    datagrams = list(capture)
    flows = _rasta_flows(datagrams)
    notes: list[str] = []
    codes = {flow: _codes(flow, sample, settings, notes) for flow, sample in flows.items()}
    timeline, invalid = _Timeline(dialect), []
    ours = [one for one in datagrams if (one.source, one.target) in codes]
    for datagram in ours:
        entry = {"packet": datagram.number, "time_s": round(datagram.time_s - ours[0].time_s, 6)}
        try:
            if not datagram.is_whole:
                raise BadPduError("it was captured only in part")
            _, pdu = read_datagram(datagram.data, codes[datagram.source, datagram.target])
        except BadPduError as error:
            ends = {"source": str(datagram.source), "target": str(datagram.target)}
            invalid.append(entry | ends | {"cause": str(error)})
        else:
            timeline.add(entry, pdu)
    passed_over = capture.passed_over + Counter(
        {"UDP datagrams that are not RaSTA": len(datagrams) - len(ours)}
    )
    notes += [f"passed over {what}: {number}" for what, number in passed_over.items()]
    messages = list(timeline.messages.values())
    telegrams = [one for one in messages if "protocol" in one]
    if "type_order" not in dialect.model_fields_set and any(
        is_high_first(bytes.fromhex(one["hex"])) for one in telegrams
    ):
        notes.append("telegram types were read high byte first, where they fit only that way")
    return {
        "datagrams": len(ours),
        "valid": len(ours) - len(invalid),
        "pdus": dict(timeline.kinds),
        "telegrams": telegrams,
        "other_messages": [one for one in messages if "protocol" not in one],
        "events": timeline.events,
        "invalid": invalid,
        "damage": capture.damage or None,
        "notes": list(dict.fromkeys(notes)),
    }


def _rasta_flows(datagrams: Sequence[Datagram]) -> dict[_Flow, list[bytes]]:
    """A sample of each flow in which any datagram opens with its own length."""
    samples: dict[_Flow, list[bytes]] = defaultdict(list)
    for one in datagrams:
        if one.data[:4] == len(one.data).to_bytes(4, "little"):
            sample = samples[one.source, one.target]
            sample += [one.data] * (len(sample) < _SAMPLE)
    # With none, the user is better told why each one failed than that there were none.
    return samples or {(one.source, one.target): [] for one in datagrams}


def _codes(
    flow: _Flow, sample: Sequence[bytes], settings: RastaSettings, notes: list[str]
) -> RastaSettings:
    given: Collection[str] = settings.model_fields_set
    found = best_codes(sample, settings, given)
    if found is not settings:
        notes.append(f"{flow[0]} to {flow[1]} was read with {as_options(found)}")
    elif (other := best_codes(sample, settings)) is not settings:
        notes.append(f"there are datagrams that verify with {as_options(other)}")
    return found


class _Timeline:
    def __init__(self, dialect: Dialect) -> None:
        self.kinds: Counter[str] = Counter()
        self.events: list[Entry] = []
        self.messages: dict[int, Entry] = {}
        self._dialect = dialect
        self._keys = count()
        self._seen: dict[Pdu, None] = {}
        # By sender and receiver: each unconfirmed message's key and sequence number.
        self._unconfirmed: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        # The same, as it stood when the last retransmission began.
        self._to_repeat: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)

    def add(self, entry: Entry, pdu: Pdu) -> None:
        if pdu in self._seen:
            return
        self._seen[pdu] = None
        _forget_oldest(self._seen)
        self.kinds[pdu.kind.name] += 1
        entry |= {"from_id": pdu.sender, "to_id": pdu.receiver}
        way, back = (pdu.sender, pdu.receiver), (pdu.receiver, pdu.sender)
        for held in (self._unconfirmed[back], self._to_repeat[back]):
            for key in [key for key, sn in held.items() if ahead(pdu.cs, sn) < WRAP // 2]:
                del held[key]
        if pdu.kind in (Kind.ConnReq, Kind.ConnResp):
            self._unconfirmed[way], self._to_repeat[way] = {}, {}
        elif pdu.kind is Kind.RetrResp:
            self._to_repeat[way] = self._unconfirmed.pop(way, {}) | self._to_repeat[way]
        if pdu.kind in _EVENTS or pdu.kind is Kind.DiscReq:
            words = _EVENTS.get(pdu.kind) or f"disconnects: {reason_words(pdu.reason)}"
            self.events.append(entry | {"type": pdu.kind.name, "words": words})
        for message in pdu.messages:
            self._add_message(entry, pdu, message)

    def _add_message(self, entry: Entry, pdu: Pdu, message: bytes) -> None:
        way, is_repeat = (pdu.sender, pdu.receiver), pdu.kind is Kind.RetrData
        for key in self._to_repeat[way] if is_repeat else ():
            if self.messages[key]["hex"] == message.hex():
                # Its first sending was lost or refused.
                del self.messages[key], self._to_repeat[way][key]
                break
        key = next(self._keys)
        told = describe(message, self._dialect) or {}
        self.messages[key] = entry | told | {"hex": message.hex(), "retransmitted": is_repeat}
        self._unconfirmed[way][key] = pdu.sn
        _forget_oldest(self._unconfirmed[way])


def _forget_oldest(memory: dict[Any, Any]) -> None:
    if len(memory) > _MEMORY:
        del memory[next(iter(memory))]
