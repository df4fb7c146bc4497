// What the dock shows while nothing is selected: the key to the symbols, and how to work the panel.

import { html, svg } from "./dom.js";
import * as symbols from "./symbols.js";

const entry = (text, viewBox, node) => html("span", {}, svg("svg", { viewBox }, node), text);

const section = (show, text) =>
  entry(text, "0 -13 40 26", svg("g", { "data-show": show }, symbols.piece("M2 0h36")));

function signal(aspect, text) {
  const node = svg("g", { class: "signal" }, symbols.signal(1));
  symbols.showAspect(node, aspect);
  return entry(text, "-8 -27 40 26", node);
}

function points(lie, text) {
  const node = svg("g", { class: "points" }, symbols.piece("M-12 0h48M0 0l22-26"), symbols.points());
  symbols.showLie(node, { normal: 0, reverse: 310 }, lie);
  return entry(text, "-14 -26 54 38", node);
}

export const key = (site) => [
  html("div", {},
    html("h3", {}, "Key"),
    html("div", { class: "key" },
      section("clear", "clear"), signal("stop", "stop"), points("normal", "lying straight"),
      section("locked", "locked"), signal("caution", "caution"), points("reverse", "lying for the branch"),
      section("occupied", "occupied"), signal("proceed", "proceed"), points(null, "not detected"),
      section("disturbed", "disturbed"), signal("on_sight", "on sight"),
      entry("head", "-20 -13 40 26", svg("g", { class: "head" }, symbols.piece("M-18 0h36"), symbols.head(0))),
      section("waiting_for_sweep", "to be swept"), signal("dead", "not heard"),
      entry("train", "-32 -13 40 26", svg("g", { class: "train" },
        svg("path", { class: "body", d: "M-30 0h30" }), svg("path", { class: "nose", d: "M2 0l-12 -7v14z" }))))),
  html("div", {},
    html("h3", {}, "Working the panel"),
    html("p", {}, html("b", {}, "Set a route: "), "click its entry signal, then one of the ringed exits."),
    html("p", {}, html("b", {}, "Look inside: "), "click a head, points, section, platform, train or yard track for its wires and its live signal."),
    html("p", {}, html("b", {}, "Break something: "), "pull a wire, jam points or kill a device, and watch the railway fail safe."),
    html("p", { class: "quiet" }, "Drag to pan, scroll to zoom, Esc to let go."),
    html("p", { class: "quiet" }, site.description)),
];
