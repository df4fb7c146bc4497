import json
from pathlib import Path

import jsonschema
import pytest
import yaml
from typer.testing import CliRunner

from wayside.errors import InputError
from wayside.stock.load import bundled_names, stock_path
from wayside_services.cli.main import app
from wayside_services.examples import SCENARIOS, SITES

STOCK = {name: stock_path(name)[0] for name in bundled_names()}
PUBLISHED = Path(__file__).parents[2] / "docs" / "schemas"


def invoke(*arguments):
    return CliRunner().invoke(app, ["schema", *map(str, arguments)], catch_exceptions=False).stdout


def validator(kind):
    schema = json.loads(invoke(kind))
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@pytest.mark.parametrize(
    ("kind", "bundled"), [("site", SITES), ("scenario", SCENARIOS), ("stock", STOCK)]
)
def test_an_editor_accepts_every_bundled_file(kind, bundled):
    checker = validator(kind)
    assert bundled
    for path in bundled.values():
        checker.validate(yaml.safe_load(path.read_text(encoding="utf-8")))


def test_an_editor_takes_odd_ids_and_marks_a_misspelt_key():
    checker = validator("site")
    text = "{wayside_site: 1, name: NO, tracks: [{id: 01, length_m: 5}]}"
    assert checker.is_valid(yaml.safe_load(text))
    assert not checker.is_valid(yaml.safe_load(text.replace("tracks", "track")))


def test_an_unknown_kind():
    with pytest.raises(InputError, match="did you mean 'site'"):
        invoke("sites")
