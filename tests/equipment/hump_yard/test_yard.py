from random import Random

import pytest

from tests.support.memory_run import run_in_memory
from tests.support.yard import YardRun, even_line, yard_layout, yard_scenario
from wayside import Detail, Line
from wayside.equipment.logbook import Logbook
from wayside.files.document import read_document
from wayside.scenario.model import Scenario
from wayside.scenario.script import Tolerances
from wayside.wire.terminal import SITE
from wayside.wire.terminals.truth import RUN_TRUTH
from wayside.wire.terminals.yard import COUPLING_TRUTH, DISTANCE, RELEASE, CouplingTruth
from wayside_services.equipment.hump_yard.physics.cuts import Body
from wayside_services.equipment.hump_yard.physics.rails import Rails
from wayside_services.equipment.hump_yard.physics.track import SortingTrack
from wayside_services.equipment.hump_yard.scenario import check_humping
from wayside_services.equipment.hump_yard.site import YardTrack
from wayside_services.examples import SCENARIOS
from wayside_services.examples.layouts import open_layout

LAYOUT = yard_layout()
EXACT = {"wander_n_per_kn": 0, "release_error_mps": 0}
HEAVY = {"car_mass_kg": 80_000, "resistance_n_per_kn": 3}


def free(free_m, **more):
    return [{"id": "S1", "free_m": free_m, **more}]


def told(run):
    logbook = Logbook(Detail.CONSOLE)
    return [line for _, wire, value in run.sent for line in logbook.lines(wire, value)]


def test_the_bundled_yard_couples_every_cut_gently():
    layout = open_layout("yard")
    scenario = Scenario.model_validate(read_document(SCENARIOS["yard"]).data)
    check_humping(scenario, layout)
    reports = YardRun(layout, scenario).finish()
    assert len(reports) == 5
    for report in reports.values():
        assert 0 < report.speed_mps <= 1.8
        assert report.measured_m == pytest.approx(report.true_m, abs=1)
    assert reports["C4"].true_m == pytest.approx(reports["C1"].true_m - 21)


def test_the_bundled_yard_passes_in_service_conditions():
    scenario = Scenario.model_validate(read_document(SCENARIOS["yard"]).data)
    outcome = run_in_memory(
        scenario.model_copy(update={"conditions": "service"}), open_layout("yard")
    )
    assert (len(outcome.couplings), outcome.failures) == (5, [])


def test_on_soaked_ballast_the_fit_reaches_the_far_end_and_the_bridge_stops_short():
    scenario = yard_scenario([HEAVY], ballast_ohm_km=1, **EXACT)
    fit = YardRun(LAYOUT, scenario).finish()["C1"]
    bridge = YardRun(yard_layout("bridge"), scenario).finish()["C1"]
    assert (fit.true_m, bridge.true_m) == (600, 600)
    assert fit.speed_mps == pytest.approx(1.27, abs=0.25)
    assert bridge.measured_m < 560
    assert bridge.speed_mps is None


@pytest.mark.parametrize(
    "fault",
    [
        ("broken_rail", "S1"),
        ("killed_device", "distance-sensor/Y"),
        ("killed_device", "retarder/Y"),
        ("cut_wire", "field/S1/impedance"),
        ("cut_wire", "field/Y/hump"),
        ("cut_wire", "retarder/Y/release"),
    ],
)
def test_any_fault_while_a_cut_runs_down_brakes_it_to_the_lowest_speed(fault):
    run = YardRun(LAYOUT, yard_scenario([HEAVY], free(200), **EXACT))
    run.bus.run_until(20)
    assert run.bus.read(RELEASE, "Y").speed_mps > 3
    report = run.fault(fault).finish()["C1"]
    assert (report.speed_mps, report.measured_m) == (None, None)


def test_a_mended_rail_is_measured_again_and_other_tracks_never_noticed():
    run = YardRun(LAYOUT, yard_scenario([], free(200))).fault(("broken_rail", "S1"))
    run.bus.run_for(1)
    assert run.bus.read(DISTANCE, "S1").fault == "broken_rail"
    assert run.bus.read(DISTANCE, "S2").distance_m == pytest.approx(600, abs=1)
    run.fault().bus.run_for(1)
    assert run.bus.read(DISTANCE, "S1").distance_m == pytest.approx(200, abs=1)


def test_a_yard_with_no_work_is_finished_and_falls_silent():
    run = YardRun(LAYOUT, yard_scenario([]))
    assert run.finish() == {}
    run.bus.run_for(30)
    assert max(now_s for now_s, _, _ in run.sent) < 3


@pytest.mark.parametrize("method", ["fit", "bridge"])
def test_a_bad_roller_behind_a_good_one_meets_it_gently_on_the_way(method):
    cuts = [{**HEAVY, "resistance_n_per_kn": 1}, {**HEAVY, "resistance_n_per_kn": 4}]
    run = YardRun(yard_layout(method), yard_scenario(cuts, free(400), **EXACT))
    reports = run.finish()
    assert list(reports) == ["C2", "C1"]
    assert 0.9 < reports["C2"].speed_mps <= 1.8


