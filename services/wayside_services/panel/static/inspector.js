// The selected thing: its state and controls, its wires, and its live traces.

import { chart } from "./chart.js";
import { html, kmh, words } from "./dom.js";
import { inspectTrain } from "./trains.js";

const RESETS = {
  reset_conditional: ["Conditional reset", "It is taken only if the last axle counted went out."],
  reset_preparatory: ["Preparatory reset", "The section shows clear only after a train has swept it."],
  reset_direct: ["Direct reset", "The section shows clear at once. Make sure that nothing stands in it."],
};

const FAULT_LABELS = { jammed_points: "Jam", cut_wire: "Pull", killed_device: "Kill" };

const line = (text, tone) => text && html("p", { class: tone }, text);
const row = (...buttons) => html("div", { class: "buttons" }, buttons);

function whyAtStop(railway, id, active) {
  if (!railway.wire("lamp", id).alive) return "Nothing is heard from its lamp, so it counts as stop.";
  const command = railway.wire("signal-command", id);
  if (!command.alive) return "At stop: its command wire from the interlocking is dead.";
  if (command.value.aspect !== "stop") return "At stop: its controller has not taken the command to clear.";
  if (!railway.site.own_interlocking) return "At stop: the other interlocking has not cleared it, or its SCI connection is down.";
  if (!railway.value("interlocking-status").ready) return "At stop: the interlocking is not ready.";
  const reasons = active.map((route) => railway.status("reasons", route.id)).filter(Boolean);
  if (reasons.length) return `At stop: ${reasons.join("; ")}.`;
  if (!active.length) return "At stop: no route is set from it.";
  return `At stop: route ${active[0].id} is ${words(railway.status("routes", active[0].id))}.`;
}

function signal(id, { railway, ask, command }) {
  const lamp = railway.value("lamp", id);
  const routes = railway.routesFrom.get(id) ?? [];
  const active = routes.filter((route) => railway.status("routes", route.id));
  const onSight = (route) => command("On sight…", () => ask("authorise_on_sight", route.id,
    "A train may then pass at low speed into track that is not proved clear."), "small");
  return [
    lamp.aspect === "stop"
      ? line(whyAtStop(railway, id, active), "warn")
      : line(`Shows ${words(lamp.aspect)}, ${kmh(lamp.speed_mps)}${lamp.ceiling_mps > lamp.speed_mps ? `, and up to ${kmh(lamp.ceiling_mps)} where the line allows` : ""}.`, "good"),
    active.map((route) => row(
      html("span", {}, `${route.id}: ${words(railway.status("routes", route.id))}`),
      command("Cancel", () => ask("cancel_route", route.id), "small"),
      command("Release…", () => ask("release_route", route.id,
        "Its locks are freed when the timer has run, even if no train has passed."), "small"),
      onSight(route))),
    routes.filter((route) => !active.includes(route)).map((route) => row(
      command(`Set ${route.id}`, () => ask("set_route", route.id), "small primary"),
      route.sections.some((section) => railway.value("section", section).state !== "vacant") && onSight(route))),
  ];
}

function points(id, { railway, ask, command }) {
  const { lie, reason } = railway.value("detection", id);
  const holder = railway.status("locked", railway.site.diagram.points.find((shape) => shape.id === id).section);
  return [
    lie ? line(`Detected ${lie}.`, "good") : line(`Not detected: ${reason}.`, "warn"),
    line(holder && `Locked by ${holder}.`),
    railway.site.own_interlocking && row(["normal", "reverse"].map((to) => command(`Throw ${to}`, () => ask(`throw_${to}`, id)))),
  ];
}

function section(id, { railway, ask, command }) {
  const { state, reason } = railway.value("section", id);
  const holder = railway.status("locked", id);
  return [
    state === "vacant" ? line("Clear.", "good") : line(`Shows ${words(state)}${reason ? `: ${reason}` : ""}.`, "warn"),
    line(holder && `Locked by ${holder}.`),
    row(Object.entries(RESETS).map(([action, [label, warning]]) =>
      command(`${label}…`, () => ask(action, id, warning), "small"))),
  ];
}

