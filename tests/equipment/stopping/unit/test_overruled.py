"""Someone else works the brake, so the train does not do what the unit's model expects."""

from tests.support.stopping import Run
from wayside.scenario.physics import Physics
from wayside_services.equipment.stopping.physics.fitted import UnitControls

SHARP = Physics(dead_time_s=0.0, lag_s=0.05)


def overrule(monkeypatch, run, acceleration_mps2, until):
    def tick(*_):
        run.train.unit_mps2 = acceleration_mps2

    with monkeypatch.context() as patch:
        patch.setattr(UnitControls, "tick", tick)
        run.until(until)


def test_a_train_that_is_stopped_dead_as_it_draws_up_is_still_placed_rightly(monkeypatch):
    run = Run(physics=SHARP).to(6)
    overrule(monkeypatch, run, -1.3, lambda: run.train.speed_mps == 0)
    run.until(lambda: run.train.speed_mps > 0.7)
    wrong_m = []

    def has_stood():
        if run.statuses:
            wrong_m.append(abs(run.statuses.pop().to_go_m + run.error_m))
        return run.train.speed_mps == 0 and len(wrong_m) > 6

    run.statuses.clear()
    overrule(monkeypatch, run, -1.3, has_stood)
    assert max(wrong_m) < 0.4
    run.to_dwell()
    assert abs(run.error_m) < 0.3
    assert "cable_misplaced" not in run.status.degraded


def test_with_no_cable_a_sudden_stop_may_be_a_slide_and_the_unit_says_that_it_is_unsure(
    monkeypatch,
):
    run = Run("cut_cable", physics=SHARP).to(6)
    overrule(monkeypatch, run, -1.3, lambda: run.train.speed_mps == 0)
    run.to_dwell()
    assert abs(run.error_m) < 0.6
    assert run.status.result is None
    assert "position_unsure" in run.status.degraded
