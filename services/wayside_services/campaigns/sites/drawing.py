"""Draws a site as people do, careless ones too, and trains at the edge of what it assumes."""

import math
from itertools import pairwise
from random import Random

from wayside.errors import InputError, PlacedError
from wayside.routes.berths import STOP_SHORT_M
from wayside.scenario.physics import Physics
from wayside.scenario.script import TimedFault
from wayside.scenario.trains import TrainRun
from wayside.site.layout import Layout
from wayside.track.vehicles import CAR_LENGTH_M
from wayside_services.campaigns.sites import scheme
from wayside_services.campaigns.sites.track_plan import Entry, TrackPlan
from wayside_services.measure.bench import made_up_layout
from wayside_services.simulator.dynamics import FULL_BRAKE_MPS2
from wayside_services.simulator.traffic import TrafficSource

# Of `reaction_s`, this much is spent on the wires before a train driver sees a signal change.
_WIRES_S = 0.4


def draw_cars(draws: Random) -> list[int]:
    """The length of each train. It comes first, so that signals can be placed to suit it ill."""
    usual = draws.choice((1, 1, 2, 3))
    return [draws.choice((usual,) * 6 + (2, 4, 6, 10, 20)) for _ in range(draws.randint(2, 4))]


def draw_layout(draws: Random, name: str, cars: list[int]) -> Layout:
    """One site in five has main signals and nothing else."""
    is_plain = draws.random() < 0.2
    while True:
        try:
            layout = _Drawing(draws, cars, is_plain).layout(name)
        except PlacedError:
            # `wayside check` would have sent such a file back to its author.
            continue
        if layout.entry_signals and scheme.exits_of(layout):
            return layout


def draw_trains(draws: Random, layout: Layout, cars: list[int]) -> list[TrainRun]:
    """In one run of four the dispatcher works them too. In the rest they go where they are sent."""
    traffic = TrafficSource(layout, draws.getrandbits(32)) if draws.random() < 0.25 else None
    ends, exits, trains = list(layout.entry_signals), scheme.exits_of(layout), []
    for number, count in enumerate(cars, 1):
        journey = {"from": draws.choice(ends), "to": draws.choice(exits), "dispatched": False}
        run = TrainRun.model_validate({"id": f"T{number}", "cars": count, **journey})
        try:
            run = traffic.draw(run.id, count) if traffic else run
        except InputError:
            traffic = None
        crawls = draws.random() < 0.12
        top_mps = round(draws.uniform(0.7, 4.0), 1) if crawls else 45.0
        at_speed = run.origin in ends and draws.random() < 0.8
        changes = {
            "at_s": 2.0 + round(draws.uniform(0, 25 * (number - 1))),
            "top_speed_mps": top_mps,
            "entry_speed_mps": top_mps if at_speed else 0.0,
            "physics": _physics(draws, layout),
        }
        trains.append(run.model_copy(update=changes))
    return trains


def draw_faults(draws: Random, layout: Layout) -> list[TimedFault]:
    """In one run of three some points lose their detection, so that clips are relied on."""
    points = list(layout.graph.node_of_points)
    if not points or draws.random() >= 1 / 3:
        return []
    at_s = round(draws.uniform(0, 60))
    return [TimedFault(at_s=at_s, fault="lost_detection", target=draws.choice(points))]


def _physics(draws: Random, layout: Layout) -> Physics:
    """Three trains in four have the weakest brake allowed, and half the slowest."""
    weakest = math.ceil(1000 * layout.settings.interlocking.braking_mps2 / FULL_BRAKE_MPS2) / 1000
    delay_s = (layout.settings.reaction_s - _WIRES_S) * draws.choice((1.0, draws.uniform(0.2, 1)))
    lag_s = round(delay_s * draws.uniform(0.1, 0.4), 2)
    return Physics(
        brake_factor=weakest if draws.random() < 0.75 else round(draws.uniform(weakest, 1.1), 3),
        dead_time_s=round(delay_s - lag_s, 2),
        lag_s=lag_s,
    )


