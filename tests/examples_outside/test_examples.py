"""The examples that were written from the manual alone, tried by the commands as a user would."""

import ast
import json
import os
import shlex
import subprocess
import sys

import pytest

from tests.examples_outside.programs import EVALUATOR, EXAMPLES, POINT_CONTROLLER, needs_micropython
from tests.support.command import wayside_json

PROGRAMS = [
    pytest.param("axle-evaluator", EVALUATOR, id="evaluator"),
    pytest.param("point-controller", POINT_CONTROLLER, id="points", marks=needs_micropython),
]


@pytest.mark.parametrize(
    ("folder", "libraries"), [("axle_evaluator", {"msgpack", "paho"}), ("micropython", {"machine"})]
)
def test_it_imports_nothing_of_ours_and_never_reads_the_site(folder, libraries):
    files, imported = list((EXAMPLES / folder).glob("*.py")), set()
    for file in files:
        assert "WAYSIDE_SITE" not in file.read_text()
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module] if hasattr(node, "module") else [n.name for n in node.names]
                imported |= {name.split(".")[0] for name in names}
    assert imported - sys.stdlib_module_names - {file.stem for file in files} == libraries


@pytest.mark.realtime
@pytest.mark.parametrize(("kind", "program"), PROGRAMS)
@pytest.mark.slow
def test_it_conforms_in_lockstep_and_on_a_broker(kind, program):
    report = wayside_json("conform", kind, "--exec", shlex.join(program))
    assert {check["result"] for check in report["checks"]} == {"pass"}


@pytest.mark.parametrize(("kind", "program"), PROGRAMS)
def test_it_refuses_the_sheet_of_another_kind(kind, program, tmp_path):
    (tmp_path / "sheet.json").write_text(json.dumps({"wayside_sheet": 1, "kind": "axle-head"}))
    told = {"WAYSIDE_SHEET": "sheet.json", "WAYSIDE_KEY": "k", "WAYSIDE_BROKER": "mqtt://127.0.0.1"}
    done = subprocess.run(program, env=os.environ | told, cwd=tmp_path, capture_output=True)
    assert done.returncode != 0
    (line,) = done.stderr.decode().splitlines()
    assert "WAYSIDE_SHEET is not" in line


@pytest.mark.parametrize(("kind", "program"), PROGRAMS)
def test_the_junction_passes_with_it_and_gives_one_digest_twice(kind, program):
    command = "run", "junction", "--bus", "memory", "--exec", f"{kind}={shlex.join(program)}"
    first, second = wayside_json(*command), wayside_json(*command)
    assert (first["verdict"], first["failures"]) == ("pass", [])
    assert first["digest"] == second["digest"]


@pytest.mark.slow
def test_the_evaluator_survives_a_fault_campaign():
    program = f"axle-evaluator={shlex.join(EVALUATOR)}"
    report = wayside_json("campaign", "faults", "--runs", 20, "--exec", program)
    assert (report["hazards"], report["unrecovered"], report["runs_with_programs"]) == (0, 0, 20)
    assert all(report["faults_on_programs"].values())
