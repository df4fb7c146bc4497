// Draws the server's schematic once, then keeps its states and trains up to date.

import { kmh, patch, setAttribute, svg } from "./dom.js";
import * as symbols from "./symbols.js";
import { lateness } from "./trains.js";
import { keyOf } from "./ways.js";
import { showYard } from "./yard.js";

const LABEL_PX = 11.5;
// A tag at either of the last two lies nearer the next line, so a leader joins it to its train.
const TAG_OFFSETS = [17, -17, 34, -34];
const NO_TYPE = { size: 1, labels: [] };

// The stretch of a track between two positions, as runs of [x, y] in the order travelled.
function stretch(lines, fromM, toM) {
  const [lowM, highM] = fromM <= toM ? [fromM, toM] : [toM, fromM];
  const runs = [];
  for (const line of lines) {
    const run = [];
    for (let index = 1; index < line.length; index++) {
      const [[startM, x0, y0], [stopM, x1, y1]] = [line[index - 1], line[index]];
      if (stopM <= lowM || startM >= highM) continue;
      const at = (atM) => {
        const share = (atM - startM) / (stopM - startM);
        return [x0 + (x1 - x0) * share, y0 + (y1 - y0) * share];
      };
      if (!run.length) run.push(at(Math.max(startM, lowM)));
      run.push(at(Math.min(stopM, highM)));
    }
    if (run.length) runs.push(run);
  }
  return fromM <= toM ? runs : runs.reverse().map((run) => run.reverse());
}

const pathOf = (runs) => runs.map((run) => `M${run.join("L")}`).join("");
// A route of the user's own table may follow no way that is known over the track.
const takes = (route, track) => !route.tracks.length || route.tracks.includes(track);
const place = ({ x, y }) => `translate(${x} ${y})`;

export class Diagram {
  #things = new Map();
  #pieces = new Map();
  #marked = [];
  #tags = new Map();
  #keepInSight = [];
  #lesserLabels = [];
  #typeSet = NO_TYPE;
  #labels = svg("g", { class: "labels" });
  #preview = svg("path", { class: "preview" });
  #trains = svg("g");
  #faults = svg("g");

  constructor(root, railway) {
    const shapes = railway.site.diagram;
    Object.assign(this, { railway, shapes });
    const at = (kind, shape, children) => this.#thing(kind, shape.id, { transform: place(shape) }, children);
    this.yards = shapes.yards.map((yard) => [svg("g", { class: "yard", transform: place(yard) }), yard]);
    this.sheet = svg("g", {},
      shapes.platforms.map((shape) => at("platform", shape, [
        svg("rect", { class: "deck", width: shape.width, height: shape.height, rx: 2 }),
        symbols.halo(0, 0, shape.width, shape.height)])),
      shapes.level_crossings.map((shape) => svg("g", { transform: place(shape) }, symbols.road(shape))),
      Object.keys(railway.site.names.track).map((id) =>
        this.#thing("track", id, {}, svg("path", { d: pathOf(stretch(shapes.tracks[id], -Infinity, Infinity)) }))),
      this.#preview, shapes.sections.map((section) => this.#section(section)),
      shapes.folds.map((shape) => svg("g", { class: "fold", transform: place(shape) }, symbols.fold(shape))),
      this.#labels,
      [...new Set(shapes.level_crossings.map(({ id }) => id))].map((id) => this.#levelCrossing(id)),
      shapes.points.map((shape) => at("points", shape, symbols.points(shape))),
      shapes.heads.map((shape) => at("head", shape, symbols.head(shape.angle))),
      shapes.ends.map((shape) => at("end", shape, symbols.end(shape))),
      shapes.signals.map((shape) => at("signal", shape, symbols.signal(shape))),
      shapes.equipment.map((shape) => at(shape.kind, shape, symbols.marker(shape.beside))),
      this.yards.map(([node]) => node), this.#faults, this.#trains);
    for (const arrow of shapes.arrows) this.find("section", arrow.section).append(symbols.arrow(arrow));
    this.typeSets = [{ size: 1, box: shapes.box, labels: shapes.labels }, ...shapes.far_labels];
    root.replaceChildren(this.sheet);
  }

  // One of `typeSets`, or none when even the largest would be too small.
  showLabels(set = NO_TYPE) {
    if (set === this.#typeSet) return;
    this.#typeSet = set;
    const nodes = set.labels.map(({ kind, id, text, x, y, width }) => svg("text", {
      class: `label of-${kind}`, x, y, "data-kind": kind, "data-id": id,
      textLength: /[^ -~]/.test(text) && width, lengthAdjust: "spacingAndGlyphs",
    }, text));
    this.#labels.setAttribute("font-size", LABEL_PX * set.size);
    this.#labels.replaceChildren(...nodes);
    const givesWay = ({ kind }) => ["section", "track"].includes(kind);
    this.#keepInSight = [
      ...this.shapes.signals.map(({ x, y, way }) => ({ x: x + 12 * way, y: y - 15 * way, width: 28 })),
      ...set.labels.filter((label) => !givesWay(label)),
    ];
    this.#lesserLabels = set.labels.map((label, at) => [nodes[at], label]).filter(([, label]) => givesWay(label));
    this.showMoving();
  }

  find(kind, id) {
    const moving = () => [...this.sheet.querySelectorAll(`[data-kind="${kind}"]`)];
    return this.#things.get(`${kind}/${id}`) ?? moving().find((node) => node.dataset.id === id);
  }

  #thing(kind, id, attributes, children) {
    const name = this.railway.names.of(kind, id);
    const node = svg("g", { class: kind, "data-kind": kind, "data-id": id, ...attributes },
      svg("title", {}, `${kind} ${name}${name === id ? "" : ` (${id})`}`), children);
    this.#things.set(`${kind}/${id}`, node);
    return node;
  }

  #section({ id, pieces }) {
    const drawn = pieces.map(([track, fromM, toM]) =>
      [track, symbols.piece(pathOf(stretch(this.shapes.tracks[track], fromM, toM)))]);
    this.#pieces.set(id, drawn);
    return this.#thing("section", id, {}, drawn.map(([, node]) => node));
  }

  // It is drawn in more than one place if the lines that it crosses are.
  #levelCrossing(id) {
    const [first, ...others] = this.shapes.level_crossings.filter((shape) => shape.id === id);
    const apart = others.map((shape) => svg("g", { transform: place({ x: shape.x - first.x, y: shape.y - first.y }) }, symbols.barriers(shape)));
    return this.#thing("level-crossing", id, { transform: place(first) }, [symbols.barriers(first), apart]);
  }

