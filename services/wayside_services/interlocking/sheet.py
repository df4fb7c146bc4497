"""The interlocking's part of a data sheet: its control table, with what no column of that holds."""

import math
from typing import Any

from wayside import Layout
from wayside.routes.control_table import ControlTable
from wayside.routes.level_crossings import sections_under
from wayside.routes.table import TableRoute

from .aspects import distant_aspect
from .crossing_logic import LATEST_CLOSING_S
from .logic import Logic


def interlocking(layout: Layout, name: str) -> dict[str, Any]:
    logic, settings = Logic(layout), layout.settings.interlocking
    rows = logic.table.rows.values()
    return {
        "steady_clear_s": settings.steady_clear_s,
        "on_sight_s": settings.on_sight_s,
        "on_sight_speed_mps": settings.on_sight_speed_mps,
        "start_up_s": logic.netlist.delays_s[logic.start_up_timer],
        "points": [
            {"id": points, "linked": group, "sections": logic.locks.sections_under(group)}
            for points, group in layout.linked_points.items()
        ],
        "points_failed_s": logic.hand.failed_s,
        "distants": [
            {"id": name, "repeats": main, "speed_mps": distant_aspect(layout, name, True).speed_mps}
            for name, main in layout.repeats.items()
        ],
        "level_crossings": [_crossing(logic, name) for name in layout.level_crossings],
        "routes": [_route(logic.table, row) | _working(logic, row) for row in rows],
        "must_know": [
            *sorted({row.kind for row in rows} - {"main"}),
            *(["level_crossings"] if layout.level_crossings else []),
        ],
    }


def _crossing(logic: Logic, name: str) -> dict[str, Any]:
    layout = logic.layout
    crossing, under = layout.level_crossings[name], sections_under(layout, name)
    return {
        "id": name,
        "worked_by": crossing.worked_by,
        "sections": under,
        "turnback": [one for one in logic.crossings.near.get(name, ()) if one not in under],
        "heard_s": layout.settings.reaction_s,
        "failed_s": crossing.warning_s + LATEST_CLOSING_S,
    }


def _working(logic: Logic, row: TableRoute) -> dict[str, Any]:
    """The columns for the equipment that only some sites have."""
    signal, timer = logic.layout.signals[row.entry], logic.routes[row.id].standing_timer
    return {
        "kind": row.kind,
        "entry_kind": signal.kind,
        "aspects": signal.aspects,
        "automatic": row.id in logic.due,
        "permissive": row.permissive,
        "level_crossings": row.level_crossings,
        "standing_s": None if timer is None else logic.netlist.delays_s[timer],
    }


def _route(table: ControlTable, row: TableRoute) -> dict[str, Any]:
    layout, fouled = table.layout, table.fouled_sections(row)
    exit_kind, stopping_mps = "signal", table.timings.stopping_mps(table.track_of(row))
    if table.exit_signal(row) is None:
        exit_kind = "open_end" if layout.graph.ends[row.exit].open else "buffer_stop"
    return {
        "id": row.id,
        "entry": row.entry,
        "exit": row.exit,
        "exit_kind": exit_kind,
        "speed_mps": row.speed_mps,
        "ceiling_mps": row.ceiling_mps,
        "stopping_mps": stopping_mps if stopping_mps < math.inf else None,
        "sections": row.sections,
        "overlap": row.overlap,
        "fouling": [{"id": one, "until": _until(row, fouled.get(one))} for one in row.fouling],
        "turnback": row.turnback,
        "points": _points(table, row),
        "opposing": [
            other.id
            for other in table.rows.values()
            if other.id in row.opposing or row.id in other.opposing
        ],
        **_approach(table, row),
        "release_s": row.release_s,
        "overlap_release_s": row.overlap_release_s,
        "emergency_release_s": table.emergency_release_s(row),
    }


def _points(table: ControlTable, row: TableRoute) -> list[dict[str, Any]]:
    guarded = table.guarded_sections(row)
    held: list[tuple[str, str, str, str | None]] = []
    for name, lie in row.points.items():
        held.append((name, lie, "route", _until(row, table.clearances.track_locking(name)[0])))
    for name, lie in row.flank.items():
        held.append((name, lie, "flank", _until(row, guarded.get(name))))
    held += [(name, lie, "overlap", None) for name, lie in row.overlap_points.items()]
    return [dict(zip(("id", "lie", "role", "until"), one, strict=True)) for one in held]


def _until(row: TableRoute, section: str | None) -> str | None:
    """An edited row may lack the section that a lock goes with. It then goes with the last."""
    return section if section in row.sections else next(reversed(row.sections), None)


def _approach(table: ControlTable, row: TableRoute) -> dict[str, Any]:
    layout, rows = table.layout, table.rows.values()
    head, heading = layout.signal_heads[row.entry]
    berth = layout.sections.beyond(head.id, heading.reversed())
    entries = table.approach(row.entry).entries
    in_rear = set(entries) - {row.entry}
    near: list[str] = []
    if layout.signals[row.entry].needs_vehicle:
        rear = (other for other in rows if table.exit_signal(other) == row.entry)
        near = [*(name for other in rear for name in other.sections), *(row.approach or ())]
    return {
        "berth": None if berth is None or berth.id in row.sections else berth.id,
        "approach": row.approach,
        "approach_routes": [other.id for other in rows if other.entry in in_rear],
        "from_outside": row.entry in entries,
        "needs_vehicle_in": list(dict.fromkeys(near)),
    }
