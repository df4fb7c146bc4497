"""Options of the commands that use a broker."""

from pathlib import Path
from typing import Annotated

import typer

BrokerOption = Annotated[
    str,
    typer.Option(envvar="WAYSIDE_BROKER", metavar="URL", help="mqtt://HOST:PORT or mqtts://..."),
]
OwnBrokerOption = Annotated[
    str | None,
    typer.Option(
        "--broker",
        envvar="WAYSIDE_BROKER",
        metavar="URL",
        help="Use this broker instead of starting a private one.",
    ),
]
SiteOption = Annotated[
    str, typer.Option(envvar="WAYSIDE_SITE", metavar="LAYOUT", help="The railway's layout.")
]
PerDeviceOption = Annotated[
    bool, typer.Option("--per-device", help="Give every device a process of its own.")
]
ExternalOption = Annotated[
    list[str] | None,
    typer.Option(
        metavar="ID",
        help="Leave a device (ID or KIND/ID), or a whole KIND, to another program. Repeatable.",
    ),
]
ExecOption = Annotated[
    list[str] | None,
    typer.Option(
        "--exec",
        metavar="ID=CMD",
        help="Start a shell command as a device (ID or KIND/ID), or as each of a KIND. Repeatable.",
    ),
]
UseOption = Annotated[
    list[str] | None,
    typer.Option(metavar="KIND=MODULE:CLASS", help="Your own Device class in place of ours."),
]
DriversOption = Annotated[
    bool, typer.Option(help="Use the site's hardware. Without it, every wire is simulated.")
]
SimulatorOption = Annotated[
    bool, typer.Option(help="Simulate the wires that no driver has. Without it they are dead.")
]
TimetableOption = Annotated[
    bool,
    typer.Option("--timetable", help="Repeat the trains of the bundled scenario of that name."),
]
WaitOption = Annotated[
    float, typer.Option(min=0, metavar="SECONDS", help="How long to wait for other programs.")
]
RecordOption = Annotated[
    Path | None, typer.Option(metavar="F.mcap", help="Record every wire, for `tap` and `replay`.")
]
TrafficOption = Annotated[
    int | None, typer.Option(min=1, max=10_000, metavar="N", help="Run N seeded trains.")
]
