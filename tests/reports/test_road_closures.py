"""A level crossing in a run's report."""

import json
import re

from tests.support.command import wayside_json
from tests.support.roads import double_site, train


def test_the_report_draws_the_road_and_gives_its_closures(tmp_path):
    (tmp_path / "road.json").write_text(json.dumps(double_site({"name": "Mill <Lane>"})))
    run = {"wayside_scenario": 1, "name": "road", "site": "road.json"}
    (tmp_path / "run.json").write_text(json.dumps(run | {"trains": [train("T", "UpIn", "UpOut")]}))
    page = tmp_path / "run.html"
    outcome = wayside_json("run", tmp_path / "run.json", "--bus", "memory", "--report", page)
    (road,) = outcome["level_crossings"]
    assert (road["name"], road["closures"], round(road["total_s"])) == ("Mill <Lane>", 1, 34)
    html = page.read_text()
    assert re.search(r"<td>Mill &lt;Lane&gt;</td>\s*<td>1</td>\s*<td>0:34</td>", html)
    assert 'class="road"' in html
