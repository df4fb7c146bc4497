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
from wayside.site.layout import Layout
from wayside.wire.wiring import Wiring
from wayside_services.panel.address import listen_on
from wayside_services.panel.desk import Desk
from wayside_services.panel.web import is_loopback, make_app


def serve_panel(
    layout: Layout,
    connection: Connection,
    host: str,
    port: int,
    token: str,
    listening: Callable[[int], None] = lambda port: None,
    stop: threading.Event | None = None,
    wait_s: float = math.inf,
) -> None:
    """Serve until `stop` is set. `listening` is told the port, which matters if that was 0.

    It gives up if the broker is not reached within `wait_s`; a lost one is retried for ever.
    """
    observer = Observer(Wiring(layout), connection)
    observer.bus_loop.nodes.append(HealthFile(lambda _: observer.live))
    desk = Desk(observer)
    with listen_on(host, port) as listener:
        address, port = listener.getsockname()[:2]
        config = uvicorn.Config(
            make_app(desk, token, is_loopback(address)),
            log_level="error",
            lifespan="off",
            ws="none",
            server_header=False,
        )
        _do_slow_work(config, desk)
        server = uvicorn.Server(config)
        web = threading.Thread(target=server.run, args=([listener],), daemon=True)
        web.start()
        listening(port)
        observer.connect()
        try:
            _follow(observer, web, stop or threading.Event(), wait_s)
        finally:
            observer.close()
            # Forced, so that a browser that has stopped reading cannot keep the process alive.
            server.should_exit = server.force_exit = True
            web.join(timeout=2)


def _do_slow_work(config: uvicorn.Config, desk: Desk) -> None:
    """Later, on the web thread, it would starve the bus thread until live wires looked dead."""
    config.load()
    try:
        _ = desk.site
    except RuntimeError as error:
        # The railway must start even so.
        log.error("the panel has no diagram", cause=str(error))


def _follow(
    observer: Observer, web: threading.Thread, stop: threading.Event, wait_s: float
) -> None:
    link, deadline_s = observer.bus_loop.link, time.monotonic() + wait_s
    while not stop.is_set():
        observer.turn()
        if not web.is_alive():
            raise BusError("the panel's web server has stopped")
        if not link.ready and not link.losses and time.monotonic() > deadline_s:
            raise BusError(f"cannot use the broker at {link.connection.url}: {link.trouble}")
