"""Made-up railways of any size."""

from typing import Any

from wayside.scenario.model import SCENARIO_FORMAT, Scenario
from wayside.site.layout import Layout
from wayside_services.measure.bench import made_up_layout

BUSY_LINES = 5
BLOCK_M = 1000
BLOCKS_TO_A_HALF = 8


def main_lines(count: int) -> Layout:
    """Separate lines, each with a block signal every kilometre and a loop half way.

    The first has a platform with a cable, and there is one hump yard.
    """
    site: dict[str, Any] = {key: [] for key in ("tracks", "points", "ends", "heads", "signals")}
    half_m = BLOCKS_TO_A_HALF * BLOCK_M
    for line in range(count):
        west, main, loop, east = (f"{part}{line}" for part in ("west", "main", "loop", "east"))
        for track, length_m in ((west, half_m), (main, 700), (loop, 700), (east, half_m)):
            site["tracks"].append({"id": track, "length_m": length_m})
            step_m = min(BLOCK_M, length_m)
            for at_m in range(step_m - 100, length_m, step_m):
                spot = {"id": f"{track}-{at_m}", "track": track, "at_m": at_m}
                site["heads"].append(spot)
                site["signals"].append(spot | {"at_m": at_m - 5, "direction": "up"})
        for track in (main, loop):
            site["heads"].append({"id": f"{track}-in", "track": track, "at_m": 50})
        for toe, side in ((f"{west}.end", "begin"), (f"{east}.begin", "end")):
            legs = {"normal": f"{main}.{side}", "reverse": f"{loop}.{side}"}
            site["points"].append({"id": f"P{line}{side}", "toe": toe, **legs})
        site["ends"] += [{"id": f"W{line}", "at": f"{west}.begin"}]
        site["ends"] += [{"id": f"E{line}", "at": f"{east}.end"}]
    return made_up_layout(
        "lines",
        **site,
        platforms=[{"id": "Halt", "track": "west0", "from_m": 3400, "to_m": 3620}],
        onboard=[{"id": "T0", "cars": 4}],
        yards=[{"id": "Yard", "tracks": [{"id": "S1"}, {"id": "S2"}]}],
    )


def ten_trains() -> Scenario:
    """Two on each of the first five lines, the second by way of the loop, and two cuts."""
    trains = [
        {"id": f"T{number}", "from": f"W{line}", "to": f"E{line}", "cars": 4, "at_s": 100 * second}
        | {"entry_speed_mps": 20, "via": [f"loop{line}-600"] * second}
        for number in range(2 * BUSY_LINES)
        for second, line in [divmod(number, BUSY_LINES)]
    ]
    cuts = [{"id": f"C{number}", "track": f"S{number}"} for number in (1, 2)]
    return Scenario.model_validate(
        {
            "wayside_scenario": SCENARIO_FORMAT,
            "name": "ten trains",
            "site": "lines",
            "trains": trains,
            "humping": [{"yard": "Yard", "cuts": cuts}],
        }
    )


def short_lines(count: int) -> Layout:
    """Lines with one head each between their two ends, and timers that free a route quickly."""
    return made_up_layout(
        "latency",
        settings={"interlocking": {"steady_clear_s": 0.05}},
        tracks=[{"id": f"line{line}", "length_m": 1000} for line in range(count)],
        ends=[
            {"id": f"{end}{line}", "at": f"line{line}.{side}"}
            for line in range(count)
            for end, side in (("W", "begin"), ("E", "end"))
        ],
        heads=[{"id": f"H{line}", "track": f"line{line}", "at_m": 500} for line in range(count)],
    )
