"""Tones that say nothing of their platform, direction or approach, or that say it wrongly."""

import pytest

from tests.support.stopping import WORN, Run
from wayside.wire.terminals.stopping import RAIL_TONES
from wayside_services.bench import run
from wayside_services.campaigns.stop_bench import TRAIN
from wayside_services.equipment.stopping.device.unit import tones

# Each SZM but the first is passed before the stop at the platform before, in both directions.
PLATFORMS = {"Long": (800, 1040), "Short": (1300, 1450), "Twin": (1800, 1950)}
SITE = {
    "wayside_site": 1,
    "name": "three",
    "settings": {"line_speed_mps": 24, "stop_profile": {"dwell_s": 1}},
    "tracks": [
        {
            "id": "line",
            "length_m": 2700,
            "gradients": [
                {"from_m": 600, "to_m": 950, "permille": -15},
                {"from_m": 1350, "to_m": 1600, "permille": 18},
            ],
        }
    ],
    "ends": [{"id": "West", "at": "line.begin"}, {"id": "East", "at": "line.end"}],
    "platforms": [
        {"id": name, "track": "line", "from_m": from_m, "to_m": to_m}
        for name, (from_m, to_m) in PLATFORMS.items()
    ],
    "onboard": [{"id": "T", "cars": 5, "brake_notches": 7}],
}


@pytest.mark.parametrize(("origin", "destination"), [("West", "East"), ("East", "West")])
def test_it_stops_at_each_of_three_unlike_platforms_in_service(origin, destination):
    train = {"id": "T", "from": origin, "to": destination, "entry_speed_mps": 22}
    changes = {
        "conditions": "service",
        "trains": [train | {"physics": {"wheel_factor": 0.975}}],
        "traffic": None,
    }
    outcome = run(SITE, traffic=1, changes=changes, wires=["stop-status", "rail-tones"])
    assert outcome.passed, outcome.failures
    assert not any(row["sightings"] for row in outcome.rows("rail-tones"))
    order = list(PLATFORMS)[:: 1 if origin == "West" else -1]
    assert [stop.platform for stop in outcome.stops] == order
    assert max(abs(stop.error_m) for stop in outcome.stops) < 0.15
    said = [row for row in outcome.rows("stop-status") if row["phase"] == "dwelling"]
    assert {row["result"] for row in said} == {"berthed"}
    # No cable here is surveyed, so each is as wrong as service makes it.
    assert {fault for row in said for fault in row["degraded"]} <= {"cable_misplaced"}
    assert {"Long"} <= {row["platform"] for row in said} <= {*PLATFORMS, None}


@pytest.mark.parametrize("mode", ["default", "patent"])
def test_bare_tones_stop_a_train_where_named_ones_do(mode):
    bare = WORN.model_copy(update={"bare_tones": True})
    named, unnamed = (
        Run(physics=each, mode=mode, permille=-15).to_dwell() for each in (WORN, bare)
    )
    assert unnamed.bus.read(RAIL_TONES, TRAIN).sightings == ()
    assert unnamed.error_m == pytest.approx(named.error_m, abs=0.03 if mode == "default" else 0.3)
    assert (unnamed.status.platform, unnamed.status.degraded) == ("P", ())


@pytest.mark.parametrize("named", [("P", "down"), ("Elsewhere", "up")])
@pytest.mark.parametrize("permille", [-15, 15])
def test_a_receiver_that_names_the_wrong_approach_does_no_harm(monkeypatch, named, permille):
    honest = tones._all_in
    monkeypatch.setattr(tones, "_all_in", lambda wire: ((one, named) for one, _ in honest(wire)))
    stop = Run(permille=permille).to_dwell()
    assert abs(stop.error_m) < 0.1 and stop.status.result == "berthed"


def forked(from_m, to_m):
    """A platform on each leg of a junction. The SZM of the one on Main is 457 m in."""
    return {
        "wayside_site": 1,
        "name": "forked",
        "settings": {"line_speed_mps": 18, "stop_profile": {"dwell_s": 1}},
        "tracks": [{"id": name, "length_m": 900} for name in ("approach", "main", "branch")],
        "points": [
            {"id": "P1", "toe": "approach.end", "normal": "main.begin", "reverse": "branch.begin"}
        ],
        "ends": [
            {"id": "West", "at": "approach.begin"},
            {"id": "Main", "at": "main.end"},
            {"id": "Branch", "at": "branch.end"},
        ],
        "heads": [{"id": f"H{at_m}", "track": "approach", "at_m": at_m} for at_m in (480, 860)],
        "signals": [{"id": "A", "track": "approach", "at_m": 855, "direction": "up"}],
        "platforms": [
            {"id": "OnMain", "track": "main", "from_m": 150, "to_m": 350},
            {"id": "OnBranch", "track": "branch", "from_m": from_m, "to_m": to_m},
        ],
        "onboard": [{"id": "T", "cars": 4}],
    }


@pytest.mark.parametrize(
    ("ends_m", "bare"),
    [((150, 350), True), ((140, 300), True), ((210, 410), True), ((160, 360), False)],
)
def test_it_stops_at_the_platform_that_the_points_lead_to_after_anothers_szm(ends_m, bare):
    train = {"id": "T", "from": "West", "to": "Branch", "physics": {"bare_tones": bare}}
    held = {"at_s": 0, "until_s": 32, "fault": "killed_device", "target": "point-controller/P1"}
    changes = {"trains": [train | {"entry_speed_mps": 17}], "faults": [held], "traffic": None}
    outcome = run(forked(*ends_m), traffic=1, changes=changes, wires=["stop-status"])
    assert outcome.passed, outcome.failures
    assert [(stop.platform, round(stop.error_m, 1)) for stop in outcome.stops] == [("OnBranch", 0)]
    rows = outcome.rows("stop-status")
    assert bare or next(row["platform"] for row in rows if row["platform"]) == "OnMain"
    assert {row["result"] for row in rows if row["phase"] == "dwelling"} == {"berthed"}
    assert rows[-2]["platform"] in ("OnBranch", None)


@pytest.mark.parametrize("to_go_m", [500, 120])
def test_a_unit_that_restarts_takes_up_its_approach_from_the_bare_tones(to_go_m):
    stop = Run(physics=WORN.model_copy(update={"bare_tones": True}), entry_mps=18).to(to_go_m)
    stop.break_(("killed_device", "stop-profile/T")).bus.run_for(2)
    stop.break_().to_dwell()
    assert abs(stop.error_m) < 0.1 and stop.status.result == "berthed"
