"""Take-overs and second processes on the simulated network, with trains running."""

import random

import pytest

from tests.support.take_over import Railway
from wayside import Layout
from wayside.runtime import take_over
from wayside.runtime.store import FileStore
from wayside.wire.terminals.axles import SECTION
from wayside.wire.terminals.signalling import LAMP
from wayside.wire.wiring import INTERLOCKING, DeviceName, Wiring
from wayside_services.equipment.signals.device import SignalController
from wayside_services.examples.layouts import open_layout
from wayside_services.examples.scenario_files import open_scenario, scenario_on
from wayside_services.host.build import builder

HOSTS = ("clock", "axle-head", "axle-evaluator", "interlocking", "dispatcher")
HOSTS += ("point-controller", "signal-controller")
STEPS = ("ask_trial", "trial", "ask", "state", "taken")


def junction(folder, seed=1):
    layout = open_layout("junction")
    scenario = scenario_on(layout, 2).model_copy(update={"seed": seed, "maintainer": True})
    return Railway(scenario, layout, folder, seed)


def is_clear(railway):
    return any(w.terminal is LAMP and v.aspect != "stop" for w, v in railway.values.items())


@pytest.fixture
def railway(tmp_path):
    railway = junction(tmp_path)
    assert railway.run_for(60, lambda: is_clear(railway))
    return railway


def story(railway, terminal, tell):
    """Each wire's values, less repeats and times."""
    told = {}
    for _, wire, value in railway.changes:
        if wire.terminal is terminal and told.setdefault(wire.name, [])[-1:] != [tell(value)]:
            told[wire.name].append(tell(value))
    return told


def stories(railway):
    return story(railway, LAMP, lambda v: v.aspect), story(railway, SECTION, lambda v: v.state)


def has_had_one_driver_at_a_time(railway):
    return all(len(set(senders)) == len(senders) for senders in railway.senders.values())


def replace_in_turn(railway, hosts):
    """Gives how many were replaced before the run's end."""
    replaced = 0
    railway.run_for(8)
    while railway.now_s < railway.judge.end_s - 3:
        (old,) = railway.running(hosts[replaced % len(hosts)])
        new = railway.start(old.host, take_over=True, folder=railway.draws.choice("ab"))
        assert railway.run_for(3, lambda old=old: old.status is not None)
        assert (old.status, railway.running(old.host)) == (0, [new])
        railway.network.crash(old.name)
        replaced += 1
    return replaced


@pytest.mark.parametrize("delay_s", [0.0, 0.03])
def test_every_service_is_replaced_again_and_again_and_nothing_shows(tmp_path, delay_s):
    calm, busy = junction(tmp_path / "calm"), junction(tmp_path / "busy")
    calm.delay_s = busy.delay_s = delay_s
    assert replace_in_turn(busy, HOSTS) > 5 * len(HOSTS)
    assert calm.finish().passed and busy.finish().passed
    assert busy.troubles() == {}
    assert stories(busy) == stories(calm)
    assert has_had_one_driver_at_a_time(busy)


def test_a_plain_restart_would_show(tmp_path, railway):
    railway.kill(*railway.running("interlocking"))
    railway.start("interlocking")
    calm = junction(tmp_path / "calm")
    assert calm.finish().passed and railway.finish().passed
    assert stories(railway) != stories(calm)


@pytest.mark.slow
def test_trains_still_stop_on_their_marks_and_cuts_couple(tmp_path):
    scenario, layout = open_scenario("tour")
    # They are timed from the clock's start, which here comes later than in `run`.
    railway = Railway(scenario.model_copy(update={"expect": ()}), layout, tmp_path)
    hosts = ["stop-profile", "cable-receiver", "station-marker", "distance-sensor", "retarder"]
    assert replace_in_turn(railway, hosts) > 100
    assert railway.finish().failures == []
    assert has_had_one_driver_at_a_time(railway)


def killed_at(folder, host, step, victim, is_sent, seed):
    """One side dies as a step is sent, and is started again as a supervisor would."""
    railway, draws = junction(folder, seed), random.Random(seed)
    railway.run_for(draws.uniform(8, 45))
    (old,) = railway.running(host)
    new = railway.start(host, take_over=True, folder=draws.choice(["state", "other"]))
    dead = {"old": [old], "new": [new], "both": [old, new]}[victim]

    def kill():
        for one in dead:
            railway.kill(one)
            again = host, one is new and draws.random() < 0.5, railway.folders[one.name]
            railway.network.at(
                railway.now_s + draws.uniform(0.05, 3), lambda a=again: railway.start(*a)
            )

    def on_step(sent, _sender):
        if sent != step or dead[0].status == "killed":
            return True
        railway.network.at(railway.now_s, kill)
        railway.on_step = lambda *_: True
        return is_sent

    railway.on_step = on_step
    outcome = railway.finish()
    assert dead[0].status == "killed"
    assert (outcome.hazards, outcome.unfinished) == ([], {})
    assert len(railway.running(host)) == 1
    assert has_had_one_driver_at_a_time(railway)


