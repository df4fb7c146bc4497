import numpy as np
import pytest
from pydantic import ValidationError

from tests.support.cable import Rig, cable_layout, states, worst_m
from wayside.runtime.device import CYCLE_S
from wayside.wire.terminals.cable import Antennas
from wayside_services.equipment.stopping.site import CableSettings

CUT = frozenset({("cut_cable", "P")})


@pytest.mark.parametrize("direction", ["up", "down"])
@pytest.mark.parametrize("speed_mps", [0.5, 2, 5, 12, 25, 36])
def test_position_is_from_the_first_crossing_at_any_entry_speed(speed_mps, direction):
    layout = cable_layout(5.1)
    for seed in range(2):
        rig = Rig(seed, speed_mps, -1.3 - speed_mps * (0.1 + seed / 60), direction, layout)
        seen = rig.run_to(5 + speed_mps / 10)
        assert states(seen) == ["off_cable", "tracking", "off_cable"]
        assert worst_m(seen) < 0.045


def test_position_and_speed_are_smooth_down_to_a_standstill():
    for seed in range(4):
        seen = [each for each in Rig(seed, 8 + seed / 7).brake() if each.true_m > 20]
        assert states(seen) == ["tracking"]
        assert worst_m(seen) < 0.01
        assert max(abs(each.position.speed_mps - each.true_mps) for each in seen) < 0.05
        assert {each.position.age_s for each in seen} == {CYCLE_S}


@pytest.mark.parametrize("distance_m", [15.0, 15.15, 15.075])
def test_standing_on_a_crossing_counts_nothing_and_the_output_rests(distance_m):
    rig = Rig(speed_mps=5)
    rig.stop_at(distance_m)
    rig.run(2)
    sent = len(rig.outputs)
    seen = rig.run(10)
    assert worst_m(seen) < 0.01
    assert rig.position.speed_mps == 0
    assert len(rig.outputs) - sent <= 2


def test_a_roll_back_counts_down():
    rig = Rig(speed_mps=5)
    rig.stop_at(15.0)
    seen = rig.run(3, -0.4)
    assert rig.position.distance_m == pytest.approx(13.2, abs=0.01)
    assert rig.position.speed_mps == pytest.approx(-1.2, abs=0.04)
    assert worst_m(seen) < 0.01


def test_backing_off_the_cable_and_entering_again():
    rig = Rig(speed_mps=3)
    seen = rig.stop_at(3.0) + rig.run(3, -0.8) + rig.run(3, 0.8) + rig.run(5, 0.8)
    assert states(seen) == ["off_cable", "tracking", "off_cable", "tracking"]
    assert worst_m(seen) < 0.045


@pytest.mark.parametrize("standing", [False, True])
def test_a_cut_cable_is_lost_at_once_and_mending_it_gives_no_position(standing):
    rig = Rig(speed_mps=5)
    rig.stop_at(10) if standing else rig.run_to(10)
    rig.world.faults = CUT
    assert states(rig.run(1)) == ["lost"]
    assert "stopped" in rig.position.reason
    rig.world.faults = frozenset()
    assert states(rig.run(4, 0.8)) == ["lost"]
    assert states(rig.run_to(65)) == ["lost", "off_cable"]


@pytest.mark.parametrize("speed_mps", [0, 0.5, 3, 15])
def test_a_carrier_that_comes_on_under_the_train_is_not_taken_for_the_cables_end(speed_mps):
    for seed in range(12):
        rig = Rig(seed, speed_mps, start_m=10 + seed / 40)
        rig.world.faults = CUT
        rig.run(0.2)
        rig.world.faults = frozenset()
        assert states(rig.run(seed % 3 / 10) + rig.run(1.2, 1.3)) in (
            ["lost"],
            ["off_cable", "lost"],
        )


def test_a_receiver_that_restarts_on_the_cable_has_speed_but_no_position():
    rig = Rig()
    rig.run_to(10)
    rig.restart()
    assert states(rig.run(1)) == ["lost"]
    assert rig.position.speed_mps == pytest.approx(10, abs=0.1)
    assert rig.position.travelled_m == pytest.approx(10, abs=0.06)


