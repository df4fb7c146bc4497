"""Whole railways whose interlocking and field are joined only by RaSTA, in virtual time."""

from random import Random

import pytest

from tests.support.sci import EXAMPLE, entries, run_virtually, write_scenario, write_site
from wayside.logs import silenced_logs
from wayside.wire.terminals.signalling import LAMP
from wayside_services.examples.scenario_files import open_scenario

T_MAX_S = 1.8


def run(path, watchers=()):
    with silenced_logs():
        return run_virtually(*open_scenario(str(path)), watchers)


def test_the_example_passes():
    assert run(EXAMPLE / "scenario.yaml").failures == []


@pytest.mark.parametrize("seed", range(4))
def test_cuts_at_any_moment_stop_every_signal_within_t_max_and_traffic_resumes(tmp_path, seed):
    random, drivers = Random(seed), entries()
    drivers[0]["settings"] |= {"loss": 0.05, "seed": seed}
    starts_s = [round(30 * turn + random.uniform(3, 20), 2) for turn in range(4)]
    cuts = [(at_s, at_s + random.choice([0.3, 1, 3, 8])) for at_s in starts_s]
    target = random.choice(["ixl", "field"])
    faults = [
        {"fault": "cut_channel", "target": f"{target}/{channel}", "at_s": at_s, "until_s": until_s}
        for at_s, until_s in cuts
        for channel in (1, 2)
    ]
    off_since_s, spells = {}, []

    def watch(now_s, changes):
        for wire, value in changes:
            if wire.terminal is LAMP and value.aspect != "stop":
                off_since_s.setdefault(wire, now_s)
            elif wire in off_since_s:
                spells.append((off_since_s.pop(wire), now_s))

    path = write_scenario(write_site(tmp_path, drivers), faults=faults, expect=[], limit_s=900)
    assert run(path, [watch]).failures == [] and len(spells) >= 8
    for at_s, until_s in cuts:
        dead_s = at_s + T_MAX_S
        assert not any(max(on_s, dead_s) < min(off_s, until_s) for on_s, off_s in spells)


def test_the_referee_catches_ends_that_disagree_on_left_and_right(tmp_path):
    drivers = entries()
    drivers[1]["settings"]["connections"][0]["points"] = {"P1": "right"}
    outcome = run(write_scenario(write_site(tmp_path, drivers), limit_s=60))
    assert outcome.hazards and not outcome.passed


def test_the_referee_catches_ends_that_swap_two_sections(tmp_path):
    drivers = entries()
    names = {"Z1": "Z5", "Z2": "Z2", "Z3": "Z3", "Z4": "Z4", "Z5": "Z1"}
    drivers[1]["settings"]["connections"][0]["sections"] = names
    outcome = run(write_scenario(write_site(tmp_path, drivers), limit_s=60))
    assert "proceed_into_occupied" in {hazard.kind for hazard in outcome.hazards}
