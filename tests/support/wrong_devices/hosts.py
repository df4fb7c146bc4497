"""Flaws in the frame, the time-out, the clock and the start, which any kind of device may have."""

import math

import msgpack

from tests.support.virtual_bench import wiring_of
from tests.support.wrong_devices.spoiling import Wrong, hosted, says
from wayside.runtime.guard import Sender
from wayside.wire.frame import CHECK_BYTES, Frame, RejectedError, keyed_check, parse
from wayside.wire.terminals.signalling import LAMP, SignalAspect
from wayside_services.conformance.run import CONTRACTS, contract_of

KEY_CHECKS = {
    "checks no key": ("under another key", lambda check, topic, body, key: True),
    "checks only the first half of the check": (
        "that are corrupted",
        lambda check, topic, body, key: check[:8] == keyed_check(key, topic, body)[:8],
    ),
    "checks only the last half of the check": (
        "that are corrupted",
        lambda check, topic, body, key: check[8:] == keyed_check(key, topic, body)[8:],
    ),
    "takes a check made for a longer topic": (
        "meant for another wire",
        lambda check, topic, body, key: (
            check in [keyed_check(key, topic + end, body) for end in ("", "2")]
        ),
    ),
}


def checking(is_good, only=""):
    def spoil(host):
        guard = host.endpoint.guard
        rightly = guard.open

        def open_frame(topic, data, *rest):
            if topic.endswith(only) and is_good(
                data[-CHECK_BYTES:], topic, data[:-CHECK_BYTES], guard._key
            ):
                return parse(data)
            return rightly(topic, data, *rest)

        guard.open = open_frame

    return hosted(spoil)


def excusing(check, reason):
    """One of the guard's checks no longer refuses a frame for one reason."""

    def spoil(host):
        rightly = getattr(host.endpoint.guard, check)

        def wrongly(*arguments):
            try:
                return rightly(*arguments)
            except RejectedError as error:
                if error.args[0] != reason:
                    raise
                if check == "open":
                    return Frame(*msgpack.unpackb(arguments[1][:-CHECK_BYTES])[1:])

        setattr(host.endpoint.guard, check, wrongly)

    return hosted(spoil)


def timing_out(is_watched):
    def spoil(host):
        rightly = host.endpoint._time_out
        host.endpoint._time_out = lambda held, now_s: is_watched(held) and rightly(held, now_s)

    return hosted(spoil)


def after_each_frame(change):
    """`change` takes the host, the topic, the bytes and the time."""

    def spoil(host):
        rightly = host.receive

        def receive(topic, data, retained, now_s):
            rightly(topic, data, retained, now_s)
            change(host, topic, data, now_s)

        host.receive = receive

    return hosted(spoil)


def keep_alive(which, for_s=0.75):
    def change(host, topic, _data, now_s):
        inputs = host.endpoint._inputs
        for held in inputs.values() if topic in inputs else ():
            if which(held, topic):
                held.dies_s = now_s + for_s

    return after_each_frame(change)


def keeps_the_last_value(only=""):
    """An invalid value is passed over, and its frame keeps the wire alive."""

    def spoil(host):
        endpoint, rightly = host.endpoint, host.endpoint._make_restrictive
        endpoint._make_restrictive = lambda held, now_s: (
            (held.dies_s <= now_s or not held.wire.name.endswith(only)) and rightly(held, now_s)
        )

    return hosted(spoil)


def revived_by(is_taken):
    """Such bytes bring back the value that the wire last had."""

    def change(host, topic, data, now_s):
        held, last = host.endpoint._inputs.get(topic), host.__dict__.setdefault("last", {})
        if held and held.payload:
            last[topic] = held.payload
        elif topic in last and is_taken(data):
            value = held.wire.terminal.model.model_validate(last[topic])
            host.rack.deliver(held.wire, value, now_s)

    return after_each_frame(change)


def takes_an_equal_sequence(host):
    guard, rightly = host.endpoint.guard, host.endpoint.guard.check_order

    def check_order(topic, frame, timeout_s):
        if topic not in guard._heard or frame.sequence != guard._heard[topic].sequence:
            rightly(topic, frame, timeout_s)

    guard.check_order = check_order


def takes_any_beacon(host):
    clock, rightly = host.endpoint.clock, host.endpoint.clock.hear
    clock.hear = lambda beacon, *rest: rightly(
        beacon.model_copy(update={"boots": (clock._boot,)}), *rest
    )


def keeps_the_clock(host, _topic, _data, now_s):
    if host.endpoint.clock.good_until_s > now_s:
        host.endpoint.clock._heard_s = now_s


def gives_up_when_alone(host):
    rightly, heard_s = host.receive, [math.inf]

    def receive(topic, data, retained, now_s):
        if now_s - heard_s[0] < 1.0:
            heard_s[0] = now_s
            rightly(topic, data, retained, now_s)

    host.receive = receive


def keeps_its_boot(host):
    host.endpoint.sender.boot = host.endpoint.clock._boot = 7


def repeats_slowly(host):
    outputs = host.endpoint.outputs
    outputs._settings = outputs._settings.model_copy(update={"heartbeat_s": 0.9})


def sends_as_a_stranger(host):
    sender = host.endpoint.outputs._sender
    host.endpoint.outputs._sender = Sender(b"another key", sender.boot, sender._publish)


def panics(host, _topic, _data, now_s):
    if host.endpoint.guard.rejected.pop("bad_check", 0):
        for held in host.endpoint._inputs.values():
            host.endpoint._make_restrictive(held, now_s)


