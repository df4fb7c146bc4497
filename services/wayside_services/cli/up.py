"""`wayside up`."""

from typing import Annotated

import typer

from wayside.errors import InputError
from wayside.wire.wiring import SIMULATOR, Wiring
from wayside_services.cli import bus_options
from wayside_services.cli.common import JsonOption, LayoutArgument, SeedOption
from wayside_services.cli.panel import ListenOption, start_panel
from wayside_services.cli.verdict import conclude_run
from wayside_services.cli.watching import tell, watch
from wayside_services.examples.scenario_files import open_live
from wayside_services.host.build import substitutes_from
from wayside_services.launch.launch import Launch
from wayside_services.launch.plan import Options, named_devices, named_programs
from wayside_services.launch.program import commands_from


def command(
    layout_name: LayoutArgument,
    traffic: bus_options.TrafficOption = None,
    timetable: bus_options.TimetableOption = False,
    maintainer: Annotated[
        bool, typer.Option("--maintainer", help="Reset disturbed sections that are truly empty.")
    ] = False,
    seed: SeedOption = 1,
    broker: bus_options.OwnBrokerOption = None,
    per_device: bus_options.PerDeviceOption = False,
    external: bus_options.ExternalOption = None,
    programs: bus_options.ExecOption = None,
    use: bus_options.UseOption = None,
    wait: bus_options.WaitOption = 120.0,
    drivers: bus_options.DriversOption = True,
    simulator: bus_options.SimulatorOption = True,
    record: bus_options.RecordOption = None,
    panel: Annotated[bool, typer.Option(help="Serve the signaller's panel.")] = True,
    listen: ListenOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run a live railway in real time until it is stopped. A process that dies is started again.

    Given a scenario file in place of a layout, it repeats that scenario's trains.
    """
    scenario, layout = open_live(layout_name, timetable, traffic)
    if not drivers:
        layout = layout.without_drivers()
    wiring = Wiring(layout, simulator)
    if (traffic or scenario.trains) and SIMULATOR in wiring.idle:
        raise InputError("with no simulator there are no simulated trains; give only the layout")
    changes = {"seed": seed, "maintainer": maintainer or scenario.maintainer}
    options = Options(
        clock="realtime",
        broker=broker,
        per_device=per_device,
        external=named_devices(wiring, external or ()),
        programs=named_programs(wiring, commands_from(programs)),
        simulator=simulator,
        wait_s=wait,
        devices=substitutes_from(use),
        restart=True,
        tell=tell,
    )
    options.check(layout)
    scenario = scenario.model_copy(update=changes)

    def introduce(launch: Launch) -> None:
        tell(f"Broker: {launch.connection.url}, topics {launch.wiring.prefix}#")
        if panel:
            start_panel(launch, listen)

    outcome = watch(
        scenario, layout, options, narrate=True, for_ever=True, record=record, on_launch=introduce
    )
    conclude_run(outcome, as_json)
