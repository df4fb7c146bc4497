import csv
import json

import pytest
from typer.testing import CliRunner

from tests.support.command import wayside_json
from wayside.errors import InputError
from wayside.routes.table_file import table_report, with_table
from wayside_services.cli.main import app
from wayside_services.examples import SITES
from wayside_services.examples.layouts import open_layout


@pytest.fixture
def table(tmp_path):
    """Writes the junction's table after an edit to its first row, A-Main."""

    def write(**columns):
        report = table_report(open_layout("junction"))
        report["routes"][0].update(columns)
        path = tmp_path / "table.json"
        path.write_text(json.dumps(report, indent=1))
        return path

    return write


def test_the_table_as_text_and_csv():
    text = CliRunner().invoke(app, ["routes", "junction"]).stdout
    assert "A-Branch: from A to Branch, 20 m/s" in text
    rows = csv.DictReader(
        CliRunner().invoke(app, ["routes", "junction", "--csv"]).stdout.split("\n")
    )
    first = next(rows)
    assert (first["id"], first["points"], first["sections"]) == ("A-Main", "P1 normal", "Z3; Z4")


def test_an_unedited_table_reads_back_the_same(table):
    layout = open_layout("junction")
    assert table_report(with_table(layout, table())) == table_report(layout)


def test_prove_exits_0_for_a_right_table_and_1_with_the_story_for_a_wrong_one(table):
    arguments = ["prove", "junction", "--single-faults", "--json", "--table", str(table())]
    done = CliRunner().invoke(app, arguments)
    assert (done.exit_code, json.loads(done.stdout)["proved"]) == (0, True)
    report = wayside_json("prove", "junction", "--table", table(sections=["Z3"]), status=1)
    assert not report["proved"]
    assert "section Z4 of its path is not clear" in report["counterexample"]["violation"]


def test_the_story_is_readable_as_text(table):
    done = CliRunner().invoke(app, ["prove", "junction", "--table", str(table(points={}))])
    assert done.exit_code == 1
    assert "so signal A clears for route A-Main" in done.stdout


def test_a_conflict_that_a_user_adds_is_enforced(table):
    layout = with_table(open_layout("junction"), table(conflicts=["West-A"]))
    assert layout.site.table[0].opposing == ("West-A",)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"sections": ["Z3", "Z44"]}, r"table.json:\d+: routes\[0\].sections\[1\]: .*mean 'Z4'"),
        ({"sections": ["Z3", "Z3"]}, "listed twice"),
        ({"points": {"P1": "left"}}, r"routes\[0\].points.P1"),
        ({"flank": {"P9": "normal"}}, "unknown points 'P9'"),
        ({"entry": "B"}, "unknown signal 'B'"),
        ({"id": "A-Branch"}, "used twice"),
        ({"opposing": ["West-B"]}, "unknown route 'West-B'"),
        ({"overlaps": []}, "overlaps"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(table, columns, message):
    with pytest.raises(InputError, match=message):
        with_table(open_layout("junction"), table(**columns))


def test_prove_refuses_an_evaluator_that_forgives_an_axle(tmp_path):
    unsafe = "settings:\n  axle_evaluator: {unsafe_clear_single_axle: true}\n"
    site = tmp_path / "site.yaml"
    site.write_text(SITES["junction"].read_text().replace("settings:\n", unsafe))
    done = CliRunner().invoke(app, ["prove", str(site)])
    assert isinstance(done.exception, InputError)
    assert "unsafe_clear_single_axle" in str(done.exception)
