// What a job asks, in a planner's words.

import { counted, listText, namesText, numberText, withUnit } from "../text.js";

// The fields that decide which covers are allowed and which is best. The rest say how to search.
const RULES = [
  "demand",
  "cap_demand",
  "exact",
  "budget",
  "max_sets",
  "min_sets",
  "min_coverage",
  "penalty",
  "max_per_group",
  "min_per_group",
  "limits",
  "change_cost",
  "ignore_costs",
  "skip_uncoverable",
  "required",
  "excluded",
  "existing",
  "radius",
  "minimize",
];
export const NAMED_LISTS = ["existing", "required", "excluded"];
const LIMITS_SHOWN = 3;
const NAMES_SHOWN = 4;

/** The fields of a job's config that make up its question. */
export const questionFields = ({ config }) =>
  config.change_cost ? [...RULES, "initial_cover"] : RULES;

export function questionText(job) {
  const rules = rulesOf(job);
  // Lists of names have their own commas and "and".
  const hasLists = rules.length > 1 && rules.some((rule) => /”(,| and) /.test(rule));
  const mark = rules.length > 2 ? "; " : ", ";
  const all = hasLists ? rules.with(-1, `and ${rules.at(-1)}`).join(mark) : listText(rules);
  return `${goalOf(job)}${all && `, with ${all}`}`;
}

/** What a job gives beside its main answer, as a sentence or null. */
export function extrasText({ config }) {
  const within = config.alternative_gap
    ? `within ${numberText(100 * config.alternative_gap)}% of the best`
    : "that are as good";
  const extras = [
    config.curve && `draw the trade-off in up to ${counted(config.curve, "point")}`,
    config.alternatives && `list up to ${counted(config.alternatives, "plan")} ${within}`,
    config.explain && "tell which choices are forced",
  ].filter(Boolean);
  return extras.length ? `Also ${listText(extras)}.` : null;
}

export function limitText({ name, sets, min, max }) {
  const [least, most] = [min, max].map(numberText);
  const sides = [min != null && `at least ${least}`, max != null && `at most ${most}`];
  const range = min === max ? `exactly ${least}` : sides.filter(Boolean).join(" and ");
  const [of, names] = Array.isArray(sets) ? ["of", sets] : ["in total over", Object.keys(sets)];
  const title = name ? ` (“${name}”)` : "";
  return `${range} ${of} ${names.length ? quotedText(names) : "no sets"}${title}`;
}

const quotedText = (names) =>
  namesText([...new Set(names.map((name) => `“${name}”`))], NAMES_SHOWN);

function goalOf({ config, objective }) {
  const times = { 1: "once", 2: "twice" }[config.demand] ?? `${numberText(config.demand)} times`;
  const often = config.exact ? ` exactly ${times}` : config.demand !== 1 ? ` ${times}` : "";
  if (objective === "coverage") return `Cover as much as possible${often}`;
  const thriftily = config.ignore_costs ? "by the fewest sets" : "at the least cost";
  const cheaply = objective === "radius" ? "within the smallest radius" : thriftily;
  if (config.min_coverage != null && config.min_coverage < 1)
    return `Cover ${numberText(100 * config.min_coverage)}%${often} ${cheaply}`;
  if (config.penalty != null && config.min_coverage == null)
    return `Cover${often} what is worth its cost`;
  const all = config.skip_uncoverable ? "all that can be covered" : "everything";
  return `Cover ${all}${often} ${cheaply}`;
}

function rulesOf({ config, list_sizes: sizes, short_lists: shortLists, objective, unit }) {
  const perGroup = (field, words) => {
    const limit = config[field];
    if (typeof limit === "number") return `${words} ${counted(limit, "set")} from each group`;
    const groups = sizes[field] ?? Object.keys(limit ?? {}).length;
    const side = words === "at most" ? "maximum" : "minimum";
    return groups > 0 && `a ${side} for ${counted(groups, "group")}`;
  };
  const countsSets = config.ignore_costs && (objective === "coverage" || config.penalty != null);
  const sizeOf = (field) => sizes[field] ?? config[field]?.length ?? 0;
  const named = (field, words) => {
    const names = config[field] ?? shortLists?.[field];
    if (sizeOf(field) === 0) return null;
    return `${names ? quotedText(names) : counted(sizeOf(field), "set")} ${words}`;
  };
  const radius = withUnit(numberText(config.radius), unit);
  const noun = sizeOf("existing") > 0 ? "new set" : "set";
  const limits = config.limits?.length <= LIMITS_SHOWN ? config.limits.map(limitText) : null;
  return [
    named("existing", "already there"),
    config.min_sets != null && `at least ${counted(config.min_sets, noun)}`,
    config.max_sets != null && `at most ${counted(config.max_sets, noun)}`,
    config.budget != null && `a budget of ${numberText(config.budget)}`,
    config.radius != null && `a radius of ${config.minimize ? "at most " : ""}${radius}`,
    countsSets && "each set costing 1",
    config.penalty != null &&
      `a penalty of ${numberText(config.penalty)} for each unit of value left out`,
    config.cap_demand && "demands lowered to what is possible",
    perGroup("max_per_group", "at most"),
    perGroup("min_per_group", "at least"),
    ...(limits ?? [sizeOf("limits") > 0 && counted(sizeOf("limits"), "limit")]),
    named("required", "required"),
    named("excluded", "excluded"),
    config.change_cost && `a price of ${numberText(config.change_cost)} for each change`,
  ].filter(Boolean);
}
