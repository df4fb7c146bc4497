"""The catalogue as an AsyncAPI 3 document, with an example frame for each terminal."""

import re
from typing import Any

from wayside.equipment.installed import installed
from wayside.wire.control import BEACON_TOPIC, CLOCK, Alive, Beacon
from wayside.wire.frame import FRAME_FORMAT, pack_payload, seal
from wayside.wire.terminal import Message, Terminal
from wayside.wire.topics import ROOT

EXAMPLE_KEY = b"example"
EXAMPLE_BOOT, EXAMPLE_SEQUENCE, EXAMPLE_STAMP_MS = 7, 1, 1_800_000_000_000
_PARAMETERS = {
    "site": ("The site's name.", "junction"),
    "id": ("The thing that the wire is for.", "X1"),
    "device": ("The device that drives the wire.", "D1"),
    "host": ("The process's name.", "axle-head"),
}
_FRAME = (
    "A msgpack array of the format version, source, boot id, sequence number, time stamp in "
    "milliseconds and the value, followed by the first 16 bytes of HMAC-SHA256 over the topic, a "
    "zero byte and that array. Each message's payload describes the value, and its example is what "
    "a dead wire reads as. `x-example-frame` is that value as a whole frame, in hexadecimal. "
    "Parameters are percent-encoded UTF-8."
)


def asyncapi_document() -> dict[str, Any]:
    document: dict[str, Any] = {
        "asyncapi": "3.0.0",
        "info": {"title": "Wayside", "version": str(FRAME_FORMAT), "description": _FRAME},
        "defaultContentType": "application/octet-stream",
        "servers": {
            "broker": {"host": "127.0.0.1:1883", "protocol": "mqtt", "protocolVersion": "3.1.1"}
        },
        "channels": {},
        "operations": {},
        "components": {"schemas": {}},
    }
    _add(document, "beacon", BEACON_TOPIC, CLOCK, Beacon(), "The site clock.")
    _add(document, "alive", "host/{host}/alive", "axle-head", Alive(), "A process's sign of life.")
    for terminal in installed().terminals.values():
        _add_terminal(document, terminal)
    return document


def _add_terminal(document: dict[str, Any], terminal: Terminal[Any]) -> None:
    name, source = terminal.name, f"{terminal.source}/{_PARAMETERS['device'][1]}"
    _add(document, name, terminal.topic, source, terminal.restrictive, terminal.meaning)
    document["channels"][name] |= {
        "x-timing": terminal.timing,
        "x-source": terminal.source,
        "x-readers": list(installed().readers_of(terminal)),
    }
    document["operations"][name]["bindings"]["mqtt"]["qos"] = terminal.qos


def _add(
    document: dict[str, Any], name: str, topic: str, source: str, value: Message, meaning: str
) -> None:
    address = f"{ROOT}/{{site}}/{topic}"
    used = {key: _PARAMETERS[key] for key in re.findall(r"{(\w+)}", address)}
    example = address.format(**{key: pair[1] for key, pair in used.items()})
    schema = type(value).model_json_schema(ref_template="#/components/schemas/{model}")
    document["components"]["schemas"] |= schema.pop("$defs", {}) | {schema["title"]: schema}
    head = source, EXAMPLE_BOOT, EXAMPLE_SEQUENCE, EXAMPLE_STAMP_MS
    frame = seal(EXAMPLE_KEY, example, *head, pack_payload(value))
    message = {
        "payload": {"$ref": f"#/components/schemas/{schema['title']}"},
        "examples": [{"payload": value.model_dump(mode="json")}],
        "x-example-frame": {"key": EXAMPLE_KEY.decode(), "topic": example, "hex": frame.hex()},
    }
    document["channels"][name] = {
        "address": address,
        "description": meaning,
        "parameters": {key: {"description": pair[0]} for key, pair in used.items()},
        "messages": {"frame": message},
    }
    document["operations"][name] = {
        "action": "send",
        "channel": {"$ref": f"#/channels/{name}"},
        "bindings": {"mqtt": {"qos": 0, "retain": False}},
    }
