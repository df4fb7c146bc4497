// Display names. Wires and commands use ids; a person is shown the name where there is one.

const NOUNS = { signal: "signal", points: "points", section: "section", head: "head", platform: "platform", crossing: "level-crossing", route: "route" };
const PLACES = ["signal", "platform", "end"];
const BEFORE_PLACES = ["at", "from", "to", "between", "and"];
const KIND_ENDINGS = { ".shunt": " (shunt)", ".call": " (call on)" };

const escaped = (text) => text.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");

export class Names {
  #byKind;
  #pattern;

  constructor({ names, routes }) {
    this.#byKind = new Map(Object.entries(names).map(([kind, named]) => [kind, new Map(Object.entries(named))]));
    this.#byKind.set("route", new Map(routes.map((route) => [route.id, this.#routeName(route)]).filter(([, name]) => name)));
    const ids = [...this.#byKind].flatMap(([kind, named]) => (kind === "track" ? [] : [...named.keys()]));
    const anyId = ids.sort((one, other) => other.length - one.length).map(escaped).join("|");
    this.#pattern = anyId && new RegExp(`(?<=^|([A-Za-z]*)[ (])(${anyId})(?=$|[ ,;:)]|\\.(?: |$))`, "g");
  }

  of(kind, id) {
    return this.#byKind.get(kind)?.get(id) ?? id;
  }

  // Somewhere that a train starts, calls or ends.
  place(id) {
    return PLACES.map((kind) => this.#byKind.get(kind).get(id)).find(Boolean) ?? id;
  }

  // A device's sentence. An id that could be a plain word or a number needs the word before it.
  inText(text) {
    if (!this.#pattern) return text;
    return text.replace(this.#pattern, (id, before = "") => {
      const noun = before.toLowerCase();
      if (Object.hasOwn(NOUNS, noun)) return this.of(NOUNS[noun], id);
      if (BEFORE_PLACES.includes(noun) && !/^(\d+|[a-z]+)$/.test(id)) return this.place(id);
      const names = new Set([...this.#byKind].map(([kind, named]) => kind !== "track" && named.get(id)).filter(Boolean));
      return noun !== "train" && names.size === 1 && /[A-Za-z].*[\d-]/.test(id) ? [...names][0] : id;
    });
  }

  // A route of the user's own table keeps the id that they gave it.
  #routeName({ id, entry, exit, to_end: toEnd }) {
    const [from, to] = [this.of("signal", entry), this.of(toEnd ? "end" : "signal", exit)];
    if (!id.startsWith(`${entry}-${exit}`) || (from === entry && to === exit)) return null;
    const rest = id.slice(entry.length + exit.length + 1);
    return `${from} → ${to}${rest.replace(/\.shunt|\.call/, (ending) => KIND_ENDINGS[ending])}`;
  }
}
