"""The `wayside` command. Each subcommand is imported only when it is used or listed."""

from importlib import import_module
from typing import Any

import typer
from typer.core import TyperGroup

from wayside.logs import configure_logs

# Each module holds `command`: a function, or a Typer of subcommands.
COMMANDS = {
    "demo": "demo",
    "run": "run",
    "up": "up",
    "serve": "serve",
    "check": "check",
    "wiring": "wiring",
    "equipment": "equipment",
    "tap": "tap",
    "send": "send",
    "replay": "replay",
    "import": "import_layout",
    "schema": "schema",
    "routes": "routes",
    "prove": "prove",
    "measure": "measure",
    "campaign": "campaign",
    "conform": "conform",
    "deploy": "deploy",
    "keys": "keys",
    "benchmark": "benchmark",
}

# `serve` reads its own arguments.
_UNPARSED = {"allow_extra_args": True, "ignore_unknown_options": True, "help_option_names": []}


def lazy_group(modules: dict[str, str]) -> type[TyperGroup]:
    """A group whose commands live in the named modules of this package."""

    class LazyGroup(TyperGroup):
        def list_commands(self, ctx: Any) -> list[str]:
            return list(modules)

        def get_command(self, ctx: Any, cmd_name: str) -> Any:
            if cmd_name not in modules:
                return None
            command = import_module(f"wayside_services.cli.{modules[cmd_name]}").command
            holder = typer.Typer(add_completion=False)
            if isinstance(command, typer.Typer):
                holder.add_typer(command, name=cmd_name)
            else:
                holder.command(
                    cmd_name, context_settings=_UNPARSED if cmd_name == "serve" else None
                )(command)
            return typer.main.get_group(holder).commands[cmd_name]

    return LazyGroup


app = typer.Typer(
    cls=lazy_group(COMMANDS),
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)


@app.callback()
def wayside() -> None:
    """Run a railway's field equipment on an MQTT bus, and learn whether it stayed safe.

    Exit status: 0 passed, 1 the railway failed the check, 2 bad input, 3 broker or process trouble.
    """
    configure_logs()