  // Rings the selection, and the exit of each of the ways that start there.
  mark(selected, ways) {
    for (const node of this.#marked) node.classList.remove("selected", "exit", "beyond");
    const chosen = selected && this.#things.get(keyOf(selected));
    chosen?.classList.add("selected");
    for (const [key, routes] of ways) this.#things.get(key)?.classList.add("exit", routes.length > 1 ? "beyond" : "exit");
    this.#marked = [chosen, ...[...ways.keys()].map((key) => this.#things.get(key))].filter(Boolean);
    this.selected = selected;
    this.preview([]);
    this.showMoving();
  }

  // Traces the routes that a click would ask for.
  preview(routes) {
    const pieces = routes.flatMap((route) => route.sections.flatMap((id) => this.#pieces.get(id).filter(([track]) => takes(route, track))));
    this.#preview.setAttribute("d", pieces.map(([, node]) => node.firstChild.getAttribute("d")).join(""));
  }

  showEquipment() {
    const { railway, shapes } = this;
    const unusedLegs = new Set();
    for (const shape of shapes.points) {
      const { lie } = railway.value("detection", shape.id);
      symbols.showLie(this.find("points", shape.id), shape, lie, railway.handWork(shape.id));
      if (lie && shape.legs) unusedLegs.add(`${shape.section}/${shape.legs[lie === "normal" ? "reverse" : "normal"]}`);
    }
    for (const { id } of shapes.sections) this.#showSection(id, unusedLegs);
    for (const { id } of shapes.level_crossings) {
      symbols.showRoad(this.find("level-crossing", id), railway.value("crossing-status", id).state, railway.value("crossing-contacts", id));
    }
    for (const { id, kind } of shapes.signals) {
      const [node, lamp] = [this.find("signal", id), railway.wire("lamp", id)];
      // A distant has no stop aspect, so that stands for a lamp that is out.
      const isDark = !lamp.alive || (kind === "distant" && lamp.value.aspect === "stop");
      symbols.showAspect(node, isDark ? "dead" : lamp.value.aspect);
      const routes = railway.routesFrom.get(id) ?? [];
      node.classList.toggle("asked", routes.some((route) => railway.status("routes", route.id) === "setting"));
    }
    for (const { kind, id } of shapes.equipment) symbols.showTone(this.find(kind, id), railway.condition(kind, id)?.tone);
    // Where hardware gives every section, the heads only mark the joints between them.
    const counted = railway.site.devices.some((name) => name.startsWith("axle-evaluator/"));
    for (const { id } of shapes.heads) {
      this.find("head", id).classList.toggle("faulty", counted && !railway.value("count", id).healthy);
    }
  }

  // Where a section holds points, only the legs that a route takes are lit in full.
  #showSection(id, unusedLegs) {
    const { state } = this.railway.value("section", id);
    const holder = this.railway.status("locked", id);
    const route = this.railway.routes.get(holder);
    const held = holder !== undefined ? "locked" : this.railway.status("overlaps", id) !== undefined ? "overlap" : "clear";
    const shown = state === "vacant" ? held : state;
    setAttribute(this.find("section", id), "data-state", shown);
    for (const [track, node] of this.#pieces.get(id)) {
      const aside = shown === "overlap"
        ? unusedLegs.has(`${id}/${track}`)
        : ["locked", "occupied"].includes(shown) && route?.sections.includes(id) && !takes(route, track);
      setAttribute(node, "data-show", aside ? `${shown}-aside` : shown);
    }
  }

  get trainSpots() {
    return [...this.#tags.values()];
  }

  showMoving() {
    const tags = new Map();
    patch(this.#trains, this.railway.trains.map((train) => this.#train(train, tags)));
    this.#tags = tags;
    // A section's or a track's name gives way to a train's, so that neither is half hidden.
    for (const [node, { x, y, width }] of this.#lesserLabels) {
      const under = (tag) => Math.abs(tag.x - x) < (tag.width + width) / 2 && Math.abs(tag.y - y) < 14;
      node.classList.toggle("covered", [...tags.values()].some(under));
    }
    for (const [node, yard] of this.yards) showYard(node, yard, this.railway, this.selected);
    patch(this.#faults, this.railway.state.faults.map(({ at }) => {
      const node = at && this.#things.get(`${at.kind}/${at.id}`);
      const transform = node?.getAttribute("transform");
      return transform && svg("text", { class: "broken", transform, x: -9, y: 12 }, "↯");
    }));
  }

  // A tag hides no signal, platform or other tag if it can help it, and keeps its side while it can.
  #placeTag(id, { x, y, width }, way, tags) {
    const clearOf = (others) => (far) =>
      others.every((other) => Math.abs(other.x - x) >= (other.width + width) / 2 || Math.abs(other.y - y - far) > 15);
    const offsets = [this.#tags.get(id)?.offset, ...TAG_OFFSETS.map((far) => far * way)].filter(Boolean);
    const apart = offsets.filter(clearOf([...tags.values()]));
    const offset = apart.find(clearOf(this.#keepInSight)) ?? apart[0] ?? offsets[0];
    tags.set(id, { x, y: y + offset, width, offset });
    return tags.get(id);
  }

  #train({ id, spans, speed_mps: speedMps }, tags) {
    const runs = spans.flatMap(([track, fromM, toM]) => stretch(this.shapes.tracks[track] ?? [], fromM, toM));
    if (!runs.length) return null;
    const [[behindX, behindY], [x, y]] = runs.at(-1).slice(-2);
    const angle = (Math.atan2(y - behindY, x - behindX) * 180) / Math.PI;
    const way = x >= behindX ? 1 : -1;
    const text = `${id.length > 16 ? `${id.slice(0, 15)}…` : id} ${kmh(speedMps)} ${lateness(this.railway, id)}`.trim();
    const [size, plainWidth] = [this.#typeSet.size, text.length * 7.3 + 8];
    const width = plainWidth * size;
    const chosen = this.selected?.kind === "train" && this.selected.id === id;
    const tag = this.#placeTag(id, { x: x - (way * width) / 2, y, width }, way, tags);
    return svg("g", { class: `train ${chosen ? "selected" : ""}`, "data-kind": "train", "data-id": id },
      svg("path", { class: "body", d: pathOf(runs) }),
      Math.abs(tag.offset) > TAG_OFFSETS[0] && svg("path", { class: "leader", d: `M${x - 6 * way} ${y}V${tag.y}` }),
      svg("path", { class: "nose", d: "M2 0l-12 -7v14z", transform: `${place({ x, y })} rotate(${angle})` }),
      svg("g", { transform: `${place(tag)} scale(${size})` },
        svg("rect", { x: -plainWidth / 2, y: -8, width: plainWidth, height: 16, rx: 3 }), svg("text", {}, text)));
  }
}