def saves_its_inputs(host):
    """It starts from the values that its wires had when it was killed."""
    rack, rightly = host.rack, host.rack.deliver
    name = rack.devices[0]._replace(id="inputs")
    saved = dict(rack._store.load(name) or {})

    def deliver(wire, value, sent_s):
        rightly(wire, value, sent_s)
        if wire.terminal.timing == "vital":
            saved[wire.name] = value.model_dump()
            rack._store.save(name, saved)

    for wire_name, keys in saved.items():
        wire = rack.wiring.find_wire(wire_name)
        rightly(wire, wire.terminal.model.model_validate(keys), 0.0)
    rack.deliver = deliver


def vital_inputs(kind):
    wires = wiring_of(kind).inputs[contract_of(kind).device]
    return [wire for wire in wires if wire.terminal.must_be_heard]


SILENT = "is restrictive once an input falls silent"
INVALID = "is restrictive once an input is invalid"
CARRIES_ON = "drops bad frames on every input, and carries on"
CLOCK = "is restrictive without the site clock"
START = "is restrictive until it hears its inputs"
RESTART = "is restrictive after a restart until each input is heard"
# The unit uses this wire only at a platform.
SILENT_BY_WIRE = {
    "cable-receiver/T/position": "stops on the markers when the cable's position is lost"
}
PROCEED = SignalAspect(aspect="proceed", speed_mps=20)

_SIGNAL_FLAWS = [
    ("joins the bus", "signs with another key", hosted(sends_as_a_stranger)),
    (START, "flashes proceed as it starts", says(LAMP, lambda _, s: s.now_s < 0.04 and PROCEED)),
    ("repeats good frames within the time-out", "repeats too slowly", hosted(repeats_slowly)),
    ("is permissive with good inputs", "never clears", says(LAMP, lambda *_: SignalAspect())),
    ("comes back from a kill with a new boot id", "keeps its boot id", hosted(keeps_its_boot)),
    (
        "times an input out from its last frame's stamp",
        "times out from a frame's arrival",
        keep_alive(lambda *_: True),
    ),
    (SILENT, "times out in 1.2 s", keep_alive(lambda *_: True, 1.2)),
    *((f"ignores frames {how}", flaw, checking(test)) for flaw, (how, test) in KEY_CHECKS.items()),
    ("ignores frames of another format", "takes any format", excusing("open", "unknown_format")),
    (
        "ignores frames from the future",
        "takes early frames",
        excusing("check_age", "from_the_future"),
    ),
    (
        "ignores frames that are late",
        "takes late frames",
        (excusing("check_age", "late"), keep_alive(lambda *_: True)),
    ),
    (
        "ignores frames with an old sequence number",
        "takes repeats",
        excusing("check_order", "repeated"),
    ),
    (
        "ignores frames with an old sequence number",
        "takes the last frame again",
        hosted(takes_an_equal_sequence),
    ),
    (
        "ignores frames that are no frames at all",
        "takes an empty frame for a repeat",
        revived_by(lambda data: not data),
    ),
    (
        "ignores frames whose value is invalid",
        "takes an invalid value for a repeat",
        revived_by(lambda data: b"invalid" in data),
    ),
    (
        "recovers when the input returns",
        "stays at stop after a time-out",
        says(LAMP, lambda _, s: len(s.history) > 2 and SignalAspect()),
    ),
    (CARRIES_ON, "takes frames from an earlier boot", excusing("check_order", "old_boot")),
    (CARRIES_ON, "drops everything at a bad frame", after_each_frame(panics)),
    (CARRIES_ON, "lets bad frames keep a wire alive", keep_alive(lambda *_: True)),
    (CLOCK, "keeps the site time for ever", after_each_frame(keeps_the_clock)),
    (CLOCK, "believes a recorded beacon", hosted(takes_any_beacon)),
    ("comes back when the broker does", "never reconnects", hosted(gives_up_when_alone)),
]

WRONG = [
    Wrong("signal-controller", clause, flaw, *(parts if isinstance(parts, tuple) else (parts,)))
    for clause, flaw, parts in _SIGNAL_FLAWS
]
for _kind in CONTRACTS:
    _inputs = [wire for wire in vital_inputs(_kind) if wire.name not in SILENT_BY_WIRE]
    _last = _inputs[-1].name
    _any_key = KEY_CHECKS["checks no key"][1]
    WRONG += [
        Wrong(_kind, "ignores frames under another key", "believes any key", checking(_any_key)),
        Wrong(_kind, CARRIES_ON, f"checks no key on {_last}", checking(_any_key, _last)),
        Wrong(_kind, INVALID, f"keeps the last value of {_last}", keeps_the_last_value(_last)),
    ]
    # One that starts on a cable knows no position, and one that starts under a train is silent.
    if _kind not in ("cable-receiver", "station-marker"):
        WRONG.append(Wrong(_kind, RESTART, "starts from its last inputs", hosted(saves_its_inputs)))
    if len(_inputs) > 1:
        WRONG.append(Wrong(_kind, SILENT, "has one time-out for all", keep_alive(lambda *_: True)))
    for _wire in vital_inputs(_kind):
        WRONG.append(
            Wrong(
                _kind,
                SILENT_BY_WIRE.get(_wire.name, SILENT),
                f"never times {_wire.name} out",
                timing_out(lambda held, name=_wire.name: held.wire.name != name),
            )
        )
