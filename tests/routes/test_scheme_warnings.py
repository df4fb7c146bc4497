"""Equipment that works, but not as its site seems to mean."""

import pytest

from wayside.routes.shortcomings import find_shortcomings
from wayside.site.layout import Layout
from wayside.site.model import Site


def warnings(**keys):
    site = {"wayside_site": 1, "name": "s", "settings": {"place_heads": True}} | keys
    return "\n".join(find_shortcomings(Layout(Site.model_validate(site))))


@pytest.mark.parametrize(("main", "siding"), [("normal", "reverse"), ("reverse", "normal")])
def test_a_trap_that_is_linked_the_wrong_way_round(main, siding):
    found = warnings(
        tracks=[{"id": name, "length_m": 300} for name in ("w", "m", "sdg")]
        + [{"id": "lead", "length_m": 40}],
        points=[{"id": "P", "toe": "w.end", main: "m.begin", siding: "lead.begin"}],
        traps=[{"id": "T", "toe": "sdg.begin", "heel": "lead.end", "linked_to": "P"}],
    )
    assert ("which closes trap T" in found) == (main == "reverse")


@pytest.mark.parametrize("heads_m", [(), (1200, 1980, 2020, 2800)])
def test_a_road_that_a_train_closes_from_far_off(heads_m):
    found = warnings(
        tracks=[{"id": "l", "length_m": 4000}],
        heads=[{"id": f"H{at_m}", "track": "l", "at_m": at_m} for at_m in (500, *heads_m, 3500)],
        level_crossings=[{"id": "R", "track": "l", "at_m": 2000}],
    )
    assert ("closes level crossing R, whose warning needs only 750 m" in found) == (not heads_m)
