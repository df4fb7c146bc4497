import math
from xml.etree import ElementTree

import pytest

from wayside_services.reports.plots import Chart, Line, Mark, figure, histogram

SVG = "{http://www.w3.org/2000/svg}"


def texts(svg):
    return [text.text for text in ElementTree.fromstring(svg).iter(f"{SVG}text")]


def test_text_from_a_users_file_stays_text():
    name = '<b a="1">R&D</b>'
    chart = Chart(name, name, name, [Line(name, [(0, 0), (1, 1)])], [Mark(0.5, name + "\x00")])
    shown = texts(figure(chart))
    assert shown.count(name) == 4
    assert name + "\N{REPLACEMENT CHARACTER}" in shown


def test_ticks_are_round():
    shown = texts(figure(Chart("", "", "", [Line("", [(0.01, 0), (0.33, 2100)])])))
    assert {"0.05", "0.30", "500", "2,000"} <= set(shown)


def test_a_missing_value_leaves_a_gap():
    line = Line("", [(0, 0), (1, 1), (2, math.nan), (3, 1), (4, 0)], colour="red")
    root = ElementTree.fromstring(figure(Chart("", "", "", [line])))
    (path,) = (path for path in root.iter(f"{SVG}path") if path.get("stroke") == "red")
    assert (path.get("d").count("M"), path.get("d").count("L")) == (2, 2)


def test_a_histogram_counts_each_value_once():
    chart = histogram("", "", [0, 0.1, 0.6, 1, 1, math.inf], bins=2)
    assert chart.lines[0].points == [(0.25, 2), (0.75, 3)]


@pytest.mark.parametrize("values", [[], [0.0], [5.0, 5.0]])
def test_data_with_no_spread_still_draws(values):
    line = Line("", [(value, value) for value in values], "dots")
    svg = figure(histogram("one", "", values), Chart("two", "", "", [line]))
    assert {"one", "two"} <= set(texts(svg))
    assert "nan" not in svg
