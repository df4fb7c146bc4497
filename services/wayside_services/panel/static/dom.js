// Builds elements. Strings always become text nodes, so no name can turn into markup.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "onclick") node.onclick = value;
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const line = (text, tone) => text && html("p", { class: tone }, text);

export const row = (...buttons) => html("div", { class: "buttons" }, buttons);

export const byId = (id) => document.getElementById(id);

export function setAttribute(node, name, value) {
  if (node.getAttribute(name) !== value) node.setAttribute(name, value);
}

// Makes `parent` hold `fresh`, keeping the nodes that it can, and so focus, scroll and clicks.
export function patch(parent, fresh) {
  const wanted = fresh.flat(Infinity).filter(Boolean);
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
  wanted.forEach((node, index) => {
    const old = parent.childNodes[index];
    if (!old) parent.append(node);
    else if (old.nodeName !== node.nodeName) old.replaceWith(node);
    else if (node.nodeType === Node.TEXT_NODE) {
      if (old.data !== node.data) old.data = node.data;
    } else {
      for (const name of old.getAttributeNames()) {
        if (!node.hasAttribute(name)) old.removeAttribute(name);
      }
      for (const { name, value } of node.attributes) setAttribute(old, name, value);
      old.onclick = node.onclick;
      patch(old, [...node.childNodes]);
    }
  });
}

export const words = (name) => name.replaceAll("_", " ");

export const kmh = (speedMps) => `${Math.round(Math.abs(speedMps) * 3.6)} km/h`;

export function minutes(spanS) {
  const wholeS = Math.round(spanS);
  return `${Math.floor(wholeS / 60)}:${String(wholeS % 60).padStart(2, "0")}`;
}

export function clock(timeS) {
  const parts = [timeS / 3600, (timeS / 60) % 60, timeS % 60];
  return parts.map((part) => String(Math.floor(part)).padStart(2, "0")).join(":");
}
