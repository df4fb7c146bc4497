"""The receiver among transients, on a cable that is not as drawn."""

import numpy as np
import pytest

from tests.support.cable import Rig, cable_layout, states, worst_m
from tests.support.cable_trials import entry, rms_and_worst, run_trials, stop, whole_pass
from wayside.wire.terminals.cable import Antennas
from wayside_services.equipment.stopping.device.receiver import clipper, limiter
from wayside_services.equipment.stopping.view import VIEWS

CUT = frozenset({("cut_cable", "P")})
TWO_CABLES = cable_layout(12, [{"id": "Q", "track": "t", "from_m": 320, "to_m": 332}])


def service(**flaws):
    return {"conditions": "service", "cables": [{"platform": "P", **flaws}]}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("conditions", "trial", "runs", "rms_m", "most_m", "most_mps"),
    [
        ("service", entry, 400, 0.011, 0.06, 3.0),
        ("service", stop, 15, 0.005, 0.025, 0.25),
        ("service", whole_pass, 15, 0.004, 0.02, 0.2),
        ("ideal", entry, 300, 0.009, 0.05, 3.0),
        ("ideal", stop, 30, 0.0012, 0.01, 0.12),
    ],
)
def test_accuracy(conditions, trial, runs, rms_m, most_m, most_mps):
    figures = run_trials(trial, range(runs), conditions=conditions)
    assert (figures.lost, figures.miscounted) == ([], [])
    assert np.less(rms_and_worst(figures.errors_m), (rms_m, most_m)).all()
    assert rms_and_worst(figures.speed_errors_mps)[1] < most_mps


def test_with_no_clipper_the_cable_is_lost(monkeypatch):
    assert run_trials(whole_pass, range(2), **service()).lost == []
    monkeypatch.setattr(clipper, "clip", lambda fields, reach: fields[reach:-reach])
    assert run_trials(whole_pass, range(2), **service()).lost == [0, 1]


def test_with_no_limiter_strong_transients_lose_the_cable(monkeypatch):
    def passes():
        return [
            states(Rig(seed, 12, **service(transient_strength=9)).run_to(50)) for seed in (0, 1)
        ]

    assert passes() == [["off_cable", "tracking"]] * 2
    monkeypatch.setattr(limiter, "_limited", lambda samples: (samples**2).sum(axis=1))
    assert all("lost" in seen for seen in passes())


@pytest.mark.parametrize("distance_m", [6.0, 6.15, 6.075])
def test_standing_on_a_crossing_counts_nothing_and_the_output_rests(distance_m):
    rig = Rig(speed_mps=4, start_m=-2, **service(scatter_m=0))
    rig.stop_at(distance_m)
    rig.run(2)
    sent = len(rig.outputs)
    seen = rig.run(10)
    assert states(seen) == ["tracking"]
    assert worst_m(seen) < 0.015
    assert rig.position.speed_mps == 0
    assert len(rig.outputs) - sent <= 2


def test_noise_and_transients_are_no_carrier_and_the_output_rests():
    rig = Rig(speed_mps=0, start_m=-50, **service())
    rig.run(100)
    assert len(rig.blocks) == 2000
    assert [(one.state, one.carrier) for one in rig.outputs] == [("off_cable", False)]


@pytest.mark.parametrize("speed_mps", [2, 9, 36])
def test_it_leaves_one_cable_and_enters_the_next(speed_mps):
    rig = Rig(1, speed_mps, layout=TWO_CABLES, **service(pitch_error=0))
    assert states(rig.run_to(17)) == ["off_cable", "tracking", "off_cable"]
    assert not rig.position.carrier
    assert states(rig.run_to(26)) == ["off_cable", "tracking"]
    assert rig.position.distance_m == pytest.approx(rig.true_m - 20, abs=0.06)


