"""The planner's graphs, on a fork with a platform on one leg and a buffer stop on the other."""

from xml.etree import ElementTree

import pytest

from tests.support.fork import SITE
from tests.support.memory_run import run_in_memory
from wayside.scenario.checks import checked_scenario
from wayside.scenario.model import Scenario
from wayside.site.layout import Layout
from wayside.site.model import Site
from wayside.track.graph import Heading
from wayside.wire.terminals.yard import CouplingTruth
from wayside.wire.wiring import Wiring
from wayside_services.reports.corridors import corridors_of
from wayside_services.reports.distance_axis import spread
from wayside_services.reports.history import History
from wayside_services.reports.journeys import MOST_FIXES, Fix, Leg
from wayside_services.reports.run_page import run_page
from wayside_services.reports.traffic import Traffic
from wayside_services.reports.ways import between
from wayside_services.running_time.planning import fastest

STATION = SITE | {
    "tracks": [
        {"id": "stem", "length_m": 150},
        {"id": "main", "length_m": 400},
        {"id": "branch", "length_m": 200},
    ],
    "points": [SITE["points"][0] | {"reverse_speed_mps": 5}],
    "ends": [*SITE["ends"][:2], {"id": "Stop", "at": "branch.end", "open": False}],
    "signals": [
        *SITE["signals"],
        {"id": "Out", "track": "branch", "at_m": 35, "direction": "down"},
    ],
    "platforms": [{"id": "P1", "track": "main", "from_m": 150, "to_m": 250, "cable": False}],
}
CALL = {"at": "P1", "arrive": "7:00:50", "depart": "7:01:20"}
TRAINS = [
    {"id": "Stopper", "from": "West", "to": "Main", "at": "7:00", "via": [CALL]},
    {"id": "Behind", "from": "West", "to": "Main", "at": "7:00:30"},
    {"id": "Shuttle", "from": "West", "to": "West", "at": "7:03", "via": ["Stop"]},
]


@pytest.fixture(scope="module")
def run():
    layout, history = Layout(Site.model_validate(STATION)), History()
    typed = {"wayside_scenario": 1, "name": "day", "site": "s", "trains": TRAINS}
    scenario = checked_scenario(Scenario.model_validate(typed), Wiring(layout))
    outcome = run_in_memory(scenario, layout, watchers=[history])
    assert outcome.passed, outcome.failures
    return outcome, Traffic(layout, scenario, outcome, history.journeys, fastest), history


def figures(page):
    body = ElementTree.fromstring(page[page.index("<body>") : page.index("</html>")])
    return {svg.get("aria-label"): svg for svg in body.iter("svg")}


def titles(svg, look):
    return [each.findtext("title") for each in svg.iter() if each.get("class") == look]


def test_a_turn_begins_a_leg_and_each_direction_has_its_corridor(run):
    ways = run[1].ways
    assert [[piece.heading for piece in way.pieces] for way in ways[2:]] == [
        [Heading("stem", "up"), Heading("branch", "up")],
        [Heading("branch", "down"), Heading("stem", "down")],
    ]
    main, *rest = corridors_of(ways, 9)
    assert (main.title, [each.way.train for each in main.own]) == (
        "West to Main",
        ["Stopper", "Behind"],
    )
    assert len(rest) == 2
    assert {place.name: round(place.at_m) for place in main.places()} == {
        "West": 0, "A": 115, "P1": 350, "Main": 550
    }  # fmt: skip
    # The shuttle shares only the stem: out from 0 to 150 m, and back.
    shared = [(each.against, [round(m) for _, m in each.knots]) for each in main.others]
    assert shared == [(False, [0, 150]), (True, [150, 0])]


def test_a_planned_path_keeps_its_booked_times_and_ignores_other_trains(run):
    outcome, traffic, _ = run
    stopper, behind = traffic.ways[:2]
    mark_m = between(stopper.distances, outcome.trains[0].calls[0].arrived_s)
    standing_s = [time_s for time_s, at_m in traffic.planned[stopper] if at_m == mark_m]
    assert (min(standing_s), max(standing_s)) == (50, 80)
    held_s = sum(hold.for_s for hold in outcome.trains[1].held)
    assert traffic.planned[behind][0][0] == 30
    assert 20 < held_s < traffic.lost_s["Behind"] < held_s + 30
    assert abs(traffic.lost_s["Stopper"]) < 3
    assert 0 < traffic.lost_s["Shuttle"] < 15


def test_a_turnouts_limit_holds_until_the_tail_is_clear(run):
    way = run[1].ways[2]
    slow = [(low - way.from_m, high - way.from_m) for low, high, mps in way.limits() if mps == 5]
    assert (slow[0][0], slow[-1][1]) == pytest.approx((150, 192))


def test_the_page_draws_what_the_outcome_says(run):
    outcome, traffic, history = run
    outcome.couplings = [
        CouplingTruth(cut="C1", speed_mps=1.0, limit_mps=1.5),
        CouplingTruth(cut="C2", speed_mps=2.0, limit_mps=1.5, over_limit=True),
    ]
    page = run_page(outcome, traffic, history, "wayside run")
    drawn = figures(page)
    paths, stairs = drawn["Time and distance, West to Main"], drawn["Blocking times, West to Main"]
    assert {"P1", "A", "07:01:00", "Stopper"} <= {text.text for text in paths.iter("text")}
    assert "Stopper is booked to depart from P1 at 07:01:20" in titles(paths, "booked")
    assert "Behind, as planned" in titles(paths, "planned")
    whys = [hold.why for hold in outcome.trains[1].held]
    assert [words.partition(" s: ")[2] for words in titles(paths, "held")] == whys
    blocked = {tuple(words.split(",")[0].split(" blocks ")) for words in titles(stairs, "blocked")}
    assert {("Stopper", "M"), ("Behind", "M"), ("Shuttle", "J")} <= blocked
    assert ("Shuttle", "B") not in blocked
    assert {words.split(" both ")[0] for words in titles(stairs, "clash")} == {"Stopper and Behind"}
    assert len(titles(drawn["Speed and distance, West to Main"], "limit")) == 2
    assert "2.00 m/s, over the limit" in page and "1.00 m/s, over" not in page


def test_a_long_run_is_drawn_by_the_hour(run, monkeypatch):
    monkeypatch.setattr("wayside_services.reports.graphs.LONGEST_GRAPH_S", 100)
    paths = figures(run_page(*run, "wayside run"))["Time and distance, West to Main"]
    assert {"07:00", "08:00"} <= {text.text for text in paths.iter("text")}


def test_a_long_journey_keeps_few_fixes_and_the_ends_of_its_stops():
    leg, distance_m = Leg("T", 42.0), 0.0
    for time_s in range(20_000):
        speed_mps = 0 if time_s % 1000 >= 900 else 20 + time_s % 7
        distance_m += speed_mps
        leg.add(Fix(time_s, distance_m, speed_mps))
    assert len(leg.fixes) <= MOST_FIXES
    assert {5900, 5999, 19_999} <= {fix.time_s for fix in leg.fixes}


def test_crowded_names_move_apart_within_the_frame():
    assert spread([1, 2, 50, 51, 99], 10, 0, 100) == [0, 10, 45.5, 55.5, 99]
