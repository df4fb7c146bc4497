"""`wayside serve`. Dozens may start at once, so it reads its arguments without typer."""

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from wayside.equipment.installed import installed
from wayside.errors import InputError, check_known
from wayside.files.document import read_document
from wayside.logs import configure_logs, least_level
from wayside.runtime.connection import DEFAULT_BROKER, Connection, connection_to, site_key
from wayside.scenario.load import load_scenario
from wayside.scenario.model import Scenario
from wayside.site.layout import Layout
from wayside.wire.wiring import DRIVER, DeviceName, Wiring
from wayside_services.examples import SCENARIOS
from wayside_services.examples.layouts import open_layout
from wayside_services.examples.scenario_files import scenario_on
from wayside_services.host import serve as hosting
from wayside_services.host.build import builder, check_substitutes, substitutes_from
from wayside_services.host.shift import Shift
from wayside_services.host.stepped import is_stepped, serve_stepped

TAKE_OVER_FILE = "take-over"
_YES, _NO = ("1", "true", "t", "yes", "y", "on"), ("", "0", "false", "f", "no", "n", "off")


def serve() -> None:
    """Run one service as a process on the bus, until it is stopped."""
    given = _parse(sys.argv[2:])
    service = given.service
    # Only others' code calls structlog itself.
    if given.use or service == DRIVER or installed().added:
        configure_logs()
    least_level()  # A wrong one is refused now, and not with the first warning.
    wiring = Wiring(open_layout(given.site))
    connection = connection_to(given.broker, site_key())
    devices = [] if service in ("clock", "panel") else _devices(wiring, service, given.device)
    substitutes = substitutes_from(given.use)
    check_substitutes(substitutes, devices)
    if service == "clock":
        hosting.serve_clock(wiring, connection, _shift(given))
    elif service == "panel":
        _serve_panel(wiring.layout, connection, given.listen, _shift(given))
    elif service == DRIVER:
        if given.clock == "lockstep":
            raise InputError("a driver runs only in real time; leave out --clock lockstep")
        hosting.serve_drivers(wiring, devices, connection, _shift(given))
    else:
        run = _scenario(given.scenario if service == "simulator" else None, wiring.layout)
        if given.repeat:
            run = run.model_copy(update={"repeat": True, "maintainer": True})
        build = builder(run, substitutes)
        if is_stepped():
            serve_stepped(wiring, devices, build, connection.key, given.state)
            return
        shift = _shift(given)
        hosting.serve_devices(wiring, devices, build, connection, given.clock, given.state, shift)


def _parse(arguments: Sequence[str]) -> Namespace:
    kinds = [*(kind for kind in installed().kinds if kind != "operator"), DRIVER, "clock", "panel"]
    parser = ArgumentParser("wayside serve", description=serve.__doc__, allow_abbrev=False)
    add = parser.add_argument

    def option(
        name: str, metavar: str, meaning: str, usual: object = None, kind: type = str
    ) -> None:
        variable = f"WAYSIDE_{name.upper()}"
        usual, meaning = os.environ.get(variable) or usual, f"{meaning} [{variable}]"
        add(f"--{name}", metavar=metavar, default=usual, type=kind, help=meaning)

    def flag(name: str, meaning: str) -> None:
        variable = f"WAYSIDE_{name.upper().replace('-', '_')}"
        usual = os.environ.get(variable, "").strip().lower()
        if usual not in _YES + _NO:
            raise InputError(f"{variable} is {usual!r}, and must be 1 or 0")
        add(f"--{name}", action="store_true", default=usual in _YES, help=f"{meaning} [{variable}]")

    add("service", help=f"One of: {', '.join(kinds)}.")
    option("site", "LAYOUT", "The railway's layout.")
    add("--device", action="append", metavar="ID", help="Host only these. [WAYSIDE_DEVICE]")
    add("--use", action="append", metavar="KIND=MODULE:CLASS", help="Your own Device class.")
    option("broker", "URL", "mqtt://HOST:PORT or mqtts://...", DEFAULT_BROKER)
    option("scenario", "FILE", "The simulator's trains.")
    flag("repeat", "Repeat them, with a maintainer.")
    option("state", "DIR", "A folder for state that outlives a restart.", kind=Path)
    option("wait", "SECONDS", "How long to try for the first connection.", 10.0, float)
    add(
        "--clock",
        choices=("lockstep", "realtime"),
        default="realtime",
        help="Lockstep needs `run`.",
    )
    option("listen", "HOST:PORT", "Where the panel listens.", "")
    flag("take-over", "Replace the process that runs this now, with no stop.")
    flag("stay", "Once taken over, wait to be stopped.")
    given = parser.parse_args(arguments)
    check_known("service", given.service, kinds)
    if given.site is None:
        raise InputError("name the railway's layout with --site, or in WAYSIDE_SITE")
    if not given.wait >= 0:
        raise InputError(f"--wait is {given.wait:g}, and must be 0 or more")
    given.device = given.device or os.environ.get("WAYSIDE_DEVICE", "").split()
    return given


def _shift(given: Namespace) -> Shift:
    wait_s = float("inf") if hosting.is_supervised() else given.wait
    return Shift(hosting.stop_flag(), wait_s, _takes_over(given), given.stay)


def _takes_over(given: Namespace) -> bool:
    """The file asks for it once, where a container's command and variables cannot change."""
    if given.take_over and given.service == "simulator":
        raise InputError("the simulator cannot be taken over; stop it, and start it again")
    if given.take_over and given.clock == "lockstep":
        raise InputError("--take-over is for real time; leave out --clock lockstep")
    if given.state is None or not (asked := given.state / TAKE_OVER_FILE).is_file():
        return bool(given.take_over)
    try:
        asked.unlink()
    except OSError as error:
        raise InputError(f"{asked}: cannot be removed: {error.strerror}") from None
    return True


def _serve_panel(layout: Layout, connection: Connection, listen: str, shift: Shift) -> None:
    """A token that the user gave is kept out of the printed link."""
    from wayside_services.panel import address
    from wayside_services.panel.server import serve_panel

    host, port = address.parse_listen(listen)
    given = address.given_token()
    token = given or address.new_token()

    def introduce(port: int) -> None:
        hint = f"#token=<{address.TOKEN_VARIABLE}>" if given else ""
        print(f"Panel: {address.link(host, port, None if given else token)}{hint}", flush=True)

    serve_panel(layout, connection, host, port, token, introduce, shift)


def _devices(wiring: Wiring, kind: str, names: list[str]) -> list[DeviceName]:
    every = [name for name in wiring.devices if name.kind == kind]
    if not every:
        raise InputError(f"the site {wiring.layout.site.name} has no {kind}")
    # A variable's value comes split at its spaces, and an id may hold some.
    whole = [name for name in every if " ".join(names) in (name.id, str(name))]
    return whole or sorted({wiring.find_device(name, kind) for name in names}) or every


def _scenario(name: str | None, layout: Layout) -> Scenario:
    if name is None:
        return scenario_on(layout)
    path = Path(name) if Path(name).is_file() else SCENARIOS.get(name, Path(name))
    if hosting.is_supervised():
        # The harness has checked it already.
        return Scenario.model_validate(read_document(path).data)
    return load_scenario(path, lambda _site, _folder: layout)[0]
