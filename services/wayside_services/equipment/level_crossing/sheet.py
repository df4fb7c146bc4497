"""The crossing controller's part of a data sheet."""

from typing import Any

from wayside import Layout
from wayside.routes.strike_in import crossing_plans, lag_s


def controller(layout: Layout, name: str) -> dict[str, Any]:
    road, plan = layout.level_crossings[name], crossing_plans(layout)[name]
    stated = {"worked_by", "warning_s", "lights_s", "barrier_s", "least_open_s"}
    return road.model_dump(include=stated) | {
        "lag_s": lag_s(layout),
        "island": list(plan.island),
        "strike_in": list(plan.strike_in),
        "exits": [
            {"section": section, "inner": list(each.inner), "outer": list(each.outer)}
            for section, each in plan.exits.items()
        ],
        "berths": [
            {
                "section": section,
                "signal": each.signal,
                "beyond": each.beyond,
                "behind": None if each.behind is None else list(each.behind),
            }
            for section, berths in plan.berths.items()
            for each in berths
        ],
        "notices": [
            {"section": section, "run_s": round(each.run_s, 3), "left_by": list(each.left_by)}
            for section, each in plan.notices.items()
        ],
    }
