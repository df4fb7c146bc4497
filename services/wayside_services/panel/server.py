"""Runs the panel: one thread on the bus, and a web server beside it."""

import socket
import threading
from collections.abc import Callable

import uvicorn

from wayside.errors import BusError
from wayside.runtime.connection import Connection
from wayside.runtime.observer import Observer
from wayside.site.layout import Layout
from wayside.site.wiring import Wiring
from wayside_services.panel.address import listen_on
from wayside_services.panel.desk import Desk
from wayside_services.panel.web import is_loopback, make_app


class Panel:
    """Serves on a socket that is already listening, from `run` until `stop` or a signal."""

    def __init__(
        self, layout: Layout, connection: Connection, listener: socket.socket, token: str
    ) -> None:
        self._desk = Desk(Observer(Wiring(layout), connection))
        self._listener = listener
        self._stopping = threading.Event()
        app = make_app(self._desk, token, is_loopback(listener.getsockname()[0]))
        self._server = uvicorn.Server(
            uvicorn.Config(
                app,
                log_level="error",
                lifespan="off",
                ws="none",
                server_header=False,
                # A browser that has stopped reading must not keep the process from ending.
                timeout_graceful_shutdown=1,
            )
        )

    def run(self) -> None:
        bus = threading.Thread(target=self._follow, name="panel-bus", daemon=True)
        bus.start()
        try:
            self._server.run([self._listener])
            if not bus.is_alive():
                raise BusError("the panel has lost the thread that follows the bus")
        finally:
            self._stopping.set()
            bus.join(timeout=2)

    def stop(self) -> None:
        self._server.should_exit = True

    def _follow(self) -> None:
        try:
            self._desk.follow(self._stopping)
        finally:
            self.stop()


def serve_panel(
    layout: Layout,
    connection: Connection,
    host: str,
    port: int,
    token: str,
    listening: Callable[[int], None] | None = None,
) -> None:
    """Serve until a signal comes. `listening` is told the port, which matters if it was 0."""
    with listen_on(host, port) as listener:
        panel = Panel(layout, connection, listener, token)
        if listening is not None:
            listening(listener.getsockname()[1])
        panel.run()
