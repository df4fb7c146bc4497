import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wayside.errors import InputError
from wayside.files.yaml_text import parse_yaml
from wayside.site.load import holds_scenario, load_layout
from wayside.site.model import Site
from wayside.site.writer import site_text
from wayside_services.examples import SITES

SITE = """\
# Not a wayside_scenario: a site.
wayside_site: 1
name: Tønsberg
tracks:
  - {id: 01, length_m: 400}
heads:
  - {id: NO, track: 01, at_m: 200}
signals:
  - id: 1.10
    track: 01
    at_m: 195
    direction: up
platforms:
"""


def load(folder, text, encoding="utf-8"):
    (folder / "site.yaml").write_bytes(text.encode(encoding))
    return load_layout(folder / "site.yaml")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_as_people_save_it(tmp_path, encoding, line_end):
    site = load(tmp_path, SITE.replace("\n", line_end), encoding).site
    names = site.name, site.tracks[0].id, site.heads[0].id, site.signals[0].id
    assert names == ("Tønsberg", "01", "NO", "1.10")
    assert not holds_scenario(tmp_path / "site.yaml")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("length_m", "lenght_m", r":5: .*unknown key 'lenght_m'; did you mean 'length_m'\?"),
        ("signals:", "signal:", r":8: .*did you mean 'signals'"),
        ("    track: 01", "    track: 1", r":10: signals\[0\].track: unknown track '1'; .* '01'"),
        ("direction: up", "direction: Up", r":12: .*did you mean 'up'"),
        ("    at_m: 195\n", "", r":9: signals\[0\]: the key 'at_m' is missing"),
        ("at_m: 195", "at_m: 195,5", ":11: .*write decimals with a point"),
        ("at_m: 195", "at_m: 195 m", ":11: .*leave the unit out"),
        ("at_m: 195", "at_m: -1", ":11: .*greater than or equal to 0"),
        ("at_m: 195", "at_m: nan", ":11: .*a finite number"),
        ("wayside_site: 1", "wayside_site: 2", ":2: .*reads format 1, and the file says 2"),
        ("wayside_site", "wayside_scenario", "this is a scenario"),
        (SITE, "a,b\n1,2\n", "not a layout"),
        (SITE, "\x89PNG\r\n\0\0", "not a layout"),
    ],
)
def test_a_fault_names_file_line_and_cure(tmp_path, old, new, message):
    with pytest.raises(InputError, match=r"site\.yaml.*" + message):
        load(tmp_path, SITE.replace(old, new))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name: x\r\nwayside_scenario: 1\r\n", True),
        ('{"name": "x", "wayside_scenario": 1}', True),
        ("# wayside_scenario: 1\nwayside_site: 1", False),
        ("<osm>\nwayside_scenario: 1</osm>", False),
    ],
)
def test_holds_scenario(tmp_path, text, expected):
    (tmp_path / "file").write_bytes(text.encode("utf-16"))
    assert holds_scenario(tmp_path / "file") is expected


@pytest.mark.parametrize("name", SITES)
def test_bundled_sites_survive_both_writers(tmp_path, name):
    site = load_layout(SITES[name]).site
    assert load(tmp_path, site.model_dump_json()).site == site
    assert load(tmp_path, site_text(site)).site == site


@given(
    st.text("a01 .,:#-'\"\\{[&*~\n\t\x85\u2028\ufeffé駅🚂", min_size=1, max_size=8),
    st.floats(1e-9, 1e7),
)
def test_the_writer_keeps_any_id_and_number(name, length_m):
    site = Site(wayside_site=1, name=name, tracks=[{"id": name, "length_m": length_m}])
    assert Site.model_validate(parse_yaml("site", site_text(site, [name]))) == site


def test_a_json_site_loads_no_other_reader(tmp_path):
    (tmp_path / "site.json").write_text(load_layout(SITES["junction"]).site.model_dump_json())
    code = "import sys, wayside; wayside.load_layout(sys.argv[1]); print(*sys.modules)"
    output = subprocess.check_output(
        [sys.executable, "-c", code, tmp_path / "site.json"], text=True
    )
    assert not {"yaml", "pyexpat", "osmium", "wayside.formats.convert"} & set(output.split())
