"""A key that we do not have is another word, something unsupported, a slip, or none of these."""

import pytest

from wayside.errors import InputError
from wayside.site.load import load_layout
from wayside_services.examples.scenario_files import open_scenario

SITE = """wayside_site: 1
name: t
tracks: [{id: a, length_m: 900, TRACK}]
signals: [{id: S, track: a, at_m: 400, direction: up, SIGNAL}]
settings: {place_heads: true, SETTINGS}
TOP
"""
SCENARIO = """wayside_scenario: 1
name: t
site: junction
trains: [{id: T, from: West, to: Main, TRAIN, via: [{at: A, STOP}]}]
TOP
"""


def complaint(path, text, opened, where, typed):
    for mark in ("TRACK", "SIGNAL", "SETTINGS", "TRAIN", "STOP"):
        text = text.replace(f", {mark}", f", {typed}" if mark == where else "")
    path.write_text(text.replace("TOP", typed if where == "TOP" else ""))
    with pytest.raises(InputError) as raised:
        opened(str(path))
    return str(raised.value)


@pytest.mark.parametrize(
    ("where", "typed", "words"),
    [
        ("TOP", "track_circuits: []", ":6: track_circuits: 'track_circuits' is not supported"),
        ("TOP", "TrackCircuit: []", "by axle counters, under `heads`"),
        ("TOP", "ground-frames: []", "the interlocking works all points"),
        ("TOP", "turntables: []", "is not supported"),
        ("SETTINGS", "etcs: true", "is not supported"),
        ("TRACK", "electrified: true", "is not supported"),
        ("SIGNAL", "route_indicator: true", "is not supported"),
        ("SIGNAL", "kind: banner", "'banner' is not supported"),
        ("TOP", "derailers: []", "use 'traps'"),
        ("TOP", "switch: []", "use 'points'"),
        ("TOP", "shunt_signals: []", "use 'signals', with `kind: shunt`"),
        ("TOP", "road_crossings: []", "use 'level_crossings'"),
        ("TOP", "levelCrossing: []", "did you mean 'level_crossings'?"),
        ("TOP", "level_crosings: []", "did you mean 'level_crossings'?"),
        ("TOP", "crosings: []", "did you mean 'crossings'?"),
        ("TOP", "crossings: [{id: X, track: a, at_m: 5}]", "a road goes under `level_crossings`"),
        ("TOP", "level_crossings: [{id: X, a1: a.end}]", "tracks that cross go under `crossings`"),
        ("TRACK", "one_way: true", "use 'direction'"),
        ("SIGNAL", "label: Home", "use 'name'"),
        ("SIGNAL", "type: shunt", "use 'kind'"),
        ("SIGNAL", "overlap: 50", "did you mean 'overlap_m'?"),
        ("SIGNAL", "automatc: true", "did you mean 'automatic'?"),
        ("TOP", "trackside_huts: []", "unknown key 'trackside_huts'; choose from"),
        ("SIGNAL", "sighting_m: 200", "unknown key 'sighting_m'; choose from"),
    ],
)
def test_in_a_site(tmp_path, where, typed, words):
    said = complaint(tmp_path / "site.yaml", SITE, load_layout, where, typed)
    assert words in said and ("did you mean" in said) == ("did you mean" in words)


@pytest.mark.parametrize(
    ("where", "typed", "words"),
    [
        ("TOP", "possessions: []", "is not supported"),
        ("TOP", "failures: []", "use 'faults'"),
        ("TRAIN", "atp: true", "train drivers obey lineside signals"),
        ("TRAIN", "split: A", "use 'via', with `detach` at a stop"),
        ("STOP", "reverse: true", "use 'turn'"),
    ],
)
def test_in_a_scenario(tmp_path, where, typed, words):
    assert words in complaint(tmp_path / "run.yaml", SCENARIO, open_scenario, where, typed)
