"""Seeded runs of the cable receiver over the simulator's cable, and their figures.

`python -m tests.support.cable_trials` prints the tables of docs/cable-receiver.md.
"""

import argparse
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from tests.support.cable import Rig, cable_layout, states

# Half a crossing. Any further out, and the count is wrong.
MISCOUNT_M = 0.15
SETTLED_M = 20.0
_layout = cache(cable_layout)


def _rig(seed, speed_mps, start_m, length_m, world):
    return Rig(seed, speed_mps, start_m, ("up", "down")[seed % 2], _layout(length_m), **world)


def entry(seed, draw, world):
    """From noise to a little past the first crossing, at 0.3 to 36 m/s."""
    speed_mps = 0.3 * 120 ** draw.random()
    rig = _rig(seed, speed_mps, -1.3 - speed_mps * draw.uniform(0.1, 0.2), 210, world)
    return rig.run_to(1 + 0.15 * speed_mps), ["off_cable", "tracking"]


def stop(seed, draw, world):
    """From 7 to 18 m/s, braking at 0.8 m/s², and then standing for 5 s."""
    rig = _rig(seed, draw.uniform(7, 18), draw.uniform(-6, -5), 210, world)
    return rig.brake() + rig.run(5), ["off_cable", "tracking"]


def whole_pass(seed, draw, world):
    """Right through a cable of 210 m, at 10 to 36 m/s."""
    speed_mps = draw.uniform(10, 36)
    rig = _rig(seed, speed_mps, -1.3 - speed_mps * draw.uniform(0.1, 0.2), 210, world)
    return rig.run_to(215 + speed_mps / 5), ["off_cable", "tracking", "off_cable"]


@dataclass
class Figures:
    """`lost` and `miscounted` hold seeds. A run is lost if its states were not the right ones."""

    lost: list[int] = field(default_factory=list)
    miscounted: list[int] = field(default_factory=list)
    errors_m: list[float] = field(default_factory=list)
    speed_errors_mps: list[float] = field(default_factory=list)


def run_trials(trial, seeds, **world):
    """`world` holds scenario keys. But for entries, errors count from 20 m onto the cable."""
    figures = Figures()
    for seed in seeds:
        seen, due = trial(seed, np.random.default_rng((seed, 1)), world)
        if states(seen) != due:
            figures.lost.append(seed)
        tracked = [each for each in seen if each.position.state == "tracking"]
        if any(abs(each.error_m) > MISCOUNT_M for each in tracked):
            figures.miscounted.append(seed)
        kept = [each for each in tracked if trial is entry or each.true_m > SETTLED_M]
        figures.errors_m += [each.error_m for each in kept]
        figures.speed_errors_mps += [each.position.speed_mps - each.true_mps for each in kept]
    return figures


def rms_and_worst(errors):
    return np.sqrt(np.mean(np.square(errors))), np.abs(errors).max()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--conditions", choices=("service", "ideal"), default="service")
    parser.add_argument("--seed", type=int, default=0, help="the first run's")
    for name, runs in (("entries", 10_000), ("stops", 1_000), ("passes", 1_000)):
        parser.add_argument(f"--{name}", type=int, default=runs)
    parser.add_argument("--transients-per-s", type=float)
    parser.add_argument("--transient-strength", type=float)
    parser.add_argument("--transient-s", type=float)
    given = vars(parser.parse_args())
    flaws = {key: value for key, value in given.items() if "transient" in key and value is not None}
    world = {"conditions": given["conditions"], "cables": [{"platform": "P", **flaws}]}
    for name, trial in (("entries", entry), ("stops", stop), ("passes", whole_pass)):
        if not given[name]:
            continue
        figures = run_trials(trial, range(given["seed"], given["seed"] + given[name]), **world)
        line = f"{given[name]} {name}: "
        for what, seeds in (("lost", figures.lost), ("miscounted", figures.miscounted)):
            line += f"{len(seeds)} {what}" + (f" (first seeds {seeds[:5]}); " if seeds else "; ")
        if figures.errors_m:
            rms_m, worst_m = rms_and_worst(figures.errors_m)
            rms_mps, worst_mps = rms_and_worst(figures.speed_errors_mps)
            line += f"position rms {rms_m * 1000:.1f} mm, worst {worst_m * 1000:.1f} mm; "
            line += f"speed rms {rms_mps:.4f} m/s, worst {worst_mps:.3f} m/s"
        print(line, flush=True)


if __name__ == "__main__":
    main()
