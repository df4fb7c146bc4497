from random import Random

import pytest

from tests.support.command import wayside_json
from wayside.routes.shortcomings import find_shortcomings
from wayside_services.campaigns.sites.drawing import draw_cars, draw_layout
from wayside_services.campaigns.sites.run import Case, run_case
from wayside_services.campaigns.sites.scheme import equipment_of


def test_the_sites_that_are_drawn_have_every_kind_of_trouble_and_some_have_none():
    layouts = [draw_layout(draws, "site", draw_cars(draws)) for draws in map(Random, range(60))]
    warnings = [" ".join(find_shortcomings(layout)) for layout in layouts]
    for words in ("clearance of", "between two axles", "over them unseen", "gradient", "runs away"):
        assert 0 < sum(words in text for text in warnings) < len(layouts), words
    kinds = {node.kind for layout in layouts for node in layout.graph.nodes.values()}
    assert kinds == {"joint", "points", "diamond", "single_slip", "double_slip", "trap"}
    drawn = [equipment_of(layout) for layout in layouts]
    for kind in drawn[0]:
        assert 0 < sum(has[kind] for has in drawn) < len(layouts), kind


def test_a_run_is_safe_and_repeats_exactly():
    run = run_case(Case(seed=1, index=1))
    assert (run.refused_for, run.hazards) == ("", []) and run.distance_m > 0
    assert run == run_case(Case(seed=1, index=1))


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_a_share_of_the_campaign_proves_most_sites_and_finds_none_of_those_unsafe(tmp_path):
    report = wayside_json("campaign", "sites", "--runs", 60, "--save", tmp_path)
    assert (report["verdict"], report["proved_but_unsafe"]) == ("pass", 0)
    assert report["proved"] > 40 and report["unsafe_when_refused"] > 0
    assert len(report["accepted"]) == 9 and report["overruns"] > 0
    assert all(report["proved_with"].values()) and all(report["workings"].values())
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "index"), [("gradients", 4), ("clearance", 4)])
def test_without_a_rule_it_finds_a_hazard_and_saves_files_that_repeat_it(rule, index, tmp_path):
    assert run_case(Case(1, index)).hazards == []
    arguments = ("--without", rule, "--only", index, "--save", tmp_path)
    (failure,) = wayside_json("campaign", "sites", *arguments, status=1)["failures"]
    again = wayside_json("run", failure["scenario"], "--bus", "memory", status=1)
    assert again["hazards"] == failure["hazards"] != []
