import math
from random import Random

import pytest
from scipy.special import iv

from tests.support.yard import YardRun, yard_layout, yard_scenario
from wayside.runtime.device import Inputs, Setup, Step
from wayside.site.layout import Layout
from wayside.site.model import Site
from wayside.wire.terminals.operator import REQUESTS, Request
from wayside.wire.terminals.yard import DISTANCE
from wayside_services.equipment.hump_yard.physics.flaws import Flaws, draw_flaws, draw_meter_gain
from wayside_services.equipment.hump_yard.physics.rails import Rails
from wayside_services.equipment.hump_yard.physics.steel import Steel
from wayside_services.equipment.hump_yard.physics.yard import Yards
from wayside_services.equipment.hump_yard.scenario import Humping, TrackState
from wayside_services.simulator.device import Simulator
from wayside_services.simulator.maintainer import send_requests

CUT = {"car_mass_kg": 80_000, "resistance_n_per_kn": 3}


def drawn(conditions, seed, puddle_at_m=None, **stated):
    work, random = Humping(yard="Y", **stated), Random(seed)
    gain = draw_meter_gain(work, conditions, Random(-seed))
    state = TrackState(id="S", puddle_at_m=puddle_at_m)
    return draw_flaws(work, state, 600, gain, conditions, random)


def ohms(flaws, axle_m=500):
    points = Rails(600, 10_000, 1.5e-6, 0, Random(1), flaws).read(axle_m, 0).points
    return [complex(point.resistance_ohm, point.reactance_ohm) for point in points]


def test_steel_follows_kelvins_formula():
    def kelvin(wave):
        return 0.06e-3 * wave / 2 * iv(0, wave) / iv(1, wave)

    steel = Steel(complex(kelvin(12 + 8j)), 0)
    for hz in (1, 90, 270, 810):
        assert steel.inner_ohm_per_m(hz) == pytest.approx(kelvin((12 + 8j) * math.sqrt(hz / 270)))


@pytest.mark.parametrize("share", [0.5, 1])
def test_steel_rails_keep_their_figures_at_270_hz_and_lose_inductance_above_it(share):
    (low, middle, high), textbook = ohms(Flaws(inner_reactance_share=share)), ohms(Flaws())
    assert middle == pytest.approx(textbook[1])
    assert math.log(high.real / low.real, 9) == pytest.approx(0.5, abs=0.03)
    lost_ohm = textbook[2].imag - high.imag
    assert lost_ohm == pytest.approx(share * middle.real * (3 - math.sqrt(3)), rel=0.02)


def test_a_puddle_leaks_only_before_the_axle():
    wet = Flaws(puddle_at_m=100)
    assert ohms(wet, 100) == pytest.approx(ohms(Flaws(), 100))
    # Fifty millisiemens across the 375 m that lie beyond it.
    beyond_ohm = ohms(Flaws(), 375)[2]
    added_ohm = ohms(wet)[2] - ohms(Flaws())[2]
    assert added_ohm == pytest.approx(beyond_ohm / (1 + 0.05 * beyond_ohm) - beyond_ohm, rel=0.02)


def test_service_draws_each_flaw_over_its_range():
    gains, shares, _, puddles = zip(
        *(drawn("service", seed) for seed in range(1, 601)), strict=True
    )
    assert (min(gains), max(gains)) == pytest.approx((0.98, 1.02), abs=0.001)
    assert (min(shares), max(shares)) == pytest.approx((0.5, 1), abs=0.01)
    assert sum(at_m is not None for at_m in puddles) == pytest.approx(200, abs=30)


def test_a_stated_flaw_changes_no_other():
    ideal, service = drawn("ideal", 1), drawn("service", 1)
    assert ohms(ideal) == ohms(Flaws())
    assert service.puddle_at_m is None
    for conditions, usual in (("ideal", ideal), ("service", service)):
        for stated in ({"meter_gain": 1.01}, {"inner_reactance_share": 0.6}, {"puddle_at_m": 0}):
            assert drawn(conditions, 1, **stated) == usual._replace(**stated)
        assert drawn(conditions, 1, puddle_share=1).puddle_at_m is not None


@pytest.mark.parametrize(("calibrate", "measured_m"), [(True, 100), (False, 98)])
def test_the_maintainer_has_the_meter_calibrated_on_the_empty_track(calibrate, measured_m):
    tracks = [{"id": "S1", "free_m": 100}]
    scenario = yard_scenario(
        [CUT], tracks, conditions="service", meter_gain=0.98, calibrate=calibrate
    )
    run = YardRun(yard_layout(), scenario)
    assert run.finish()["C1"].measured_m == pytest.approx(measured_m, abs=0.3)
    asked = [request.target for sent in run.values(REQUESTS) for request in sent.requests]
    assert asked == ["S2"] * calibrate


def test_a_track_that_the_shunter_empties_calibrates_a_yard_that_began_full():
    scenario = yard_scenario([{**CUT, "at_s": 5}], [{"id": "S1", "free_m": 10}], meter_gain=0.98)
    run = YardRun(yard_layout(tracks=("S1",)), scenario)
    run.bus.run_until(4)
    assert run.bus.read(DISTANCE, "S1").gain is None
    run.bus.run_until(10)
    assert run.bus.read(DISTANCE, "S1").gain == pytest.approx(0.98, abs=0.002)


def test_the_simulated_maintainer_gives_no_word_on_a_real_track():
    meter = {"id": "M", "use": "capture", "inputs": {"field/S1/impedance": {"file": "z.csv"}}}
    layout = Layout(Site.model_validate(yard_layout().site.model_dump() | {"drivers": [meter]}))
    simulator = Simulator(Setup("SIM", layout), yard_scenario([]), [Yards])
    steps = [simulator.step(cycle / 20, Inputs()) for cycle in range(60)]
    (sent,) = filter(None, (step.outputs.get((REQUESTS, "maintainer")) for step in steps))
    assert [request.target for request in sent.requests] == ["S2"]


def test_a_reset_in_the_same_cycle_does_not_displace_a_calibration():
    step = Step()
    both = (Request(action="calibrate", target="S1"), Request(action="reset_direct", target="Z1"))
    for request in both:
        send_requests(step, [request])
    assert step.outputs[REQUESTS, "maintainer"].requests == both
