"""Child processes that end with the harness, however it ends."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from wayside.errors import BusError
from wayside_services.host.serve import SUPERVISED

WAYSIDE = (sys.executable, "-m", "wayside_services")
GRACE_S = 3.0

# For a program that cannot watch its standard input itself: a shell does so for it.
_WATCHED = (
    'exec 3<&0; "$@" </dev/null & child=$!; (read _ <&3; kill $child) & wait $child 2>/dev/null'
)
# For a user's shell command, which may start any number of processes. The watcher ends them all,
# and outlives them, so that the number of their group cannot have passed to another meanwhile.
_SHELL = (
    "exec 3<&0 </dev/null; "
    f"(trap '' TERM; read _ <&3; kill 0; sleep {2 * GRACE_S:.0f}; kill -KILL 0) 2>/dev/null & "
    'trap : TERM; exec 4>&2 2>/dev/null; (exec sh -c "$1" 2>&4 3<&- 4>&-); exit $?'
)


def watched(command: Sequence[str]) -> list[str]:
    """A command that ends when its standard input closes, and has the program's exit status."""
    return ["sh", "-c", _WATCHED, "sh", *command]


class Processes:
    """Each child holds a pipe from this process, which closes even if this one is killed."""

    def __init__(self) -> None:
        self._children: dict[str, subprocess.Popen[bytes]] = {}
        self._recipes: dict[str, tuple[Sequence[str], Mapping[str, str], int | None]] = {}
        self._expected_dead: set[str] = set()
        # Shell commands whose session has yet to be killed.
        self._groups: set[str] = set()

    @property
    def pids(self) -> dict[str, int]:
        return {name: child.pid for name, child in self._children.items()}

    def start(
        self,
        name: str,
        command: Sequence[str],
        variables: Mapping[str, str] | None = None,
        stderr: int | None = None,
    ) -> None:
        self._recipes[name] = command, variables or {}, stderr
        self._expected_dead.discard(name)
        is_shell = _SHELL in command
        # With each child in a group of its own, Ctrl-C reaches the harness alone.
        self._children[name] = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=stderr,
            env={"OMP_NUM_THREADS": "1", **os.environ, SUPERVISED: "1", **(variables or {})},
            process_group=None if is_shell else 0,
            start_new_session=is_shell,
        )
        if is_shell:
            self._groups.add(name)

    def start_shell(
        self, name: str, command: str, variables: Mapping[str, str], stderr: int | None = None
    ) -> None:
        """Whatever the command starts ends with it."""
        self.start(name, ["sh", "-c", _SHELL, "sh", command], {**variables, SUPERVISED: ""}, stderr)

    def kill(self, name: str) -> None:
        """Kill a process outright, on purpose, so that its death is no error."""
        self._expected_dead.add(name)
        self._kill_group(name)
        _kill(self._children[name])

    def do_without(self, name: str) -> None:
        """Let the railway run on if this process dies."""
        self._expected_dead.add(name)

    def restart(self, name: str) -> None:
        self.kill(name)
        self.start(name, *self._recipes[name])

    def dead(self) -> dict[str, str]:
        """Each process that has ended unasked, and how."""
        return {
            name: _describe(status)
            for name, child in self._children.items()
            if name not in self._expected_dead and (status := child.poll()) is not None
        }

    def check(self) -> None:
        for name, how in self.dead().items():
            raise BusError(f"the {name} process {how}")

    def close(self) -> None:
        for child in self._children.values():
            if child.stdin is not None:
                child.stdin.close()
        deadline_s = time.monotonic() + GRACE_S
        for child in self._children.values():
            try:
                child.wait(max(0.0, deadline_s - time.monotonic()))
            except (subprocess.TimeoutExpired, KeyboardInterrupt):
                deadline_s = 0.0
                _kill(child)
        for name in list(self._groups):
            self._kill_group(name)

    def _kill_group(self, name: str) -> None:
        if name in self._groups:
            self._groups.remove(name)
            for group in _groups_in(self._children[name].pid):
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(group, signal.SIGKILL)


def _groups_in(session: int) -> set[int]:
    """A wrapper such as `timeout` makes a group of its own, which Linux lets us find."""
    groups = {session}
    for path in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if os.getsid(int(path.name)) == session:
                groups.add(os.getpgid(int(path.name)))
    return groups


def _kill(child: subprocess.Popen[bytes]) -> None:
    if child.poll() is None:
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)
        child.wait()
    if child.stdin is not None:
        child.stdin.close()


def _describe(status: int) -> str:
    if status < 0:
        return f"was killed by signal {-status} ({signal.strsignal(-status)})"
    return f"ended with status {status}"
