"""Both ends of lockstep keep to the bytes in its page."""

import socket
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import pytest

from tests.support.command import wayside
from tests.test_docs import blocks, hex_bytes
from wayside.runtime import turns
from wayside_services.host.stepped import take_turns

GREETING, ITS_ANSWER, TURN, ANSWER = map(hex_bytes, blocks("lockstep.md", ""))


class Node:
    def __init__(self, boot, publish):
        self.filters, self.publish = [("a/+", 0)], publish

    def receive(self, topic, data, retained, now_s):
        self.publish("a/c", bytes([sum(data)]), 0)

    def poll(self, now_s):
        return now_s + 0.3


def test_a_host_answers_as_the_page_shows_and_ends_with_the_connection(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as port, ThreadPoolExecutor() as pool:
        monkeypatch.setenv("WAYSIDE_LOCKSTEP", f"127.0.0.1:{port.getsockname()[1]}")
        host = pool.submit(take_turns, Node)
        with port.accept()[0] as link, link.makefile("rb") as stream:
            link.sendall(GREETING + TURN)
            link.shutdown(socket.SHUT_WR)
            assert stream.read() == ITS_ANSWER + ANSWER
        host.result()


def test_the_pages_bytes_say_what_it_says_they_do():
    stream = BytesIO(GREETING + ITS_ANSWER + TURN + ANSWER)
    assert turns.boot_and_time_in(turns.read(stream)) == (7, 200)
    assert turns.filters_in(turns.read(stream)) == ["a/+"]
    assert turns.time_and_mail_in(turns.read(stream)) == (205, [("a/b", b"\1\2")])
    assert turns.time_and_mail_in(turns.read(stream)) == (505, [("a/c", b"\3")])
    with pytest.raises(EOFError):
        turns.read(stream)


def test_serve_refuses_a_bad_address(monkeypatch):
    monkeypatch.setenv("WAYSIDE_LOCKSTEP", "1")
    done = wayside("serve", "interlocking", "--site", "junction")
    assert done.returncode == 2
    assert done.stderr == "error: WAYSIDE_LOCKSTEP is '1', and must be 127.0.0.1:PORT\n"
