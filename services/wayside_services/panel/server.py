"""Runs the panel: this thread follows the bus, and a web server answers on another."""

import math
import threading
import time
from collections.abc import Callable

import uvicorn

from wayside.errors import BusError
from wayside.logs import log
from wayside.runtime.connection import Connection
from wayside.runtime.health import HealthFile
from wayside.runtime.observer import Observer
from wayside.runtime.take_over import TakeOver
from wayside.site.layout import Layout
from wayside.wire.control import host_topic
from wayside.wire.topics import site_prefix
from wayside.wire.wiring import Wiring
from wayside_services.host.shift import Shift, check_broker
from wayside_services.panel.address import listen_on
from wayside_services.panel.desk import Desk
from wayside_services.panel.duty import PanelDuty
from wayside_services.panel.web import is_loopback, make_app


def serve_panel(
    layout: Layout,
    connection: Connection,
    host: str,
    port: int,
    token: str,
    listening: Callable[[int], None] = lambda port: None,
    shift: Shift | None = None,
) -> None:
    """Serve until the shift ends. `listening` is told the port, which matters if that was 0."""
    shift = shift or Shift(threading.Event(), math.inf)
    web = _Web(host, port, token, listening)
    pulse = site_prefix(layout.site.name) + host_topic("panel", "alive")
    shift.work(lambda: _serve_once(layout, connection, web, shift), connection, pulse)


class _Web:
    """The web server, on a thread of its own."""

    def __init__(self, host: str, port: int, token: str, listening: Callable[[int], None]) -> None:
        self._host, self.port, self._token, self._listening = host, port, token, listening
        self._running: tuple[uvicorn.Server, threading.Thread] | None = None

    def prepare(self, desk: Desk) -> None:
        """Later, on the web thread, it would starve the bus thread until live wires looked dead."""
        with listen_on(self._host, 0) as probe:
            app = make_app(desk, self._token, is_loopback(probe.getsockname()[0]))
        self._config = uvicorn.Config(
            app, log_level="error", lifespan="off", ws="none", server_header=False
        )
        self._config.load()
        try:
            _ = desk.site
        except RuntimeError as error:
            # The railway must start even so.
            log.error("the panel has no diagram", cause=str(error))

    def check_free(self) -> None:
        listen_on(self._host, self.port).close()

    def keep_open(self) -> None:
        if self._running is None:
            listener, server = listen_on(self._host, self.port), uvicorn.Server(self._config)
            thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
            self._running, self._listener = (server, thread), listener
            thread.start()
            self._listening(listener.getsockname()[1])
        if not self._running[1].is_alive():
            raise BusError("the panel's web server has stopped")

    def close(self) -> None:
        if self._running is not None:
            (server, thread), self._running = self._running, None
            # Forced, so that a browser that has stopped reading cannot keep the process alive.
            server.should_exit = server.force_exit = True
            thread.join(timeout=2)
            self._listener.close()


def _serve_once(layout: Layout, connection: Connection, web: _Web, shift: Shift) -> TakeOver:
    observer = Observer(Wiring(layout), connection)
    desk, loop, endpoint = Desk(observer), observer.bus_loop, observer.endpoint
    duty = PanelDuty(observer, desk, shift.take_over, web)
    who = endpoint.name, connection.key, endpoint.sender.boot
    front = TakeOver(duty, observer.wiring, *who, loop.publish, shift.take_over)
    loop.nodes[:] = [front, HealthFile(lambda _: duty.is_running and observer.live)]
    web.prepare(desk)
    try:
        if duty.is_running:
            web.keep_open()
        observer.connect()
        began_s = time.monotonic()
        while shift.goes_on(front):
            observer.turn()
            if front.phase == "on_duty":
                web.keep_open()
            check_broker(loop.link, time.monotonic() - began_s, shift.wait_s)
    finally:
        observer.close()
        web.close()
    return front
