"""`wayside deploy`."""

from pathlib import Path
from typing import Annotated

import typer

from wayside.errors import InputError
from wayside.site.drivers import SCI
from wayside_services.cli import bus_options
from wayside_services.cli.common import JsonOption, LayoutArgument, console, print_json
from wayside_services.deploy.certificates import alternative_name, check_openssl
from wayside_services.deploy.folder import COMPOSE_FILE, write_deployment
from wayside_services.examples.scenario_files import open_live
from wayside_services.launch.plan import Options


def command(
    layout_name: LayoutArgument,
    folder: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Where to write.")],
    per_device: bus_options.PerDeviceOption = False,
    traffic: bus_options.TrafficOption = None,
    timetable: bus_options.TimetableOption = False,
    simulator: bus_options.SimulatorOption = True,
    tls: Annotated[
        bool, typer.Option("--tls", help="Use mqtts, with a private CA and client certificates.")
    ] = False,
    broker_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A name or address for the broker's certificate."),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Write over an earlier deployment. Its keys are kept.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Write a Compose file, the broker's settings and keys, to run a railway in containers.

    Given a scenario file in place of a layout, it repeats that scenario's trains.
    """
    scenario, layout = open_live(layout_name, timetable, traffic)
    for host in broker_host or ():
        alternative_name(host)
    if tls:
        check_openssl()
    elif broker_host:
        raise InputError("--broker-host is for the broker's certificate; add --tls")
    if (folder / COMPOSE_FILE).exists() and not force:
        raise InputError(f"{folder / COMPOSE_FILE} is there already; --force writes over it")
    options = Options(per_device=per_device, simulator=simulator)
    stack = write_deployment(folder, scenario, layout, options, tls, broker_host or ())
    services = [login.name for login in stack.logins if login.serve]
    if as_json:
        print_json({"folder": str(folder), "services": services, "tls": tls})
        return
    console.print(f"Wrote {folder}, with a broker and {len(services)} services.")
    if any(entry.use == SCI for entry in layout.site.drivers):
        console.print(
            "In a container, loopback reaches nothing else: have each `sci` driver bind 0.0.0.0,"
            " and publish its UDP ports under `ports`."
        )
    if any(entry.use != SCI for entry in layout.site.drivers):
        console.print(
            f"Give each driver's container its serial port or GPIO chip under `devices`,"
            f" and put any capture files in {folder / 'settings'}."
        )
    console.print(f"Keep {folder / 'keys'} secret. Next: cd {folder} && docker compose up")