@pytest.mark.parametrize(
    ("deliver", "reason"),
    [
        (lambda block: [], "missed"),
        (lambda block: [Antennas()], "no word"),
        (lambda block: [block.model_copy(update={"samples": block.samples[:-3]})], "middle"),
        (lambda block: [block.model_copy(update={"samples": b""})], "stopped"),
        (lambda block: [block.model_copy(update={"samples": bytes(800)})], "stopped"),
        (lambda block: [block.model_copy(update={"rate_hz": 4000.0})], "rate"),
    ],
)
def test_one_bad_block_loses_the_position(deliver, reason):
    rig = Rig()
    rig.run_to(10)
    rig.deliver = deliver
    rig.tick()
    rig.deliver = lambda block: [block]
    assert states(rig.run(1)) == ["lost"]
    assert any(reason in output.reason for output in rig.outputs)


def test_a_dead_antenna_never_gives_a_position():
    def deafen(block):
        counts = np.frombuffer(block.samples, "<i2").reshape(-1, 4) * np.array([1, 1, 0, 0], "<i2")
        return [block.model_copy(update={"samples": counts.tobytes()})]

    rig = Rig()
    rig.deliver = deafen
    assert "tracking" not in states(rig.run_to(30))


@pytest.mark.parametrize("samples", [7, 64, 500])
def test_blocks_of_any_size_give_the_position_with_its_age(samples):
    rig, held, sent = Rig(), bytearray(), []

    def recut(block):
        held.extend(block.samples)
        start = len(sent)
        while len(held) >= samples * 8:
            sent.append(
                Antennas(connected=True, block=len(sent), samples=bytes(held[: samples * 8]))
            )
            del held[: samples * 8]
        return sent[start:]

    rig.deliver = recut
    rig.run_to(30)
    behind_s = rig.position.age_s - CYCLE_S + len(held) / 8 / 2000
    assert rig.position.distance_m + 10 * behind_s == pytest.approx(rig.true_m, abs=0.01)


@pytest.mark.parametrize("spacing_m", [0.12, 0.2, 0.45, 0.75])
def test_other_antenna_spacings(spacing_m):
    layout = cable_layout(30, antenna_spacing_m=spacing_m, lead_in_m=1.4)
    seen = Rig(speed_mps=8, layout=layout).run_to(33)
    assert states(seen) == ["off_cable", "tracking", "off_cable"]
    assert worst_m(seen[30:70]) < 0.01


@pytest.mark.parametrize("spacing_m", [0.3, 0.6, 0.31, 0.01])
def test_antennas_a_whole_number_of_crossings_apart_are_refused(spacing_m):
    with pytest.raises(ValidationError, match="count nothing"):
        CableSettings(antenna_spacing_m=spacing_m, lead_in_m=2)


@pytest.mark.parametrize("length_m", [20, 60])
def test_the_end_of_either_of_two_cables_is_neither_a_fault_nor_a_standstill(length_m):
    other = {"id": "Q", "track": "t", "from_m": 600, "to_m": 680 - length_m}
    seen = Rig(speed_mps=4, layout=cable_layout(length_m, [other])).run_to(length_m + 3)
    assert states(seen) == ["off_cable", "tracking", "off_cable"]
    assert worst_m(seen) < 0.05


def test_creeping_off_the_shorter_of_two_cables_is_not_a_standstill():
    layout = cable_layout(8, [{"id": "Q", "track": "t", "from_m": 600, "to_m": 660}])
    rig = Rig(speed_mps=3, start_m=-2, layout=layout)
    seen = rig.stop_at(5.6) + rig.run(1, 0.2) + rig.run(8)
    assert states(seen) == ["off_cable", "tracking", "off_cable"]
    assert worst_m(seen) < 0.05


@pytest.mark.parametrize(("rate_hz", "off_tune_hz"), [(500, 0), (2000, 150), (11_025, -40)])
def test_a_wire_at_another_rate_or_off_tune(rate_hz, off_tune_hz):
    rig, size = Rig(), round(rate_hz * CYCLE_S)
    time_s = np.arange(1, 20 * size + 1)[:, None] / rate_hz
    field = np.sin(np.pi * (9 * time_s - (0, 0.15)) / 0.3)
    signal = 5000 * field * np.exp(2j * np.pi * off_tune_hz * time_s)
    blocks = enumerate(signal.view(float).astype("<i2").reshape(20, -1))
    sent = [
        Antennas(connected=True, block=number, rate_hz=rate_hz, samples=counts.tobytes())
        for number, counts in blocks
    ]
    rig.deliver = lambda _: sent
    position = rig.tick().position
    run_m = 9 * (time_s[-1, 0] - time_s[0, 0] - (position.age_s - CYCLE_S))
    assert (position.code, position.carrier) == ("no_origin", True)
    assert position.travelled_m == pytest.approx(run_m, abs=0.02)
