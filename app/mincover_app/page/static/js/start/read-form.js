// The fields of the read options. Those that matter for a file come out from under the fold.

import { h } from "../dom.js";
import { elementsOf, schemaFields, valuesOf, writeValues } from "../fields.js";
import { inNouns, nounsOf, optionLabel, optionsNamedIn } from "../wording.js";
import { ListedField } from "./listed-field.js";
import { ATTRIBUTES } from "./stale-options.js";
import { optionText } from "./understood.js";

// In the order in which they stand in view.
const HINTS = {
  set_column: "What you choose from, such as depots or shifts.",
  element_column: "What must be covered, such as villages or trips.",
  distance_column: "Only if a set covers what is within a radius.",
  radius: "The greatest distance that is covered.",
  unit: "The unit of the radius.",
  radius_column: "Only if each has a radius of its own.",
  value_column: "What covering an element is worth, such as its people.",
  cost_column: "What a set costs. Without it, each costs 1.",
  demand_column: "How many times an element must be covered.",
  group_column: "A set's region, base or supplier.",
};
const NAMING = ["set_column", "element_column", "cost_column", "distance_column"];
const UNITS = { m: "metres", km: "kilometres", mi: "miles" };

const isColumn = (name) => name.endsWith("_column") && name !== "ignore_column";

export class ReadForm {
  fields;
  #listed = new Map();
  #folded = h("div.fields");
  inView = h("div.fields.narrow");

  constructor(schema, options) {
    const names = Object.keys(schema.properties);
    const words = names.map((name) => [name, [optionLabel(name), HINTS[name]]]);
    this.fields = schemaFields(schema, names, Object.fromEntries(words));
    writeValues(this.fields, options);
    for (const option of this.fields.get("unit").input.options)
      option.text = UNITS[option.value] ?? option.text;
    this.#folded.append(...elementsOf(this.fields));
    this.fold = h("details", h("summary", "Change how it is read"), this.#folded);
  }

  /** Throws a Mistake. */
  values() {
    return valuesOf(this.fields);
  }

  /** What these fields hold, for `restore`. A mistake counts as nothing. */
  held(names) {
    const valueOf = (field) => {
      try {
        return field.read();
      } catch {
        return undefined;
      }
    };
    const own = names.filter((name) => this.fields.has(name));
    return Object.fromEntries(own.map((name) => [name, valueOf(this.fields.get(name))]));
  }

  restore(values) {
    for (const [name, value] of Object.entries(values)) {
      const field = this.fields.get(name);
      field.write(value);
      if (value !== undefined && field.input.value !== String(value))
        this.#listed.get(name)?.type(value);
    }
  }

  /** Empty these fields, and put them back under the fold. */
  clear(names) {
    for (const name of names) {
      const field = this.fields.get(name);
      field.write(undefined);
      if (this.inView.contains(field.element)) this.#putAway(name);
    }
  }

  /** Have `holder` show these fields and no others. */
  lend(names, holder, columns) {
    for (const [name, { element }] of this.fields) {
      const isFree = this.#folded.contains(element) || this.inView.contains(element);
      if (!names.includes(name) && holder.contains(element)) this.#putAway(name);
      if (!names.includes(name) || !isFree) continue;
      holder.append(element);
      if (columns?.length && isColumn(name)) this.#listedField(name).offer(columns, String);
      this.#label(name, "choose…");
    }
  }

  /** Show what the service made of the file and of the options `sent`, and offer its columns. */
  showUnderstood(instance, sent) {
    const { format, read_options: options } = instance;
    const columns = instance.preview?.columns ?? [];
    const hasSpare = columns.some(({ part }) => part === "unused");
    const isAnswered = (name) => name in sent && !this.fields.get(name).isFilled;
    const wanted = ["radius", "unit", ...Object.keys(ATTRIBUTES)].filter(
      (name) =>
        options[name] != null || (hasSpare && name in ATTRIBUTES && name !== "radius_column"),
    );
    for (const name of wanted) if (!isAnswered(name)) this.bringOut(name);
    for (const [name, field] of this.fields) {
      const choices = isColumn(name) ? columnsFor(name, columns) : [];
      // A matrix's costs may be a row, which the preview does not list.
      if (choices.length && options.shape === "matrix") this.#listedField(name).suggest(choices);
      else if (choices.length) this.#listedField(name).offer(choices, String);
      const found = field.isFilled ? "" : optionText({ format, ...options }[name] ?? []);
      const unset = isColumn(name) ? "none" : "automatic";
      const why = isAnswered(name) ? "as answered" : "automatic";
      if (field.input.options) this.#label(name, found ? `${why} (${found})` : unset);
      else field.input.placeholder = found || (name in ATTRIBUTES ? "none" : "");
      if (name in HINTS) field.retitle(field.title, inNouns(HINTS[name], nounsOf(instance)));
    }
  }

  /** Bring out the fields that an error tells the user to fill in. */
  advise(detail) {
    for (const name of optionsNamedIn(detail)) if (this.fields.has(name)) this.bringOut(name);
  }

  /** Bring out the fields for a question that has no answers to choose from. */
  ask({ options, columns, choices, detail }) {
    options = options.filter((name) => this.fields.has(name)); // A side table is no field.
    // A header that does not say which column is the set rarely says which is the cost.
    const asksForNames = options.includes("set_column") || options.includes("element_column");
    const alsoFitting = [...(asksForNames ? NAMING : []), ...optionsNamedIn(detail)].filter(
      (name) => columns?.length && isColumn(name) && this.fields.has(name),
    );
    const asked = new Set([...alsoFitting, ...options]);
    for (const name of asked) {
      this.bringOut(name);
      if (columns?.length && isColumn(name)) this.#listedField(name).offer(columns, String);
      else if (choices?.length && name === options[0] && !this.#isChoice(name))
        this.#listedField(name).offer(choices, /sheet$/.test(name) ? String : optionText);
      this.#label(name, options.includes(name) ? "choose…" : "automatic");
    }
  }

  firstEmpty(names) {
    return names.map((name) => this.fields.get(name)).find((field) => field && !field.isFilled);
  }

  /** Whether the schema itself lists all that the field can be. */
  #isChoice(name) {
    return !this.#listed.has(name) && Boolean(this.fields.get(name).input.options);
  }

  #listedField(name) {
    if (!this.#listed.has(name)) this.#listed.set(name, new ListedField(this.fields.get(name)));
    return this.#listed.get(name);
  }

  /** What a list says while nothing is chosen. */
  #label(name, text) {
    const { options } = this.fields.get(name).input;
    if (options) options[0].textContent = text;
  }

