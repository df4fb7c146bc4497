import pytest

from tests.support import tight
from tests.support.command import wayside, wayside_json
from tests.support.railways import railway
from wayside.routes.control_table import ControlTable
from wayside.routes.shortcomings import find_shortcomings
from wayside.site.writer import site_text
from wayside_services.examples import SITES
from wayside_services.examples.layouts import open_layout


@pytest.mark.parametrize("site", SITES)
def test_a_bundled_site_has_none(site):
    assert find_shortcomings(open_layout(site)) == []


@pytest.mark.parametrize(
    ("layout", "words"),
    [
        (
            tight.turnout(branch_m=9),
            "head branch@9 is 9 m from P on its reverse leg, inside the 20",
        ),
        (tight.crossing(), "head e@3 is 3 m from X on its b1 leg"),
        (tight.crossover(16), "routes on the leg beside must take in section P2.T1"),
        (tight.turnout(branch_m=0, branch_length_m=15), "so the site cannot be proved"),
        (tight.turnout(toe_m=1), "section stem.T1, where a train that waits at signal A holds"),
        (tight.turnout(toe_m=5, main_m=6), "section P.T1 is 11 m long, less than the 12 m"),
        (railway({"t": 300}, heads="t:100 t:107"), "section t.T2 is 7 m long"),
        (railway({"t": 300}, "A:t:100:up B:t:107:up"), "route A-B is so short"),
        (tight.bank(-20), "track line has a gradient of 20 ‰, which leaves 0.3 of the 0.5"),
        (tight.bank(60), "runs away"),
        (tight.turnout(settings={"interlocking": {"axle_gap_m": 8}}), "simulated car's 12 m"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_each_is_warned_of_by_its_place(layout, words):
    assert [line for line in find_shortcomings(layout) if words in line], find_shortcomings(layout)


@pytest.mark.parametrize(
    ("layout", "length_m", "ends_at"),
    [
        (railway({"t": 900}, "A:t:100:up B:t:130:down"), 30, "signal B"),
        (railway({"t": 120}, "A:t:100:up", buffers={"Stop": "t.end"}), 20, "the buffer stop Stop"),
        (railway({"t": 140}, "A:t:100:up"), 40, "the open end t.end"),
        (tight.crossover(12), 46, "section P2.T1, which another line shares"),
    ],
)
def test_a_short_overlap_is_measured_and_its_cause_is_named(layout, length_m, ends_at):
    warning = f"the overlap beyond signal A is {length_m} m, short of the 50 m asked: it ends at "
    assert warning + ends_at in find_shortcomings(layout)


def test_an_overlap_that_a_user_has_cut_is_warned_of_and_a_whole_one_is_measured():
    layout = tight.turnout()
    table = ControlTable(layout)
    assert table.overlap_held(table.rows["West-A"]).length_m == 70
    (warning,) = find_shortcomings(tight.with_edit(layout, "West-A", overlap=()))
    assert warning.startswith("the overlap beyond signal A is 0 m")


def test_check_prints_them_and_routes_shows_the_overlap(tmp_path):
    path = tmp_path / "site.yaml"
    path.write_text(site_text(tight.crossover(12).site))
    warnings = wayside_json("check", path)["warnings"]
    done = wayside("check", path)
    assert done.returncode == 0 and warnings
    assert [f"warning: {line}" for line in warnings] == done.stdout.splitlines()[2:]
    assert "(46 m, timed release" in wayside("routes", path).stdout
