"""The baseline for throughput: SUMO moving ten trains in 50 ms steps, with no devices."""

import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from wayside.errors import WaysideError
from wayside.runtime.device import CYCLE_S

_TRAINS = 10
_RUN_S = 2000
_SPEED_MPS = 25


class Sumo:
    """Sums its runs, so that they can take turns with ours. Its time to start is taken off."""

    def __init__(self, programs: Path, folder: Path) -> None:
        _write_inputs(folder)
        _time_s(folder, programs / "netconvert", "-n", "nodes", "-e", "edges", "-o", "net.xml")
        self._program, self._folder = programs / "sumo", folder
        self._train_s = self._wall_s = 0.0

    def turn(self) -> None:
        self._wall_s += self._time_until_s(_RUN_S) - self._time_until_s(0.1)
        self._train_s += _TRAINS * _RUN_S

    @property
    def train_s_per_s(self) -> float:
        return self._train_s / self._wall_s

    def _time_until_s(self, end_s: float) -> float:
        inputs = ("-n", "net.xml", "-r", "routes", "--no-step-log")
        times = ("--step-length", str(CYCLE_S), "--end", str(end_s))
        return _time_s(self._folder, self._program, *inputs, *times)


@contextmanager
def installed_sumo() -> Iterator[Sumo | None]:
    """None unless the package `eclipse-sumo` is installed."""
    package = find_spec("sumo")
    if package is None or package.origin is None:
        yield None
        return
    with tempfile.TemporaryDirectory(prefix="wayside-") as name:
        yield Sumo(Path(package.origin).parent / "bin", Path(name))


def _write_inputs(folder: Path) -> None:
    """A line for each train, too long for it to finish."""
    lines, length_m = range(_TRAINS), 2 * _RUN_S * _SPEED_MPS
    elements = {
        "nodes": [
            f'<node id="{end}{line}" x="{x_m}" y="{10 * line}"/>'
            for line in lines
            for end, x_m in (("w", 0), ("e", length_m))
        ],
        "edges": [
            f'<edge id="l{line}" from="w{line}" to="e{line}" speed="{_SPEED_MPS}" allow="rail"/>'
            for line in lines
        ],
        "routes": [
            '<vType id="train" vClass="rail" carFollowModel="Rail" trainType="RB425"/>',
            *(
                f'<vehicle id="t{line}" type="train" depart="0"><route edges="l{line}"/></vehicle>'
                for line in lines
            ),
        ],
    }
    for name, children in elements.items():
        (folder / name).write_text(f"<{name}>{''.join(children)}</{name}>")


def _time_s(folder: Path, *command: str | Path) -> float:
    began_s = time.perf_counter()
    offline = ("--xml-validation", "never")
    done = subprocess.run([*command, *offline], cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise WaysideError(f"SUMO failed: {done.stderr.strip()[-300:]}")
    return time.perf_counter() - began_s
