// The fields of the read options. Those that matter for a file come out from under the fold.

import { h } from "../dom.js";
import { elementsOf, schemaFields, valuesOf, writeValues } from "../fields.js";
import { titled } from "../text.js";
import { inNouns, nounsOf, optionsNamedIn } from "../wording.js";
import { ListedField } from "./listed-field.js";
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
// What a column that is left over may be, and the side table that could hold it.
const ATTRIBUTES = {
  value_column: "elements",
  cost_column: "sets",
  demand_column: "elements",
  group_column: "sets",
  radius_column: "sets",
};
const UNITS = { m: "metres", km: "kilometres", mi: "miles" };

const isColumn = (name) => name.endsWith("_column") && name !== "ignore_column";

export class ReadForm {
  fields;
  #listed = new Map();
  #columns = [];
  inView = h("div.fields.narrow");

  constructor(schema, options) {
    const words = Object.entries(HINTS).map(([name, hint]) => [name, [titled(name), hint]]);
    this.fields = schemaFields(schema, undefined, Object.fromEntries(words));
    writeValues(this.fields, options);
    for (const option of this.fields.get("unit").input.options)
      option.text = UNITS[option.value] ?? option.text;
    const others = h("div.fields", elementsOf(this.fields));
    this.fold = h("details", h("summary", "Change how it is read"), others);
  }

  /** Throws a Mistake. */
  values() {
    return valuesOf(this.fields);
  }

  set(name, value) {
    const field = this.fields.get(name);
    field.write(value);
    if (field.input.value !== String(value)) this.#listedField(name).type(value);
  }

  /** Show what the service made of the file, and offer its columns. */
  showUnderstood(instance) {
    const { format, read_options: options } = instance;
    const columns = (this.#columns = instance.preview?.columns ?? []);
    const hasSpare = columns.some(({ part }) => part === "unused");
    const wanted = ["radius", "unit", ...Object.keys(ATTRIBUTES)].filter(
      (name) =>
        options[name] != null || (hasSpare && name in ATTRIBUTES && name !== "radius_column"),
    );
    for (const name of wanted) this.#bringOut(name);
    for (const [name, field] of this.fields) {
      const choices = isColumn(name) ? columnsFor(name, columns) : [];
      // A matrix's costs may be a row, which the preview does not list.
      if (choices.length && options.shape === "matrix") this.#listedField(name).suggest(choices);
      else if (choices.length) this.#listedField(name).offer(choices, String);
      const found = field.isFilled ? "" : optionText({ format, ...options }[name] ?? []);
      const unset = isColumn(name) ? "none" : "automatic";
      if (field.input.options) this.#label(name, found ? `automatic (${found})` : unset);
      else field.input.placeholder = found || (name in ATTRIBUTES ? "none" : "");
      if (name in HINTS) field.retitle(field.title, inNouns(HINTS[name], nounsOf(instance)));
    }
  }

  /** Bring out the fields that a warning or an error tells the user to fill in. */
  advise(detail) {
    for (const name of optionsNamedIn(detail)) if (this.fields.has(name)) this.#bringOut(name);
  }

  /** Bring out the fields that an `option_needed` problem names. */
  ask({ options, columns, choices, detail }) {
    options = options.filter((name) => this.fields.has(name)); // A side table is no field.
    // A header that does not say which column is the set rarely says which is the cost.
    const asksForNames = options.includes("set_column") || options.includes("element_column");
    const alsoFitting = [...(asksForNames ? NAMING : []), ...optionsNamedIn(detail)].filter(
      (name) => columns && isColumn(name) && this.fields.has(name),
    );
    const asked = new Set([...alsoFitting, ...options]);
    for (const name of asked) {
      this.#bringOut(name);
      if (columns && isColumn(name)) this.#listedField(name).offer(columns, String);
      else if (choices && name === options[0] && !this.#isChoice(name))
        this.#listedField(name).offer(choices, /sheet$/.test(name) ? String : optionText);
      this.#label(name, options.includes(name) ? "choose…" : "automatic");
    }
  }

  /** Clear the fields that name a column which only this side table had. */
  forgetTable(table) {
    const tablesWith = (name) =>
      this.#columns.filter((column) => column.name === name).map((column) => column.table);
    for (const [option, field] of this.fields) {
      const tables = isColumn(option) ? tablesWith(field.input.value) : [];
      const isItsKey = option === table.replace(/s$/, "_key_column");
      if (isItsKey || (tables.length && tables.every((other) => other === table))) field.write();
    }
  }

  ignore(column) {
    const ignored = this.fields.get("ignore_column");
    ignored.write([...(ignored.read() ?? []), column]);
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
  #bringOut(name) {
    const { element, input } = this.fields.get(name);
    if (this.inView.contains(element) || input === document.activeElement) return;
    const order = Object.keys(HINTS);
    const later = order.includes(name) ? order.slice(order.indexOf(name) + 1) : [];
    const elements = later.map((other) => this.fields.get(other).element);
    this.inView.insertBefore(element, elements.find((one) => this.inView.contains(one)) ?? null);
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
