// What the dock shows while nothing is selected: the key to the symbols, and how to work the panel.

import { html, svg } from "./dom.js";
import * as symbols from "./symbols.js";

const LINE = "-20 -13 40 26";

const entry = (text, viewBox, node) => html("span", {}, svg("svg", { viewBox }, node), text);

const section = (show, text) => entry(text, LINE, svg("g", { "data-show": show }, symbols.piece("M-18 0h36")));

function signal(aspect, text, traits = {}) {
  const node = svg("g", { class: "signal" }, symbols.signal({ way: 1, ...traits }));
  symbols.showAspect(node, aspect);
  return entry(text, "-8 -27 40 26", node);
}

function points(lie, text, handWork = {}) {
  const shape = { normal: 0, reverse: 310 };
  const node = svg("g", { class: "points" }, symbols.piece("M-12 0h48M0 0l22-26"), symbols.points(shape));
  symbols.showLie(node, shape, lie, handWork);
  return entry(text, "-14 -24 54 38", node);
}

function trap(kind, lie, text) {
  const shape = { normal: 38, reverse: 0, trap: kind };
  const node = svg("g", { class: "points" }, symbols.piece("M-12 0h44"), symbols.points(shape));
  symbols.showLie(node, shape, lie, {});
  return entry(text, "-12 -10 44 28", node);
}

function road(state, text) {
  const shape = { top: -24, bottom: 24 };
  const node = svg("g", { class: "level-crossing" }, symbols.road(shape), symbols.piece("M-30 0h60"), symbols.barriers(shape));
  symbols.showRoad(node, state, { up: ["open", "warning"].includes(state), down: state === "closed", lit: ["warning", "closed"].includes(state) });
  return entry(text, "-30 -25 60 50", node);
}

const end = (use, text) => entry(text, LINE, svg("g", { class: "end" }, symbols.piece("M-18 0h18"), symbols.end({ way: 1, open: use !== "none", use })));

// Only what the site has.
function entries({ diagram: { signals, points: allPoints, ends, arrows, level_crossings: roads } }) {
  const hasSignal = (test) => signals.some(test);
  const hasTrap = (kind) => allPoints.some((shape) => shape.trap === kind);
  const hasEnd = (use) => ends.some((shape) => (shape.open ? shape.use : "none") === use);
  return [
    section("clear", "clear"), section("locked", "locked"), section("overlap", "overlap"), section("occupied", "occupied"),
    section("disturbed", "disturbed"), section("waiting_for_sweep", "to be swept"),
    signal("stop", "stop"), signal("caution", "caution"),
    hasSignal(({ aspects }) => aspects === 4) && signal("preliminary_caution", "preliminary caution", { aspects: 4 }),
    signal("proceed", "proceed"), signal("on_sight", "on sight"), signal("dead", "not heard"),
    hasSignal(({ kind }) => kind === "shunt") && signal("stop", "shunt signal", { kind: "shunt" }),
    hasSignal(({ kind, shunt }) => shunt || kind === "shunt") && signal("shunt", "shunt", { kind: "shunt" }),
    hasSignal((shape) => shape.calling_on) && signal("call_on", "call on", { calling_on: true }),
    hasSignal((shape) => shape.calling_on || shape.shunt) && signal("stop", "can shunt or call on", { shunt: true }),
    hasSignal(({ kind }) => kind === "distant") && signal("caution", "distant", { kind: "distant" }),
    hasSignal(({ automatic }) => automatic) && signal("proceed", "automatic", { automatic: true }),
    allPoints.length > 0 && [
      points("normal", "lying straight"), points("reverse", "lying for branch"), points(null, "not detected"),
      points(null, "being wound", { order: "normal" }), points(null, "clipped", { clip: "normal" })],
    hasTrap("trap_points") && trap("trap_points", "normal", "trap points, open"),
    hasTrap("derailer") && trap("derailer", "normal", "derailer, on"),
    roads.length > 0 && [road("open", "road open"), road("warning", "road warned"), road("closed", "road closed"), road("failed", "crossing failed")],
    arrows.length > 0 && entry("direction of running", LINE, svg("g", {}, symbols.piece("M-18 0h36"), symbols.arrow({ x: 0, y: 0, angle: 0 }))),
    hasEnd("both") && end("both", "way in and out"), hasEnd("entry") && end("entry", "way in only"),
    hasEnd("exit") && end("exit", "way out only"), hasEnd("none") && end("none", "buffer stop"),
    entry("head", LINE, svg("g", { class: "head" }, symbols.piece("M-18 0h36"), symbols.head(0))),
    entry("train", "-32 -13 40 26", svg("g", { class: "train" },
      svg("path", { class: "body", d: "M-30 0h30" }), svg("path", { class: "nose", d: "M2 0l-12 -7v14z" }))),
  ];
}

export const key = (site) => [
  html("div", { class: "symbols" }, html("div", { class: "key", role: "group", "aria-label": "Key" }, entries(site))),
  html("div", {},
    html("h3", {}, "Working the panel"),
    html("p", {}, html("b", {}, "Set a route: "), "click its entry signal, then any ringed exit, near or far."),
    html("p", {}, html("b", {}, "Look inside or break: "), "click anything for its wires, faults and live signal."),
    html("p", { class: "quiet" }, "Drag to pan, scroll to zoom, Esc to let go."),
    html("p", { class: "quiet" }, site.description)),
];
