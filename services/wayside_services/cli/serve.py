"""`wayside serve`."""

from pathlib import Path
from typing import Annotated

import typer

from wayside.errors import InputError, unknown
from wayside.files.document import read_document
from wayside.runtime.connection import DEFAULT_BROKER, connection_to, site_key
from wayside.scenario.load import load_scenario
from wayside.scenario.model import Scenario
from wayside.site.layout import Layout
from wayside.wire.wiring import DRIVER, DeviceName, Wiring
from wayside_services.cli.bus_options import BrokerOption, Clock, SiteOption
from wayside_services.cli.panel import ListenOption, run_panel
from wayside_services.examples import SCENARIOS
from wayside_services.examples.layouts import open_layout
from wayside_services.examples.scenario_files import scenario_on
from wayside_services.host.build import SERVICES, builder
from wayside_services.host.serve import is_supervised, serve_clock, serve_devices, serve_drivers

KINDS = [*(kind for kind in SERVICES if kind != "operator"), DRIVER, "clock", "panel"]


def command(
    service: Annotated[str, typer.Argument(help=f"One of: {', '.join(KINDS)}.")],
    site: SiteOption,
    device: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ID", envvar="WAYSIDE_DEVICE", help="Host only this device. Repeatable."
        ),
    ] = None,
    broker: BrokerOption = DEFAULT_BROKER,
    scenario: Annotated[
        str | None, typer.Option(envvar="WAYSIDE_SCENARIO", help="The simulator's trains.")
    ] = None,
    repeat: Annotated[
        bool,
        typer.Option(
            "--repeat",
            envvar="WAYSIDE_REPEAT",
            help="The simulator repeats its trains for ever, and has a maintainer.",
        ),
    ] = False,
    state: Annotated[
        Path | None,
        typer.Option(envvar="WAYSIDE_STATE", help="A folder for state that outlives a restart."),
    ] = None,
    wait: Annotated[
        float,
        typer.Option(
            envvar="WAYSIDE_WAIT",
            min=0,
            metavar="SECONDS",
            help="How long to try for a first connection. A lost one is retried for ever.",
        ),
    ] = 10.0,
    clock: Annotated[Clock, typer.Option(help="Lockstep needs `run` to conduct.")] = Clock.realtime,
    listen: ListenOption = None,
) -> None:
    """Run one service as a process on the bus, until it is stopped."""
    if service not in KINDS:
        raise InputError(unknown("service", service, KINDS))
    wiring = Wiring(open_layout(site))
    connection = connection_to(broker, site_key())
    wait_s = float("inf") if is_supervised() else wait
    if service == "clock":
        serve_clock(wiring, connection, wait_s)
        return
    if service == "panel":
        run_panel(wiring.layout, connection, listen, wait_s)
        return
    devices = _devices(wiring, service, device or [])
    if service == DRIVER:
        if clock is Clock.lockstep:
            raise InputError("a driver runs only in real time; leave out --clock lockstep")
        serve_drivers(wiring, devices, connection, wait_s)
        return
    run = _scenario(scenario if service == "simulator" else None, wiring.layout)
    if repeat:
        run = run.model_copy(update={"repeat": True, "maintainer": True})
    serve_devices(wiring, devices, builder(run), connection, clock.value, state, wait_s)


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
    if is_supervised():
        # The harness has checked it already.
        return Scenario.model_validate(read_document(path).data)
    return load_scenario(path, lambda _site, _folder: layout)[0]
