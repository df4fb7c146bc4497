"""`campaign faults --exec`."""

import shlex

import pytest

from tests.support.command import wayside, wayside_json
from tests.support.fork import ONE_TRAIN, write_fork
from tests.support.processes import still_running, wait_for
from tests.support.programs import ROOT, lamp, ours
from wayside.errors import BusError
from wayside_services.campaigns.faults.run import Case, run_case

TRAINS = [ONE_TRAIN[0] | {"id": f"T{count}", "at_s": 30 * count} for count in range(4)]


@pytest.fixture
def fork(tmp_path):
    return str(write_fork(tmp_path, trains=TRAINS))


def test_a_run_with_a_program_is_safe_recovers_and_repeats_exactly():
    case = Case(1, 0, programs=(f"axle-evaluator={ours('axle-evaluator')}",))
    stories = [], []
    runs = [run_case(case, [lambda *told, story=story: story.append(told)]) for story in stories]
    assert (runs[0].hazards, runs[0].unrecovered) == ([], [])
    assert runs[0] == runs[1] and stories[0] == stories[1]
    assert any(fault.target in runs[0].programs for fault in runs[0].faults)


def test_the_referee_sees_what_a_program_says(fork, monkeypatch):
    monkeypatch.chdir(ROOT)
    program = ours(
        "axle-evaluator", "--use=axle-evaluator=tests.support.lax_evaluator:LaxEvaluator"
    )
    run = run_case(Case(1, 0, fork, programs=(f"axle-evaluator={program}",)))
    assert "false_clear" in {hazard.kind for hazard in run.hazards}


@pytest.mark.slow
def test_every_fault_is_laid_on_a_program_and_a_right_one_survives(fork, tmp_path):
    flags, log = ["campaign", "faults", "--site", fork], tmp_path / "log"
    report = wayside_json(*flags, "--runs", 20, "--exec", f"A={lamp()} 2>>{log}")
    assert (report["runs_with_programs"], report["verdict"]) == (20, "pass")
    assert [kind for kind, count in report["faults_on_programs"].items() if not count] == []
    lives = [line.split() for line in log.read_text().splitlines()]
    starts = [life[0] for life in lives]
    assert starts.count("restarted") > 0 and starts.count("afresh") > 20
    wait_for(lambda: not still_running(life[2] for life in lives), 10)


def test_a_wrong_program_gives_a_hazard_that_the_printed_command_repeats(fork):
    flags = ["campaign", "faults", "--site", fork, "--only", 1, "--exec"]
    (failure,) = wayside_json(*flags, f"A={lamp('checks no key')}", status=1)["failures"]
    assert failure["hazards"]
    again = wayside_json(*shlex.split(failure["repeat"])[1:], status=1)
    assert again["failures"] == [failure]


@pytest.mark.parametrize(
    ("flaw", "said"),
    [("ends", "ended with status 1"), ("is mute", "said nothing on .* in the whole run")],
)
def test_a_program_that_misbehaves_is_an_error_that_names_the_run(flaw, said, tmp_path):
    site = str(write_fork(tmp_path))
    with pytest.raises(BusError, match=f"in run 2 of seed 1, .* signal-controller/A {said}"):
        run_case(Case(1, 2, site, programs=(f"A={lamp(flaw)}",)))


def test_a_program_that_no_run_would_try_is_refused():
    done = wayside("campaign", "faults", "--runs", 2, "--exec", "retarder=true")
    assert done.returncode == 2
    assert done.stderr == "error: no retarder runs here, so your program would not be tried\n"
