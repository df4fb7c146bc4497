"""EULYNX SCI over RaSTA: our interlocking with a real field, or our field with a real one."""

import secrets
from collections.abc import Mapping
from functools import partial

from wayside.drivers.driver import Driver, DriverSetup, Readings
from wayside.files.output import check_outputs
from wayside.rasta.pcap_writer import PcapWriter, check_capture_path
from wayside.rasta.udp import Sockets, now_ms
from wayside.sci.exchange import Exchange
from wayside.sci.plan import plan_drivers
from wayside.wire.terminal import Message
from wayside.wire.wiring import Wire


class SciDriver(Driver):
    """It needs no watchdog: the far end's own time supervision is one."""

    poll_s = 0.01

    def __init__(self, setup: DriverSetup) -> None:
        super().__init__(setup)
        self._plan = plan_drivers(setup.layout)[setup.id]
        self._wires = {binding.wire.port: binding.wire for binding in setup.inputs}
        pcap = self._plan.settings.pcap
        self._pcap_path = None if pcap is None else setup.folder / pcap
        self._pcap: PcapWriter | None = None
        self._open: tuple[Exchange, Sockets] | None = None

    def check_machine(self) -> None:
        if self._pcap_path is not None:
            check_outputs([self._pcap_path], [])
            check_capture_path(self._pcap_path)

    def open(self) -> None:
        exchange = Exchange(self._plan, self.setup.layout, partial(secrets.randbits, 32))
        self._pcap = None if self._pcap_path is None else PcapWriter(self._pcap_path)
        self._open = exchange, Sockets(exchange.channels, self._pcap)

    def hear(self, wire: Wire, value: Message) -> None:
        if self._open is not None:
            self._open[0].hear_event(now_ms(), wire.port, value)

    def exchange(self, outputs: Mapping[Wire, Message]) -> Readings:
        if self._open is None:
            return []
        exchange, sockets = self._open
        for bind, source, datagram in sockets.receive():
            came_on = partial(sockets.is_from_peer, bind=bind, source=source)
            if exchange.receive(now_ms(), datagram, came_on):
                sockets.record(bind, source, datagram)
        values = {wire.port: value for wire, value in outputs.items()}
        sendings, readings = exchange.step(now_ms(), values)
        for channel, datagram in sendings:
            sockets.send(channel, datagram)
        # Our own field, at the far end of a loop, drives the rest itself.
        return [(self._wires[port], value) for port, value in readings if port in self._wires]

    def close(self) -> None:
        if self._open is not None:
            (exchange, sockets), self._open = self._open, None
            for channel, datagram in exchange.close(now_ms()):
                sockets.send(channel, datagram)
            sockets.close()
        if self._pcap is not None:
            self._pcap.close()
