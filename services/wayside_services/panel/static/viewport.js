// Pans and zooms the diagram: drag, wheel, pinch or the buttons.

const LARGEST_FIT = 1.6;
const LARGEST_SCALE = 5;
// Below the first, names are set in larger type. Below the second, a signal is hard to click.
const READABLE_SCALE = 0.87;
const WORKABLE_SCALE = 0.6;
const OPENING_SCALE = 0.9;
const FOUND_SCALE = 1.7;
const DRAG_PX = 5;

export class Viewport {
  #pointers = new Map();
  #draggedPx = 0;
  #fitted = true;

  // `moved` is told what is in view, and which of the sets of names can be read.
  constructor(root, sheet, typeSets, moved) {
    Object.assign(this, { root, sheet, typeSets, moved, x: 0, y: 0, scale: 1 });
    new ResizeObserver(() => (this.#fitted ? this.fit() : this.#show(this.x, this.y, this.scale))).observe(root);
    root.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.0015)), event);
    }, { passive: false });
    root.addEventListener("pointerdown", (event) => {
      this.#pointers.set(event.pointerId, event);
      this.#draggedPx = 0;
    });
    addEventListener("pointermove", (event) => this.#drag(event));
    for (const end of ["pointerup", "pointercancel"]) {
      addEventListener(end, (event) => this.#pointers.delete(event.pointerId));
    }
    // The click that ends a drag must not work whatever lies under it.
    root.addEventListener("click", (event) => {
      if (this.#draggedPx > DRAG_PX) event.stopImmediatePropagation();
    }, true);
  }

  #scaleFor([, , width, height]) {
    return Math.min(this.root.clientWidth / width, this.root.clientHeight / height, LARGEST_FIT);
  }

  // Larger type needs a larger box, for the names at its edges.
  get #whole() {
    return (this.typeSets.find(({ size, box }) => size * this.#scaleFor(box) >= READABLE_SCALE) ?? this.typeSets[0]).box;
  }

  fit() {
    const [left, top, width, height] = this.#whole;
    this.centre(left + width / 2, top + height / 2, this.#scaleFor(this.#whole));
    this.#fitted = true;
  }

  // The first view: all of a site that can be worked so, and else the part with most of these spots.
  open(spots) {
    this.fit();
    if (this.scale >= WORKABLE_SCALE || !spots.length) return;
    const [width, height] = [this.root.clientWidth / OPENING_SCALE, this.root.clientHeight / OPENING_SCALE];
    const near = (centre) => spots.filter(({ x, y }) => Math.abs(x - centre.x) < width * 0.45 && Math.abs(y - centre.y) < height * 0.45);
    const most = spots.map(near).reduce((best, group) => (group.length > best.length ? group : best));
    const middle = (values) => (Math.min(...values) + Math.max(...values)) / 2;
    this.centre(middle(most.map(({ x }) => x)), middle(most.map(({ y }) => y)), OPENING_SCALE);
  }

  // Moves only if the element is out of view, or too small to read.
  reveal(element) {
    const [seen, frame] = [element, this.root].map((node) => node.getBoundingClientRect());
    const isInView = seen.left > frame.left && seen.right < frame.right && seen.top > frame.top && seen.bottom < frame.bottom;
    if (this.scale < WORKABLE_SCALE || !isInView) this.zoomTo(element, Math.max(this.scale, 1));
  }

  // Puts an element in the middle, and less large if only so would all of it be seen.
  zoomTo(element, scale = Math.max(this.scale, FOUND_SCALE)) {
    const [seen, frame] = [element, this.root].map((node) => node.getBoundingClientRect());
    const [x, y] = [seen.x + seen.width / 2 - frame.x, seen.y + seen.height / 2 - frame.y];
    const room = 0.9 * this.scale * Math.min(frame.width / seen.width, frame.height / seen.height);
    this.centre((x - this.x) / this.scale, (y - this.y) / this.scale, Math.min(scale, room));
  }

  zoom(factor, about) {
    const frame = this.root.getBoundingClientRect();
    const x = about ? about.clientX - frame.x : frame.width / 2;
    const y = about ? about.clientY - frame.y : frame.height / 2;
    const scale = Math.min(Math.max(this.scale * factor, this.#scaleFor(this.#whole) / 2), LARGEST_SCALE);
    const grown = scale / this.scale;
    this.#show(x - (x - this.x) * grown, y - (y - this.y) * grown, scale);
  }

  #drag(event) {
    const last = this.#pointers.get(event.pointerId);
    if (!last) return;
    this.#pointers.set(event.pointerId, event);
    const [byX, byY] = [event.clientX - last.clientX, event.clientY - last.clientY];
    this.#draggedPx += Math.hypot(byX, byY);
    if (this.#draggedPx <= DRAG_PX) return;
    const other = [...this.#pointers.values()].find((pointer) => pointer !== event);
    if (!other) return this.#show(this.x + byX, this.y + byY, this.scale);
    const apart = (one) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY) || 1;
    this.zoom(apart(event) / apart(last), other);
  }

  centre(x, y, scale = this.scale) {
    this.#show(this.root.clientWidth / 2 - x * scale, this.root.clientHeight / 2 - y * scale, scale);
  }

  #show(x, y, scale) {
    Object.assign(this, { x, y, scale });
    this.#fitted = false;
    this.sheet.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
    const view = { x: -x / scale, y: -y / scale, width: this.root.clientWidth / scale, height: this.root.clientHeight / scale };
    this.moved(view, this.typeSets.find(({ size }) => size * scale >= READABLE_SCALE));
  }
}
