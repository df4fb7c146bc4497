// The Trains tab, and a train in the inspector.

import { html, kmh, minutes } from "./dom.js";
import { delayS, dueS, lastMeasured, nextBooked, nextPoint, timingPoints } from "./timekeeping.js";

// Setting a route and starting take a few seconds, which no planner calls a delay.
const ON_TIME_S = 10;
const LATE_S = 60;
const VERY_LATE_S = 180;
const MOST_TO_COME = 30;
const ENDINGS = { arrived: "Arrived", strayed: "Left by the wrong end", lost: "Derailed" };

function trainOf(railway, id) {
  const record = railway.value("timekeeping", id);
  const truth = railway.value("train-truth", id);
  // A portion is not due anywhere until it has been detached.
  const isPart = truth.state === "waiting" && railway.isTrain(record.origin);
  const points = timingPoints(isPart ? { ...record, booked_start_s: null } : record);
  const isOver = truth.state in ENDINGS;
  return {
    id, record, points, truth, isOver, isPart,
    isToCome: isPart || (truth.state === "waiting" && record.booked_start_s > railway.runTimeS),
    delayS: delayS(points, isOver ? -Infinity : railway.runTimeS),
    wait: railway.value("waits").waits.find((wait) => wait.train === id),
  };
}

// For a train's tag on the diagram.
export function lateness(railway, id) {
  const lateS = trainOf(railway, id).delayS;
  return lateS >= LATE_S ? `+${minutes(lateS)}` : "";
}

function delay(lateS) {
  if (lateS == null) return "";
  if (Math.abs(lateS) < ON_TIME_S) return html("span", { class: "good" }, "on time");
  const tone = lateS >= VERY_LATE_S ? "bad" : lateS >= LATE_S && "warn";
  return html("span", { class: tone }, `${lateS > 0 ? "+" : "−"}${minutes(Math.abs(lateS))}`);
}

function doing(railway, { record, truth, wait, points, isOver, isPart, isToCome }) {
  const say = (tone, ...parts) => html("span", { class: tone }, parts);
  const { names } = railway;
  if (truth.joined_to) return say("quiet", `Joined ${truth.joined_to} ${railway.clock(record.ended_s)}, at ${kmh(truth.joined_at_mps)}`);
  if (isOver) return say(truth.state === "arrived" ? "quiet" : "bad", `${ENDINGS[truth.state]} ${railway.clock(record.ended_s)}`);
  if (isToCome) return say("quiet", isPart ? `Still part of ${record.origin}` : "Not yet due");
  if (record.held_at != null) {
    // The dispatcher's cause may be for a signal further on than the one that holds it.
    const isHere = wait && (truth.state === "waiting" || wait.signal === record.held_at);
    const since = minutes(Math.max(railway.runTimeS - record.held_since_s, 0));
    return say("warn", `Held ${since} at ${names.place(record.held_at)}: ${names.inText(isHere ? wait.why : record.held_by)}`);
  }
  const ahead = wait && say("quiet", ` · no route from ${names.place(wait.signal)}: ${names.inText(wait.why)}`);
  if (truth.state === "waiting") return say(false, "Waits to enter", ahead);
  if (record.waits_until_s == null) return say(false, kmh(truth.speed_mps), ahead);
  const call = nextPoint(points);
  const where = call?.arrived_s == null ? "Stands" : `At ${names.place(call.at)}`;
  return say(false, `${where} until ${railway.clock(record.waits_until_s)}`, ahead);
}

const heading = (...names) => html("tr", {}, names.map((name) => html("th", { class: name === "Journey" && "journey" }, name)));
const tight = (content, look = "") => html("td", { class: `time ${look}` }, content);

function listed({ railway, link }, train) {
  const { id, record, points, isOver } = train;
  const next = isOver ? null : nextPoint(points);
  const [deed, bookedS] = next ? nextBooked(next) : [];
  // With no booked time ahead, the figure cannot grow, so it must not pass for the present one.
  const measured = dueS(points) == null && lastMeasured(points);
  const where = measured && !measured.isEnd && html("span", { class: "quiet" }, ` at ${railway.names.place(measured.at)}`);
  return html("tr", { "data-train": id },
    tight(link("train", id)),
    tight(record.origin && [record.origin, record.destination].map((at) => railway.names.place(at)).join(" → "), "journey quiet"),
    tight(next && railway.names.place(next.at)),
    tight(bookedS != null && `${deed} ${railway.clock(bookedS)}`, "mono"),
    tight([delay(train.delayS), where], "mono"),
    html("td", {}, doing(railway, train)));
}

// Those that are due come first, then those to come, and last those that have finished.
export function trainList(desk) {
  const all = desk.railway.trainIds.map((id) => trainOf(desk.railway, id))
    .sort((one, other) => one.record.booked_start_s - other.record.booked_start_s || one.id.localeCompare(other.id));
  const shown = [
    ...all.filter(({ isOver, isToCome }) => !isOver && !isToCome),
    ...all.filter(({ isToCome }) => isToCome).slice(0, MOST_TO_COME),
    ...all.filter(({ isOver }) => isOver).reverse(),
  ];
  if (!shown.length) return [html("p", { class: "quiet" }, "No train is on the site.")];
  return [html("table", { class: "timetable" },
    heading("Train", "Journey", "Next call", "Booked", "Delay", "Now"), shown.map((train) => listed(desk, train)))];
}

function timetable(railway, train) {
  const next = !train.isOver && nextPoint(train.points);
  const time = (timeS, look = "") => tight(railway.clock(timeS), `mono ${look}`);
  return html("table", { class: "timetable" },
    heading("At", "Due in", "Arrived", "Due out", "Left", "Delay"),
    train.points.map((point) => {
      const passes = point.stops === false;
      const wasMissed = point.stops && point.arrived_s == null && point.departed_s != null;
      return html("tr", { class: point === next && "next" },
        tight(railway.names.place(point.at)),
        passes ? tight("pass", "quiet") : time(point.booked_arrival_s, "quiet"),
        wasMissed ? tight("no stop", "bad") : time(passes ? null : point.arrived_s),
        time(point.booked_departure_s, "quiet"),
        time(point.isEnd ? null : point.departed_s),
        tight(delay(point === next && nextBooked(point)[1] != null ? train.delayS : point.delay_s), "mono"));
    }));
}

export function inspectTrain(id, { railway, link, ask, command }) {
  const train = trainOf(railway, id);
  const { cars, length_m: lengthM, speed_mps: speedMps, braking, turns, detached_from: host } = train.truth;
  const call = railway.value("radio").calls.find((heard) => heard.train === id);
  const vehicles = `${cars} ${cars === 1 ? "vehicle" : "vehicles"}, ${Math.round(lengthM || cars * railway.site.car_length_m)} m long. `;
  return [
    html("div", { class: "wire" },
      html("span", {}, cars > 0 && vehicles, host && ["Detached from ", link("train", host), ". "],
        turns > 0 && `Has turned ${turns === 1 ? "once" : `${turns} times`}. `, braking && speedMps > 0 && "Braking. ", call?.next_signal && ["Next signal: ", link("signal", call.next_signal)]),
      railway.site.own_interlocking && command("Why", () => ask("why", id), "small")),
    html("p", {}, doing(railway, train)),
    train.points.length > 0 && timetable(railway, train),
  ];
}
