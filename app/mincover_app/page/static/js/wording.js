// The service speaks to programs, of sets and options. The page speaks of sites and fields.

import { titled } from "./text.js";

const QUOTED = /(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")/;
const FIELD = /\b(?:config|read_options)\.((?:options\.)?\w+)/;
// An option of one word is told from prose by where it stands: "give radius", "shape=pairs".
const OPTION = /\b([a-z]+(?:_[a-z]+)+|(?<=[Gg]ive )[a-z]+|[a-z]+(?==))\b(?![./]\w)(=?)/;
const NAMES = new RegExp([QUOTED, FIELD, OPTION].map(({ source }) => source).join("|"), "g");
const OPTION_ENDING = /_(column|sheet|table|per_group|limit|separator|header_row)$/;
const OTHER_OPTIONS = `shape radius unit separator decimal format encoding sheet symmetric missing
  header_row sets_in row_names self_cover max_sets min_coverage initial_cover
  change_cost cap_demand skip_uncoverable ignore_costs`.split(/\s+/);
const LABELS = {
  ignore_case: "Ignore capitals and spacing",
  skip_hidden: "Leave out what is hidden",
  skip_rows: "Lines to skip",
  covered_mark: "Mark that means covered",
  expand_ranges: "Read 1-3 as a range",
  blank_value: "Worth of a blank value",
  as_written: "Meant as written",
  any_radius: "Keep every distance",
  network: "The rows are roads",
};
const FORMATS_OF_POINTS = ["geojson", "shapefile", "geopackage"];

/** What the page calls an option. */
export const optionLabel = (name) => LABELS[name] ?? titled(name);

const isOption = (name = "") =>
  OPTION_ENDING.test(name) || OTHER_OPTIONS.includes(name) || Object.hasOwn(LABELS, name);

/** The fields that a message blames, such as "budget" or "options.cooling". */
export const fieldsNamedIn = (detail) =>
  [...detail.matchAll(NAMES)].map(([, path]) => path).filter(Boolean);

/** The options that a message advises. */
export const optionsNamedIn = (detail) =>
  [...detail.matchAll(NAMES)].map(([, , name]) => name).filter(isOption);

/** Those of the options that a message speaks of, outside what it quotes. */
export function optionsAmong(names, detail) {
  const words = detail.replace(new RegExp(QUOTED, "g"), "").split(/\W+/);
  return [...new Set(words)].filter((word) => names.includes(word));
}

/** A message with the fields' labels for their names. What it quotes is the user's, and stays. */
export function plainWords(detail, labelOf = () => undefined) {
  return detail.replace(NAMES, (whole, path, name, equals, at) => {
    if (!path && !isOption(name)) return whole;
    const label = labelOf(path ?? name) ?? optionLabel((path ?? name).replace("options.", ""));
    return (at === 0 ? label : `“${label}”`) + (equals ? " as " : "");
  });
}

/** What a planner would call the sets and the elements of an instance, which may be null. */
export function nounsOf(instance) {
  if (instance?.format === "coverage") return { set: "test", element: "line" };
  const isMap =
    FORMATS_OF_POINTS.includes(instance?.format) ||
    instance?.read_options.shape === "points" ||
    instance?.read_options.network ||
    instance?.has_points;
  return isMap ? { set: "site", element: "place" } : { set: "set", element: "element" };
}

/** A text about sets and elements, in an instance's own nouns. What it quotes stays. */
export function inNouns(text, nouns) {
  return text
    .replace(/\b([Aa])n(?= element)/g, (an, a) => (/^[aeiou]/.test(nouns.element) ? an : a))
    .replace(/“[^”]*”|\b(set|element)(?=s?\b)/g, (whole, noun) => nouns[noun] ?? whole);
}
