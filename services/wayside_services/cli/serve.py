"""Lists `serve` among the commands. `wayside_services.serve` is the command itself."""

import typer


def command(context: typer.Context) -> None:
    """Run one service as a process on the bus, until it is stopped."""
    from wayside_services.serve import serve

    serve(context.args)
