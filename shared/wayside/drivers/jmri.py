"""A model railway's sensors, turnouts and signal masts, on plain MQTT with JMRI's conventions."""

import math
import secrets
import time
from collections.abc import Mapping
from typing import Self

from paho.mqtt.client import Client, MQTTMessage
from pydantic import Field, model_validator

from wayside.drivers.driver import Binding, Driver, DriverSetup, Readings
from wayside.drivers.jmri_wills import Will
from wayside.drivers.line_inputs import section_state
from wayside.files.explain import placed_at
from wayside.files.record import Id, Positive, Record
from wayside.logs import log
from wayside.runtime.connection import connection_to, secret
from wayside.runtime.dialler import dial, tls_context
from wayside.wire.terminal import Message
from wayside.wire.terminals.signalling import Aspect, Blades, Motor, SignalAspect
from wayside.wire.wiring import Wire

# The broker sends a will after one and a half of these, if a process freezes or loses its network.
# Mosquitto 2.1 rounds that down to whole seconds, and so drops a live client that asks for 1.
KEEPALIVE_S = 2
_ECHO_S = 0.2
_REPEAT_S = 1.0
_MOST_READS = 1000

_INPUT_TOPICS = {"section": "track/sensor/{}", "blades": "track/turnout/{}/state"}
_OUTPUT_TOPICS = {"motor": "track/turnout/{}", "lamp": "track/signalmast/{}"}
_MEANINGS: dict[tuple[str, bytes], Message] = {
    ("section", b"ACTIVE"): section_state(clear=False),
    ("section", b"INACTIVE"): section_state(clear=True),
    ("blades", b"CLOSED"): Blades(normal=True),
    ("blades", b"THROWN"): Blades(reverse=True),
}
_ASPECTS: dict[Aspect, str] = {
    "stop": "Stop",
    "on_sight": "Restricting",
    "caution": "Approach",
    "proceed": "Clear",
}
# Few masts have these. Each takes the name of another aspect, unless it is given its own.
_STANDS_IN: dict[Aspect, Aspect] = {
    "preliminary_caution": "caution",
    "shunt": "on_sight",
    "call_on": "on_sight",
}
# A mast ignores an aspect that it lacks, so it is first sent a more restrictive one that it has.
_SENT_FIRST: dict[Aspect, Aspect] = {
    **dict.fromkeys(("on_sight", "shunt", "call_on"), "stop"),
    "preliminary_caution": "caution",
}


class JmriSettings(Record):
    broker: str = "mqtt://127.0.0.1:1883"
    username: str | None = None
    # The variable that holds the password, since a site file is shared and recorded.
    password_variable: str = "WAYSIDE_JMRI_PASSWORD"
    base: str = ""
    will_topic: str = "track/$state"
    trust_retained: bool = False
    # For a layout whose nodes repeat their states.
    believe_for_s: Positive | None = None
    aspects: dict[Aspect, str] = Field(default_factory=dict)


