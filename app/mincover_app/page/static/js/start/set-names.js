// Completing the names of sets as they are typed. The service lists them for a map's sites.

import { fetchJson, instancePath } from "../api.js";
import { fill, h } from "../dom.js";
import { folded } from "../table.js";

const MOST_SHOWN = 5;

export class SetNames {
  #instance = null;
  #loaded = null;
  #signal;

  constructor(signal) {
    this.#signal = signal;
  }

  describe(instance) {
    if (instance.id !== this.#instance?.id) [this.#instance, this.#loaded] = [instance, null];
  }

  /** Has a field of one name to a line offer the names that fit the line with the caret. */
  complete({ input, element }) {
    const list = h("div.row.small.suggestions", { role: "group", ariaLabel: "Names that match" });
    element.append(list);
    input.addEventListener("input", async () => {
      const names = await this.#names();
      const lines = input.value.split("\n");
      const at = input.value.slice(0, input.selectionStart).split("\n").length - 1;
      const take = (name) => {
        const others = lines.with(at, name).filter((line) => line.trim());
        input.value = `${others.join("\n")}\n`;
        input.focus();
        input.dispatchEvent(new Event("input", { bubbles: true }));
      };
      const button = (name) => h("button", { type: "button", onclick: () => take(name) }, name);
      fill(list, matching(names, lines[at].trim(), lines).map(button));
    });
  }

  /** From each name to its folded form. Without them, a name is simply typed in full. */
  #names() {
    if (!this.#instance?.has_points) return new Map();
    this.#loaded ??= fetchJson(`${instancePath(this.#instance.id)}/points`, {
      signal: this.#signal,
    }).then(
      ({ sets }) => new Map(sets.names.map(String).map((name) => [name, folded(name)])),
      () => new Map(),
    );
    return this.#loaded;
  }
}

/** Those that start with the text come first. */
function matching(names, text, taken) {
  if (!text || names.has(text)) return [];
  const [wanted, starting, holding] = [folded(text), [], []];
  for (const [name, plain] of names) {
    const at = plain.indexOf(wanted);
    if (at >= 0 && !taken.includes(name)) (at ? holding : starting).push(name);
    if (starting.length === MOST_SHOWN) break;
  }
  return [...starting, ...holding].slice(0, MOST_SHOWN);
}