function head(id, { railway }) {
  const { healthy, forward, backward } = railway.value("count", id);
  return [healthy
    ? line(`Has counted ${forward} axles forward and ${backward} backward.`)
    : line("Faulty or not heard, so its sections are disturbed.", "warn")];
}

function yardTrack(id, { railway }) {
  const { distance_m: freeM, fault } = railway.value("distance", id);
  return [freeM == null
    ? line(`No distance: ${words(fault ?? "no reading")}.`, "warn")
    : line(`Measured free for ${freeM.toFixed(1)} m.`)];
}

function end(id, { railway, command, addTrain }) {
  const { open } = railway.site.diagram.ends.find((shape) => shape.id === id);
  return open
    ? [line("Trains enter and leave here."), row(command("Add a train here", () => addTrain(id)))]
    : [line("A dead end.")];
}

// An element of another package: its state, and a button for each of its actions.
function added(kind, id, { railway, ask, command }) {
  const { actions = [] } = railway.site.equipment.find((element) => element.kind === kind) ?? {};
  const condition = railway.condition(kind, id);
  return [
    condition && line(`Shows ${words(condition.state)}.`, condition.tone === "usual" ? "good" : "warn"),
    actions.length > 0 && row(actions.map((action) => command(words(action), () => ask(action, id), "small"))),
  ];
}

const CONTROLS = { signal, points, section, head, train: inspectTrain, end, "yard-track": yardTrack };

function describe(value) {
  if (typeof value === "number") return String(Number(value.toFixed(3)));
  const text = typeof value === "string" ? value : JSON.stringify(value);
  return text.length > 160 ? `${text.slice(0, 160)}…` : text;
}

// A driver's channels stand side by side, so each button says which it is for.
function ownLabels({ kind, target }) {
  const channel = `channel ${target.split("/").pop()}`;
  return kind === "cut_channel" ? [`Cut ${channel}`, `Mend ${channel}`] : [];
}

export function faultButton({ railway, command, setFault }, kind, target,
  label = FAULT_LABELS[kind] ?? `Break: ${words(kind)}`,
  mend = kind in FAULT_LABELS ? "Mend" : `Mend ${words(kind)}`) {
  const held = railway.hasFault(kind, target);
  if (held && held.by !== "panel") return html("span", { class: "warn" }, `${words(kind)} by the ${held.by}`);
  return command(held ? mend : label, () => setFault(kind, target, !held), held ? "small primary" : "small danger");
}

function wire(desk, { name, meaning, alive, breakable, value }) {
  const fields = Object.entries(value).filter(([, field]) => field !== null && field !== "");
  return html("div", { class: "wire mono", "data-wire": name },
    html("span", { title: meaning }, name, !alive && html("b", { class: "bad" }, " dead")),
    html("span", {}, breakable && faultButton(desk, "cut_wire", name)),
    html("p", { class: "quiet" }, fields.map(([key, field]) => `${key}=${describe(field)}`).join("  ")));
}

export function inspect({ kind, id }, detail, desk) {
  const { devices = [], faults = [], wires = [], traces = [], left_out: leftOut } = detail ?? {};
  return [
    html("div", {},
      html("h2", {}, html("span", { class: "quiet" }, `${kind.replace("-", " ")} `), id),
      CONTROLS[kind]?.(id, desk) ?? added(kind, id, desk),
      faults.length > 0 && row(faults.map((fault) => faultButton(desk, fault.kind, fault.target, ...ownLabels(fault)))),
      devices.length > 0 && html("h3", {}, "Devices"),
      devices.map((name) => html("div", { class: "wire mono", "data-device": name },
        desk.link("device", name), html("span", {}, faultButton(desk, "killed_device", name))))),
    wires.length > 0 && html("div", { class: "wires" },
      html("h3", {}, "Wires"), wires.map((shown) => wire(desk, shown)),
      line(leftOut > 0 && `And ${leftOut} more; click the equipment to see its own.`, "quiet")),
    traces.length > 0 && html("div", {},
      html("nav", {}, traces.map(({ name }, index) =>
        html("button", { "aria-pressed": String(index === desk.trace), onclick: () => (desk.trace = index) }, name))),
      chart(traces[desk.trace] ?? traces[0])),
  ];
}
