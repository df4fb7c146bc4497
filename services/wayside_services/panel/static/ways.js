// The best chain of routes from a signal to each exit that it can reach.

export const KINDS = { main: "Main", shunt: "Shunt", call_on: "Call on" };

// Costs, as the length of line that a signaller would go round by to avoid each.
const REVERSED_POINTS_M = 500;
const BLOCKED_M = 1e6;

export const exitOf = (route) => ({ kind: route.to_end ? "end" : "signal", id: route.exit });
export const keyOf = ({ kind, id }) => `${kind}/${id}`;

function costM(railway, route) {
  if (["setting", "set"].includes(railway.status("routes", route.id))) return 0;
  const toBeClear = route.kind === "main" ? route.sections : route.sections.slice(0, -1);
  const isBlocked = toBeClear.some((id) => railway.value("section", id).state !== "vacant")
    || route.sections.some((id) => railway.status("locked", id) !== undefined);
  const reversed = Object.values(route.points).filter((lie) => lie === "reverse").length;
  return route.length_m + REVERSED_POINTS_M * reversed + (isBlocked ? BLOCKED_M : 0);
}

// A chain that comes round onto its own track could never be set.
const crosses = (routes, route) => routes.some(({ sections }) => sections.some((id) => route.sections.includes(id)));

// By each exit's key. A train is called on by the last route only, and runs up to it on main ones.
export function waysFrom(railway, entry, kind) {
  const onwardKind = kind === "call_on" ? "main" : kind;
  const [ways, passed] = [new Map(), new Set()];
  const waiting = [{ routes: [], costM: 0 }];
  while (waiting.length) {
    const way = waiting.sort((one, other) => other.costM - one.costM).pop();
    const last = way.routes.at(-1);
    if (last?.kind === kind && !ways.has(keyOf(exitOf(last)))) ways.set(keyOf(exitOf(last)), way.routes);
    const signal = last?.exit ?? entry;
    if (passed.has(signal) || (last && (last.to_end || last.kind !== onwardKind))) continue;
    passed.add(signal);
    for (const route of railway.routesFrom.get(signal) ?? []) {
      if ([kind, onwardKind].includes(route.kind) && !crosses(way.routes, route)) {
        waiting.push({ routes: [...way.routes, route], costM: way.costM + costM(railway, route) });
      }
    }
  }
  // Where one route joins the two signals, the signaller means that one, and no way round.
  const direct = (railway.routesFrom.get(entry) ?? []).filter((route) => route.kind === kind);
  for (const route of direct.sort((one, other) => costM(railway, one) - costM(railway, other))) {
    if (ways.get(keyOf(exitOf(route))).length > 1) ways.set(keyOf(exitOf(route)), [route]);
  }
  return ways;
}
