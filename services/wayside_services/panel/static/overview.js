// The whole site in small, while only part of it is in view. Press or drag on it to move there.

import { patch, svg } from "./dom.js";

const [MOST_WIDTH_PX, MOST_HEIGHT_PX] = [260, 110];

export class Overview {
  #frame = svg("rect", { class: "frame" });
  #trains = svg("g");

  constructor(root, { box, tracks }, moveTo) {
    Object.assign(this, { root, box });
    this.scale = Math.min(MOST_WIDTH_PX / box[2], MOST_HEIGHT_PX / box[3]);
    const d = Object.values(tracks).flat().map((line) => `M${line.map((knot) => knot.slice(1)).join("L")}`).join("");
    root.setAttribute("viewBox", box.join(" "));
    root.setAttribute("width", box[2] * this.scale);
    root.setAttribute("height", box[3] * this.scale);
    root.replaceChildren(svg("path", { d }), this.#frame, this.#trains);
    const follow = ({ clientX, clientY }) => {
      const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(root.getScreenCTM().inverse());
      moveTo(x, y);
    };
    root.onpointerdown = (event) => {
      root.setPointerCapture(event.pointerId);
      follow(event);
    };
    root.onpointermove = (event) => root.hasPointerCapture(event.pointerId) && follow(event);
  }

  showView(view) {
    const [left, top, width, height] = this.box;
    const holdsAll = view.x <= left + 16 && view.y <= top + 16
      && view.x + view.width >= left + width - 16 && view.y + view.height >= top + height - 16;
    this.root.toggleAttribute("hidden", holdsAll);
    for (const [name, value] of Object.entries(view)) this.#frame.setAttribute(name, value);
  }

  showTrains(spots) {
    patch(this.#trains, spots.map(({ x, y }) => svg("circle", { cx: x, cy: y, r: 3 / this.scale })));
  }
}
