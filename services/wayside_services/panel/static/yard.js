// A hump yard: the retarder, the fan of sorting tracks, and how far each is measured free.

import { kmh, patch, svg, words } from "./dom.js";
import { halo } from "./symbols.js";

const FAN_X = 120;
const TRACK_X = 165;
const READING_WIDTH = 150;

export function showYard(node, yard, railway, selected) {
  const length = yard.width - TRACK_X - READING_WIDTH;
  const longestM = Math.max(...yard.tracks.map((track) => track.length_m));
  const middle = ((yard.tracks.length - 1) * yard.row) / 2;
  const hump = railway.value("hump", yard.id);
  const release = railway.value("release", yard.id);
  const rolling = hump.number != null;
  const thing = (kind, id, ...children) => {
    const chosen = selected?.kind === kind && selected.id === id;
    return svg("g", { class: chosen && "selected", "data-kind": kind, "data-id": id }, children);
  };
  const tracks = yard.tracks.map((track, index) => {
    const y = index * yard.row;
    const at = (distanceM) => TRACK_X + (length * Math.min(distanceM, track.length_m)) / longestM;
    const { distance_m: freeM, speed_mps: speedMps, fault } = railway.value("distance", track.id);
    const show = freeM == null ? "disturbed" : rolling && hump.track === track.id ? "locked" : "clear";
    const d = `M${FAN_X} ${middle}L${TRACK_X} ${y}H${at(freeM ?? track.length_m)}`;
    // The sensor sees as far as the nearest axle, and nothing of what stands behind it.
    const [carX, endX] = [at(freeM ?? track.length_m), at(track.length_m)];
    const reading = freeM == null ? words(fault ?? "no reading") : `${freeM.toFixed(0)} m free${speedMps > 0.1 ? `, ${kmh(speedMps)}` : ""}`;
    return thing("yard-track", track.id,
      halo(TRACK_X, y - 12, length + READING_WIDTH, 24),
      svg("g", { "data-show": show }, svg("path", { class: "rail", d }), svg("path", { class: "core", d })),
      svg("path", { class: "unseen", d: `M${carX} ${y}H${endX}m0 -6v12` }),
      svg("path", { class: "cars", d: `M${carX} ${y}H${Math.min(carX + 16, endX)}` }),
      svg("text", { class: `label reading ${freeM == null ? "fault" : ""}`, x: TRACK_X + length + 10, y }, reading),
      svg("text", { class: "label of-points reading", x: TRACK_X + 6, y: y - 11 }, track.id));
  });
  const retarder = thing("yard", yard.id,
    halo(0, middle - 30, FAN_X - 6, 58),
    svg("path", { class: "rail", d: `M0 ${middle}h8l12 -9l12 9H${FAN_X}` }),
    [-9, 4].map((dy) => svg("rect", { class: `retarder ${rolling ? "working" : ""}`, x: 52, y: middle + dy, width: 44, height: 5 })),
    svg("text", { class: "label of-end", x: 58, y: middle - 21 }, yard.id),
    svg("text", { class: "label", x: 62, y: middle + 20 }, release.number == null ? "retarder" : `out at ${kmh(release.speed_mps)}`));
  patch(node, [tracks, retarder]);
}
