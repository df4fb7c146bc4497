"""The site's diagram, still, so that the names in a report can be found on the track."""

from collections.abc import Collection

from wayside.site.layout import Layout
from wayside_services.reports.markup import Markup, tag
from wayside_services.schematic.drawing import draw

# Beyond this, nothing could be read at a page's width.
MOST_SIGNALS_AND_POINTS = 400


def plan(layout: Layout, ringed: Collection[str]) -> Markup | None:
    size = len(layout.signals) + len(layout.graph.node_of_points)
    if not layout.site.tracks or size > MOST_SIGNALS_AND_POINTS:
        return None
    shapes = draw(Layout(layout.site.model_copy(update={"yards": ()})))
    rails = "".join(
        "M" + "L".join(f"{x} {y}" for _, x, y in line)
        for lines in shapes["tracks"].values()
        for line in lines
    )
    parts = [
        tag("path", class_="road", d="M{x} {y}m0 {top}L{x} {y}v{bottom}".format(**road))
        for road in shapes["level_crossings"]
    ]
    parts.append(tag("path", class_="rail", d=rails))
    for arrow in shapes["arrows"]:
        turn = f"translate({arrow['x']} {arrow['y']}) rotate({arrow['angle']})"
        parts.append(tag("path", class_="post", d="M-4 -5l7 5l-7 5", transform=turn))
    for deck in shapes["platforms"]:
        parts.append(tag("rect", class_="deck", **{key: deck[key] for key in deck if key != "id"}))
    for head in shapes["heads"]:
        turn = f"translate({head['x']} {head['y']}) rotate({head['angle']})"
        parts.append(tag("path", class_="post", d="M0 -5v10", transform=turn))
    for signal in shapes["signals"]:
        x, y, way = signal["x"], signal["y"], signal["way"]
        parts.append(tag("path", class_="post", d=f"M{x} {y}v{-15 * way}h{10 * way}"))
        style = "lamp distant" if signal["kind"] == "distant" else "lamp"
        radius = 3 if signal["kind"] == "shunt" else 5
        parts.append(
            tag("circle", class_=style, cx=x + (10 + radius) * way, cy=y - 15 * way, r=radius)
        )
    for thing in shapes["equipment"]:
        stalk = f"M{thing['x']} {thing['y']}v{thing['beside']}m-4 -4h8v8h-8z"
        parts.append(tag("path", class_="post", d=stalk))
    for fold in shapes["folds"]:
        x = fold["x"] + 14 * fold["way"]
        parts.append(tag("text", fold["text"], class_="name of-section", x=x, y=fold["y"]))
    for label in shapes["labels"]:
        x, y, reach = label["x"], label["y"], label["width"] / 2 + 5
        if label["id"] in ringed:
            parts.append(
                tag("rect", class_="ring", x=x - reach, y=y - 9, width=2 * reach, height=18)
            )
        parts.append(tag("text", label["text"], class_=f"name of-{label['kind']}", x=x, y=y))
    box = shapes["box"]
    view = " ".join(map(str, box))
    return tag(
        "svg", parts, class_="figure", viewBox=view, width=box[2], role="img", aria_label="Site"
    )
