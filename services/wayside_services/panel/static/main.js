// Ties the page together: follows the server, and turns clicks into commands.

import { Diagram } from "./diagram.js";
import { byId, html, patch, words } from "./dom.js";
import { wireFind } from "./find.js";
import { inspect } from "./inspector.js";
import { key } from "./key.js";
import { LISTS, tabLabel } from "./lists.js";
import { Overview } from "./overview.js";
import { get, Railway } from "./railway.js";
import { Viewport } from "./viewport.js";
import { keyOf, KINDS, waysFrom } from "./ways.js";

const POLL_MS = 150;
const NOTICE_MS = 8000;
const MOVING = new Set(["train-truth", "timekeeping", "waits", "radio", "distance", "hump", "release"]);

const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));

async function fetchSite() {
  for (;;) {
    try {
      return await get("site", {}, 120_000);
    } catch {
      byId("stale").textContent = "STALE: the panel's server does not answer";
      await pause(1000);
    }
  }
}

byId("stale").textContent = "Drawing the railway…";
const railway = new Railway(await fetchSite());
const { site, names } = railway;
const diagram = new Diagram(byId("diagram"), railway);
const overview = new Overview(byId("overview"), site.diagram, (x, y) => viewport.centre(x, y));
const viewport = new Viewport(byId("diagram"), diagram.sheet, diagram.typeSets, (view, typeSet) => {
  overview.showView(view);
  diagram.showLabels(typeSet);
});
let [selected, detail, ways, tab, noticeTimer] = [null, null, new Map(), "Events", 0];

function notify(text, tone) {
  Object.assign(byId("notice"), { textContent: text, className: tone, hidden: false });
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => (byId("notice").hidden = true), NOTICE_MS);
}

function opened(dialog) {
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((answer) => (dialog.onclose = () => answer(dialog.returnValue === "yes")));
}

function send(path, body) {
  desk.refusal = null;
  return railway.send(path, body).catch((error) => notify(`Not sent: ${error.message}`, "bad"));
}

const desk = {
  railway,
  trace: 0,
  // The last refusal, kept in the inspector until the next command or selection.
  refusal: null,
  command: (label, onclick, look) => html("button", { class: look, onclick, disabled: !railway.workable }, label),
  link: (kind, id) => html("button", { class: "name", onclick: () => goTo({ kind, id }, (node) => viewport.reveal(node)) }, names.of(kind, id)),
  setFault: (kind, target, active) => send("faults", { kind, target, active }),
  // A request with a warning is sent only once the signaller has confirmed it.
  async ask(action, target, warning) {
    if (warning) {
      byId("confirm-title").textContent = `${words(action)}: ${names.of(railway.routes.has(target) ? "route" : selected.kind, target)}`;
      byId("confirm-text").textContent = warning;
      if (!(await opened(byId("confirm")))) return;
    }
    await send("requests", { action, target });
  },
  async addTrain(origin) {
    const fields = byId("new-train").querySelector("form").elements;
    const offer = (list, ids) => list.replaceChildren(...ids.map((id) => new Option(names.place(id), id)));
    const journeys = new Map(site.journeys.map((journey) => [journey.origin, journey.destinations]));
    offer(fields.origin, [...journeys.keys()]);
    if (journeys.has(origin)) fields.origin.value = origin;
    fields.origin.onchange = () => offer(fields.destination, journeys.get(fields.origin.value) ?? []);
    fields.origin.onchange();
    if (!(await opened(byId("new-train")))) return;
    await send("trains", {
      id: fields.train.value.trim(), cars: Number(fields.cars.value),
      origin: fields.origin.value, destination: fields.destination.value,
      dispatched: fields.routes.value === "dispatcher",
    });
  },
};

// `offer` is the kind of route that the next click sets: by default, the signal's first.
function select(thing, offer = thing?.kind === "signal" && kindsFrom(thing.id)[0]) {
  if (!thing || !selected || keyOf(thing) !== keyOf(selected)) [detail, desk.trace] = [null, 0];
  [selected, desk.refusal] = [thing && { ...thing, offer }, null];
  ways = offer ? waysFrom(railway, thing.id, offer) : new Map();
  diagram.mark(selected, ways);
  showKinds();
  showDock();
}

const kindsFrom = (signal) => Object.keys(KINDS).filter((kind) => waysFrom(railway, signal, kind).size > 0);

function showKinds() {
  byId("kinds").hidden = !selected?.offer || !railway.token;
  if (byId("kinds").hidden) return;
  const kinds = kindsFrom(selected.id);
  patch(byId("kinds"), [
    html("span", {}, "From ", html("b", {}, names.of("signal", selected.id))),
    kinds.map((kind) => html("button", {
      class: "small", "aria-pressed": String(kind === selected.offer), onclick: () => select(selected, kind),
    }, KINDS[kind])),
    html("span", { class: "quiet" }, "Click a ringed exit, or Esc"),
  ]);
}

