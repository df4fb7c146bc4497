"""All of one `sci` driver but its sockets and its clock."""

from collections.abc import Callable, Iterable, Mapping
from random import Random

from wayside.rasta.pdu import ids_in
from wayside.rasta.udp import Channel
from wayside.sci.build import make_links
from wayside.sci.plan import SciPlan
from wayside.sci.subsystem import Reading, Values
from wayside.site.drivers import channel_id
from wayside.site.layout import Layout
from wayside.wire.terminal import Message, Port
from wayside.wire.terminals.operator import Faults

Sending = tuple[Channel, bytes]


class Exchange:
    """It also lays the faults that are asked for: datagrams lost at random, and cut channels."""

    def __init__(self, plan: SciPlan, layout: Layout, draw_sn: Callable[[], int]) -> None:
        self._plan = plan
        self.links = make_links(plan, layout, draw_sn)
        self._channels = [connection.channels for connection in plan.settings.connections]
        self._by_ids = {link.stack.ids: index for index, link in enumerate(self.links)}
        self._random = Random(plan.settings.seed)
        self._cut: set[str] = set()

    @property
    def channels(self) -> list[Channel]:
        return [channel for channels in self._channels for channel in channels]

    def hear_event(self, now_ms: int, port: Port, value: Message) -> None:
        for link in self.links:
            link.hear_event(now_ms, port, value)

    def receive(self, now_ms: int, datagram: bytes, came_on: Callable[[Channel], bool]) -> bool:
        """False if it was lost on purpose."""
        ids = ids_in(datagram)
        # With other ids, the connection of that channel is left to say what is wrong.
        known = [self._by_ids[ids]] if ids in self._by_ids else range(len(self.links))
        for index in known:
            for number, channel in enumerate(self._channels[index], 1):
                if came_on(channel):
                    if self._is_lost(number):
                        return False
                    if ids in self._by_ids:
                        self.links[index].stack.receive(now_ms, datagram)
                    else:
                        self.links[index].stack.dropped["it bears other ids"] += 1
                    return True
        self.links[known[0]].stack.dropped["it came from another address"] += 1
        return True

    def step(self, now_ms: int, values: Values) -> tuple[list[Sending], list[Reading]]:
        self._cut = _cut_channels(values)
        sendings, readings = [], []
        for link, channels in zip(self.links, self._channels, strict=True):
            datagrams, more = link.step(now_ms, values)
            sendings += self._spread(datagrams, channels)
            readings += more
        return sendings, readings

    def close(self, now_ms: int) -> list[Sending]:
        sendings = []
        for link, channels in zip(self.links, self._channels, strict=True):
            link.stack.close(now_ms)
            sendings += self._spread(link.stack.take()[0], channels)
        return sendings

    def _spread(self, datagrams: Iterable[bytes], channels: tuple[Channel, ...]) -> list[Sending]:
        return [
            (channel, datagram)
            for datagram in datagrams
            for number, channel in enumerate(channels, 1)
            if not self._is_lost(number)
        ]

    def _is_lost(self, number: int) -> bool:
        is_cut = channel_id(self._plan.id, number) in self._cut
        return is_cut or self._random.random() < self._plan.settings.loss


def _cut_channels(values: Mapping[Port, Message]) -> set[str]:
    held = (value.faults for value in values.values() if type(value) is Faults)
    return {fault.target for faults in held for fault in faults if fault.kind == "cut_channel"}
