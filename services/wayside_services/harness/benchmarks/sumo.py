"""The baseline for throughput: SUMO moving ten trains in 50 ms steps, with no devices."""

import subprocess
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

from wayside.errors import WaysideError
from wayside.runtime.device import CYCLE_S

_TRAINS = 10
_RUN_S = 2000
_SPEED_MPS = 25


def sumo_train_s_per_s() -> float | None:
    """None unless the package `eclipse-sumo` is installed. Its time to start is taken off."""
    package = find_spec("sumo")
    if package is None or package.origin is None:
        return None
    programs = Path(package.origin).parent / "bin"
    with tempfile.TemporaryDirectory(prefix="wayside-") as name:
        folder = Path(name)
        _write_inputs(folder)
        _time_s(folder, programs / "netconvert", "-n", "nodes", "-e", "edges", "-o", "net.xml")
        sumo: list[str | Path] = [
            programs / "sumo",
            "-n",
            "net.xml",
            "-r",
            "routes",
            "--no-step-log",
        ]
        sumo += ["--step-length", str(CYCLE_S), "--end"]
        took_s = _time_s(folder, *sumo, str(_RUN_S)) - _time_s(folder, *sumo, "0.1")
    return _TRAINS * _RUN_S / took_s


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
