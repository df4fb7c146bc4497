"""The `start_railway` fixture, which reaches these tests by its entry point."""

import pytest

from wayside import Device, InputError, Step
from wayside.wire.terminals.signalling import LAMP, SignalAspect


@pytest.mark.parametrize("bus", ["memory", "mqtt"])
def test_a_cut_wire_puts_the_signal_to_stop(start_railway, bus):
    railway = start_railway("junction", bus=bus)
    assert railway.request("set_route", "West-A").accepted
    railway.wait_for("signal-controller/West/lamp", aspect="caution")
    railway.inject("cut_wire", "axle-head/H2/count")
    railway.wait_for("signal-controller/West/lamp", aspect="stop", within_s=1)
    assert "H2 is silent" in railway.request("why", "West").reason
    railway.mend("cut_wire", "axle-head/H2/count")
    railway.wait_for("axle-evaluator/E1/Z2", state="vacant")
    assert railway.hazards == []


def test_a_users_device_class_runs_in_place_of_ours(start_railway):
    class StuckAtProceed(Device):
        def step(self, now_s, inputs):
            return Step({(LAMP, self.setup.id): SignalAspect(aspect="proceed", speed_mps=20)})

    railway = start_railway("junction", devices={"signal-controller/A": StuckAtProceed})
    railway.run_for(5)
    assert [hazard.kind for hazard in railway.hazards] == ["proceed_into_unlocked"]


def test_a_train_can_be_added_and_a_scenario_run_to_its_end(start_railway):
    railway = start_railway("junction")
    railway.add_train("1A 23", "West", "Branch", cars=3)
    assert railway.wait_for("truth/1A%2023/position", state="arrived", within_s=200).cars == 3
    assert start_railway(scenario="crossover").finish().passed


def test_a_wait_that_runs_out_and_a_wrong_name_say_what_was_there(start_railway):
    railway = start_railway("junction")
    with pytest.raises(AssertionError, match=r"after 2 s, .*lamp is aspect='stop'"):
        railway.wait_for("signal-controller/A/lamp", aspect="proceed", within_s=2)
    with pytest.raises(InputError, match="did you mean 'aspect'"):
        railway.wait_for("signal-controller/A/lamp", aspekt="stop")
    with pytest.raises(InputError, match="did you mean 'P1'"):
        railway.inject("jammed_points", "p1")


@pytest.mark.parametrize("bus", ["memory", "mqtt"])
def test_a_fitted_train_takes_its_length_from_the_site(start_railway, bus):
    railway = start_railway("tour", bus=bus)
    railway.add_train("Metro", "West", "East")
    assert railway.read("truth/Metro/position").cars == 4


def test_a_trains_name_is_free_again_only_once_it_has_arrived(start_railway):
    railway = start_railway("junction")
    railway.add_train("First", "West", "Branch")
    railway.add_train("Queued", "West", "Branch")
    for name in ("First", "Queued"):
        with pytest.raises(InputError, match="has not finished its journey"):
            railway.add_train(name, "West", "Branch")
    railway.wait_for("truth/First/position", state="arrived", within_s=200)
    railway.add_train("First", "West", "Branch")
    assert railway.read("truth/First/position").state == "waiting"


def test_a_train_for_an_unknown_end_is_refused_with_the_nearest_name(start_railway):
    with pytest.raises(InputError, match="did you mean 'Branch'"):
        start_railway("junction").add_train("T1", "West", "Brnach")
