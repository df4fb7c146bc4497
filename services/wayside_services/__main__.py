"""The `wayside` command. A host starts without the imports that the other subcommands need."""

import gc
import io
import sys

from wayside.errors import WaysideError

INTERRUPTED_STATUS = 130


def main() -> None:
    # Few of the many objects that a run makes have cycles, so looking for them can be rare.
    gc.set_threshold(50_000)
    # A display name may have letters that the terminal's encoding lacks.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if sys.argv[1:2] == ["serve"]:
            from wayside_services.serve import serve

            serve()
        else:
            from wayside_services.cli.main import app

            app(prog_name="wayside")
    except WaysideError as error:
        sys.stderr.write(f"error: {error}\n")
        sys.exit(error.exit_status)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED_STATUS)


if __name__ == "__main__":
    main()
