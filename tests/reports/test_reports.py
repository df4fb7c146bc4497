"""`--report` and `--junit`."""

import csv
import json
import shlex
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from tests.support.command import wayside, wayside_json
from tests.support.fork import ONE_TRAIN, SITE, write_fork

MARKUP = "<img src=x onerror=alert(1)>"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts = [], [], []
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(self.texts)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.texts.append(text)

    @property
    def stands_alone(self):
        return all(link.startswith(("#", "data:")) for link in self.links)


def junit_failures(path):
    cases = ElementTree.parse(path).iter("testcase")
    return [case.get("name") for case in cases if case.find("failure") is not None]


def reported(folder, *arguments, status=0):
    files = ("--report", folder / "r.html", "--junit", folder / "r.xml")
    report = wayside_json(*arguments, *files, status=status)
    return report, Page(folder / "r.html"), junit_failures(folder / "r.xml")


def test_a_report_of_the_tour_has_every_part_and_its_command_repeats_the_run(tmp_path):
    report, page, failures = reported(tmp_path, "run", "tour", "--bus", "memory", "--seed", 4)
    assert page.stands_alone and "script" not in page.tags and page.tags.count("svg") >= 2
    for words in (
        "PASS",
        "Metro",
        "MainOverlap",
        "C2",
        f"{report['couplings'][0]['speed_mps']:.2f}",
    ):
        assert words in page.text
    (command,) = {text for text in page.texts if text.startswith("wayside run")}
    assert wayside_json(*shlex.split(command)[1:])["digest"] == report["digest"]
    assert failures == []


def test_a_hazard_is_shown_with_its_lead_up_and_fails_the_junit_file(tmp_path):
    table = wayside_json("routes", write_fork(tmp_path).with_name("fork.json"))
    for row in table["routes"]:
        row["sections"] = [name for name in row["sections"] if name != "B"] or row["sections"]
    (tmp_path / "table.json").write_text(json.dumps(table))
    arguments = ("run", write_fork(tmp_path, trains=ONE_TRAIN), "--table", tmp_path / "table.json")
    report, page, failures = reported(tmp_path, *arguments, "--bus", "memory", status=1)
    assert "FAIL" in page.text and report["hazards"][0]["description"] in page.text
    assert "signal A shows proceed" in page.text
    assert failures == ["no hazard", "the run passes"]


def test_names_stay_text_in_a_report_its_junit_file_and_a_table(tmp_path):
    scenario = write_fork(tmp_path, trains=[ONE_TRAIN[0] | {"id": MARKUP}], name=MARKUP)
    signals = [SITE["signals"][0] | {"id": "=cmd()" + MARKUP}]
    (tmp_path / "fork.json").write_text(json.dumps(SITE | {"signals": signals}))
    _, page, _ = reported(tmp_path, "run", scenario, "--bus", "memory")
    assert MARKUP in page.text and "img" not in page.tags
    rows = csv.reader(wayside("routes", tmp_path / "fork.json", "--csv").stdout.splitlines())
    assert {cell[:2] for row in rows for cell in row if cell.lstrip("'").startswith("=")} == {"'="}


@pytest.mark.parametrize("kind", ["stops", "couplings", "axles", "faults"])
def test_each_campaign_writes_its_histograms(tmp_path, kind):
    report, page, failures = reported(tmp_path, "campaign", kind, "--runs", 2, "--jobs", 1)
    assert page.stands_alone and "rect" in page.tags and f"campaign {kind}" in page.text
    assert bool(failures) == (report["verdict"] == "fail")


def test_a_report_that_cannot_be_written_is_refused_before_the_run(tmp_path):
    done = wayside("run", "tour", "--report", tmp_path)
    assert (done.returncode, done.stdout) == (2, "") and "it is a folder" in done.stderr
