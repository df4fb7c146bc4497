"""The report of any campaign: its figures as tables, and its histograms."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from wayside_services.reports import plots
from wayside_services.reports.markup import Markup, note, page, section, table, tag

_HEADLINES = ("runs", "seed")
_UNITS = {"m": "m", "s": "s", "ms": "ms", "mps": "m/s", "mps2": "m/s²", "mps3": "m/s³"}


def campaign_page(
    kind: str, report: Mapping[str, Any], charts: Sequence[plots.Chart], command: str
) -> str:
    """`report` is what the campaign prints with `--json`."""
    facts = [(_cell(report[key]), key) for key in _HEADLINES if key in report]
    rest = {key: value for key, value in report.items() if key not in (*_HEADLINES, "verdict")}
    drawn = [plots.figure(chart, width=540, chart_height=270) for chart in charts]
    return page(
        f"campaign {kind}",
        report["verdict"],
        facts,
        tag("pre", command),
        note("This command repeats the campaign."),
        section("Distributions", tag("div", drawn, class_="beside")) if drawn else "",
        section("Figures", _tables(rest, "")),
    )


def _words(key: object) -> str:
    stem, _, unit = str(key).rpartition("_")
    words = f"{stem}, {_UNITS[unit]}" if stem and unit in _UNITS else str(key)
    return words.replace("_", " ")


def _cell(value: Any) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{_words(key)}: {_cell(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_cell, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return "–" if value is None else str(value)


def _is_nested(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and all(isinstance(item, Mapping) for item in value)
    return isinstance(value, Mapping) and bool(value)


def _grid(rows: Sequence[tuple[str, Mapping[str, Any]]]) -> Markup:
    columns = list(dict.fromkeys(key for _, row in rows for key in row))
    cells = [[name, *(_cell(row.get(column)) for column in columns)] for name, row in rows]
    return table(["", *map(_words, columns)], cells)


def _tables(figures: Mapping[str, Any], title: str) -> Iterator[str]:
    """Plain values make one table. Records with the same keys share another, a row each."""
    plain = [(_words(key), _cell(value)) for key, value in figures.items() if not _is_nested(value)]
    alike: dict[tuple[str, ...], list[tuple[str, Mapping[str, Any]]]] = {}
    deeper: list[str] = []
    for key, value in figures.items():
        heading = f"{title}: {_words(key)}" if title else _words(key).capitalize()
        if not _is_nested(value):
            continue
        if not isinstance(value, Mapping):
            numbered = [(str(number), item) for number, item in enumerate(value, 1)]
            deeper += [tag("h3", heading), _grid(numbered)]
        elif any(map(_is_nested, value.values())):
            deeper += _tables(value, heading)
        else:
            alike.setdefault(tuple(value), []).append((_words(key), value))
    if title and (plain or alike):
        yield tag("h3", title)
    if plain:
        yield table((), plain)
    yield from (_grid(rows) for rows in alike.values())
    yield from deeper