function goTo(thing, move) {
  select(thing);
  const node = diagram.find(thing.kind, thing.id);
  if (node) move(node);
}

const thingAt = ({ target }) => {
  const { kind, id } = target.closest("[data-kind]")?.dataset ?? {};
  return kind ? { kind, id } : null;
};

// Found afresh, as trains may have moved since the entry was clicked.
const wayTo = (thing) => thing && railway.token && ways.has(keyOf(thing)) && waysFrom(railway, selected.id, selected.offer).get(keyOf(thing));

byId("diagram").addEventListener("pointerover", (event) => diagram.preview(wayTo(thingAt(event)) || []));

byId("diagram").addEventListener("click", (event) => {
  const routes = wayTo(thingAt(event));
  if (!routes) return select(thingAt(event));
  if (routes.length === 1) desk.ask("set_route", routes[0].id);
  else send("chains", { routes: routes.map(({ id }) => id) });
  // The entry stays in the dock to say why it waits, but the next click starts afresh.
  select(selected, false);
});

function showDock() {
  byId("dock").dataset.tab = tab;
  patch(byId("inspector"), selected ? inspect(selected, detail, desk) : key(site));
  patch(byId("tabs"), Object.keys(LISTS).map((name) =>
    html("button", { "aria-pressed": String(name === tab), onclick: () => showTab(name) }, tabLabel(name, railway))));
  patch(byId("list"), LISTS[tab](desk));
}

function showTab(name) {
  tab = name;
  showDock();
}

function showHeader() {
  const { staleness, state } = railway;
  document.body.classList.toggle("stale", Boolean(staleness));
  patch(byId("stale"), [staleness && new Text(`STALE: ${staleness}. Do not work from this picture.`)]);
  Object.assign(byId("link"), { textContent: staleness ? "▲ stale" : "● live", className: `pill ${staleness ? "warn" : "good"}` });
  byId("clock").textContent = railway.clock(railway.runTimeS);
  byId("view-only").hidden = Boolean(railway.token);
  byId("add-train").disabled = !railway.workable || !site.journeys.length;
  const silent = state.processes.filter((process) => !process.alive).length;
  const alarms = [silent && `${silent} silent`, state.faults.length && `${state.faults.length} broken`].filter(Boolean);
  Object.assign(byId("alarms"), {
    hidden: !alarms.length, textContent: `▲ ${alarms.join(", ")}`, onclick: () => showTab(silent ? "Processes" : "Faults"),
  });
}

async function follow() {
  const first = railway.state.version === 0;
  const state = await railway.refresh();
  if (state.whole || state.wires.some((wire) => !MOVING.has(wire.terminal))) diagram.showEquipment();
  diagram.showMoving();
  overview.showTrains(diagram.trainSpots);
  const answer = first ? null : state.events.findLast((event) => event.by === "panel");
  if (answer) {
    notify(names.inText(answer.text), answer.level === "info" ? "good" : "warn");
    desk.refusal = answer.level === "refused" && names.inText(answer.text);
  }
  const asked = selected;
  const fresh = asked && (await get("inspect", { kind: asked.kind, id: asked.id }));
  if (asked === selected) detail = fresh;
}

function wireHeader() {
  document.title = `${site.name} · Wayside panel`;
  byId("site").textContent = site.name;
  wireFind(railway, (thing) => goTo(thing, (node) => viewport.zoomTo(node)), (text) => notify(`Nothing is named ${text}`, "warn"));
  byId("add-train").onclick = () => desk.addTrain();
  byId("fit").onclick = () => viewport.fit();
  byId("zoom-in").onclick = () => viewport.zoom(1.4);
  byId("zoom-out").onclick = () => viewport.zoom(1 / 1.4);
  byId("fold-dock").onclick = ({ target }) => {
    byId("dock").hidden = !byId("dock").hidden;
    target.ariaPressed = String(!byId("dock").hidden);
  };
  addEventListener("keydown", (event) => {
    if (event.key === "Escape" && !document.querySelector("dialog[open]")) select(null);
  });
}

wireHeader();
viewport.open(site.diagram.points.length ? site.diagram.points : site.diagram.signals);
diagram.showEquipment();
// On a timer of its own, so that a request that hangs cannot hide that the picture is old.
setInterval(showHeader, 250);
for (;;) {
  // A failure needs no handling here: the picture ages, and the header says so.
  await follow().catch((error) => console.warn(error));
  showHeader();
  showDock();
  await pause(POLL_MS);
}