  /** A field that has the keyboard is in view already, and must not move from under it. */
  bringOut(name) {
    const { element, input } = this.fields.get(name);
    if (!this.#folded.contains(element) || input === document.activeElement) return;
    const order = Object.keys(HINTS);
    const later = order.includes(name) ? order.slice(order.indexOf(name) + 1) : [];
    const elements = later.map((other) => this.fields.get(other).element);
    this.inView.insertBefore(element, elements.find((one) => this.inView.contains(one)) ?? null);
  }

  #putAway(name) {
    const { element, input } = this.fields.get(name);
    if (input === document.activeElement && this.inView.contains(element)) return;
    const all = elementsOf(this.fields);
    const next = all.slice(all.indexOf(element) + 1).find((one) => this.#folded.contains(one));
    this.#folded.insertBefore(element, next ?? null);
    this.#label(name, "automatic");
  }
}

/** The columns that an option could name, as the option would name them. */
function columnsFor(option, columns) {
  const [, kind] = option.match(/^(set|element)_key_/) ?? [];
  const tables = kind ? [`${kind}s`] : ["main", ATTRIBUTES[option]];
  const isFree = ({ part }) =>
    !(option in ATTRIBUTES) || part === "unused" || option === `${part}_column`;
  const isNamed = ({ table, name }) =>
    name && columns.filter((other) => other.table === table && other.name === name).length === 1;
  const references = columns
    .filter((column) => tables.includes(column.table) && isFree(column))
    .map((column) => (isNamed(column) ? column.name : String(column.position)));
  return [...new Set(references)];
}
