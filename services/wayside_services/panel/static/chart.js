// A small line chart of one live trace.

import { html, svg } from "./dom.js";

const [WIDTH, HEIGHT, LEFT, TOP, BOTTOM] = [300, 164, 38, 20, 30];

function axis(values, from, to) {
  let [low, high] = values.length ? [Math.min(...values), Math.max(...values)] : [0, 1];
  if (high - low < 1e-9) [low, high] = [low - 1, high + 1];
  const power = 10 ** Math.floor(Math.log10((high - low) / 4));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (power * factor) <= 5);
  const ticks = [];
  for (let n = Math.ceil(low / step); n * step <= high; n++) ticks.push(Number((n * step).toPrecision(6)));
  return { ticks, at: (value) => (from + ((value - low) / (high - low)) * (to - from)).toFixed(1) };
}

export function chart({ name: title, x_label: xLabel, y_label: yLabel, series }) {
  const all = series.flatMap((line) => line.points);
  if (!all.length) return html("p", { class: "quiet" }, "Nothing has passed yet.");
  const x = axis(all.map((point) => point[0]), LEFT, WIDTH - 12);
  const y = axis(all.map((point) => point[1]), HEIGHT - BOTTOM, TOP + 4);
  const slot = (WIDTH - LEFT) / series.length;
  return svg("svg", { class: "chart", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, height: HEIGHT, role: "img", "aria-label": title },
    y.ticks.map((tick) => [
      svg("path", { class: "grid", d: `M${LEFT} ${y.at(tick)}H${WIDTH - 12}` }),
      svg("text", { x: LEFT / 2, y: y.at(tick) }, String(tick))]),
    x.ticks.map((tick) => svg("text", { x: x.at(tick), y: HEIGHT - BOTTOM + 10 }, String(tick))),
    svg("text", { x: LEFT / 2, y: 8 }, yLabel),
    svg("text", { x: (WIDTH + LEFT) / 2, y: HEIGHT - 6 }, xLabel),
    series.map(({ name, points }, index) => svg("g", { class: `series-${index}` },
      svg("polyline", { points: points.map((point) => `${x.at(point[0])},${y.at(point[1])}`).join(" ") }),
      svg("text", { x: LEFT + slot * (index + 0.5), y: 8 }, `${index === 1 ? "╌" : "—"} ${name}`))));
}
