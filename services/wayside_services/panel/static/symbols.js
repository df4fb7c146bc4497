// The symbols of the diagram, each drawn about its own origin.

import { setAttribute, svg } from "./dom.js";

const GLYPHS = {
  stop: "M-4.5 0h9",
  caution: "M-3.2 3.2l6.4-6.4",
  preliminary_caution: "M-6 3.2l5.5-6.4M0.5 3.2l5.5-6.4",
  proceed: "M0 -4.5v9",
  on_sight: "M-4 2h2.5M1.5 -2h2.5",
  shunt: "M-3.5 3l3.5 -5l3.5 5",
  call_on: "M2.8 -2.4a3.5 3.5 0 1 0 0 4.8",
  dead: "M-3 -3l6 6M3 -3l-6 6",
};

export const halo = (x, y, width, height) =>
  svg("rect", { class: "halo", x, y, width, height, rx: 5 });

export const piece = (d) =>
  svg("g", {}, ["hit", "rail", "core"].map((name) => svg("path", { class: name, d })));

// Each kind has a head of its own outline. A distant's is a fishtail, and a shunt signal's is low.
function lamp({ kind, aspects, way }) {
  if (kind === "distant") return svg("path", { class: "lamp", d: "M-9 -7h12l6 7l-6 7h-12l3 -7z", transform: `scale(${way} 1)` });
  if (kind === "shunt") return svg("path", { class: "lamp", d: "M-6 -6h3a10 10 0 0 1 10 10v2h-13z", transform: `scale(${way})` });
  return aspects === 4
    ? svg("rect", { class: "lamp", x: -10, y: -6.5, width: 20, height: 13, rx: 6.5 })
    : svg("circle", { class: "lamp", r: 7 });
}

// A signal stands on the left of the trains that it is for, and leans the way that they go.
export function signal(shape) {
  const { way } = shape;
  const turned = { transform: `scale(${way})` };
  return [
    halo(way > 0 ? -4 : -28, way > 0 ? -26 : 4, 32, 22),
    svg("path", { class: "post", d: "M0 -6v-9h10", ...turned }),
    shape.automatic && svg("path", { class: "plate", d: "M-3 -20h7v10h-7zM-3 -15h7", ...turned }),
    (shape.shunt || shape.calling_on) && svg("path", { class: "subsidiary", d: "M2 -17v-7l7 7z", ...turned }),
    svg("g", { transform: `translate(${16 * way} ${-15 * way})` }, lamp(shape), svg("path", { class: "glyph" })),
  ];
}

export function showAspect(node, aspect) {
  if (node.dataset.state === aspect) return;
  node.dataset.state = aspect;
  node.querySelector(".glyph").setAttribute("d", GLYPHS[aspect]);
}

// A trap's normal leg leads nowhere: to a stop for trap points, and over a wedge for a derailer.
const TRAP_LEGS = { trap_points: "M0 0H20m0 -4v8", derailer: "M0 0H10m0 -4v8l8 -4z" };

export const points = ({ trap, normal }) => [
  svg("path", { class: "mask" }),
  trap && svg("path", { class: `trap ${trap}`, d: TRAP_LEGS[trap], transform: `rotate(${normal})` }),
  svg("path", { class: "blade" }),
  svg("circle", { class: "halo", r: 11 }),
  svg("rect", { class: "clip", x: -9, y: -9, width: 18, height: 18 }),
  svg("text", {}, "?"),
];

// The leg that the points do not lie for is broken off; with no detection and no clip, both are.
export function showLie(node, shape, detected, { clip, order }) {
  setAttribute(node, "data-state", detected ?? "undetected");
  setAttribute(node, "data-hand", order ? "working" : clip ? "clipped" : "none");
  const lie = detected ?? clip;
  const ray = (leg, from, to) => {
    const angle = (shape[leg] * Math.PI) / 180;
    return [from, to].map((far, index) => `${"ML"[index]}${far * Math.cos(angle)} ${far * Math.sin(angle)}`);
  };
  const other = lie === "normal" ? "reverse" : "normal";
  const broken = lie ? ray(other, 9, 21) : [...ray("normal", -6, 18), ...ray("reverse", 0, 18)];
  setAttribute(node.querySelector(".mask"), "d", broken.join(""));
  setAttribute(node.querySelector(".blade"), "d", lie ? ray(lie, 0, shape.trap ? 11 : 15).join("") : "");
}

export const road = ({ top, bottom }) => svg("g", { class: "road" },
  svg("rect", { x: -9, y: top, width: 18, height: bottom - top }), svg("path", { d: `M0 ${top}V${bottom}` }));

// One on each side of the railway, with its lights. Lowered, it lies across the road.
export const barriers = ({ top, bottom }) => [
  halo(-20, top - 1, 40, bottom - top + 2),
  [`translate(-12 ${top + 13})`, `translate(12 ${bottom - 13}) scale(-1)`].map((transform) => svg("g", { transform },
    svg("g", { class: "barrier" }, svg("path", { d: "M0 0h22" }), svg("path", { class: "stripes", d: "M0 0h22" })),
    [-9, -2].map((cy) => svg("circle", { class: "light", cx: -5, cy, r: 2.8 })))),
  svg("text", { y: top + 6 }, "!"),
];

export function showRoad(node, state, { up, down, lit }) {
  setAttribute(node, "data-state", state);
  setAttribute(node, "data-barriers", up === down ? "between" : up ? "up" : "down");
  setAttribute(node, "data-lights", lit ? "on" : "off");
}

export const arrow = ({ x, y, angle }) =>
  svg("path", { class: "arrow", d: "M6 0l-11 -5.5l3 5.5l-3 5.5z", transform: `translate(${x} ${y}) rotate(${angle})` });

export const head = (angle) => [
  svg("g", { transform: `rotate(${angle})` },
    svg("path", { class: "gap", d: "M0 -5v10" }), svg("path", { class: "tick", d: "M0 -6v12" })),
  halo(-5, -8, 10, 16),
];

// Another package's element: a box on a stalk, with a mark for any state but its usual one.
export const marker = (beside) => [
  halo(-10, beside - 10, 20, 20),
  svg("path", { class: "stalk", d: `M0 0V${beside}` }),
  svg("rect", { class: "box", x: -6, y: beside - 6, width: 12, height: 12, rx: 2 }),
  svg("text", { class: "mark", y: beside }),
];

export function showTone(node, tone = "usual") {
  if (node.dataset.tone === tone) return;
  node.dataset.tone = tone;
  node.querySelector(".mark").textContent = { unknown: "?", alarm: "!" }[tone] ?? "";
}

// An arrowhead for each way that trains may pass an open end.
const END_MARKS = { both: "M9 -5l-5 5l5 5M13 -5l5 5l-5 5", entry: "M15 -6l-7 6l7 6", exit: "M8 -6l7 6l-7 6" };

export const end = ({ way, open, use }) => [
  halo(way > 0 ? 2 : -21, -10, 19, 20),
  svg("path", { d: open ? END_MARKS[use] : "M6 -7h-6v14h6", transform: `scale(${way} 1)` }),
];

export const fold = ({ way, text }) => [
  svg("path", { d: "M-2 7l4-14" }),
  svg("text", { x: 14 * way }, text),
];
