// The page's copy of the railway, and its line to the server.

import { clock } from "./dom.js";
import { Names } from "./names.js";

const DAY_S = 86_400;
const PATIENCE_MS = 2000;
const MOST_EVENTS = 200;

// Records are keyed by ids from the layout, which may be anything.
const lookUp = (record, id) => (Object.hasOwn(record, id) ? record[id] : undefined);

// The token comes in the link's fragment, which a browser never sends anywhere.
function takeToken() {
  const given = new URLSearchParams(location.hash.slice(1)).get("token");
  if (given) {
    sessionStorage.setItem("wayside-token", given);
    history.replaceState(null, "", location.pathname);
  }
  return sessionStorage.getItem("wayside-token");
}

export async function get(path, query = {}, patienceMs = PATIENCE_MS) {
  const signal = AbortSignal.timeout(patienceMs);
  const answer = await fetch(`api/${path}?${new URLSearchParams(query)}`, { signal });
  if (!answer.ok) throw new Error(`${path}: ${answer.status}`);
  return answer.json();
}

export class Railway {
  wires = new Map();
  events = [];
  state = { version: 0, time_s: 0, run_ahead_s: 0, live: false, processes: [], faults: [] };
  heardAtMs = -Infinity;

  constructor(site) {
    this.site = site;
    this.names = new Names(site);
    this.token = takeToken();
    addEventListener("hashchange", () => (this.token = takeToken()));
    this.routes = new Map(site.routes.map((route) => [route.id, route]));
    this.routesFrom = new Map();
    for (const route of site.routes) {
      this.routesFrom.set(route.entry, [...(this.routesFrom.get(route.entry) ?? []), route]);
    }
  }

  // Asks for what has changed. The server keeps nothing for us, so we cannot hold it up.
  async refresh() {
    const askedAtMs = performance.now();
    const state = await get("state", { since: this.state.version });
    if (state.boot !== this.site.boot) return location.reload();
    if (state.whole) this.wires.clear();
    for (const wire of state.wires) {
      if (!this.wires.has(wire.terminal)) this.wires.set(wire.terminal, new Map());
      this.wires.get(wire.terminal).set(wire.id, wire);
    }
    this.events = [...this.events, ...state.events].slice(-MOST_EVENTS);
    this.state = state;
    this.heardAtMs = askedAtMs;
    return state;
  }

  // Why the picture cannot be trusted, or null.
  get staleness() {
    if (performance.now() - this.heardAtMs > PATIENCE_MS) return "the panel's server does not answer";
    return this.state.live ? null : "nothing is heard on the bus";
  }

  get workable() {
    return Boolean(this.token) && !this.staleness;
  }

  wire(terminal, id = "") {
    return this.wires.get(terminal)?.get(id) ?? { alive: false, value: this.site.restrictive[terminal] };
  }

  value(terminal, id = "") {
    return this.wire(terminal, id).value;
  }

  shape(group, id) {
    return this.site.diagram[group].find((shape) => shape.id === id);
  }

  status(record, id) {
    return lookUp(this.value("interlocking-status")[record], id);
  }

  // The lie that points are clipped in, and the order that someone is at work on.
  handWork(id) {
    const [clip, order] = [lookUp(this.value("clips").clipped, id), lookUp(this.value("hand-orders").orders, id)];
    return { clip, order: order === clip ? undefined : order };
  }

  // The state of another package's element. One that is not heard is in its first state.
  condition(kind, id) {
    const element = this.site.equipment.find((known) => known.kind === kind);
    if (!element?.terminal) return null;
    const state = this.wire(element.terminal, id).state ?? element.unknown;
    const usual = element.usual ?? state;
    return { state, tone: state === element.unknown && state !== element.usual ? "unknown" : state === usual ? "usual" : "alarm" };
  }

  get trains() {
    const all = [...(this.wires.get("train-truth")?.values() ?? [])];
    return all.map(({ id, value }) => ({ id, ...value })).filter(({ state }) => state !== "arrived");
  }

  // Those that are to come and those that have lately finished too.
  get trainIds() {
    return [...new Set(["timekeeping", "train-truth"].flatMap((terminal) => [...(this.wires.get(terminal)?.keys() ?? [])]))];
  }

  // A journey may start or end at a train, but a place's id wins over a train's.
  isTrain(id) {
    return Boolean(this.wires.get("timekeeping")?.has(id)) && !["ends", "signals", "platforms"].some((group) => this.shape(group, id));
  }

  // The time that timetables count in.
  get runTimeS() {
    return this.state.time_s + this.state.run_ahead_s;
  }

  // A time of the run, as a time of day if the scenario says when it starts.
  clock(timeS) {
    if (timeS == null) return "";
    const startsAt = this.value("run-truth").starts_at;
    const wholeS = Math.max(Math.round(timeS), 0);
    if (!startsAt) return clock(wholeS);
    return clock((startsAt.split(":").reduce((sumS, part) => 60 * sumS + Number(part), 0) + wholeS) % DAY_S);
  }

  hasFault(kind, target) {
    return this.state.faults.find((fault) => fault.kind === kind && fault.target === target);
  }

  // Throws an error whose message can be shown.
  async send(path, body) {
    if (!this.token) throw new Error("this page is view only; open the link that wayside printed");
    const answer = await fetch(`api/${path}`, {
      method: "POST",
      headers: { "Content-Type": "application/json", Authorization: `Bearer ${this.token}` },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
    if (!answer.ok) throw new Error((await answer.json()).error);
  }
}
