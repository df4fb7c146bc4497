import csv

import pytest

from tests.support.foreign import check_workable, imported
from tests.support.reference import reference
from wayside.errors import InputError
from wayside.routes.finding import find_routes
from wayside.site.load import load_layout
from wayside.site.writer import site_text

# Points, crossings, and the main signals that the source itself has.
COUNTS = {
    "railjson/small_infra.json": (14, 3, 106),
    "railjson/tiny_infra.json": (1, 0, 5),
    "railjson/one_line.json": (0, 0, 20),
    "railjson/circle_infra.json": (2, 0, 0),
    "railjson/nested_switches.json": (5, 0, 1),
    "railml/eidsvoll.railml": (11, 0, 14),
    "railml/weert.railml": (33, 0, 0),
    "railml/simple_example_3.1.xml": (3, 0, 8),
    "osm/karlsruhe-kirchfeld.osm": (11, 1, 6),
    "osm/darmstadt-clipped.osm": (8, 1, 23),
    "osm/bad-hersfeld.osm.gz": (36, 0, 6),
}


@pytest.mark.parametrize("name", COUNTS)
def test_counts_agree_and_the_written_site_reads_back(name, tmp_path):
    layout = load_layout(reference(f"layouts/{name}"))
    site = layout.site
    own_signals = sum(not signal.generated for signal in site.signals)
    assert (len(site.points), len(site.crossings), own_signals) == COUNTS[name]
    check_workable(layout)
    for text in (site_text(site), site.model_dump_json()):
        (tmp_path / "site").write_text(text, encoding="utf-8")
        assert load_layout(tmp_path / "site").site == site


def test_small_infra_has_its_own_routes():
    layout = load_layout(reference("layouts/railjson/small_infra.json"))
    plain = {points.id for points in layout.site.points}
    found = {
        (route.entry, route.exit, " ".join(sorted(plain.intersection(route.points))))
        for route in find_routes(layout).values()
    }
    with reference("layouts/railjson/small_infra-routes.csv").open() as file:
        wanted = {tuple(row.values()) for row in csv.DictReader(file)}
    assert len(wanted) == 124
    assert wanted <= found


def test_schema_1_is_refused_by_name():
    with pytest.raises(InputError, match=r"schema 1\.0"):
        load_layout(reference("layouts/railjson/circular_infra_legacy.json"))


def test_the_broken_finnish_file_says_what_was_lost():
    result = imported(reference("layouts/railml/finland_line007_km28-47.xml"))
    assert any(line.startswith("dangling connection") for line in result.notes.lines())
    check_workable(result.layout)


@pytest.mark.slow
def test_cologne():
    layout = load_layout(reference("layouts/osm/cologne-railway.osm.pbf"))
    assert len(layout.site.points) > 3300
    check_workable(layout)
