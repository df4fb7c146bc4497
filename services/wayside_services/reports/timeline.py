"""A row for each section, signal or other element that did anything, with its states over time."""

from collections import defaultdict
from collections.abc import Iterator

from wayside.equipment.family import Element
from wayside.equipment.installed import installed
from wayside.site.layout import Layout
from wayside_services.reports.axis import LEFT, RIGHT, TimeAxis, figure
from wayside_services.reports.chainage import Chainage
from wayside_services.reports.history import History, Thing
from wayside_services.reports.markup import Markup, note, tag
from wayside_services.schematic.labels import shortened

ROW, TOP = 14, 38
MOST_ROWS_OF_A_KIND = 80

# Equipment starts unproved. Until then, that alone does not earn it a row.
_STARTING_S = 5.0

Steps = list[tuple[float, str]]


def timelines(layout: Layout, chainage: Chainage, history: History, axis: TimeAxis) -> list[Markup]:
    steps: dict[Thing, Steps] = defaultdict(list)
    for thing, state in history.earlier.items():
        steps[thing].append((axis.from_s, state))
    for time_s, thing, state in history.states:
        steps[thing].append((time_s, state))
    concerned = {name for hazard in axis.hazards for name in hazard.subjects}
    figures = []
    for view in installed().views.values():
        element, blank = installed().elements[view.element], view.usual
        if blank is None:
            continue
        rows = {
            name: found
            for (of, name), found in steps.items()
            if of == element.name
            and (name in concerned or _did_anything(found, blank, element.states[0], axis.to_s))
        }
        busiest = sorted(rows, key=lambda name: (name not in concerned, -len(rows[name])))
        shown = busiest[:MOST_ROWS_OF_A_KIND]
        if element.place is not None:
            places = {name: element.place(layout, name) for name in shown}
            shown.sort(key=lambda n: (chainage.part_of[places[n][0]], chainage.of(*places[n])))
        if shown:
            figures.append(_timeline(element, blank, {name: rows[name] for name in shown}, axis))
        if len(rows) > len(shown):
            figures.append(note(f"{len(rows) - len(shown)} less busy rows are left out."))
    return figures


def _spans(steps: Steps, end_s: float) -> Iterator[tuple[float, float, str]]:
    for (from_s, state), (to_s, _) in zip(steps, [*steps[1:], (end_s, "")], strict=True):
        yield from_s, to_s, state


def _did_anything(steps: Steps, blank: str, first: str, end_s: float) -> bool:
    return any(
        state != blank and (to_s > _STARTING_S or state != first)
        for _, to_s, state in _spans(steps, end_s)
    )


def _timeline(element: Element, blank: str, rows: dict[str, Steps], axis: TimeAxis) -> Markup:
    heading = f"{element.noun.capitalize().removesuffix('s')}s"
    seen = (state for steps in rows.values() for _, state in steps)
    drawn = [state for state in dict.fromkeys([*element.states, *seen]) if state != blank]
    # The style sheet colours our own states by name, and any other by its number.
    states = {state: f"shade{number % 4} {state}" for number, state in enumerate(drawn)}
    parts = [tag("text", heading, class_="group", x=LEFT - 6, y=12, text_anchor="end")]
    for index, state in enumerate((*states, blank)):
        x = LEFT + index * 150
        parts.append(tag("path", class_=states.get(state, "grid"), d=f"M{x} 12h24"))
        parts.append(tag("text", state.replace("_", " "), x=x + 30, y=12))
    for index, (name, steps) in enumerate(rows.items()):
        y = TOP + ROW * index + ROW // 2 + 2
        parts.append(tag("text", shortened(name), x=LEFT - 6, y=y, text_anchor="end"))
        parts.append(tag("path", class_="grid", d=f"M{LEFT} {y}H{RIGHT}"))
        bars: dict[str, str] = defaultdict(str)
        for from_s, to_s, state in _spans(steps, axis.to_s):
            # However short a state was, it stays in sight.
            bars[state] += f"M{axis.x(from_s):.1f} {y}h{max(axis.x(to_s) - axis.x(from_s), 1):.1f}"
        parts += [
            tag("path", tag("title", f"{name}: {state}"), class_=states[state], d=bars[state])
            for state in states
            if state in bars
        ]
    bottom = TOP + ROW * len(rows) + 4
    return figure(heading, bottom + 30, axis.grid(TOP, bottom), parts, axis.marks(TOP, bottom))
