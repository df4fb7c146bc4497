"""Turns a site with only main signals into a scheme plan, and says what equipment one has."""

from random import Random

from wayside.errors import PlacedError
from wayside.routes.finding import find_routes
from wayside.site.layout import Layout
from wayside_services.campaigns.sites.track_plan import Entry, TrackPlan
from wayside_services.measure.bench import made_up_layout

_OPTIONAL = ("automatic", "shunt", "calling_on", "use")


def set_directions(draws: Random, plan: TrackPlan) -> None:
    """Some or all of the tracks run one way, which for most is the same."""
    eastward, share = draws.random() < 0.75, draws.choice((0.2, 0.5, 1.0))
    for track in plan.tracks:
        if draws.random() < share:
            runs_east = eastward != (draws.random() < 0.08)
            track["direction"] = "up" if runs_east == plan.runs_east[track["id"]] else "down"
    for end in plan.ends:
        track, _, side = end["at"].rpartition(".")
        is_west = (side == "begin") == plan.runs_east[track]
        if end["open"] and draws.random() < 0.5:
            end["use"] = "entry" if is_west == eastward else "exit"


def vary_signals(draws: Random, signals: list[Entry]) -> list[Entry]:
    """The same signals, of every kind, and some distants for them."""
    shunting, aspects = draws.choice((0.0, 0.2, 0.5)), draws.choice((3, 4))
    distants = []
    for signal in signals:
        if draws.random() < shunting * 0.6:
            signal["kind"] = "shunt"
            continue
        signal["aspects"] = aspects
        if draws.random() < 0.2:
            signal["automatic"] = True
        else:
            signal |= {"shunt": draws.random() < shunting * 1.5, "calling_on": True}
        if draws.random() < 0.15:
            signal["overlap_m"] = draws.choice((0, 10, 90, 250))
        if draws.random() < 0.25:
            back_m = draws.uniform(20, 400) * (1 if signal["direction"] == "up" else -1)
            place = {key: signal[key] for key in ("track", "direction")}
            place["at_m"] = round(signal["at_m"] - back_m)
            distants.append({"id": f"{signal['id']}R", "kind": "distant", **place})
    return [*signals, *distants]


def corrected_layout(name: str, keys: Entry) -> Layout:
    """Strikes out each signal, or key of a signal or end, that `wayside check` refuses."""
    while True:
        try:
            return made_up_layout(name, **keys)
        except PlacedError as error:
            match error.place:
                case ("signals" | "ends" as group, int(index), str(key)) if key in _OPTIONAL:
                    del keys[group][index][key]
                case ("signals", int(index), *_):
                    del keys["signals"][index]
                case _:
                    raise


def draw_roads(draws: Random, tracks: list[Entry]) -> list[Entry]:
    """Anywhere at all: by a head, in a platform, or hard by points. Long tracks get the most."""

    def spot(track: Entry) -> Entry:
        return {"track": track["id"], "at_m": round(draws.uniform(4, track["length_m"] - 4))}

    roads = []
    for number in range(draws.choice((0, 0, 1, 1, 2))):
        track, other = draws.choices(tracks, [one["length_m"] for one in tracks], k=2)
        road = {"id": f"Road{number + 1}", **spot(track)}
        road["worked_by"] = draws.choice(("trains", "route"))
        road["warning_s"] = draws.choice((20, 27, 27, 40))
        if other is not track and draws.random() < 0.4:
            road["also"] = [spot(other)]
        roads.append(road)
    return roads


def exits_of(layout: Layout) -> list[str]:
    return [end.id for end in layout.graph.ends.values() if end.open and end.use != "entry"]


def equipment_of(layout: Layout) -> dict[str, bool]:
    """Every kind that can be drawn, and whether the site has it to any purpose."""
    site, routes = layout.site, find_routes(layout).values()
    uses, roads = {end.use for end in site.ends}, {r.worked_by for r in site.level_crossings}
    return {
        "one_way_track": any(track.direction for track in site.tracks),
        "entry_only_end": "entry" in uses,
        "exit_only_end": "exit" in uses,
        "automatic_signal": any(signal.automatic for signal in site.signals),
        "distant_signal": bool(layout.distants),
        "four_aspect_signal": any(signal.aspects == 4 for signal in site.signals),
        "shunt_signal": any(signal.kind == "shunt" for signal in site.signals),
        "shunt_route": any(route.kind == "shunt" for route in routes),
        "calling_on_route": any(route.kind == "call_on" for route in routes),
        "own_overlap": any(signal.overlap_m is not None for signal in site.signals),
        "trap_points": any(trap.kind == "trap_points" for trap in site.traps),
        "derailer": any(trap.kind == "derailer" for trap in site.traps),
        "joined_points": any(track.generated for track in site.tracks),
        "placed_heads": any(head.generated for head in site.heads),
        "road_worked_by_trains": "trains" in roads,
        "road_worked_by_route": "route" in roads,
    }
