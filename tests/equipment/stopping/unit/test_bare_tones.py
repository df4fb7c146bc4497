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