class _Drawing:
    """Equips a track plan. Each author has a share of things that they place without thought."""

    def __init__(self, draws: Random, cars: list[int], is_plain: bool) -> None:
        self._draws, self._cars, self._is_plain = draws, cars, is_plain
        self._plan = TrackPlan(draws, is_plain)
        self._careless = draws.choice((0.0, 0.15, 0.3, 0.6))
        self._steepest = draws.choice((0, 0, 12, 25, 25, 40, 40, 60))
        self._heads: dict[tuple[str, float], Entry] = {}
        self._signals: dict[tuple[str, float, str], Entry] = {}
        self._platforms: list[Entry] = []

    def layout(self, name: str) -> Layout:
        draws, plan = self._draws, self._plan
        for track in plan.tracks:
            self._lay_out(track)
            for side in ("begin", "end"):
                if leg := plan.legs.get(f"{track['id']}.{side}"):
                    self._equip_junction(track, side, leg)
            self._equip_plain_line(track)
            if not self._is_plain and draws.random() < 0.5:
                self._equip_platform(track)
        interlocking = {
            "braking_mps2": draws.choice((0.35, 0.5, 0.5, 0.5, 0.9)),
            "overlap_m": draws.choice((0, 0, 50, 50, 180)),
            "point_throw_s": draws.choice((1, 3, 3, 6)),
            "emergency_release_s": draws.choice((20, 120, 120)),
        }
        speed_mps = draws.choice((8, 12, 16, 20, 25, 33))
        laid = ("tracks", "joints", "points", "traps", "crossings", "ends")
        keys = {
            "settings": {"line_speed_mps": speed_mps, "interlocking": interlocking},
            **{key: getattr(plan, key) for key in laid},
            "heads": list(self._heads.values()),
            "signals": list(self._signals.values()),
            "platforms": self._platforms,
        }
        return made_up_layout(name, **keys) if self._is_plain else self._scheme(name, keys)

    def _scheme(self, name: str, keys: Entry) -> Layout:
        draws, plan = self._draws, self._plan
        if draws.random() < 0.4:
            scheme.set_directions(draws, plan)
        if draws.random() < 0.25:
            keys["settings"]["place_heads"] = True
            keys["heads"] = [head for head in keys["heads"] if self._slips_up()]
        keys["settings"]["interlocking"]["shunt_speed_mps"] = draws.choice((3, 5, 5, 8))
        lengths_m = {track["id"]: track["length_m"] for track in plan.tracks}
        signals = scheme.vary_signals(draws, keys["signals"])
        keys["signals"] = [one for one in signals if 0 <= one["at_m"] <= lengths_m[one["track"]]]
        keys["level_crossings"] = scheme.draw_roads(draws, plan.tracks)
        return scheme.corrected_layout(name, keys)

    def _slips_up(self) -> bool:
        return self._draws.random() < self._careless

    def _lay_out(self, track: Entry) -> None:
        draws, length_m = self._draws, track["length_m"]
        if draws.random() < 0.2:
            track["speed_mps"] = draws.choice((6, 10, 15, 30))
        if draws.random() < 0.35:
            track["speeds"] = [self._stretch(length_m) for _ in range(draws.randint(1, 3))]
        if self._steepest and draws.random() < 0.7:
            from_m, to_m = sorted(draws.sample(range(length_m + 1), 2))
            whole = draws.random() < 0.7
            permille = round(draws.choice((-1, 1)) * self._steepest * draws.uniform(0.5, 1), 1)
            stretch = (0, length_m) if whole else (from_m, to_m)
            track["gradients"] = [{"from_m": stretch[0], "to_m": stretch[1], "permille": permille}]

    def _stretch(self, length_m: int) -> Entry:
        """A speed above or below the track's own. One in three holds for only a metre."""
        draws = self._draws
        from_m, to_m = sorted(draws.sample(range(length_m + 1), 2))
        return {
            "from_m": from_m,
            "to_m": from_m + 1 if draws.random() < 1 / 3 else to_m,
            "speed_mps": draws.choice((5, 8, 12, 20, 28, 36)),
            "direction": draws.choice((None, "up", "down")),
        }

    def _equip_junction(self, track: Entry, side: str, leg: str) -> None:
        draws, length_m = self._draws, track["length_m"]
        toward, away = ("down", "up") if side == "begin" else ("up", "down")

        def spot_m(distance_m: float) -> float:
            return distance_m if side == "begin" else length_m - distance_m

        if self._slips_up():
            distance_m = draws.choice((0.0, draws.uniform(0, 6), draws.uniform(0, 20)))
        else:
            distance_m = draws.uniform(8, 30) if leg == "toe" else draws.uniform(22, 55)
        if distance_m > length_m / 2:
            # Junctions that are this close share a section, or have one head between them.
            if draws.random() < 0.5:
                self._head(track, length_m / 2)
            return
        self._head(track, spot_m(distance_m))
        if draws.random() < 0.75:
            back_m = draws.choice((0, 0, draws.uniform(15, 70)))
            self._signal(track, spot_m(distance_m + back_m), toward)
        if distance_m < 8 or self._slips_up():
            # A train that waits at this one is over the head, or has only just passed it.
            train_m = draws.choice(self._cars) * CAR_LENGTH_M + STOP_SHORT_M
            past_m = draws.choice(
                (draws.uniform(-2, 1), draws.uniform(-15, 12), draws.uniform(0, 8))
            )
            self._signal(track, spot_m(distance_m + past_m + train_m), away, setback_m=0)

    def _equip_plain_line(self, track: Entry) -> None:
        draws, length_m = self._draws, track["length_m"]
        for _ in range(draws.randint(0, min(int(length_m / 150), 4))):
            at_m, direction = draws.uniform(30, length_m - 30), draws.choice(("up", "down"))
            self._head(track, at_m)
            if draws.random() < 0.5:
                self._signal(track, at_m, direction)
            if self._slips_up():
                self._head(track, at_m + draws.uniform(2, 13))
            if self._slips_up():
                self._signal(track, at_m + draws.uniform(-45, 45), direction)

    def _equip_platform(self, track: Entry) -> None:
        """In its longest section, with a signal to start each way, and perhaps one to call on."""
        heads_m = sorted(at_m for name, at_m in self._heads if name == track["id"])
        inner_m = [at_m for at_m in heads_m if 25 < at_m < track["length_m"] - 25]
        edges_m = [25, *inner_m, track["length_m"] - 25]
        from_m, to_m = max(pairwise(edges_m), key=lambda pair: pair[1] - pair[0])
        if to_m - from_m < 90:
            return
        if to_m - from_m > 330:
            self._signal(track, from_m + 5, "up")
            self._head(track, from_m + 45)
            from_m, to_m = from_m + 45, from_m + self._draws.uniform(200, 330)
        self._signal(track, from_m, "down")
        self._signal(track, to_m, "up")
        platform = {"id": f"PL{len(self._platforms) + 1}", "track": track["id"], "cable": False}
        self._platforms.append(platform | {"from_m": from_m + 26, "to_m": round(to_m) - 26})

    def _head(self, track: Entry, at_m: float) -> bool:
        spot = track["id"], round(at_m * 2) / 2
        if 0 <= spot[1] <= track["length_m"]:
            name = f"H{len(self._heads) + 1}"
            self._heads.setdefault(spot, {"id": name, "track": spot[0], "at_m": spot[1]})
        return spot in self._heads

    def _signal(
        self, track: Entry, head_m: float, direction: str, setback_m: float | None = None
    ) -> None:
        """With its head."""
        if not self._head(track, head_m):
            return
        head_m = round(head_m * 2) / 2
        if setback_m is None:
            setback_m = self._draws.choice((0, 0, 1, 5, 5, 25))
        at_m = head_m - setback_m if direction == "up" else head_m + setback_m
        signal = {"id": f"S{len(self._signals) + 1}", "track": track["id"], "direction": direction}
        signal["at_m"] = min(max(at_m, 0), track["length_m"])
        self._signals.setdefault((track["id"], head_m, direction), signal)
