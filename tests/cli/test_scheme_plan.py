"""`check`, `routes`, `prove` and `run` on sites with a direction of running."""

import csv
import io
import os

import pytest

from tests.support.command import wayside, wayside_json
from tests.support.memory_run import run_in_memory
from tests.support.reference import reference
from tests.support.schemes import STATION, scheme
from wayside.routes.finding import find_routes
from wayside.scenario.model import Scenario
from wayside.site.layout import Layout
from wayside.site.load import load_layout
from wayside_services.interlocking.logic import Logic
from wayside_services.interlocking.prover.proof import prove
from wayside_services.simulator.traffic import TrafficSource

PLAN = """wayside_site: 1
name: plan
settings: {place_heads: true}
tracks:
  - {id: w, length_m: 900, direction: up}
  - {id: main, length_m: 600}
  - {id: siding, length_m: 300}
points: [{id: P, toe: w.end, normal: main.begin}]
traps: [{id: T, toe: siding.begin, heel: P.reverse}]
ends: [{id: Stop, at: siding.end, open: false}]
signals:
  - {id: A, name: Süd, track: w, at_m: 800, direction: up, calling_on: true, aspects: 4}
  - {id: B, track: main, at_m: 500, direction: up}
platforms: [{id: PL, track: main, from_m: 200, to_m: 400, cable: false}]
"""


def test_check_counts_what_the_file_states_and_routes_shows_the_new_columns(tmp_path):
    path = tmp_path / "plan.yaml"
    path.write_text(PLAN, encoding="utf-8")
    counts = {"tracks": 3, "points": 1, "traps": 1, "one_way_tracks": 1, "placed_heads": 5}
    assert counts.items() <= wayside_json("check", path).items()
    in_ascii = wayside("routes", path, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert r"A-B.call: calling on from A (S\xfcd) to B," in in_ascii.stdout
    rows = csv.DictReader(io.StringIO(wayside("routes", path, "--csv").stdout))
    call = next(row for row in rows if row["id"] == "A-B.call")
    assert (call["kind"], call["permissive"], call["entry_name"]) == ("call_on", "main.T1", "Süd")


def one_way_ashby():
    site = load_layout(reference("cases/working/ashby.yaml")).site
    ways = dict.fromkeys(("d1", "dm", "d5"), "up") | dict.fromkeys(("u1", "um", "u4"), "down")
    tracks = tuple(one.model_copy(update={"direction": ways.get(one.id)}) for one in site.tracks)
    return Layout(site.model_copy(update={"tracks": tracks}))


def one_way_station():
    return scheme(STATION, **{name: {"direction": "up"} for name in ("w", "main", "loop", "e")})


@pytest.mark.parametrize(
    ("build", "entries", "trains"),
    [
        (one_way_station, {"West"}, 2),
        pytest.param(one_way_ashby, {"DnWest", "UpEast", "Branch"}, 10, marks=pytest.mark.slow),
    ],
)
def test_no_route_and_no_train_runs_against_the_traffic(build, entries, trains):
    layout = build()
    for route in find_routes(layout).values():
        for (track, direction), _, _ in route.spans:
            assert layout.graph.tracks[track].direction in (None, direction), route.id
    assert prove(Logic(layout)).proved
    source = TrafficSource(layout, 1)
    runs = [source.draw(f"T{number}") for number in range(trains)]
    assert {run.origin for run in runs} <= entries
    scenario = Scenario(wayside_scenario=1, name="one-way", site="", trains=runs)
    assert run_in_memory(scenario, layout).passed
