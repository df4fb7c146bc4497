"""The prover's own reading of a level crossing's approaches."""

from dataclasses import replace
from random import Random

import pytest

from tests.support.roads import double_site, layout_of, signal, single_site, spur_site
from wayside import InputError
from wayside.errors import PlacedError
from wayside.routes.strike_in import crossing_plans
from wayside_services.interlocking.prover.strike_in import short_warnings

AT_A_SIGNAL = single_site(signals=[signal("A", 420, "down")])


def flaw(site, **damage):
    layout = layout_of(site)
    return short_warnings(layout, {"X": replace(crossing_plans(layout)["X"], **damage)}).get("X")


@pytest.mark.parametrize("site", [single_site(), double_site(), spur_site(), AT_A_SIGNAL])
def test_a_plan_from_the_track_has_no_flaw(site):
    assert flaw(site) is None


def test_sections_that_a_site_gives_are_used_as_given_and_caught():
    assert flaw(double_site({"strike_in": ["U1", "D1"]})) is None
    assert flaw(double_site({"strike_in": ["U1"]})).startswith(
        "a train that leaves section D1 unseen reaches level crossing X in 0.9 s"
    )
    # The road would open again while the train is in the gap.
    assert "leaves section U1 unseen" in flaw(double_site({"strike_in": ["U2", "D1"]}))


@pytest.mark.parametrize(
    ("site", "damage", "said"),
    [
        (single_site({"at_m": 390}), {"island": ("X",)}, "a vehicle in section W1 can be on"),
        (spur_site(), {"island": ("X", "E1")}, "a train that turns in section E2 runs onto"),
        (AT_A_SIGNAL, {"berths": {}}, "turns or starts at signal A"),
        (AT_A_SIGNAL, {"exits": {"E1": None}}, "turns or starts at signal A"),
        (single_site({"warning_s": 40, "strike_in": ["W2", "W1", "E1", "E2"]}), {}, "open end"),
    ],
)
def test_a_damaged_plan_is_caught(site, damage, said):
    assert said in flaw(site, **damage)


def drawn_site(random):
    """A road on a line between two junctions, with heads, signals and speeds anywhere."""
    lengths_m = {name: random.randrange(300, 900) for name in ("a", "b", "line", "c", "d")}
    tracks, heads, signals = [], [], []
    for name, length_m in lengths_m.items():
        limit = {"from_m": random.randrange(length_m), "speed_mps": random.choice((4, 15))}
        limit["direction"] = random.choice((None, "up", "down"))
        running = None if name in "bd" else random.choice((None, None, "up"))
        tracks.append({"id": name, "length_m": length_m, "speeds": [limit], "direction": running})
        for at_m in random.sample(range(20, length_m - 20), 5):
            heads.append({"id": f"{name}{at_m}", "track": name, "at_m": at_m})
            if random.random() < 0.3:
                way = random.choice(("up", "down"))
                kind = "shunt" if running not in (None, way) or random.random() < 0.3 else "main"
                signals.append(signal(f"S{name}{at_m}", at_m, way, name, kind=kind))
    return single_site(
        {"at_m": random.randrange(10, lengths_m["line"] - 10), "warning_s": random.uniform(8, 40)},
        tracks=tracks,
        heads=heads,
        signals=signals,
        sections=[],
        points=[
            {"id": "P", "toe": "line.begin", "normal": "a.end", "reverse": "b.end"},
            {"id": "Q", "toe": "line.end", "normal": "c.begin", "reverse": "d.begin"},
        ],
        ends=[{"id": "Stop", "at": "d.end", "open": False}],
    )


def test_on_drawn_sites_the_plan_is_enough_and_hardly_a_section_can_be_spared():
    random, sites, sections, spare = Random(1), 0, 0, 0
    while sites < 40:
        try:
            layout = layout_of(drawn_site(random))
        except (InputError, PlacedError):
            continue
        sites += 1
        plan = crossing_plans(layout)["X"]
        assert short_warnings(layout, {"X": plan}) == {}
        for section in plan.strike_in:
            rest = tuple(name for name in plan.strike_in if name != section)
            sections += 1
            spare += not short_warnings(layout, {"X": replace(plan, strike_in=rest)})
    assert sections > 100
    assert spare < sections / 20
