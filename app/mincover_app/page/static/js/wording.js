// The service speaks to programs, of sets and options. The page speaks of sites and fields.

import { numberText, portionText, roughText, titled } from "./text.js";

const QUOTED = /(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")/;
const FIELD = /\b(?:config|read_options)\.((?:options\.)?\w+)/;
// An option of one word is told from prose by where it stands: "give radius", "shape=pairs".
const RULE = /(?<=^|[:;] |\b(?:support|with|or|but|needs) )(?:exact|budget|penalty|curve|explain)/;
const WORD = /[a-z]+(?:_[a-z]+)+|(?<=[Gg]ive )[a-z]+|[a-z]+(?==)/;
const OPTION = new RegExp(`\\b(${WORD.source}|${RULE.source})\\b(?![./]\\w)(=(?:true|false)?|)`);
const LONG_NUMBER = /(?<![\w.,])(?:\d[\d,]*\.\d{9,})(?![\w.]\d)/;
const SHARE = /(?<![\w.])(?:0(?:\.\d+)?|1(?:\.0)?|\d(?:\.\d+)?e-\d+)(?![\w%]|\.\d)/;
const NAMES = new RegExp([QUOTED, FIELD, OPTION].map(({ source }) => source).join("|"), "g");
const OPTION_ENDING = /_(column|sheet|table|per_group|limit|separator|header_row)$/;
const OTHER_OPTIONS = `shape radius unit separator decimal format encoding sheet symmetric missing
  header_row sets_in row_names self_cover`.split(/\s+/);
const LABELS = {
  min_coverage: "Share to cover",
  max_sets: "Number of sets",
  min_sets: "Fewest sets",
  budget: "Budget",
  penalty: "Price of leaving out",
  demand: "Times to cover each element",
  demand_share: "Target share",
  exact: "Exactly once",
  cap_demand: "Or as often as it can be",
  minimize: "Be as near as possible",
  alternatives: "Number of alternatives",
  alternative_gap: "May be worse by",
  curve: "Points on the curve",
  explain: "Explain each chosen set",
  required: "Required sets",
  existing: "Already there",
  excluded: "Excluded sets",
  initial_cover: "Plan to start from",
  change_cost: "Price of a change",
  skip_unknown_sets: "Allow sets that are gone",
  limits: "Limits on some sets",
  max_per_group: "Most from each group",
  min_per_group: "Fewest from each group",
  skip_uncoverable: "Skip what cannot be covered",
  ignore_costs: "Ignore the costs",
  ignore_case: "Ignore capitals and spacing",
  skip_hidden: "Leave out what is hidden",
  skip_rows: "Lines to skip",
  covered_mark: "Mark that means covered",
  expand_ranges: "Read 1-3 as a range",
  blank_value: "Worth of a blank value",
  as_written: "Meant as written",
  any_radius: "Keep every distance",
  network: "The rows are roads",
  sets_sheet: "Sheet with costs",
  elements_sheet: "Sheet with values",
  cell_amounts: "The cells are amounts",
};
const SETTINGS = { "": "", "=": " as ", "=true": " as yes", "=false": " as no" };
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

/**
 * A message with the fields' labels for their names, and numbers for people. What it quotes is the
 * user's, and stays. Beside a field, a label that opens the message needs no quotation marks.
 */
export function plainWords(detail, labelOf = () => undefined, { isAtField = true } = {}) {
  return plainNumbers(detail).replace(NAMES, (whole, path, name, setting, at) => {
    if (!path && !isOption(name)) return whole;
    const label = labelOf(path ?? name) ?? optionLabel((path ?? name).replace("options.", ""));
    return (at === 0 && isAtField ? label : `“${label}”`) + SETTINGS[setting ?? ""];
  });
}

/** A pattern whose one group holds what `pattern` matches outside of any quotation. */
const unquoted = (pattern) => new RegExp(`“[^”]*”|${QUOTED.source}|(${pattern.source})`, "g");

function plainNumbers(detail) {
  const rewrite = (text, pattern, wordsFor) =>
    text.replace(unquoted(pattern), (whole, found) => (found ? wordsFor(found) : whole));
  const percentage = (share) =>
    share.length > 8 ? portionText(Number(share), 1) : `${numberText(100 * share)}%`;
  const rough = (number) => `about ${roughText(Number(number.replaceAll(",", "")), 6)}`;
  const place = (limit) =>
    `${limit.startsWith("rules") ? "the file's " : ""}limit ${Number(limit.match(/\d+/)) + 1}`;
  const isOfShares = /^(config\.)?min_coverage is [\d.e-]+, but/.test(detail);
  const text = isOfShares ? rewrite(detail, SHARE, percentage) : detail;
  return rewrite(rewrite(text, LONG_NUMBER, rough), /(?<![\w.])(?:rules\.)?limits\[\d+\]/, place);
}

/** What a planner would call the sets and the elements of an instance, which may be null. */
export function nounsOf(instance) {
  if (instance?.format === "coverage") return { set: "test", element: "line" };
  if (instance?.format === "marxan") return { set: "planning unit", element: "feature" };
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
    .replace(/^(Set|Element)(?= ['\d])/, (noun) => titled(nouns[noun.toLowerCase()]))
    .replace(unquoted(/\b(?:set|element)(?=s?\b)/), (whole, noun) => nouns[noun] ?? whole);
}
