"""A signal controller in lockstep that imports nothing of ours, and so starts quickly: [FLAW].

It checks only what the tests that use it need, and is no example.
"""

import hmac
import json
import os
import socket
import sys
import time
from pathlib import Path

import msgpack

FLAW = sys.argv[1] if sys.argv[1:] else ""
SHEET = json.loads(Path(os.environ["WAYSIDE_SHEET"]).read_text())
KEY = os.environ["WAYSIDE_KEY"].encode()
(COMMAND,), (LAMP,), CONTROL = SHEET["inputs"], SHEET["outputs"], SHEET["control"]

link = socket.create_connection(("127.0.0.1", int(os.environ["WAYSIDE_LOCKSTEP"].split(":")[1])))
stream = link.makefile("rb")


def read():
    header = stream.read(4) or sys.exit()
    return msgpack.unpackb(stream.read(int.from_bytes(header)))


def write(message):
    body = msgpack.packb(message)
    link.sendall(len(body).to_bytes(4) + body)


def check(topic, body, key=KEY):
    return hmac.digest(key, topic.encode() + b"\0" + body, "sha256")[:16]


def frame(topic, stamp_ms, value, key=KEY):
    body = msgpack.packb([1, SHEET["source"], boot, turn, stamp_ms, value])
    return [topic, body + check(topic, body, key)]


def misbehave(now_ms):
    match FLAW:
        case "ends":
            sys.exit("out of paper")
        case "hangs":
            time.sleep(100)
        case "prints":
            link.sendall(b"hello, world\n")
        case "sends no msgpack":
            link.sendall(b"\0\0\0\1\xc1")
        case "wakes at a float":
            write([now_ms + 0.5, []])
        case "sends text":
            write([now_ms, [[LAMP["topic"], "stop"]]])
        case "has another key":
            write([now_ms, [frame(LAMP["topic"], now_ms + offset_ms, {}, b"another")]])
        case "shows purple":
            write([now_ms, [frame(LAMP["topic"], now_ms + offset_ms, {"aspect": "purple"})]])
        case "commands itself":
            write([now_ms, [frame(COMMAND["topic"], now_ms + offset_ms, {})]])


boot = read()["boot"]
lives = Path(os.environ["WAYSIDE_STATE"]) / "lives"
print("restarted" if lives.exists() else "afresh", boot, os.getpid(), file=sys.stderr, flush=True)
lives.touch()
filters = [CONTROL["beacon_topic"], COMMAND["topic"]]
write({"lockstep": 2 if FLAW == "is newer" else 1, "subscribe": filters})
turn, offset_ms, shown, beat_ms = 0, None, None, 0
command, last_ms, dies_ms = LAMP["restrictive"], 0, 0
while True:
    (now_ms, arrived), turn, published = read(), turn + 1, []
    for topic, data in arrived:
        if data[-16:] != check(topic, data[:-16]) and FLAW != "checks no key":
            continue
        stamp_ms, value = msgpack.unpackb(data[:-16])[4:]
        if topic == CONTROL["beacon_topic"]:
            offset_ms = stamp_ms - now_ms if boot in value["boots"] else offset_ms
        elif offset_ms is not None and last_ms <= stamp_ms < now_ms + offset_ms + 750:
            command, last_ms, dies_ms = value, stamp_ms, stamp_ms - offset_ms + 750
    if turn == 5:
        misbehave(now_ms)
    lamp = command if now_ms < dies_ms or FLAW == "never times out" else LAMP["restrictive"]
    if is_beat := now_ms >= beat_ms:
        beat_ms = now_ms + 300
        published.append(frame(CONTROL["alive_topic"], 0, {"devices": [SHEET["source"]]}))
    if offset_ms is not None and (is_beat or lamp != shown) and FLAW != "is mute":
        published.append(frame(LAMP["topic"], now_ms + offset_ms, shown := lamp))
    write([min(beat_ms, dies_ms) if now_ms < dies_ms else beat_ms, published])
