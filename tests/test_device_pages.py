"""Each kind's page names every clause of its contract, and every key of its sheet and its wires."""

import re
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest
from pydantic import BaseModel

from tests.support.virtual_bench import START_S, VirtualBench, wiring_of
from wayside.wire.sheet import data_sheet
from wayside.wire.terminals.operator import Answers, Requests
from wayside_services.conformance.run import CONTRACTS, ConformanceRun, contract_of

DOCS = Path(__file__).parents[1] / "docs"
COMMON = (DOCS / "data-sheet.md").read_text()


def page_of(kind):
    return (DOCS / "devices" / f"{kind}.md").read_text()


def part(page, heading):
    """From a heading to the next of its level or above."""
    level = heading.count("#")
    return re.search(rf"^{heading}\n(.*?)(?=^#{{1,{level}}} |\Z)", page, re.M | re.S)[1]


def quoted(text):
    return {double or single for double, single in re.findall(r"`` (.+?) ``|`([^`\n]+)`", text)}


def clauses_named(page):
    """Those in the last column of each table of rules."""
    tables = re.findall(r"^\| Rule \| Clause \|\n.*\n((?:\|.*\n)+)", page, re.M)
    cells = [row.split(" | ")[-1] for table in tables for row in table.splitlines()]
    return {name for cell in cells for name in quoted(cell)}


def keys_in(data):
    if isinstance(data, dict):
        return set(data).union(*map(keys_in, data.values()))
    return set().union(*map(keys_in, data)) if isinstance(data, list) else set()


def words_of(annotation):
    """Every key of a message and of the maps in it, and every word that one of them may hold."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields
        return set(fields).union(*(words_of(field.annotation) for field in fields.values()))
    if get_origin(annotation) is Literal:
        return set(get_args(annotation))
    return set().union(*map(words_of, get_args(annotation)))


def test_there_is_one_page_for_each_kind_with_a_contract():
    assert {page.stem for page in (DOCS / "devices").iterdir()} == set(CONTRACTS)
    assert set(re.findall(r"\]\(devices/([\w-]+)\.md\)", COMMON)) == set(CONTRACTS)


@pytest.mark.parametrize("kind", CONTRACTS)
def test_a_page_names_every_clause_of_its_contract_and_no_other(kind, tmp_path):
    run = ConformanceRun(contract_of(kind), VirtualBench(kind, tmp_path), START_S)
    own = {name for name, _ in run.contract.work()}
    common = {name for name, _ in run.clauses} - own
    for name in (f"{kind}:{one}" for one in run.contract.further):
        further = ConformanceRun(contract_of(name), VirtualBench(name, tmp_path), START_S)
        own |= {clause for clause, _ in further.contract.work()}
    assert clauses_named(page_of(kind)) - common == own
    assert clauses_named(COMMON) == common


@pytest.mark.parametrize("kind", CONTRACTS)
def test_a_page_gives_every_key_of_its_sheet(kind):
    sheet = data_sheet(wiring_of(kind), contract_of(kind).device)
    text, keys = part(page_of(kind), "## Sheet"), keys_in(sheet["data"])
    assert keys - quoted(text) == set()
    listed = quoted("\n".join(re.findall(r"^\| ([^|]*)", text, re.M)))
    assert listed - {"data"} - keys == set()


def test_the_keys_of_every_sheet_are_given():
    sheet = data_sheet(wiring_of("retarder"), contract_of("retarder").device) | {"data": {}}
    for wire in (*sheet["inputs"], *sheet["outputs"]):
        wire["restrictive"] = {}
    assert keys_in(sheet) - quoted(part(COMMON, "## Keys")) == set()


@pytest.mark.parametrize("kind", CONTRACTS)
def test_a_page_gives_every_key_and_word_of_its_wires(kind):
    wiring, device = wiring_of(kind), contract_of(kind).device
    shared = quoted(part(COMMON, "### Requests and answers"))
    for heading, wires in (("## Inputs", wiring.inputs), ("## Outputs", wiring.outputs)):
        given = quoted(part(page_of(kind), heading))
        for terminal in {wire.terminal for wire in wires[device]}:
            assert terminal.name in given
            among = shared if terminal.model in (Requests, Answers) else given
            assert words_of(terminal.model) - among == set(), terminal
