// Ties the page together: follows the server, and turns clicks into commands.

import { Diagram } from "./diagram.js";
import { byId, html, patch, words } from "./dom.js";
import { inspect } from "./inspector.js";
import { key } from "./key.js";
import { LISTS, tabLabel } from "./lists.js";
import { get, Railway } from "./railway.js";
import { Viewport } from "./viewport.js";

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
const { site } = railway;
const diagram = new Diagram(byId("diagram"), railway);
const viewport = new Viewport(byId("diagram"), diagram.sheet, site.diagram.box);
let [selected, detail, tab, noticeTimer] = [null, null, "Events", 0];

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

const send = (path, body) =>
  railway.send(path, body).catch((error) => notify(`Not sent: ${error.message}`, "bad"));

const desk = {
  railway,
  trace: 0,
  command: (label, onclick, look) => html("button", { class: look, onclick, disabled: !railway.workable }, label),
  link: (kind, id) => html("button", { class: "name", onclick: () => select({ kind, id }, true) }, id),
  setFault: (kind, target, active) => send("faults", { kind, target, active }),
  // A request with a warning is sent only once the signaller has confirmed it.
  async ask(action, target, warning) {
    if (warning) {
      byId("confirm-title").textContent = `${words(action)}: ${target}`;
      byId("confirm-text").textContent = warning;
      if (!(await opened(byId("confirm")))) return;
    }
    await send("requests", { action, target });
  },
  async addTrain(origin) {
    const fields = byId("new-train").querySelector("form").elements;
    const offer = (list, names) => list.replaceChildren(...names.map((name) => new Option(name, name)));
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

const routesFromSelection = () => (selected?.kind === "signal" && railway.routesFrom.get(selected.id)) || [];
const exitOf = (route) => ({ kind: route.to_end ? "end" : "signal", id: route.exit });

function select(thing, reveal = false, offerExits = true) {
  [selected, detail, desk.trace] = [thing, null, 0];
  selected &&= { ...thing, offerExits };
  diagram.mark(selected, offerExits ? routesFromSelection().map(exitOf) : []);
  const node = reveal && diagram.find(thing.kind, thing.id);
  if (node) viewport.reveal(node);
  showDock();
}

byId("diagram").addEventListener("click", (event) => {
  const { kind, id } = event.target.closest("[data-kind]")?.dataset ?? {};
  const route = routesFromSelection().find((way) => exitOf(way).kind === kind && way.exit === id);
  if (route && selected.offerExits && railway.token) {
    desk.ask("set_route", route.id);
    // The entry stays in the dock to say why it waits, but the next click starts afresh.
    select(selected, false, false);
  } else {
    select(kind ? { kind, id } : null);
  }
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
  const answer = first ? null : state.events.findLast((event) => event.by === "panel");
  if (answer) notify(answer.text, answer.level === "info" ? "good" : "warn");
  const asked = selected;
  const fresh = asked && (await get("inspect", { kind: asked.kind, id: asked.id }));
  if (asked === selected) detail = fresh;
}

function wireHeader() {
  document.title = `${site.name} · Wayside panel`;
  byId("site").textContent = site.name;
  const shapes = site.diagram;
  const groups = {
    signal: shapes.signals, points: shapes.points, section: shapes.sections, head: shapes.heads,
    platform: shapes.platforms, end: shapes.ends, yard: shapes.yards,
    "yard-track": shapes.yards.flatMap((yard) => yard.tracks), device: site.devices.map((id) => ({ id })),
    ...Object.fromEntries(site.equipment.map(({ kind, ids }) => [kind, ids.map((id) => ({ id }))])),
  };
  const things = Object.entries(groups).flatMap(([kind, all]) => all.map(({ id }) => ({ kind, id, text: `${id} (${kind})` })));
  const typed = () => byId("find").value.trim().toLowerCase();
  const trains = () => railway.trainIds.map((id) => ({ kind: "train", id, text: `${id} (train)` }));
  const matches = () => [...things, ...trains()].filter(({ text }) => text.toLowerCase().includes(typed()));
  byId("find").oninput = () => patch(byId("names"), matches().slice(0, 30).map(({ text }) => html("option", { value: text })));
  byId("find").onchange = () => {
    const exact = matches().find(({ id, text }) => [id, text].some((name) => name.toLowerCase() === typed()));
    const found = exact ?? matches()[0];
    if (found && typed()) select(found, true);
    else if (typed()) notify(`Nothing is named ${byId("find").value}`, "warn");
  };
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
