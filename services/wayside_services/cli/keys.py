"""`wayside keys`."""

from pathlib import Path
from typing import Annotated

import typer

from wayside_services.cli.common import JsonOption, console, print_json
from wayside_services.deploy.keys import hand_out, make_keys


def command(
    settings: Annotated[Path, typer.Argument(help="The folder that holds the broker's `acl`.")],
    store: Annotated[Path, typer.Option(metavar="DIR", help="Where the secrets are kept.")],
    volumes: Annotated[
        Path | None,
        typer.Option("--hand-out", metavar="DIR", help="Copy each login's own to DIR/LOGIN/keys."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Make the secrets that a deployment lacks. Its `keys` container runs this at each start."""
    names = make_keys(settings, store)
    if volumes is not None:
        hand_out(store, [name for name in names if (volumes / name).is_dir()], volumes)
    if as_json:
        print_json({"store": str(store), "folders": names})
    else:
        console.print(f"Keys are ready for the broker and {len(names) - 1} logins.")
