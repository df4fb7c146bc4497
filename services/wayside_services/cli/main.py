"""The `wayside` command. Each subcommand is imported only when it is used or listed."""

from importlib import import_module
from typing import Any

import typer
from typer.core import TyperGroup

from wayside.logs import configure_logs

_NAMES = (
    "demo run up serve check wiring equipment tap send replay import schema routes prove"
    " running-time measure campaign conform rasta deploy keys benchmark"
)
# Each module holds `command`: a function, or a Typer of subcommands.
COMMANDS = {name: name.replace("-", "_") for name in _NAMES.split()} | {"import": "import_layout"}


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
                holder.command(cmd_name)(command)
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
