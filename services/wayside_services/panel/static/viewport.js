// Pans and zooms the diagram: drag, wheel, pinch or the buttons.

const LARGEST_FIT = 1.6;
const LARGEST_SCALE = 5;
const DRAG_PX = 5;

export class Viewport {
  #pointers = new Map();
  #draggedPx = 0;
  #fitted = true;

  constructor(root, sheet, box) {
    Object.assign(this, { root, sheet, box, x: 0, y: 0, scale: 1 });
    new ResizeObserver(() => this.#fitted && this.fit()).observe(root);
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
    this.fit();
  }

  get #fitScale() {
    const [, , width, height] = this.box;
    return Math.min(this.root.clientWidth / width, this.root.clientHeight / height, LARGEST_FIT);
  }

  fit() {
    const [left, top, width, height] = this.box;
    this.#centre(left + width / 2, top + height / 2, this.#fitScale);
    this.#fitted = true;
  }

  // Brings an element into view at a size that can be read.
  reveal(element) {
    const [seen, frame] = [element, this.root].map((node) => node.getBoundingClientRect());
    const [x, y] = [seen.x + seen.width / 2 - frame.x, seen.y + seen.height / 2 - frame.y];
    if (this.scale >= 0.6 && x > 0 && x < frame.width && y > 0 && y < frame.height) return;
    this.#centre((x - this.x) / this.scale, (y - this.y) / this.scale, Math.max(this.scale, 1));
  }

  zoom(factor, about) {
    const frame = this.root.getBoundingClientRect();
    const x = about ? about.clientX - frame.x : frame.width / 2;
    const y = about ? about.clientY - frame.y : frame.height / 2;
    const scale = Math.min(Math.max(this.scale * factor, this.#fitScale / 2), LARGEST_SCALE);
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

  #centre(x, y, scale) {
    this.#show(this.root.clientWidth / 2 - x * scale, this.root.clientHeight / 2 - y * scale, scale);
  }

  #show(x, y, scale) {
    Object.assign(this, { x, y, scale });
    this.#fitted = false;
    this.sheet.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
    this.sheet.classList.toggle("far", scale < 0.8);
  }
}
