"""What the commands share: arguments, output and progress."""

import json
import signal
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Any

import typer
from rich.console import Console

LayoutArgument = Annotated[
    str,
    typer.Argument(
        metavar="LAYOUT", help="A site file, a bundled site's name, or a file that `import` reads."
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
SeedOption = Annotated[int, typer.Option(min=0, help="The same seed gives the same result.")]
JobsOption = Annotated[
    int | None, typer.Option(min=1, help="How many processes.", show_default="one for each core")
]

# Markup is off because names from a layout may hold brackets.
console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
error_console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def print_json(report: Mapping[str, Any]) -> None:
    sys.stdout.write(json.dumps(report, indent=2, allow_nan=False) + "\n")


def unwind_when_stopped() -> None:
    """Make SIGTERM act as Ctrl-C does, so that a command ends the processes that it started."""
    # SIGINT too, since a shell starts a background job with it ignored.
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, signal.default_int_handler)


@contextmanager
def progress_bar(label: str, total: int) -> Iterator[Callable[[float], None]]:
    """A bar on standard error, when that is a terminal. Tell what it yields how much is done."""
    from rich.progress import Progress

    with Progress(
        console=error_console, transient=True, disable=not error_console.is_terminal
    ) as progress:
        task = progress.add_task(label, total=total)
        yield lambda done: progress.update(task, completed=done)


def conclude(
    report: dict[str, Any], as_json: bool, print_text: Callable[[dict[str, Any]], None]
) -> None:
    """Print the report, and exit with its verdict."""
    if as_json:
        print_json(report)
    else:
        print_text(report)
    raise typer.Exit(0 if report["verdict"] == "pass" else 1)
