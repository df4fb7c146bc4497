"""`wayside demo`."""

from functools import partial
from typing import Annotated

import typer

from wayside_services.cli.common import JsonOption
from wayside_services.cli.panel import ListenOption, start_panel
from wayside_services.cli.verdict import conclude_run
from wayside_services.cli.watching import tell, watch
from wayside_services.examples.scenario_files import open_scenario
from wayside_services.launch.plan import Options


def command(
    speed: Annotated[float, typer.Option(min=0.01, help="Times real time.")] = 3.0,
    listen: ListenOption = None,
    browser: Annotated[bool, typer.Option(help="Open the panel, if there is a desktop.")] = True,
    as_json: JsonOption = False,
) -> None:
    """Watch every device work at once, for about a minute."""
    scenario, layout = open_scenario("tour")
    tell(f"{scenario.description}\nEach service is a process, on a private MQTT broker.\n")
    with_panel = partial(start_panel, listen=listen, browse=browser)
    outcome = watch(
        scenario, layout, Options(speed=speed, tell=tell), narrate=True, on_launch=with_panel
    )
    tell("")
    conclude_run(outcome, as_json)
