// The tabs of the dock: events, trains, processes and faults.

import { html, words } from "./dom.js";
import { faultButton } from "./inspector.js";
import { trainList } from "./trains.js";

const TONES = { alarm: "bad", refused: "warn" };
const MARKS = { alarm: "▲ ", refused: "✕ " };

const cells = (...contents) => html("tr", {}, contents.map((content) => html("td", {}, content)));
const table = (rows, empty) => (rows.length ? html("table", {}, rows) : html("p", { class: "quiet" }, empty));

const events = ({ railway }) => [
  table(railway.events.toReversed().map(({ time_s: timeS, level, text }) => html("tr", {},
    html("td", { class: "time mono quiet" }, railway.clock(timeS + railway.state.run_ahead_s)),
    html("td", { class: TONES[level] }, MARKS[level], railway.names.inText(text)))), "Nothing has happened yet."),
  html("a", { href: "api/events.csv", download: "events.csv" }, "Save as CSV"),
];

const processes = ({ railway, link }) => [table(railway.state.processes.map((process) => {
  const refused = Object.entries(process.rejected).map(([reason, count]) => `${count} ${words(reason)}`);
  return cells(
    process.devices.length === 1 ? link("device", process.devices[0]) : `${process.name} (${process.devices.length})`,
    html("span", { class: process.alive ? "good" : "bad" }, process.alive ? "● alive" : "▲ silent"),
    html("span", { class: "quiet" }, [`${process.timeouts} time-outs`, ...refused].join(", ")));
}), "No process has been heard.")];

const faults = (desk) => [table(desk.railway.state.faults.map(({ kind, target, at }) =>
  cells(words(kind), desk.railway.names.of(at?.kind, target), faultButton(desk, kind, target))), "Nothing is broken on purpose.")];

export const LISTS = { Events: events, Trains: trainList, Processes: processes, Faults: faults };

export function tabLabel(name, railway) {
  const all = railway.state.processes;
  const count = {
    Trains: railway.trains.length,
    Processes: `${all.filter((process) => process.alive).length}/${all.length}`,
    Faults: railway.state.faults.length,
  }[name];
  return count ? `${name} ${count}` : name;
}
