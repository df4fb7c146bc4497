// The Find box: anything on the railway, by its name or by its id.

import { byId, html, patch } from "./dom.js";

const MOST_OFFERED = 30;

function everything({ site, names }) {
  const shapes = site.diagram;
  const listed = (ids) => ids.map((id) => ({ id }));
  const groups = {
    signal: shapes.signals, points: shapes.points, "level-crossing": shapes.level_crossings,
    platform: shapes.platforms, end: shapes.ends, section: shapes.sections, head: shapes.heads,
    track: listed(Object.keys(site.names.track)), yard: shapes.yards,
    "yard-track": shapes.yards.flatMap((yard) => yard.tracks), device: listed(site.devices),
    ...Object.fromEntries(site.equipment.map(({ kind, ids }) => [kind, listed(ids)])),
  };
  return Object.entries(groups).flatMap(([kind, all]) =>
    [...new Set(all.map(({ id }) => id))].map((id) => entry(kind, id, names.of(kind, id))));
}

const entry = (kind, id, name = id) => ({ kind, id, name, text: `${name} (${kind}${name === id ? "" : ` ${id}`})` });

export function wireFind(railway, found, missed) {
  const [box, things] = [byId("find"), everything(railway)];
  // The diagram writes "…353" for a long number, and that must find it too.
  const typed = () => box.value.trim().toLowerCase().replace(/^…/, "");
  const matches = () => {
    const wanted = typed();
    const rank = ({ id, name, text }) => {
      const spellings = [id, name, text].map((one) => one.toLowerCase());
      return spellings.includes(wanted) ? 0 : spellings.some((one) => one.endsWith(wanted)) ? 1 : 2;
    };
    return [...things, ...railway.trainIds.map((id) => entry("train", id))]
      .filter(({ text }) => text.toLowerCase().includes(wanted))
      .sort((one, other) => rank(one) - rank(other));
  };
  const find = () => {
    const [best] = matches();
    if (typed()) best ? found({ kind: best.kind, id: best.id }) : missed(box.value);
  };
  box.oninput = (event) => {
    // Picking from the list is not typing, and needs no Enter.
    if ([undefined, "insertReplacementText"].includes(event.inputType)) find();
    patch(byId("names"), matches().slice(0, MOST_OFFERED).map(({ text }) => html("option", { value: text })));
  };
  box.onkeydown = (event) => event.key === "Enter" && find();
}