def test_a_cut_cable_stays_lost_through_the_noise_until_the_next_cable():
    rig = Rig(speed_mps=5, layout=TWO_CABLES, **service(pitch_error=0))
    rig.run_to(4)
    rig.world.faults = CUT
    assert states(rig.run_to(19.5)) == ["lost"]
    assert rig.position.code == "carrier_stopped"
    assert states(rig.run_to(26))[-1] == "tracking"
    assert rig.position.distance_m == pytest.approx(rig.true_m - 20, abs=0.06)


@pytest.mark.parametrize(("start_m", "due"), [(-50, ["lost", "off_cable"]), (-2, ["lost"])])
def test_noise_clears_a_dead_wire_only_if_it_died_off_the_cable(start_m, due):
    rig = Rig(speed_mps=5, start_m=start_m, **service())
    rig.run(1)
    rig.deliver = lambda block: [Antennas()]
    rig.tick()
    rig.deliver, rig.world.faults = lambda block: [block], CUT
    assert states(rig.run(1)) == due


@pytest.mark.parametrize("speed_mps", [0, 3, 36])
def test_a_carrier_that_comes_on_among_transients_is_not_the_cables_end(speed_mps):
    for seed in range(10):
        rig = Rig(seed, speed_mps, 10 + seed / 33, **service(transients_per_s=60))
        rig.world.faults = CUT
        rig.run(0.2)
        rig.world.faults = frozenset()
        assert "tracking" not in states(rig.run(0.3 if speed_mps else 1.1, 1.3))


@pytest.mark.parametrize(
    ("per_s", "strength", "duration_s", "entries"),
    [
        (200, 3, 0.0005, [0, 1]),
        (30, 1.5, 0.005, [268, 426, 644, 5294]),
        (10, 3, 0.02, [501, 764]),
        (10, 3, 0.003, [5578]),
    ],
)
def test_heavier_interference_is_lost_and_never_a_wrong_position(
    per_s, strength, duration_s, entries
):
    """In the longer bursts of these entries, the carrier seems to begin or a null is hidden."""
    world = service(transients_per_s=per_s, transient_strength=strength, transient_s=duration_s)
    figures = run_trials(entry, entries, **world)
    assert (figures.lost, figures.miscounted) == (entries, [])
    rig = Rig(speed_mps=20, **world)
    seen = rig.run_to(55)
    assert rig.position.state == "lost"
    assert all(abs(one.error_m) < 0.1 for one in seen if one.position.state == "tracking")


@pytest.mark.parametrize("first", [0, 30, 85])
def test_nulls_in_the_wrong_order_are_lost_though_the_signal_is_clean(first):
    """With the antennas swapped for a moment, the train seems to run back."""

    def swap(block):
        counts = np.frombuffer(block.samples, "<i2").reshape(-1, 2, 2).copy()
        alike = np.abs(np.diff(counts.astype(float), axis=1)).sum(axis=(1, 2))
        # Swapped from where they are alike to where they next are, so that nothing jumps.
        start = first + int(alike[first : first + 15].argmin())
        counts[start : start + 33] = counts[start : start + 33, ::-1].copy()
        return [block.model_copy(update={"samples": counts.tobytes()})]

    rig = Rig(speed_mps=36, layout=cable_layout(100))
    rig.run_to(30)
    rig.deliver = swap
    seen = [rig.tick()]
    rig.deliver = lambda block: [block]
    seen += rig.run(0.2)
    assert (rig.position.state, rig.position.code) == ("lost", "interference")
    assert all(abs(one.error_m) < 0.15 for one in seen if one.position.state == "tracking")


def test_the_panel_shows_the_last_cable_and_not_the_noise_or_the_transients():
    trace = next(view.trace for view in VIEWS if view.terminal.name == "antennas")
    rig = Rig(speed_mps=3, start_m=10, **service(transients_per_s=30))
    rig.run(1.5)
    rig.world.faults = CUT
    rig.run(1)
    taken = [(0.0, block) for block in rig.blocks if trace.takes(block)]
    assert [block.block for _, block in taken] == list(range(1, 31))
    times_ms, levels = np.transpose(trace.charts(taken)[0]["series"][0]["points"])
    assert np.diff(times_ms[1:][np.diff(levels) != 0]) == pytest.approx(50, abs=12)
