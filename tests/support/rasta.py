"""RaSTA in virtual time: two ends over a network of the test's own, and a stack to be checked."""

import heapq
import socket
from collections import deque
from contextlib import ExitStack
from functools import partial
from itertools import count
from random import Random

from wayside.rasta.safety import Closing
from wayside.rasta.settings import RastaSettings
from wayside.rasta.stack import Stack
from wayside_services.rasta.codes import read_datagram

CLIENT, SERVER = 97, 98


def free_ports(number):
    with ExitStack() as stack:
        opened = [stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for _ in range(number)]
        for one in opened:
            one.bind(("127.0.0.1", 0))
        return [one.getsockname()[1] for one in opened]


def facing_options(own_id=CLIENT, peer_id=SERVER, channels=2):
    """The command-line options of two ends that face each other on loopback."""
    ports = [f"127.0.0.1:{port}" for port in free_ports(2 * channels)]
    near, far = ",".join(ports[:channels]), ",".join(ports[channels:])
    return (
        ["--id", str(own_id), "--peer-id", str(peer_id), "--bind", near, "--peer", far],
        ["--id", str(peer_id), "--peer-id", str(own_id), "--bind", far, "--peer", near],
    )


def drawn(seed):
    return partial(Random(seed).getrandbits, 32)


class End:
    def __init__(self, settings, own_id, peer_id, seed, clock_ms=0):
        self.stack = Stack(settings, own_id, peer_id, drawn(seed))
        self.clock_ms = clock_ms
        self.waiting = deque()
        self.events = []
        self.sent = []

    @property
    def messages(self):
        return [event for event in self.events if isinstance(event, bytes)]

    @property
    def closings(self):
        return [event for event in self.events if isinstance(event, Closing)]


class Pair:
    """`carry(end, datagram)` gives the delay of each copy that arrives. The clocks disagree."""

    def __init__(self, seed=1, server_settings=None, **settings):
        self.settings = RastaSettings(**settings)
        # The client's clock wraps in the third second.
        self.client = End(self.settings, CLIENT, SERVER, seed, 2**32 - 2500)
        self.server = End(server_settings or self.settings, SERVER, CLIENT, -seed - 1, 12_345)
        self.carry = lambda end, datagram: [1, 1]
        self.now_ms = 0
        self._on_the_way, self._order = [], count()

    def pdu_in(self, datagram):
        return read_datagram(datagram, self.settings)[1]

    def run(self, for_ms, step_ms=5):
        for _ in range(for_ms // step_ms):
            self.now_ms += step_ms
            while self._on_the_way and self._on_the_way[0][0] <= self.now_ms:
                _, _, end, datagram = heapq.heappop(self._on_the_way)
                end.stack.receive(self.now_ms + end.clock_ms, datagram)
            for end, far in ((self.client, self.server), (self.server, self.client)):
                end.stack.poll(self.now_ms + end.clock_ms)
                end.stack.send_from(self.now_ms + end.clock_ms, end.waiting)
                datagrams, events = end.stack.take()
                end.events += events
                end.sent += datagrams
                for datagram in datagrams:
                    for delay_ms in self.carry(end, datagram):
                        entry = self.now_ms + delay_ms, next(self._order), far, datagram
                        heapq.heappush(self._on_the_way, entry)
        return self


class VirtualPeer:
    """A stack for `rasta check`, as both its network and its program. Subclasses get it wrong."""

    channels = 2
    echoes = False

    def __init__(self, settings, own_id=SERVER, peer_id=CLIENT):
        self.settings, self.ids = settings, (own_id, peer_id)
        self.time_ms = 1000
        self.restart()

    def faults(self):
        """Patches that hold only while this stack runs, and so never reach the checker's own."""
        return []

    def restart(self):
        self.stack = Stack(self.settings, *self.ids, drawn(self.time_ms))
        self.coming, self.waiting, self.lines = [], deque(), []

    def give(self, message):
        self.waiting.append(message)

    def take_lines(self):
        lines, self.lines = self.lines, []
        return lines

    def ending(self):
        return ""

    def now_ms(self):
        return self.time_ms

    def send(self, channel, datagram):
        self.coming.append(datagram)

    def deliver(self, message):
        self.lines.append(message.hex().encode())
        if self.echoes:
            self.waiting.append(message)

    def spread(self, datagram):
        return [(channel, datagram) for channel in range(self.channels)]

    def receive(self, longest_ms):
        self.time_ms += int(longest_ms)
        with ExitStack() as stack:
            for patch in self.faults():
                stack.enter_context(patch)
            while self.coming:
                self.stack.receive(self.time_ms, self.coming.pop(0))
            self.stack.poll(self.time_ms)
            self.stack.send_from(self.time_ms, self.waiting)
            datagrams, events = self.stack.take()
        for event in events:
            if isinstance(event, bytes):
                self.deliver(event)
        return [copy for datagram in datagrams for copy in self.spread(datagram)]
