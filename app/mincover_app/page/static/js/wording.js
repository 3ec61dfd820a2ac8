// The service speaks to programs, of sets and options. The page speaks of sites and fields.

import { titled } from "./text.js";

const QUOTED = /(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")/;
const FIELD = /\b(?:config|read_options)\.((?:options\.)?\w+)/;
const OPTION = /\b([a-z]+(?:_[a-z]+)+)\b(?![./]\w)/;
const NAMES = new RegExp([QUOTED, FIELD, OPTION].map(({ source }) => source).join("|"), "g");
const KNOWN =
  /_(column|sheet|table|per_group)$|^(header_row|list_separator|sets_in|row_names|self_cover|max_sets|min_coverage|initial_cover|change_cost|cap_demand|work_limit|skip_uncoverable|ignore_costs)$/;

/** The fields that a message names, such as "budget" or "options.cooling". */
export const fieldsNamedIn = (detail) =>
  [...detail.matchAll(NAMES)].map(([, path]) => path).filter(Boolean);

/** A message with the fields' labels for their names. What it quotes is the user's, and stays. */
export function plainWords(detail, labelOf = () => undefined) {
  return detail.replace(NAMES, (whole, path, name, at) => {
    if (!path && !(name && (KNOWN.test(name) || labelOf(name)))) return whole;
    const label = labelOf(path ?? name) ?? titled((path ?? name).replace("options.", ""));
    return at === 0 ? label : `“${label}”`;
  });
}

/** What a planner would call the sets and the elements of an instance, which may be null. */
export function nounsOf(instance) {
  if (instance?.format === "coverage") return { set: "test", element: "line" };
  const isMap = instance?.format === "geojson" || instance?.read_options.shape === "points";
  return isMap ? { set: "site", element: "place" } : { set: "set", element: "element" };
}

/** A text about sets and elements, in an instance's own nouns. */
export function inNouns(text, nouns) {
  return text
    .replace(/\b([Aa])n(?= element)/g, (an, a) => (/^[aeiou]/.test(nouns.element) ? an : a))
    .replace(/\b(set|element)(?=s?\b)/g, (noun) => nouns[noun]);
}
