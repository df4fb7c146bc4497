// A signaller's view of signals, points and level crossings in the inspector, with their buttons.

import { html, kmh, line, row, words } from "./dom.js";

const ON_SIGHT = "A train may then pass at low speed, over track that is not proved clear or points that are only clipped.";
const WINDING = "The motor is cut off until they are unclipped. Someone goes out to wind them over and clip them.";
const TRAPS = { trap_points: "Trap points", derailer: "A derailer" };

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

const onSight = ({ command, ask }, route) => command("On sight…", () => ask("authorise_on_sight", route.id, ON_SIGHT), "small");

function distant({ id, repeats }, { railway, link }) {
  const { aspect } = railway.value("lamp", id);
  return [
    aspect === "stop" ? line("Dark or not heard, which a train driver takes for caution.", "warn") : line(`Shows ${words(aspect)}.`, "good"),
    html("p", {}, "A distant for ", link("signal", repeats), "."),
  ];
}

export function signal(id, desk) {
  const { railway, ask, command } = desk;
  const shape = railway.shape("signals", id);
  if (shape.kind === "distant") return distant(shape, desk);
  const lamp = railway.value("lamp", id);
  const routes = railway.routesFrom.get(id) ?? [];
  const active = routes.filter((route) => railway.status("routes", route.id));
  const needsSight = (route) => route.sections.some((section) => railway.value("section", section).state !== "vacant")
    || Object.keys(route.points).some((points) => !railway.value("detection", points).lie);
  const name = (route) => railway.names.of("route", route.id);
  return [
    lamp.aspect === "stop"
      ? line(railway.names.inText(whyAtStop(railway, id, active)), "warn")
      : line(`Shows ${words(lamp.aspect)}, ${kmh(lamp.speed_mps)}${lamp.ceiling_mps > lamp.speed_mps ? `, and up to ${kmh(lamp.ceiling_mps)} where the line allows` : ""}.`, "good"),
    line(shape.automatic && "Automatic: it clears again behind each train. Cancel holds it at stop until its route is set.", "quiet"),
    active.map((route) => row(
      html("span", {}, `${name(route)}: ${words(railway.status("routes", route.id))}`),
      command("Cancel", () => ask("cancel_route", route.id), "small"),
      command("Release…", () => ask("release_route", route.id,
        "Its locks are freed when the timer has run, even if no train has passed."), "small"),
      onSight(desk, route))),
    routes.filter((route) => !active.includes(route)).map((route) => row(
      command(`Set ${name(route)}`, () => ask("set_route", route.id), "small primary"),
      needsSight(route) && onSight(desk, route))),
  ];
}

export function holds(railway, section) {
  const [holder, beyond] = ["locked", "overlaps"].map((record) => railway.status(record, section));
  return [
    line(holder && `Locked by ${railway.names.of("route", holder)}.`),
    line(beyond && `Held as the overlap of ${railway.names.of("route", beyond)}.`),
  ];
}

export function points(id, desk) {
  const { railway, ask, command } = desk;
  const { lie, reason } = railway.value("detection", id);
  const { section, trap } = railway.shape("points", id);
  const { clip, order } = railway.handWork(id);
  const lies = ["normal", "reverse"];
  // Those that a clip in place of detection would let a train take.
  const byClip = clip && !lie ? railway.site.routes.filter((route) => route.points[id] === clip) : [];
  return [
    line(`${lie ? `Detected ${lie}` : `Not detected: ${reason}`}.${clip ? ` Clipped ${clip}.` : ""}`, lie && !clip ? "good" : "warn"),
    line(trap && `${TRAPS[trap]}: normal derails, and reverse lets a train pass.`, "quiet"),
    line(order && (order === "unclip" ? "Being unclipped." : `Being wound ${order} and clipped.`), "warn"),
    holds(railway, section),
    railway.site.own_interlocking && row(
      lies.map((to) => command(`Throw ${to}`, () => ask(`throw_${to}`, id), "small")),
      lies.map((to) => command(`Wind ${to}…`, () => ask(`wind_${to}`, id, WINDING), "small")),
      (clip || order) && command("Unclip", () => ask("unclip", id), "small")),
    byClip.map((route) => row(html("span", {}, railway.names.of("route", route.id)), onSight(desk, route))),
  ];
}

const ROAD = {
  failed: "Failed", open: "Open to the road", warning: "Warning the road",
  lowering: "Lowering its barriers", closed: "Closed to the road", opening: "Raising its barriers",
};

export function levelCrossing(id, { railway, link }) {
  const { state, reason } = railway.value("crossing-status", id);
  const { up, down, lit } = railway.value("crossing-contacts", id);
  const proof = railway.value("crossing-proof", id);
  const isByRoute = railway.shape("level_crossings", id).worked_by === "route";
  const entries = new Set(railway.site.routes.filter((route) => route.level_crossings.includes(id)).map((route) => route.entry));
  const said = (text) => railway.names.inText(text);
  return [
    line(said(`${ROAD[state]}${reason && state !== "open" ? `: ${reason}` : ""}.`), state === "failed" ? "bad" : state === "open" ? "good" : "warn"),
    line(`Barriers ${up === down ? "not detected" : up ? "up" : "down"}, lights ${lit ? "on" : "off"}. ${
      proof.protected ? "Signals may clear over it." : said(`No signal may clear over it: ${proof.reason}.`)}`),
    html("p", { class: "quiet" }, isByRoute ? "It closes when a route is set over it, from " : "Trains strike it in. It is protected by ",
      [...entries].map((entry, index) => [index > 0 && ", ", link("signal", entry)]), "."),
  ];
}
