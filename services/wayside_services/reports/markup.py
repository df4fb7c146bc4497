"""Builds HTML and SVG. Every plain string is escaped, so a name from a layout stays text."""

import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
MOST_ROWS = 200


class Markup(str):
    """Text that is already safe to stand in a page."""


def printable(text: str) -> str:
    return _NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", text)


def tag(name: str, *children: str | Iterable[str], **attributes: str | float) -> Markup:
    """An element. In an attribute's name `_` stands for `-`, and `class_` for `class`."""
    opening = name
    for key, value in attributes.items():
        text = value if isinstance(value, str) else str(round(value, 1))
        opening += f' {key.rstrip("_").replace("_", "-")}="{escape(printable(text))}"'
    parts = (part for child in children for part in ([child] if isinstance(child, str) else child))
    inside = "".join(
        part if isinstance(part, Markup) else escape(printable(part)) for part in parts
    )
    return Markup(f"<{opening}>{inside}</{name}>")


def note(text: str) -> Markup:
    return tag("p", text, class_="note")


def section(title: str, *children: str | Iterable[str]) -> Markup:
    return tag("section", tag("h2", title), *children, id=_anchor(title))


def contents(titles: Iterable[str]) -> Markup:
    return tag("nav", (tag("a", title, href=f"#{_anchor(title)}") for title in titles))


def _anchor(title: str) -> str:
    return re.sub(r"\W+", "-", title.lower())


def folded(title: str, *children: str | Iterable[str]) -> Markup:
    return tag("details", tag("summary", title), *children)


def legend(looks: Mapping[str, str]) -> Markup:
    """What each of the style sheet's classes means."""

    def sample(look: str) -> Markup:
        pen = {"class_": look, "stroke": "#0072b2"}
        if look == "booked":
            return tag("circle", cx=12, cy=7, r=3, **pen)
        if look.startswith(("blocked", "under", "clash")):
            return tag("rect", x=1, y=1, width=22, height=12, fill="#0072b2", **pen)
        return tag("path", d="M0 7h24", **pen)

    size = {"class_": "figure", "width": "24", "height": "14"}
    keys = (tag("span", tag("svg", sample(look), **size), words) for look, words in looks.items())
    return tag("p", keys, class_="note legend")


def table(headings: Sequence[str], rows: Sequence[Sequence[str]], most: int = MOST_ROWS) -> Markup:
    head = tag("tr", (tag("th", heading) for heading in headings))
    body = (tag("tr", (tag("td", cell) for cell in row)) for row in rows[:most])
    more = note(f"And {len(rows) - most:,} more.") if len(rows) > most else ""
    return tag("div", tag("table", head if any(headings) else "", body), more, class_="scroll")


def mark(good: bool, text: str) -> Markup:
    return tag("span", f"{'✓' if good else '✗'} {text}", class_="good" if good else "bad")


def page(title: str, verdict: str, facts: Sequence[tuple[str, str]], *body: str) -> str:
    """A whole page, headed by the verdict and by some figures with their names."""
    style = Markup(Path(__file__).with_name("report.css").read_text(encoding="utf-8"))
    head = Markup(
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        '<meta http-equiv="Content-Security-Policy"'
        " content=\"default-src 'none'; style-src 'unsafe-inline'\">"
    )
    header = tag(
        "header",
        tag("h1", tag("span", verdict.upper(), class_=f"verdict {verdict}"), title),
        tag("dl", (tag("div", tag("dd", figure), tag("dt", name)) for figure, name in facts)),
    )
    footer = tag("footer", "Made by Wayside, a test bench. It is not certified for vital service.")
    document = tag(
        "html",
        tag("head", head, tag("title", f"{verdict.upper()}: {title}"), tag("style", style)),
        tag("body", header, body, footer),
        lang="en",
    )
    return f"<!doctype html>\n{document}\n"