CASES = [(s, v, sent) for s in STEPS for v in ("old", "new", "both") for sent in (True, False)]


@pytest.mark.parametrize(("step", "victim", "is_sent"), CASES)
def test_a_kill_at_any_step_gives_no_hazard(tmp_path, step, victim, is_sent):
    seed = CASES.index((step, victim, is_sent))
    host = ("interlocking", "axle-evaluator", "interlocking", "axle-head", "clock")[seed % 5]
    killed_at(tmp_path, host, step, victim, is_sent, seed)


@pytest.mark.parametrize("lost", STEPS)
def test_a_step_that_is_lost_once_does_no_harm(railway, lost):
    to_lose = [lost]
    railway.on_step = lambda step, _: step not in to_lose or to_lose.clear()
    (old,), new = railway.running("interlocking"), railway.start("interlocking", take_over=True)
    railway.run_for(6)
    assert not to_lose and old.status is not None and railway.running("interlocking") == [new]
    assert railway.troubles() == {} and has_had_one_driver_at_a_time(railway)


def test_a_state_in_many_frames_is_taken_whole(railway, monkeypatch):
    monkeypatch.setattr(take_over, "_PART_BYTES", 100)
    (old,), _ = railway.running("axle-head"), railway.start("axle-head", take_over=True)
    railway.run_for(3)
    assert (old.status, railway.troubles()) == (0, {})


@pytest.mark.parametrize("folder", ["state", "other"])
def test_saved_state_goes_with_the_devices_and_none_is_left_to_go_stale(railway, folder):
    def saved(name):
        return FileStore(railway.root / name / "interlocking", railway.wiring.layout).load(
            INTERLOCKING
        )

    before = saved("state")
    (old,), _ = railway.running("interlocking"), railway.start("interlocking", True, folder)
    railway.run_for(3, lambda: old.status == 0)
    assert saved(folder) == before and before["latches"]
    assert saved("state") == (before if folder == "state" else None)


@pytest.mark.parametrize("host", HOSTS)
def test_a_second_process_is_refused_by_name_and_says_nothing(railway, host):
    (first,), second = railway.running(host), railway.start(host)
    railway.run_for(2)
    assert (second.status, railway.running(host)) == (3, [first])
    named = "the site clock" if host == "clock" else f"{railway.hosts[host][0]} is run by another"
    assert named in second.error and "--take-over" in second.error
    assert not any(second.name in senders for senders in railway.senders.values())


@pytest.mark.parametrize("wanted", [False, True])
def test_so_is_one_that_has_only_some_of_the_same_devices(railway, wanted):
    second = railway.start("axle-head/H2", wanted, devices=[DeviceName("axle-head", "H2")])
    railway.run_for(2)
    assert second.status == 3
    assert "axle-head/H2 is run by another process, axle-head;" in second.error


@pytest.mark.parametrize("host", ["clock", "interlocking"])
@pytest.mark.parametrize("wanted", [False, True])
@pytest.mark.parametrize("away_s", [0.0, 0.3, 0.7, 6.0])
def test_a_restart_after_a_crash_is_not_taken_for_one(railway, host, wanted, away_s):
    railway.delay_s = 0.1
    railway.kill(*railway.running(host))
    railway.run_for(away_s)
    again = railway.start(host, wanted)
    railway.run_for(2)
    assert railway.running(host) == [again]


@pytest.mark.parametrize("host", ["clock", "interlocking"])
def test_of_two_that_start_together_one_runs(railway, host):
    railway.kill(*railway.running(host))
    railway.run_for(3)
    both = [railway.start(host), railway.start(host)]
    railway.run_for(4)
    assert sorted((one.status for one in both), key=str) == [3, None]
    assert len(railway.running(host)) == 1


def test_one_that_was_frozen_and_replaced_ends_when_it_wakes(railway):
    (frozen,) = railway.running("interlocking")
    railway.network.freeze(frozen.name)
    new = railway.start("interlocking")
    railway.run_for(8)
    railway.network.thaw(frozen.name)
    railway.run_for(2)
    assert (frozen.status, railway.running("interlocking")) == (3, [new])
    kept = FileStore(railway.root / "state/interlocking", railway.wiring.layout).load(INTERLOCKING)
    assert kept == new.node.rack._slots[INTERLOCKING].saved
    assert railway.finish().hazards == []