class Item(Record):
    """JMRI's `id` for the thing, or else its whole `topic`."""

    bare_key = "id"

    id: Id | None = None
    topic: Id | None = None
    # For an input: the will of the node that reports it.
    will_topic: Id | None = None
    # For a mast: its own names for aspects.
    aspects: dict[Aspect, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_one_name(self) -> Self:
        if (self.id is None) == (self.topic is None):
            raise ValueError("give either `id` or `topic`")
        return self


class JmriDriver(Driver):
    """A state is believed while the broker echoes in time, until its reporter's will is seen.

    Each mast has a connection of its own, since a connection has only one will.
    """

    def __init__(self, setup: DriverSetup) -> None:
        super().__init__(setup)
        self._settings = settings = setup.read_settings(JmriSettings)
        if "@" in settings.broker:
            cause = "keep the login out of the address; use `username` and `password_variable`"
            raise setup.error(cause, "settings", "broker")
        with placed_at(*setup.place, "settings", "broker"):
            connection_to(settings.broker, b"", {})
        self._inputs = {one.wire: self._topic(one, _INPUT_TOPICS) for one in setup.inputs}
        self._outputs = {one.wire: self._topic(one, _OUTPUT_TOPICS) for one in setup.outputs}
        for one in setup.inputs:
            if self._inputs[one.wire] in self._outputs.values():
                raise one.error("commands go to this topic, and one would pass for detection")
        self._will_topics = {
            one.wire: one.read(Item).will_topic or settings.base + settings.will_topic
            for one in setup.inputs
        }
        self._aspects = {
            one.wire: self._aspect_names(one)
            for one in setup.outputs
            if one.wire.terminal.name == "lamp"
        }
        self._echo_topic = f"{settings.base}wayside/echo/{secrets.token_hex(4)}"
        self._clients: dict[Wire | None, Client] = {}
        self._forget()

    def _aspect_names(self, mast: Binding) -> dict[Aspect, str]:
        own = mast.read(Item).aspects
        names = _ASPECTS | self._settings.aspects | own
        if mast.wire.port[1] in self.setup.layout.distants:
            # Its mast has no Stop, and would go on showing Clear.
            names["stop"] = own.get("stop", names["caution"])
        return {aspect: names[other] for aspect, other in _STANDS_IN.items()} | names

    def _forget(self) -> None:
        self._states: dict[Wire, tuple[Message, float]] = {}
        self._changes: list[tuple[Wire, Message]] = []
        reported: dict[str, list[str]] = {}
        for wire, will_topic in self._will_topics.items():
            reported.setdefault(will_topic, []).append(self._inputs[wire])
        self._wills = {will_topic: Will(topics) for will_topic, topics in reported.items()}
        self._sent: dict[Wire, Message] = {}
        # The aspect that each mast was last sent.
        self._shown: dict[Wire, Aspect] = {}
        self._heard = 0
        self._echoed_s = self._echo_at_s = self._repeat_at_s = 0.0

    def open(self) -> None:
        self._forget()
        settings = self._settings
        login = {
            "WAYSIDE_USERNAME": settings.username or "",
            "WAYSIDE_PASSWORD": secret(settings.password_variable) or "",
        }
        connection = connection_to(settings.broker, b"", login)
        tls = tls_context(connection)
        client = self._clients[None] = dial(connection, tls, KEEPALIVE_S)
        client.on_message, client.on_subscribe = self._hear, self._count_packet
        # Wills first, so that a retained one is known before the states that it invalidates.
        topics = [*self._wills, *self._inputs.values(), *self._outputs.values(), self._echo_topic]
        for topic in dict.fromkeys(topics):
            client.subscribe(topic)
        for wire in self._aspects:
            will = self._outputs[wire], self._mast_text(wire, "stop")
            self._clients[wire] = dial(connection, tls, KEEPALIVE_S, will)
        self._echoed_s = time.monotonic()

    def exchange(self, outputs: Mapping[Wire, Message]) -> Readings:
        now_s = time.monotonic()
        self._write(outputs, now_s)
        if now_s >= self._echo_at_s:
            self._echo_at_s = now_s + _ECHO_S
            self._clients[None].publish(self._echo_topic, repr(now_s))
        for client in self._clients.values():
            self._work(client)
        if now_s > self._echoed_s + self.setup.layout.settings.wires.timeout_s:
            raise TimeoutError("the layout's broker does not answer")
        oldest_s = now_s - (self._settings.believe_for_s or math.inf)
        changes, self._changes = self._changes, []
        return changes + [
            (wire, value if heard_s >= oldest_s else wire.terminal.restrictive)
            for wire, (value, heard_s) in self._states.items()
        ]

    def close(self) -> None:
        # With no DISCONNECT the broker sends each will, so a mast stops even if a write was lost.
        while self._clients:
            if (opened := self._clients.popitem()[1].socket()) is not None:
                opened.close()

    def _topic(self, binding: Binding, patterns: Mapping[str, str]) -> str:
        name = binding.wire.terminal.name
        if name not in patterns:
            raise binding.error(f"here this driver takes {' and '.join(patterns)}, and not {name}")
        item = binding.read(Item)
        topic = item.topic or self._settings.base + patterns[name].format(item.id)
        if "+" in topic or "#" in topic:
            raise binding.error(f"the topic {topic!r} may not hold + or #")
        if item.aspects and name != "lamp":
            raise binding.error("only a lamp has aspects", "aspects")
        return topic

    def _mast_text(self, wire: Wire, aspect: Aspect) -> str:
        return f"{self._aspects[wire][aspect]}; Lit; Unheld"

    def _write(self, outputs: Mapping[Wire, Message], now_s: float) -> None:
        if now_s >= self._repeat_at_s:
            self._sent, self._repeat_at_s = {}, now_s + _REPEAT_S
        for wire, value in outputs.items():
            if self._sent.get(wire) == value:
                continue
            if isinstance(value, SignalAspect):
                first = _SENT_FIRST.get(value.aspect)
                if first and self._shown.get(wire) not in (first, value.aspect):
                    self._show(wire, first)
                self._show(wire, value.aspect)
            elif isinstance(value, Motor) and value.to_normal != value.to_reverse:
                text = "CLOSED" if value.to_normal else "THROWN"
                self._clients[None].publish(self._outputs[wire], text)
        self._sent = dict(outputs)

    def _show(self, wire: Wire, aspect: Aspect) -> None:
        self._shown[wire] = aspect
        text = self._mast_text(wire, aspect)
        self._clients[wire].publish(self._outputs[wire], text, retain=aspect == "stop")

    def _work(self, client: Client) -> None:
        """One turn of paho's loop reads one packet, so go on while packets come."""
        for _ in range(_MOST_READS):
            heard = self._heard
            if client.loop(timeout=0):
                raise ConnectionError("the layout's broker refused or closed the connection")
            if self._heard == heard:
                return

    def _count_packet(self, *_about: object) -> None:
        self._heard += 1

    def _hear(self, _client: Client, _data: object, message: MQTTMessage) -> None:
        self._count_packet()
        topic, text = message.topic, bytes(message.payload).strip()
        if topic == self._echo_topic:
            self._echoed_s = min(float(text), time.monotonic())
        elif topic in self._wills:
            self._hear_will(topic, text, message.retain)
        for wire in [wire for wire, own in self._inputs.items() if own == topic]:
            self._hear_state(wire, text, message.retain)
        for wire in [wire for wire, own in self._outputs.items() if own == topic]:
            self._hear_command(wire, text, message.retain)

    def _hear_will(self, topic: str, text: bytes, retained: bool) -> None:
        self._keep_on_will(topic, self._wills[topic].hear(text, retained))
        if Will.says_gone(text):
            for wire in [wire for wire, own in self._will_topics.items() if own == topic]:
                self._note(wire, wire.terminal.restrictive)

    def _hear_state(self, wire: Wire, text: bytes, retained: bool) -> None:
        topic, will_topic = self._inputs[wire], self._will_topics[wire]
        will = self._wills[will_topic]
        if not retained:
            self._keep_on_will(will_topic, will.renew(topic))
        elif not self._settings.trust_retained:
            return
        elif not will.is_current(topic):
            log.warning(
                "a retained state may be older than a crash; waiting for it to be reported again",
                topic=topic,
                will=will_topic,
            )
            return
        self._note(wire, _MEANINGS.get((wire.terminal.name, text), wire.terminal.restrictive))

    def _keep_on_will(self, topic: str, text: bytes | None) -> None:
        # A node may leave its will on a state's own topic, where its next report replaces it.
        is_shared = topic in (*self._inputs.values(), *self._outputs.values())
        if text is not None and self._settings.trust_retained and not is_shared:
            self._clients[None].publish(topic, text, retain=True)

    def _hear_command(self, wire: Wire, text: bytes, retained: bool) -> None:
        """JMRI retains its commands, and a node that reconnects would obey one under a train."""
        topic, is_mast = self._outputs[wire], wire in self._aspects
        if not text or (is_mast and text == self._mast_text(wire, "stop").encode().strip()):
            return
        if not retained:
            # A live message does not say if it was retained. Subscribing again brings what was.
            self._clients[None].subscribe(topic)
            return
        log.warning("removing another's retained command", topic=topic, command=text[:40])
        if is_mast:
            self._show(wire, "stop")
        else:
            self._clients[None].publish(topic, b"", retain=True)
        self._sent.pop(wire, None)

    def _note(self, wire: Wire, value: Message) -> None:
        self._states[wire] = value, time.monotonic()
        self._changes.append((wire, value))
