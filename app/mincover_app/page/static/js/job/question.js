// What a job asks, in a planner's words.

import { counted, listText, namesText, numberText, withUnit } from "../text.js";
import { countsTargets, hasAmounts, totalsOf } from "./amounts.js";

// The fields that decide which covers are allowed and which is best. The rest say how to search.
const RULES = [
  "demand",
  "demand_share",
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
  const rules = [demandText(job), ...rulesOf(job)].filter(Boolean);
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

/** Without its source, a job does not tell whether its demand is a number of sets or an amount. */
const countsTimes = (job) => Boolean(job.source) && !hasAmounts(job);

function demandText(job) {
  const [{ demand, demand_share: share }, hasOwn] = [job.config, totalsOf(job).has_demands];
  if (share == null && (countsTimes(job) || (demand === 1 && (hasOwn || !job.source)))) return null;
  const whole = hasAmounts(job) ? " of its amount" : job.source ? " of its sets" : "";
  const size = share == null ? numberText(demand) : `${numberText(100 * share)}%${whole}`;
  const noun = hasAmounts(job) ? "target" : "demand";
  return `each element's ${noun} at ${size}${hasOwn ? " unless it has its own" : ""}`;
}

function targetsGoalOf(job, cheaply) {
  const { min_coverage: share, penalty, skip_uncoverable: skips } = job.config;
  const byValue = countsTargets(job) ? "" : ", by value,";
  if (job.objective === "coverage") return `Meet as many targets${byValue} as possible`;
  if (share != null && share < 1)
    return `Meet ${numberText(100 * share)}% of the targets${byValue} ${cheaply}`;
  if (penalty != null && share == null) return "Meet the targets that are worth their cost";
  return `Meet every target ${skips ? "that can be met " : ""}${cheaply}`;
}

function goalOf(job) {
  const { config, objective } = job;
  const thriftily = config.ignore_costs ? "by the fewest sets" : "at the least cost";
  if (hasAmounts(job)) return targetsGoalOf(job, thriftily);
  const times = { 1: "once", 2: "twice" }[config.demand] ?? `${numberText(config.demand)} times`;
  const isSeveral = config.demand !== 1 && countsTimes(job);
  const exactly = config.demand_share == null ? ` exactly ${times}` : " exactly as demanded";
  const often = config.exact ? exactly : isSeveral ? ` ${times}` : "";
  if (objective === "coverage") return `Cover as much as possible${often}`;
  const cheaply = objective === "radius" ? "within the smallest radius" : thriftily;
  if (config.min_coverage != null && config.min_coverage < 1)
    return `Cover ${numberText(100 * config.min_coverage)}%${often} ${cheaply}`;
  if (config.penalty != null && config.min_coverage == null)
    return `Cover${often} what is worth its cost`;
  const all = config.skip_uncoverable ? "all that can be covered" : "everything";
  return `Cover ${all}${often} ${cheaply}`;
}

function rulesOf(job) {
  const { config, list_sizes: sizes, short_lists: shortLists, objective, unit } = job;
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
    config.cap_demand && `${hasAmounts(job) ? "targets" : "demands"} lowered to what is possible`,
    perGroup("max_per_group", "at most"),
    perGroup("min_per_group", "at least"),
    ...(limits ?? [sizeOf("limits") > 0 && counted(sizeOf("limits"), "limit")]),
    named("required", "required"),
    named("excluded", "excluded"),
    config.change_cost && `a price of ${numberText(config.change_cost)} for each change`,
  ].filter(Boolean);
}
