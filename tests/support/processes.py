"""Finds the processes that a command of ours has started."""

import subprocess
import time


def descendants(pid):
    """The command line of each process below one, by its id."""
    table = subprocess.run(
        ["ps", "-A", "-ww", "-o", "pid=,ppid=,args="], capture_output=True, text=True, check=True
    )
    rows = [line.split(None, 2) for line in table.stdout.splitlines()]
    found, parents = {}, {pid}
    while children := {int(r[0]): r[2] for r in rows if int(r[1]) in parents}:
        found |= children
        parents = set(children)
    return found


def still_running(pids):
    table = subprocess.run(
        ["ps", "-o", "pid=,stat=", "-p", ",".join(map(str, pids))],
        capture_output=True,
        text=True,
        check=False,
    )
    return [line for line in table.stdout.splitlines() if "Z" not in line]


def wait_for(condition, patience_s=90):
    deadline_s = time.monotonic() + patience_s
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "it never happened"
        time.sleep(0.05)
    return result
