// A train against its timetable: its timing points, the next of them, and how late it is.

// The origin, each call and the destination, each with its booked and actual times.
export function timingPoints(record) {
  if (!record.origin) return [];
  const late = (actualS, bookedS) => (actualS == null || bookedS == null ? null : actualS - bookedS);
  return [
    { at: record.origin, booked_departure_s: record.booked_start_s, departed_s: record.started_s,
      delay_s: late(record.started_s, record.booked_start_s) },
    ...record.calls,
    { at: record.destination, booked_arrival_s: record.booked_end_s, arrived_s: record.ended_s,
      departed_s: record.ended_s, isEnd: true, delay_s: late(record.ended_s, record.booked_end_s) },
  ];
}

export const nextPoint = (points) => (points.at(-1)?.arrived_s == null ? points.find((point) => point.departed_s == null) : null);

// What it is next booked to do at a point, and when. The time is null if the timetable gives none.
export function nextBooked(point) {
  if (point.stops === false) return ["pass", point.booked_departure_s];
  const isArrival = point.arrived_s == null && point.booked_arrival_s != null;
  return isArrival ? ["arr", point.booked_arrival_s] : ["dep", point.booked_departure_s];
}

export const lastMeasured = (points) => points.findLast((point) => point.delay_s != null);

// The first booked time that it has yet to keep, if there is one.
export function dueS(points) {
  const next = nextPoint(points);
  return next && points.slice(points.indexOf(next)).map((point) => nextBooked(point)[1]).find((timeS) => timeS != null);
}

// As last measured, or by how much it has already missed a booked time, if that is more.
export function delayS(points, nowS) {
  const next = nextPoint(points);
  const lastS = lastMeasured(points)?.delay_s ?? null;
  if (!next) return lastS;
  if (next.arrived_s != null && next.booked_departure_s != null) {
    return Math.max(nowS, next.ready_s ?? nowS) - next.booked_departure_s;
  }
  const overdueS = nowS - (dueS(points) ?? Infinity);
  return overdueS > 0 ? Math.max(overdueS, lastS ?? 0) : lastS;
}
