// The selected thing: its state and controls, its wires, and its live traces.

import { chart } from "./chart.js";
import { holds, levelCrossing, points, signal } from "./controls.js";
import { html, line, row, words } from "./dom.js";
import { inspectTrain } from "./trains.js";

const RESETS = {
  reset_conditional: ["Conditional reset", "It is taken only if the last axle counted went out."],
  reset_preparatory: ["Preparatory reset", "The section shows clear only after a train has swept it."],
  reset_direct: ["Direct reset", "The section shows clear at once. Make sure that nothing stands in it."],
};

const END_USES = { both: "Trains enter and leave here.", entry: "Trains only enter here.", exit: "Trains only leave here." };

const FAULT_LABELS = { jammed_points: "Jam", cut_wire: "Pull", killed_device: "Kill" };

function section(id, { railway, ask, command }) {
  const { state, reason } = railway.value("section", id);
  return [
    state === "vacant" ? line("Clear.", "good") : line(railway.names.inText(`Shows ${words(state)}${reason ? `: ${reason}` : ""}.`), "warn"),
    holds(railway, id),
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
  const { open, use } = railway.shape("ends", id);
  return open
    ? [line(END_USES[use]), use !== "exit" && row(command("Add a train here", () => addTrain(id)))]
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

const CONTROLS = { signal, points, section, head, train: inspectTrain, end, "yard-track": yardTrack, "level-crossing": levelCrossing };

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
  const name = desk.railway.names.of(kind, id);
  return [
    html("div", {},
      html("h2", {}, html("span", { class: "quiet" }, `${kind.replace("-", " ")} `), name,
        name !== id && html("span", { class: "quiet mono" }, ` ${id}`)),
      line(desk.refusal && `✕ ${desk.refusal}`, "warn refusal"),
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