@pytest.mark.parametrize("away_s", [1.5, 4.0])
def test_until_it_ends_it_clears_no_signal_and_no_reader_prefers_it(railway, away_s):
    (frozen,) = railway.running("interlocking")
    railway.network.freeze(frozen.name)
    new = railway.start("interlocking")
    railway.run_for(1.1)
    reader = railway.start("signal-controller", take_over=True)
    railway.run_for(away_s)
    railway.network.thaw(frozen.name)
    in_touch, endpoint = [], frozen.node.endpoint
    local_s = railway.network.machines[frozen.name].local_s
    topic = railway.wiring.find_wire("interlocking/IX/West").topic
    boots = set()

    def look():
        in_touch.append(endpoint.in_touch(local_s(railway.now_s)))
        boots.add(reader.node.endpoint.guard.last_heard(topic)[0])

    railway.run_for(2, look)
    assert frozen.status == 3 and not any(in_touch)
    assert boots == {new.node.endpoint.sender.boot}


@pytest.mark.parametrize("outage_s", [1.0, 2.0, 8.0])
def test_a_lost_broker_does_not_give_the_devices_to_a_second_process(railway, outage_s):
    (first,), carry = railway.running("interlocking"), railway.network.tamper
    railway.network.tamper = lambda *_: []
    second = railway.start("interlocking")
    railway.run_for(outage_s)
    railway.network.tamper = lambda *frame: [] if first.name in frame[:2] else carry(*frame)
    railway.run_for(0.3)
    railway.network.tamper = carry
    railway.run_for(4)
    assert (first.status, second.status) == (None, 3)


def test_saved_state_that_another_has_written_over_is_put_right(railway):
    other = FileStore(railway.root / "state/interlocking", railway.wiring.layout)
    rightful = other.load(INTERLOCKING)
    other.save(INTERLOCKING, {"latches": []})
    railway.run_for(0.4)
    assert other.load(INTERLOCKING) == rightful


def test_a_state_folder_that_cannot_be_written_is_found_in_the_trial(railway):
    (railway.root / "other/interlocking/successor").mkdir(parents=True)
    (old,), new = railway.running("interlocking"), railway.start("interlocking", True, "other")
    railway.run_for(3)
    assert new.status == 3 and "cannot keep state there" in new.error
    assert railway.running("interlocking") == [old]


def test_a_clock_that_starts_again_prefers_the_process_that_runs(railway):
    (first,) = railway.running("interlocking")
    railway.kill(*railway.running("clock"))
    railway.start("clock")
    second = railway.start("interlocking")
    railway.run_for(4)
    assert (first.status, second.status, railway.troubles()) == (None, 3, {})


def test_one_that_waited_starts_from_what_was_saved_last(railway):
    (first,) = railway.running("interlocking")
    late = railway.start("interlocking")
    railway.network.freeze(late.name)
    read = late.node.rack._slots[INTERLOCKING].saved
    railway.run_for(60, lambda: first.node.rack._slots[INTERLOCKING].saved != read)
    railway.kill(first)
    railway.network.machines[late.name].backlog.clear()
    railway.network.thaw(late.name)
    railway.run_for(2)
    started_from = late.node.rack._slots[INTERLOCKING].device.setup.saved
    assert started_from == first.node.rack._slots[INTERLOCKING].saved != read


class Later(SignalController):
    state_version = 2


def another_site(railway):
    site = railway.wiring.layout.site
    settings = site.settings.model_copy(update={"line_speed_mps": 99.0})
    return {"wiring": Wiring(Layout(site.model_copy(update={"settings": settings})))}


def another_version(railway):
    return {"build": builder(scenario_on(railway.wiring.layout), {"signal-controller": Later})}


@pytest.mark.parametrize(
    ("change", "cause"), [(another_site, "another site file"), (another_version, "cannot convert")]
)
def test_a_take_over_that_cannot_work_leaves_the_old_process_running(railway, change, cause):
    (old,) = railway.running("signal-controller")
    new = railway.start("signal-controller", take_over=True, **change(railway))
    railway.run_for(3)
    assert new.status == 3 and cause in new.error
    assert (railway.running("signal-controller"), railway.troubles()) == ([old], {})


@pytest.mark.parametrize(("slow", "deed"), [("old", "to write"), ("new", "to read")])
def test_so_does_one_that_would_take_too_long(railway, slow, deed):
    (old,), new = railway.running("axle-head"), railway.start("axle-head", take_over=True)
    (old if slow == "old" else new).front._stopwatch = iter(range(10**6)).__next__
    railway.run_for(12)
    assert new.status == 3 and f"takes over 188 ms {deed}" in new.error
    assert (railway.running("axle-head"), railway.troubles()) == ([old], {})
