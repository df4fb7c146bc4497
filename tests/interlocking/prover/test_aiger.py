"""A checker that we did not write, ABC, must agree with the prover on the model that it writes."""

import shutil
import subprocess

import pytest

from tests.support import layouts, tight
from tests.support.command import wayside
from wayside.routes.control_table import ControlTable
from wayside.site.idealised import levelled, without_clearances
from wayside_services.examples.layouts import open_layout
from wayside_services.interlocking.logic import Logic
from wayside_services.interlocking.netlist import Netlist
from wayside_services.interlocking.prover.aiger import aiger_file
from wayside_services.interlocking.prover.proof import prove

ABC = shutil.which("berkeley-abc")
needs_abc = pytest.mark.skipif(ABC is None, reason="berkeley-abc is not installed")
SOUND = {
    "junction": lambda: open_layout("junction"),
    "crossover": lambda: open_layout("crossover"),
    "tour": lambda: open_layout("tour"),
    "short section": lambda: tight.turnout(4, 4, 4),
    "slip": lambda: tight.crossing("single_slip"),
    "starters": lambda: tight.loop(starter_m=10),
    "bank": lambda: tight.bank(-25),
}
DAMAGED = {
    "points": lambda: tight.with_edit(open_layout("junction"), "A-Main", points={}),
    "section": lambda: tight.with_edit(open_layout("junction"), "A-Main", sections=("Z3",)),
    "overlap": lambda: tight.with_edit(open_layout("junction"), "West-A", overlap=()),
    "flank": lambda: tight.with_edit(layouts.double_track(), "A-e1.end", flank={}),
    "approach": lambda: tight.with_edit(open_layout("junction"), "A-Main", approach=()),
    "timer": lambda: tight.with_edit(open_layout("junction"), "A-Main", release_s=10),
    "overlap timer": lambda: tight.with_edit(tight.bank(0), "A-B", overlap_release_s=5),
    "speed": lambda: tight.with_edit(open_layout("junction"), "A-Main", speed_mps=30),
    "exit": lambda: tight.with_edit(tight.bank(0), "Top-A", exit="B"),
    "clearance": lambda: tight.with_blind_table(tight.crossing(), without_clearances),
    "gradient": lambda: tight.with_blind_table(tight.bank(-25), levelled),
}


def abc_proves(path):
    said = subprocess.run(
        [ABC, "-c", f"read {path.name}; pdr"], cwd=path.parent, capture_output=True, text=True
    ).stdout
    assert ("Property proved" in said) != ("was asserted in frame" in said), said
    return "Property proved" in said


def both_verdicts(layout, folder, single_faults=False):
    path = folder / "model.aig"

    def write(properties):
        path.write_bytes(aiger_file(properties, single_faults))

    return prove(Logic(layout), single_faults, on_model=write).result, abc_proves(path)


@needs_abc
@pytest.mark.parametrize("name", SOUND)
def test_abc_proves_a_sound_table(name, tmp_path):
    assert both_verdicts(SOUND[name](), tmp_path) == ("proved", True)


@needs_abc
@pytest.mark.parametrize("name", DAMAGED)
def test_abc_refutes_a_damaged_table(name, tmp_path):
    assert both_verdicts(DAMAGED[name](), tmp_path) == ("unsafe", False)


@needs_abc
def test_abc_sees_a_gate_that_does_not_fail_safe_only_with_single_faults(monkeypatch, tmp_path):
    layout = open_layout("junction")
    assert both_verdicts(layout, tmp_path, single_faults=True) == ("proved", True)
    all_of = Netlist.all_of

    def through_two_inverters(netlist, inputs, name="", why_off=""):
        gate = all_of(netlist, inputs, name, why_off)
        return netlist.invert(netlist.invert(gate)) if name == "A-Main clear aspect" else gate

    monkeypatch.setattr(Netlist, "all_of", through_two_inverters)
    assert both_verdicts(layout, tmp_path) == ("proved", True)
    assert both_verdicts(layout, tmp_path, single_faults=True) == ("unsafe", False)


@needs_abc
def test_abc_reads_a_site_with_odd_names_and_one_with_no_routes(tmp_path):
    layout = tight.turnout()
    rows = [
        row.model_copy(update={"id": f"Ä route\n{number}"})
        for number, row in enumerate(ControlTable(layout).rows.values())
    ]
    assert both_verdicts(tight.with_rows(layout, rows), tmp_path) == ("proved", True)
    assert both_verdicts(open_layout("yard"), tmp_path) == ("proved", True)


def test_the_command_writes_the_same_circuit_as_binary_and_as_text(tmp_path):
    for name in ("model.aig", "model.aag"):
        assert wayside("prove", "junction", "--aiger", tmp_path / name).returncode == 0
    head, *lines = (tmp_path / "model.aag").read_text().splitlines()
    _, inputs, latches, outputs, ands = map(int, head.split()[1:])
    *binary_lines, data = (tmp_path / "model.aig").read_bytes().split(b"\n", latches + 2)
    assert outputs == 1 and binary_lines[0].decode() == head.replace("aag", "aig")
    state = [line.split()[-1] for line in lines[inputs : inputs + latches + 1]]
    assert [line.decode() for line in binary_lines[1:]] == state
    stream = iter(data)

    def delta():
        number, shift = 0, 0
        while (byte := next(stream)) & 0x80:
            number, shift = number | (byte & 0x7F) << shift, shift + 7
        return number | byte << shift

    for line in lines[inputs + latches + 1 :][:ands]:
        gate, high, low = map(int, line.split())
        assert (delta(), delta()) == (gate - high, high - low)


def test_the_model_is_not_written_over_an_input(tmp_path):
    table = tmp_path / "table.json"
    table.write_text(text := wayside("routes", "junction", "--json").stdout)
    done = wayside("prove", "junction", "--table", table, "--aiger", table)
    assert done.returncode == 2 and table.read_text() == text
