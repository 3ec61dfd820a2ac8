// The fields of the read options. Those that matter for a file come out from under the fold.

import { h } from "../dom.js";
import { elementsOf, schemaFields, valuesOf, writeValues } from "../fields.js";
import { inNouns, nounsOf, optionLabel, optionsNamedIn } from "../wording.js";
import { hasAmounts } from "./amounts.js";
import { ListedField } from "./listed-field.js";
import { ATTRIBUTES } from "./stale-options.js";
import { optionText } from "./understood.js";

// In the order in which they stand in view.
const HINTS = {
  sheet: "The workbook's main sheet, or the map's layer.",
  sets_sheet: "A row for each set, with its cost, group or coordinates.",
  elements_sheet: "A row for each element, with its value or demand.",
  set_column: "What you choose from, such as depots or shifts.",
  element_column: "What must be covered, such as villages or trips.",
  distance_column: "Only if a set covers what is within a radius.",
  radius: "The greatest distance that is covered.",
  unit: "The unit of the radius.",
  radius_column: "Only if each has a radius of its own.",
  value_column: "What covering an element is worth, such as its people.",
  cost_column: "What a set costs. Without it, each costs 1.",
  amount_column: "How much of the element a set holds, such as hectares.",
  demand_column: "How many times an element must be covered.",
  demand_share_column: "An element's target, as a share of its total.",
  group_column: "A set's region, base or supplier.",
};
const HINTS_FOR_AMOUNTS = { demand_column: "An element's target, as an amount." };
const FOLDED_HINTS = { row_names: "“No” for a matrix that has a header, but no names for its rows." };
const CEILING = ["Largest radius to try", "Leave it empty, and every distance is tried."];
const NAMING = ["set_column", "element_column", "cost_column", "distance_column"];
const UNITS = { m: "metres", km: "kilometres", mi: "miles" };

const isColumn = (name) => name.endsWith("_column") && name !== "ignore_column";

export class ReadForm {
  fields;
  #listed = new Map();
  #folded = h("div.fields");
  #sheetFields = [];
  #seeksRadius = false;
  #radiusAside = null;
  inView = h("div.fields.narrow");

  constructor(schema, options) {
    const names = Object.keys(schema.properties);
    const words = names.map((name) => [name, [optionLabel(name), HINTS[name] ?? FOLDED_HINTS[name]]]);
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

  /** What these fields hold, for `restore`. An empty one gives null, and so does a mistake. */
  held(names) {
    const valueOf = (field) => {
      try {
        return field.read() ?? null;
      } catch {
        return null;
      }
    };
    const own = names.filter((name) => this.fields.has(name));
    return Object.fromEntries(own.map((name) => [name, valueOf(this.fields.get(name))]));
  }

  restore(values) {
    for (const [name, value] of Object.entries(values)) {
      const field = this.fields.get(name);
      field.write(value ?? undefined);
      if (value != null && field.input.value !== String(value))
        this.#listed.get(name)?.type(value);
    }
  }

  /**
   * For a job that finds the radius, one that is given is a ceiling. So one that was meant for
   * another goal is set aside meanwhile, if `isChange`.
   */
  seekRadius(seeks, isChange) {
    const field = this.fields.get("radius");
    this.#seeksRadius = seeks;
    field.retitle(...(seeks ? CEILING : [optionLabel("radius"), HINTS.radius]));
    if (!isChange) return;
    const { radius } = this.held(["radius"]);
    if (seeks || radius === null) this.restore({ radius: seeks ? null : this.#radiusAside });
    this.#radiusAside = seeks ? radius : null;
  }

  /** Offer the main workbook's sheets as the tables of these kinds: "sets", "elements". */
  offerSheets(kinds, sheets) {
    const names = kinds.map((kind) => `${kind}_sheet`);
    this.clear(this.#sheetFields.filter((name) => !names.includes(name)));
    this.#sheetFields = names;
    for (const name of sheets ? ["sheet", ...names] : []) {
      this.bringOut(name);
      this.#listedField(name).offer(sheets, String);
    }
    for (const name of names) this.#label(name, "none");
    if (names.some((name) => this.fields.get(name).isFilled)) this.#label("sheet", "automatic");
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
    const mayApply = {
      radius: false,
      unit: false,
      radius_column: false,
      amount_column: options.shape === "pairs",
      demand_share_column: hasAmounts(instance),
    };
    const wanted = Object.keys({ ...mayApply, ...ATTRIBUTES }).filter(
      (name) => options[name] != null || (hasSpare && (mayApply[name] ?? true)),
    );
    if (this.#seeksRadius) wanted.push("radius");
    // A Marxan project's columns have fixed meanings.
    for (const name of format === "marxan" ? [] : wanted)
      if (!isAnswered(name)) this.bringOut(name);
    const hints = { ...HINTS, ...(hasAmounts(instance) && HINTS_FOR_AMOUNTS) };
    for (const [name, field] of this.fields) {
      const choices = isColumn(name) ? columnsFor(name, columns) : [];
      // A matrix's costs may be a row, which the preview does not list.
      if (choices.length && options.shape === "matrix") this.#listedField(name).suggest(choices);
      else if (choices.length) this.#listedField(name).offer(choices, String);
      const found = field.isFilled ? "" : optionText({ format, ...options }[name] ?? []);
      const unset = isColumn(name) || name.endsWith("_sheet") ? "none" : "automatic";
      const why = isAnswered(name) ? "as answered" : "automatic";
      if (field.input.options) this.#label(name, found ? `${why} (${found})` : unset);
      else field.input.placeholder = found || (name in ATTRIBUTES ? "none" : "");
      if (name in hints && name !== "radius")
        field.retitle(field.title, inNouns(hints[name], nounsOf(instance)));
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
    const needed = names.filter((name) => name !== "radius" || !this.#seeksRadius);
    return needed.map((name) => this.fields.get(name)).find((field) => field && !field.isFilled);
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
