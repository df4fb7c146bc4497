"""The panel, as a part of `demo`, `up` and `run`."""

import os
import sys
import threading
import time
import webbrowser
from typing import Annotated

import typer

from wayside.errors import BusError
from wayside_services.cli.common import error_console
from wayside_services.launch.base import START_S, START_S_PER_PROCESS
from wayside_services.launch.broker import is_listening
from wayside_services.launch.launch import Launch
from wayside_services.panel import address

PROCESS = "panel"

ListenOption = Annotated[
    str | None,
    typer.Option(
        metavar="HOST:PORT",
        envvar="WAYSIDE_LISTEN",
        help="Where the panel listens.",
        show_default=f"{address.DEFAULT_HOST}:{address.DEFAULT_PORT}",
    ),
]


def start_panel(launch: Launch, listen: str | None, browse: bool = False) -> None:
    """Start the panel beside a railway's other processes, and print its link once it answers."""
    host, port = _free_address(listen)
    token = address.given_token() or address.new_token()
    where = address.host_and_port(host, port)
    launch.serve(PROCESS, PROCESS, f"--listen={where}", variables={address.TOKEN_VARIABLE: token})
    launch.observers.append(PROCESS)
    patience_s = START_S + START_S_PER_PROCESS * len(launch.hosts)
    deadline_s = time.monotonic() + patience_s
    while not is_listening(address.reachable(host), port):
        launch.check()
        if time.monotonic() > deadline_s:
            raise BusError(f"the panel did not start within {patience_s:.0f} s")
        time.sleep(0.1)
    if not launch.options.restart:
        launch.processes.do_without(PROCESS)
    link = address.link(host, port, token)
    error_console.print(f"Panel: {link}")
    if browse and _has_desktop():
        # Opening can block until the browser is closed.
        threading.Thread(target=webbrowser.open, args=(link,), daemon=True).start()


def _free_address(listen: str | None) -> tuple[str, int]:
    """The address asked for; unasked, the usual port, or any other if that is taken."""
    host, port = address.parse_listen(listen or "")
    try:
        listener = address.listen_on(host, port)
    except BusError:
        if listen:
            raise
        listener = address.listen_on(host, 0)
    with listener:
        return host, listener.getsockname()[1]


def _has_desktop() -> bool:
    """Without one, `webbrowser` would start a text browser in this very terminal."""
    shown = sys.platform == "darwin" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
    return shown and error_console.is_terminal