def test_a_cut_behind_a_faster_one_is_aimed_at_where_that_will_rest():
    run = YardRun(LAYOUT, yard_scenario([HEAVY, HEAVY], free(400), **EXACT))
    second = run.finish()["C2"]
    assert second.true_m < 200
    assert second.speed_mps == pytest.approx(1.27, abs=0.3)


def test_a_full_track_is_emptied_for_the_next_cut():
    run = YardRun(LAYOUT, yard_scenario([HEAVY] * 2, free(35), **EXACT))
    assert [report.true_m for report in run.finish().values()] == [35, 600]
    assert [line for line in told(run) if "emptied" in line.text] == [
        Line("yard track S1 is full, and is emptied for C2: it had 12 m of room for a cut of 21 m")
    ]


@pytest.mark.parametrize(
    ("headwind_mps", "tolerance_mps", "limit_mps", "is_over"),
    [(0, None, 1.8, False), (0, 1.0, 1.0, True), (-20, None, 1.8, True), (-20, 9.0, 1.8, True)],
)
def test_a_coupling_over_the_limit_is_marked(headwind_mps, tolerance_mps, limit_mps, is_over):
    light = {"car_mass_kg": 22_000, "resistance_n_per_kn": 2}
    scenario = yard_scenario([light], free(80), headwind_mps=headwind_mps, **EXACT)
    tolerances = Tolerances(coupling_speed_mps=tolerance_mps)
    run = YardRun(LAYOUT, scenario.model_copy(update={"tolerances": tolerances}))
    report = run.finish()["C1"]
    assert (report.limit_mps, report.over_limit) == (limit_mps, is_over)
    (line,) = told(run)
    assert (line.level == "alarm") == (f"OVER THE LIMIT of {limit_mps:g}" in line.text) == is_over


def test_repeat_lays_the_yard_out_again_and_never_finishes():
    run = YardRun(LAYOUT, yard_scenario([HEAVY], free(50), repeat=True))
    run.bus.run_until(200)
    reports = run.values(COUPLING_TRUTH)
    assert [report.true_m for report in reports] == [50] * 3
    assert len({report.speed_mps for report in reports}) == 3
    assert not run.bus.read(RUN_TRUTH, SITE).finished


def test_a_roll_of_more_than_ten_minutes_is_not_taken_for_a_stall():
    scenario = yard_scenario([{**HEAVY, "resistance_n_per_kn": 0.8}], ballast_ohm_km=100, **EXACT)
    outcome = run_in_memory(scenario, yard_layout("bridge", length_m=900))
    assert outcome.simulated_s > 600
    assert (len(outcome.couplings), outcome.failures) == (1, [])


def test_the_seed_fixes_the_run():
    def run(seed):
        return YardRun(LAYOUT, yard_scenario([{}], free(50), seed=seed)).finish()

    assert run(1) == run(1) != run(2)


def rolling(speed_mps, n_per_kn, nose_m=0.0):
    rolling_n = n_per_kn * 50 * 9.81
    return Body(21, 50_000, 50_000, rolling_n, 0, 0.01, nose_m, speed_mps, CouplingTruth())


@pytest.mark.parametrize("step_s", [0.05, 1.0])
def test_a_roll_keeps_the_energy_balance_at_the_bus_step_and_the_campaign_step(step_s):
    track = SortingTrack(YardTrack(id="S", fall_permille=1), 0)
    track.stand(302, 0.01)
    track.bodies.append(rolling(4, 3))
    while not (reports := track.advance(step_s)):
        pass
    assert reports[0].speed_mps == pytest.approx((16 - 2 * 9.81 * 0.002 * 300) ** 0.5, abs=0.002)
    assert track.nearest_axle[0] == pytest.approx(281)


def test_cuts_that_meet_on_the_way_share_their_momentum():
    track = SortingTrack(YardTrack(id="S", fall_permille=0), 0)
    track.bodies += [rolling(1, 0, nose_m=40), rolling(3, 0)]
    while not (reports := track.advance(0.05)):
        pass
    (joined,) = track.bodies
    assert (reports[0].speed_mps, joined.speed_mps, joined.length_m) == (2, 2, 42)


def test_the_ladder_agrees_with_the_leaky_line_formula_on_average():
    readings = [Rails(600, 2, 1.5e-6, 0, Random(seed)).read(455, 0.05) for seed in range(100)]
    for index, exact in enumerate(even_line(455, 2, 0.05).points):
        for key in ("resistance_ohm", "reactance_ohm"):
            mean = sum(getattr(reading.points[index], key) for reading in readings) / 100
            assert mean == pytest.approx(getattr(exact, key), rel=0.03)
