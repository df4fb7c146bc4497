import math

import pytest

from tests.support.yard import even_line, loss_free, read_distance, yard_layout
from wayside_services.equipment.hump_yard.device.sensor.bridge import Bridge, Sequencer
from wayside_services.equipment.hump_yard.device.sensor.selector import Selector

LAYOUT = yard_layout("bridge")


def bridge_on(distance_m, resistance_ohm=0.0):
    return Bridge(270, complex(resistance_ohm, 2 * math.pi * 270 * 1.5e-6 * distance_m), 1.5e-6)


def test_reads_every_multiple_of_three_on_a_loss_free_track():
    for distance_m in range(0, 598, 3):
        assert read_distance(LAYOUT, loss_free(distance_m)).distance_m == distance_m
        assert read_distance(LAYOUT, loss_free(distance_m + 2.9)).distance_m == distance_m


def test_459_by_the_patents_steps():
    sequencer = Sequencer()
    assert [sequencer.advance(bridge_on(459)) for _ in range(10)] == [None] * 9 + [459]
    assert sequencer.kept_m == [300, 120, 30, 6, 3]
    assert sequencer.steps_m[:3] == ((300, 300), (540, 300), (420, 420))


def test_the_comparison_is_of_phase_so_resistance_reads_a_little_short():
    assert bridge_on(597, 0.25).holds(597) and not bridge_on(597, 2).holds(597)
    # As much again as the fixed arm halves the tangent of the track's phase.
    assert bridge_on(500, 5000).holds(249.9) and not bridge_on(500, 5000).holds(250.1)


@pytest.mark.parametrize("distance_m", [600, 900])
def test_blocking_holds_full_scale_to_597(distance_m):
    sequencer = Sequencer()
    assert [sequencer.advance(bridge_on(distance_m)) for _ in range(10)][-1] == 597
    assert sequencer.kept_m == [300, 240, 30, 24, 3]


def test_reads_about_100_m_short_at_the_far_end_of_soaked_ballast():
    assert 470 < read_distance(LAYOUT, even_line(600, ballast_ohm_km=1)).distance_m < 520


def test_the_selector_gives_each_track_ten_steps_in_turn():
    selector = Selector()
    selector.offer("S2", bridge_on(100), 0.0)
    selector.offer("S1", bridge_on(200), 0.0)
    selector.offer("S2", bridge_on(100), 0.0)
    assert [(track, read.distance_m, at_s) for track, read, at_s in selector.run_until(10)] == [
        ("S2", 99, pytest.approx(10 / 22)),
        ("S1", 198, pytest.approx(20 / 22)),
        ("S2", 99, pytest.approx(30 / 22)),
    ]
    assert selector.next_step_s is None


def test_a_withdrawn_track_gives_no_reading():
    selector = Selector()
    selector.offer("S1", bridge_on(200), 0.0)
    selector.offer("S2", bridge_on(100), 0.0)
    assert selector.run_until(0.2) == []
    selector.withdraw("S1", 0.2)
    assert [track for track, _, _ in selector.run_until(10)] == ["S2"]
