import json

import pytest

from wayside import load_layout
from wayside.errors import InputError
from wayside.files.schema import schema_text
from wayside.site.model import Site
from wayside.site.writer import site_text
from wayside.track.graph import Heading

UP, DOWN = Heading("a", "up"), Heading("a", "down")


@pytest.fixture
def load(tmp_path):
    def load(*lines):
        path = tmp_path / "site.yaml"
        head = ["wayside_site: 1", "name: s", "tracks:", "  - id: a", "    length_m: 1000"]
        path.write_text("\n".join([*head, *lines]))
        return load_layout(path)

    return load


def test_a_stretch_replaces_the_tracks_speed_and_the_lowest_of_several_holds(load):
    layout = load(
        "    speed_mps: 20",
        "    speeds:",
        "      - {from_m: 100, to_m: 600, speed_mps: 30}",
        "      - {from_m: 200, to_m: 300, speed_mps: 10, direction: up}",
        "      - {from_m: 900, speed_mps: 5, direction: down}",
    )
    up = [(0, 100, 20), (100, 200, 30), (200, 300, 10), (300, 600, 30), (600, 1000, 20)]
    assert layout.speeds_along(UP) == up
    assert layout.speeds_along(DOWN) == [
        (0, 100, 5),
        (100, 400, 20),
        (400, 900, 30),
        (900, 1e3, 20),
    ]
    assert layout.speeds_between(UP, 200, 600) == up[2:4]
    assert layout.speeds_between(UP, -50, -10) == up[:1]
    assert layout.speeds_between(UP, 1200, 1300) == up[-1:]


def test_speeds_may_be_typed_in_kmh_and_mph_and_are_written_back(load, tmp_path):
    layout = load(
        "    speeds: [{to_m: 400, speed_mph: 50}]",
        "    geometry: [[0, 0], [1, 1]]",
        "settings: {line_speed_kmh: 90}",
    )
    assert layout.speeds_along(UP) == [(0, 400, 22.352), (400, 1000, 25)]
    (tmp_path / "again.yaml").write_text(site_text(layout.site))
    assert load_layout(tmp_path / "again.yaml").site == layout.site


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["speed_mps: 5", "speed_kmh: 18"], ":7: .*speed_mps and speed_kmh are the same speed"),
        (["speed_kmh: -18"], ":6: .*speed_kmh: should be greater than 0, found '-18'"),
        (["speed_mph: fast"], ":6: .*speed_mph: expected a number, found 'fast'"),
        (["speed_kmh: 80 km/h"], "leave the unit out"),
        (["speed_kph: 80"], "did you mean 'speed_kmh'"),
        (["sped_kmh: 80"], ":6: .*speed_kmh"),
        (["speeds: [{to_m: 1200, speed_mps: 5}]"], "to_m: 1200 m is past the end"),
        (["speeds: [{from_m: 1000, speed_mps: 5}]"], "from_m must be less than the 1000 m"),
        (["speeds: [{from_m: 9, to_m: 9, speed_mps: 5}]"], "to_m must be greater"),
    ],
)
def test_a_wrong_speed_is_named_as_it_was_typed(load, lines, words):
    with pytest.raises(InputError, match=words):
        load(*(f"    {line}" for line in lines))


def test_the_schema_takes_any_one_spelling_of_a_speed():
    limit = json.loads(schema_text(Site))["$defs"]["SpeedLimit"]
    spellings = ["speed_mps", "speed_kmh", "speed_mph"]
    assert limit["properties"].keys() >= set(spellings) and not limit["required"]
    assert limit["allOf"] == [{"oneOf": [{"required": [key]} for key in spellings]}]
