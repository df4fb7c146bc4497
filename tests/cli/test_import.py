import json

import pytest
from typer.testing import CliRunner

from tests.support.command import wayside, wayside_json
from tests.support.foreign import railjson, spots
from wayside.errors import InputError
from wayside.site.load import load_layout
from wayside_services.cli.main import app


@pytest.fixture
def source(tmp_path):
    lost = spots(*((f"S{number}", "nowhere", 1, "up") for number in range(12)))
    points = "P", "point_switch", {"A": "a.end", "B1": "b.begin", "B2": "c.begin"}
    path = tmp_path / "fork.json"
    path.write_text(railjson({"a": 500, "b": 500, "c": 500}, [points], signals=lost))
    return path


def invoke(*arguments):
    return CliRunner().invoke(app, ["import", *map(str, arguments)], catch_exceptions=False).stdout


def test_writes_the_site_that_it_reports(source, tmp_path):
    report = wayside_json("import", source, "-o", tmp_path / "fork.yaml")
    counts = [report[key] for key in ("tracks", "points", "signals", "heads", "routes")]
    assert counts == [3, 1, 3, 3, 7]
    assert report["warnings"][0].endswith("(12): S0, S1, S2, S3, S4, S5, S6, S7 and 4 more")
    assert load_layout(tmp_path / "fork.yaml").site == load_layout(source).site


def test_text_report_with_every_id(source):
    text = invoke(source, "--all-ids")
    assert "S10, S11" in text
    assert "3 (3 generated)" in text
    assert "Nothing was written" in text


def test_an_edited_site_is_kept(source, tmp_path):
    site = tmp_path / "fork.yaml"
    site.write_text("my edits")
    assert json.loads(invoke(source, "-o", site, "--json"))["backup"] == f"{site}.bak"
    assert "backup" not in json.loads(invoke(source, "-o", site, "--json"))
    assert (tmp_path / "fork.yaml.bak").read_text() == "my edits"


def test_a_refusal_leaves_the_output_alone(source, tmp_path):
    source.write_text(source.read_text()[:-40])
    (tmp_path / "fork.yaml").write_text("mine")
    done = wayside("import", source, "-o", tmp_path / "fork.yaml")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert (tmp_path / "fork.yaml").read_text() == "mine"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--bbox", "1,2,3"], "four numbers"),
        (["--bbox", "3,2,1,4"], "WEST below EAST"),
        (["--bbox", "1,2,3,4"], "has none"),
        (["--railway", "trams"], "did you mean 'tram'"),
        (["-o", "SOURCE"], "the file being read"),
        (["-o", "SOURCE/site.yaml"], "cannot write"),
    ],
)
def test_bad_flags(source, flags, message):
    with pytest.raises(InputError, match=message):
        invoke(source, *(flag.replace("SOURCE", str(source)) for flag in flags))
