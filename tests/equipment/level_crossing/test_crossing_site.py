"""Crossings that could not protect their road are refused, at their place in the file."""

import pytest
import yaml

from tests.support.roads import signal, single_site
from wayside import InputError, load_layout


@pytest.mark.parametrize(
    ("site", "said"),
    [
        (single_site({"warning_s": 37}), "comes in at 'West' reaches .* in 39.4 s.*40 s before"),
        (single_site({"at_m": 797}), "at least 6 m from each end of 'line'"),
        (single_site({"also": [{"track": "lane", "at_m": 9}]}), "unknown track 'lane'"),
        (single_site({"also": [{"track": "line", "at_m": 900}]}), "from each end of 'line'"),
        (single_site({"warning_s": 7}), "at least 8 s, the sum of lights_s and barrier_s"),
        (single_site({"strike_in": ["W3"]}), "unknown section 'W3'"),
        (single_site({"strike_in": ["W1"], "worked_by": "route"}), "no train strikes in"),
        (single_site(signals=[signal("A", 390, "up")]), "between signal 'A' and its head"),
    ],
)
def test_it_is_refused_with_the_cause_and_the_line(tmp_path, site, said):
    path = tmp_path / "site.yaml"
    path.write_text(yaml.safe_dump(site))
    with pytest.raises(InputError, match=rf"site\.yaml.*\d+.*{said}"):
        load_layout(path)


def test_an_open_end_may_be_near_if_routes_work_the_road_or_no_train_comes_in_there(tmp_path):
    ends = [{"id": "West", "at": "line.begin", "use": "exit"}, {"id": "East", "at": "line.end"}]
    near = {"at_m": 100}
    for site in (single_site(near | {"worked_by": "route"}), single_site(near, ends=ends)):
        path = tmp_path / "site.yaml"
        path.write_text(yaml.safe_dump(site))
        assert list(load_layout(path).level_crossings) == ["X"]
