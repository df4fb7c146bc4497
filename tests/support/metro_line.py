"""A metro line as a site, from its stops, limits and gradients."""

import json
from itertools import pairwise

from tests.support.reference import reference

PLATFORM_M = 140.0
# Track before the first stop and after the last.
LEAD_M = 900.0


def metro_line(stops_m, limits_kmh, permilles, cars=6):
    """Limits and gradients are (from_m, value). A stop is where the nose of the train stands."""
    length_m = stops_m[-1] + 2 * LEAD_M

    def stretches(values, key):
        edges_m = [0.0, *(LEAD_M + from_m for from_m, _ in values[1:]), length_m]
        return [
            {"from_m": from_m, "to_m": to_m, key: value}
            for (from_m, to_m), (_, value) in zip(pairwise(edges_m), values, strict=True)
        ]

    centres_m = {f"S{n}": LEAD_M + stop_m - cars * 21 / 2 for n, stop_m in enumerate(stops_m, 1)}
    posts = [
        (f"{name}.{way}", centre_m + sign * (PLATFORM_M / 2 + 10), sign, way)
        for name, centre_m in centres_m.items()
        for sign, way in ((1, "up"), (-1, "down"))
    ]
    line = {
        "id": "line",
        "length_m": length_m,
        "speeds": stretches(limits_kmh, "speed_kmh"),
        "gradients": stretches(permilles, "permille"),
    }
    return {
        "wayside_site": 1,
        "name": "metro",
        "tracks": [line],
        "ends": [{"id": "First", "at": "line.begin"}, {"id": "Last", "at": "line.end"}],
        "platforms": [
            {"id": name, "track": "line", "from_m": m - PLATFORM_M / 2, "to_m": m + PLATFORM_M / 2}
            for name, m in centres_m.items()
        ],
        "signals": [{"id": n, "track": "line", "at_m": m, "direction": w} for n, m, _, w in posts],
        "heads": [{"id": f"H{n}", "track": "line", "at_m": m + 5 * s} for n, m, s, _ in posts],
        "onboard": [{"id": "M", "cars": cars}],
    }


def yizhuang():
    data = json.loads(reference("stock/yizhuang.json").read_text())
    return metro_line(*(data[key]["values"] for key in ("stops", "speed limits", "gradients")))
