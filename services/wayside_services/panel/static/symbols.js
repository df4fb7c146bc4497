// The symbols of the diagram, each drawn about its own origin.

import { setAttribute, svg } from "./dom.js";

const GLYPHS = {
  stop: "M-4.5 0h9",
  caution: "M-3.2 3.2l6.4-6.4",
  proceed: "M0 -4.5v9",
  on_sight: "M-4 2h2.5M1.5 -2h2.5",
  dead: "M-3 -3l6 6M3 -3l-6 6",
};

export const halo = (x, y, width, height) =>
  svg("rect", { class: "halo", x, y, width, height, rx: 5 });

export const piece = (d) =>
  svg("g", {}, ["hit", "rail", "core"].map((name) => svg("path", { class: name, d })));

// A signal stands on the left of the trains that it is for, and leans the way that they go.
export const signal = (way) => [
  halo(way > 0 ? -4 : -28, way > 0 ? -26 : 4, 32, 22),
  svg("path", { class: "post", d: `M0 ${-6 * way}v${-9 * way}h${10 * way}` }),
  svg("g", { transform: `translate(${16 * way} ${-15 * way})` },
    svg("circle", { class: "lamp", r: 7 }), svg("path", { class: "glyph" })),
];

export function showAspect(node, aspect) {
  if (node.dataset.state === aspect) return;
  node.dataset.state = aspect;
  node.querySelector(".glyph").setAttribute("d", GLYPHS[aspect]);
}

export const points = () => [
  svg("path", { class: "mask" }),
  svg("path", { class: "blade" }),
  svg("circle", { class: "halo", r: 11 }),
  svg("text", {}, "?"),
];

// The leg that the points do not lie for is broken off; with no detection, both are.
export function showLie(node, shape, lie) {
  if (node.dataset.state === (lie ?? "undetected")) return;
  node.dataset.state = lie ?? "undetected";
  const ray = (leg, from, to) => {
    const angle = (shape[leg] * Math.PI) / 180;
    return [from, to].map((far, index) => `${"ML"[index]}${far * Math.cos(angle)} ${far * Math.sin(angle)}`);
  };
  const other = lie === "normal" ? "reverse" : "normal";
  const broken = lie ? ray(other, 9, 21) : [...ray("normal", -6, 18), ...ray("reverse", 0, 18)];
  setAttribute(node.querySelector(".mask"), "d", broken.join(""));
  setAttribute(node.querySelector(".blade"), "d", lie ? ray(lie, 0, 15).join("") : "");
}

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

export const end = ({ way, open }) => [
  halo(way > 0 ? 3 : -21, -10, 18, 20),
  svg("path", { d: open ? `M${8 * way} -6l${7 * way} 6l${-7 * way} 6` : `M${6 * way} -7h${-6 * way}v14h${6 * way}` }),
];

export const fold = ({ way, text }) => [
  svg("path", { d: "M-2 7l4-14" }),
  svg("text", { x: 14 * way }, text),
];
