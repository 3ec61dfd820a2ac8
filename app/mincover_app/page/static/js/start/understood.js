// How the service understood a file.

import { h, notice } from "../dom.js";
import { plainTable } from "../table.js";
import { choiceText, counted, listText, numberText, roughText, titled } from "../text.js";
import { inNouns, nounsOf, optionLabel } from "../wording.js";
import { hasAmounts, targetsText } from "./amounts.js";

const FORMATS = {
  orlib: "an OR-Library file",
  rail: "an OR-Library rail file",
  coursera: "a Coursera file",
  steiner: "a Steiner triple file",
  hgr: "a PACE hitting set file",
  gr: "a PACE dominating set file",
  mps: "an MPS model",
  lp: "an LP model",
  json: "JSON",
  geojson: "GeoJSON points",
  shapefile: "a shapefile's points",
  geopackage: "a GeoPackage's points",
  coverage: "a test suite's coverage",
  marxan: "a Marxan project",
};
const SHAPES = {
  pairs: "a table of pairs",
  lists: "a table of lists",
  distances: "a table of distances",
  matrix: "a matrix",
  lists_by_element: "a table that lists each element's sets",
  points: "a table of points",
};
const OWN_RULES = {
  exact: "exact covering",
  required: "required sets",
  excluded: "excluded sets",
  budget: "a budget",
  max_sets: "a number of sets",
  min_coverage: "a share to cover",
  max_per_group: "a maximum for groups",
  min_per_group: "a minimum for groups",
  limits: "limits on some sets",
};
const MARXAN_RULES = { required: "locked-in units", excluded: "locked-out units" };
const MARKS = {
  ",": "comma",
  ";": "semicolon",
  "\t": "tab",
  " ": "space",
  "|": "pipe",
  ".": "point",
  "\n": "newline",
};
// These decide the answer, or its names. The rest only say how the file was saved.
const TELLING = [
  "set_column",
  "element_column",
  "cost_column",
  "distance_column",
  "covered_column",
  "amount_column",
  "cell_amounts",
  "repeated_pairs",
  "demand_column",
  "demand_share_column",
  "value_column",
  "group_column",
  "lat_column",
  "lon_column",
  "x_column",
  "y_column",
  "radius_column",
  "radius",
  "any_radius",
  "network",
  "unit",
  "sets_in",
  "self_cover",
  "symmetric",
  "ignore_column",
  "ignore_case",
  "missing",
  "covered_mark",
  "skip_hidden",
  "skip_rows",
  "expand_ranges",
  "blank_value",
  "as_written",
  "sheet",
  "sets_sheet",
  "elements_sheet",
  "encoding",
];

export function optionText(value) {
  return [value]
    .flat()
    .map((item) => (Object.hasOwn(MARKS, item) ? MARKS[item] : choiceText(item)))
    .join(", ");
}

/** `inPlainWords` rewords a warning. */
export function understood(instance, inPlainWords) {
  const nouns = nounsOf(instance);
  const kind = FORMATS[instance.format] ?? SHAPES[instance.read_options.shape] ?? instance.format;
  const sizes = [
    counted(instance.set_count, nouns.set),
    counted(instance.element_count, nouns.element),
  ];

  return [
    h(
      "p.understood",
      { role: "status" },
      h("strong", sizes.join(" and ")),
      `, read as ${kind}.`,
      totalsText(instance, nouns),
    ),
    hasAmounts(instance) && h("p.muted", inNouns(targetsText(instance), nouns)),
    ownRules(instance, { namesDemands: !hasAmounts(instance) }),
    readingChips(instance),
    warningsOf(instance).map(({ detail }) => notice("warning", inPlainWords(detail))),
    // With no radius yet, there is nothing that a set covers.
    !instance.read_options.any_radius && instance.preview?.sets.length > 0 && firstSets(instance, nouns),
  ];
}

/** What the file asks by itself, which no config shows. */
export function ownRules(instance, { namesDemands = true } = {}) {
  const { rules = [], has_demands: hasDemands } = instance.preview?.totals ?? {};
  const words = { ...OWN_RULES, ...(instance.format === "marxan" && MARXAN_RULES) };
  const demands = namesDemands && hasDemands && (hasAmounts(instance) ? "targets" : "demands");
  const own = [...rules.map((rule) => words[rule]), demands].filter(Boolean);
  const hasTotal = rules.includes("budget") || rules.includes("max_sets");
  const goal = hasTotal && !rules.includes("min_coverage") ? " It asks to cover the most." : "";
  const text = `The file has rules of its own, which come first: ${listText(own)}.${goal}`;
  return own.length > 0 && h("p.muted", inNouns(text, nounsOf(instance)));
}

/** Columns that are left over need no warning: they are shown, and offered in the fields. */
const warningsOf = ({ warnings, preview }) =>
  warnings.filter(({ code }) => code !== "unused_columns" || !preview);

/** The options that decide the answer, and the columns that play no part in it. */
export function readingChips(instance) {
  const options = instance.read_options;
  const chip = (name, value, style = "") => h(`div${style}`, h("dt", name), h("dd", value));
  const unused = (instance.preview?.columns ?? [])
    .filter(({ part }) => part === "unused")
    .map(({ name, position }) => name || `column ${position}`);
  const chips = [
    ...TELLING.filter((name) => options[name] != null).map((name) =>
      chip(optionLabel(name), optionText(options[name])),
    ),
    instance.format === "table" &&
      options.cost_column == null &&
      chip("Costs", `none, so each ${nounsOf(instance).set} costs 1`),
    unused.length > 0 && chip("Not used", unused.join(", "), ".warning"),
  ].filter(Boolean);
  return chips.length > 0 && h("dl.chips", chips);
}

function totalsText({ preview }, nouns) {
  const { min_cost: least, max_cost: most, total_value: value } = preview?.totals ?? {};
  return [
    least < most && ` Costs run from ${numberText(least)} to ${numberText(most)}.`,
    value != null && ` The ${nouns.element}s are worth ${numberText(value)} in all.`,
  ];
}

function firstSets({ preview, set_count: count }, nouns) {
  const amountText = (amount) => amount != null && [" ", h("span.muted", roughText(amount))];
  const covered = ({ elements, amounts, size }) => [
    elements.map((name, at) => h("span.label", String(name), amountText(amounts?.[at]))),
    size > elements.length && h("span.muted", `and ${numberText(size - elements.length)} more`),
    size === 0 && h("span.muted", "nothing"),
  ];
  const table = plainTable(
    [
      { title: titled(nouns.set), value: (set) => set.id },
      { title: "Cost", numeric: true, value: (set) => set.cost },
      {
        title: preview.totals?.has_amounts ? "Holds" : "Covers",
        cell: (set) => h("div.labels", covered(set)),
      },
    ],
    preview.sets,
  );
  const which = count > preview.sets.length ? `first ${preview.sets.length} ` : "";
  table
    .querySelector("table")
    .prepend(h("caption.muted", `The ${which}${nouns.set}s, as they were read`));
  table.classList.add("first-sets");
  return table;
}
