"""`wayside run`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer

from wayside.errors import InputError
from wayside.routes.table_file import with_table
from wayside.scenario.physics import Conditions
from wayside.wire.wiring import SIMULATOR, Wiring
from wayside_services.cli import bus_options
from wayside_services.cli.common import JsonOption
from wayside_services.cli.panel import ListenOption, start_panel
from wayside_services.cli.reports import JunitOption, ReportOption, Reports
from wayside_services.cli.verdict import conclude_run
from wayside_services.cli.watching import tell, watch
from wayside_services.examples import SCENARIOS
from wayside_services.examples.scenario_files import open_run
from wayside_services.host.build import substitutes_from
from wayside_services.launch.plan import Bus, Options, named_devices, named_programs
from wayside_services.launch.program import commands_from


def command(
    target: Annotated[
        str,
        typer.Argument(
            metavar="SCENARIO",
            help=f"A scenario file, one of {', '.join(SCENARIOS)}, or a layout with --traffic.",
        ),
    ],
    traffic: bus_options.TrafficOption = None,
    seed: Annotated[int | None, typer.Option(min=0, help="In place of the scenario's.")] = None,
    conditions: Annotated[
        Conditions | None, typer.Option(help="In place of the scenario's. `service` adds flaws.")
    ] = None,
    bus: Annotated[Bus, typer.Option(help="`memory` runs every device in one process.")] = "mqtt",
    clock: Annotated[
        Literal["lockstep", "realtime"] | None,
        typer.Option(help="Lockstep, unless a device needs real time."),
    ] = None,
    speed: Annotated[
        float | None, typer.Option(min=0.01, help="Lockstep at this many times real time.")
    ] = None,
    broker: bus_options.OwnBrokerOption = None,
    per_device: bus_options.PerDeviceOption = False,
    external: bus_options.ExternalOption = None,
    programs: bus_options.ExecOption = None,
    use: bus_options.UseOption = None,
    wait: bus_options.WaitOption = 120.0,
    drivers: bus_options.DriversOption = True,
    table: Annotated[
        Path | None, typer.Option(help="An edited `routes --json`, used as given.")
    ] = None,
    record: bus_options.RecordOption = None,
    events: Annotated[bool, typer.Option("--events", help="Tell what happens as it does.")] = False,
    panel: Annotated[
        bool, typer.Option("--panel", help="Show it on the signaller's panel, at --speed or 1.")
    ] = False,
    listen: ListenOption = None,
    report: ReportOption = None,
    junit: JunitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run a scenario, or seeded traffic on a layout, and say whether the railway stayed safe."""
    scenario, layout = open_run(target, traffic)
    if not drivers:
        layout = layout.without_drivers()
    wiring = Wiring(layout)
    if SIMULATOR in wiring.idle:
        raise InputError(
            "every field wire is bound to hardware, so no train can be simulated; "
            "use `wayside up`, or --no-drivers"
        )
    if seed is not None:
        scenario = scenario.model_copy(update={"seed": seed})
    if conditions is not None:
        scenario = scenario.model_copy(update={"conditions": conditions})
    if table is not None:
        layout = with_table(layout, table)
    reports = Reports(report, junit, target, table, record)
    clock = clock or ("realtime" if external or layout.site.drivers else "lockstep")
    if panel and bus == "memory":
        raise InputError("the panel follows a broker; leave out --bus memory")
    if panel and speed is None and clock == "lockstep":
        speed = 1.0
    options = Options(
        bus=bus,
        clock=clock,
        broker=broker,
        per_device=per_device,
        external=named_devices(wiring, external or ()),
        programs=named_programs(wiring, commands_from(programs)),
        wait_s=wait,
        devices=substitutes_from(use),
        speed=speed,
        tell=tell,
    )
    options.check(layout)
    paced = clock == "realtime" or speed is not None
    outcome = watch(
        scenario,
        layout,
        options,
        narrate=events or (paced and not as_json),
        record=record,
        on_launch=partial(start_panel, listen=listen) if panel else None,
        on_judge=reports.follow,
    )
    reports.write_run(outcome, layout, scenario)
    conclude_run(outcome, as_json)
