"""`rasta pipe` and `rasta check` on loopback, with each other and with rasta-rust."""

import shlex
import shutil
import socket
import subprocess
from contextlib import ExitStack

import pytest

from tests.support.command import WAYSIDE, wayside, wayside_json
from tests.support.rasta import CLIENT, SERVER, facing_options

pytestmark = pytest.mark.realtime

PIPE = [*WAYSIDE, "rasta", "pipe"]


@pytest.fixture
def start():
    with ExitStack() as stack:

        def start(*command, stdin=subprocess.PIPE):
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
            child = subprocess.Popen(command, stdin=stdin, text=True, bufsize=1, **pipes)
            stack.enter_context(child)
            stack.callback(child.kill)
            return child

        yield start


@pytest.fixture(scope="session")
def rust_peer(tmp_path_factory):
    if shutil.which("cargo") is None:
        pytest.skip("cargo is not installed, so rasta-rust cannot be built")
    root = tmp_path_factory.mktemp("rasta-rust")
    command = ["cargo", "install", "--root", root, "--example", "udp_peer", "rasta-rust@0.1.0"]
    built = subprocess.run(command, capture_output=True, text=True, check=False)
    assert built.returncode == 0, built.stderr[-2000:]
    return str(root / "bin" / "udp_peer")


def read_until(stream, start):
    return next(line for line in stream if line.startswith(start)).strip()


def test_a_file_goes_through_whole_and_both_ends_finish(start, tmp_path):
    near, far = facing_options()
    listener = start(*PIPE, *far, "--check-code", "c", stdin=subprocess.DEVNULL)
    lines = [f"{number:04x}" for number in range(300)]
    options = [*near, "--check-code", "C", "--linger", "0", "--pcap", tmp_path / "c.pcap"]
    done = wayside("rasta", "pipe", *options, input="\n".join(lines))
    assert (done.returncode, done.stdout) == (0, ""), done.stderr
    assert listener.communicate()[0].split() == lines and listener.returncode == 0
    report = wayside_json("rasta", "decode", tmp_path / "c.pcap")
    assert [one["hex"] for one in report["other_messages"]] == lines


def test_a_bad_line_is_named_and_the_rest_are_sent(start):
    near, far = facing_options(channels=1)
    listener = start(*PIPE, *near, stdin=subprocess.DEVNULL)
    lines = f"01 02\r\n\nxyz\n{'00' * 1056}\n{'0' * 100_000}\nAB\n"
    done = wayside("rasta", "pipe", *far, "--linger", "0", input=lines)
    assert done.returncode == 2 and listener.communicate()[0].split() == ["0102", "ab"]
    assert "line 3 was not sent: 'xyz' is not pairs of hexadecimal digits" in done.stderr
    assert done.stderr.count("at most 1055 bytes") == 2


def test_a_message_to_a_peer_that_has_died_is_not_called_sent(start):
    near, far = facing_options()
    ours, peer = start(*PIPE, *near), start(*PIPE, *far)
    read_until(ours.stderr, "the connection is up")
    peer.kill()
    peer.wait()
    errors = ours.communicate("01\n")[1]
    assert ours.returncode == 1 and "messages that may not have arrived: 1" in errors


def test_a_message_that_cannot_be_printed_is_not_confirmed(start):
    near, far = facing_options()
    listener = start(*PIPE, *far, stdin=subprocess.DEVNULL)
    listener.stdout.close()
    done = wayside("rasta", "pipe", *near, "--linger", "0", input="01\n")
    assert done.returncode == 1 and "may not have arrived: 1" in done.stderr
    assert listener.wait() == 3 and "cannot print a message" in listener.stderr.read()


def test_with_no_peer_it_gives_up_and_says_so():
    done = wayside("rasta", "pipe", *facing_options()[0], "--wait", "0.3", input="01\n")
    assert done.returncode == 3 and "messages not sent: 1" in done.stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--id", "98"], "must differ"),
        (["--id", "-1"], "--id: should be greater than or equal to 0"),
        (["--bind", "9"], "one or two addresses to bind"),
        (["--bind", "host:99999"], "port from 1 to 65535"),
        (["--t-max", "400"], "at least twice T_h"),
    ],
)
def test_a_bad_option_is_named(options, cause):
    done = wayside("rasta", "pipe", *facing_options()[0], *options, input="")
    assert done.returncode == 2 and cause in done.stderr


def test_a_port_alone_is_on_loopback_and_one_in_use_is_named():
    with socket.socket(type=socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 0))
        port = taken.getsockname()[1]
        ends = [
            "--id",
            1,
            "--peer-id",
            2,
            "--bind",
            port,
            "--peer",
            facing_options()[0][-1].split(",")[0],
        ]
        done = wayside("rasta", "check", *ends)
    assert done.returncode == 3 and f"cannot listen on 127.0.0.1:{port}" in done.stderr


def test_a_program_that_ends_is_no_verdict():
    done = wayside("rasta", "check", *facing_options()[0], "--exec", "exit 7")
    assert done.returncode == 3 and "ended with status 7" in done.stderr


@pytest.mark.slow
def test_pipe_passes_check():
    near, far = facing_options()
    program = shlex.join([*PIPE, *far, "--check-code", "e"])
    report = wayside_json("rasta", "check", *near, "--check-code", "e", "--exec", program)
    assert [check["passed"] for check in report["checks"]] == [True] * 23


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ids", "check", "safety"), [((CLIENT, SERVER), "c", "lower"), ((SERVER, CLIENT), "b", "full")]
)
def test_messages_pass_both_ways_with_rasta_rust(start, rust_peer, ids, check, safety):
    near, far = facing_options(*ids)
    codes = ["--check-code", check, "--safety-code", safety]
    far[0], far[2] = "--local-id", "--remote-id"
    ours = start(*PIPE, *near, *codes)
    theirs = start(rust_peer, *far, *codes, "--t-max", "1800")
    # Its example tries once. If ours was not yet listening, it must be told to try again.
    while not (line := read_until(theirs.stdout, "* SR")).endswith("-> Up"):
        if "-> Closed" in line:
            theirs.stdin.write("/open\n")
    for number in range(30):
        ours.stdin.write(f"ours {number}".encode().hex() + "\n")
        assert read_until(theirs.stdout, "<") == f"< ours {number}"
        theirs.stdin.write(f"theirs {number}\n")
        assert bytes.fromhex(ours.stdout.readline()) == f"theirs {number}\n".encode()
    assert "down" not in ours.communicate("")[1] and ours.returncode == 0
    assert read_until(theirs.stdout, "* SR Up") == "* SR Up -> Closed"
