// One of a job's further covers: an alternative, or a point of the curve.

import { countsTargets } from "../job/amounts.js";
import { counted, numberText } from "../text.js";

/** What a point may spend: a number of sets, or else a budget. */
export const limitOf = (plan) => plan.max_sets ?? plan.budget;
export const countsSets = (plan) => plan.max_sets != null;
export const isPoint = (plan) => limitOf(plan) != null;
export const isProved = (plan) => plan.status === "optimal";

/** The plans of a job that finds the smallest radius have a `radius`. */
export const hasRadius = (plan) => "radius" in plan;

/** The service's covers, with what else it takes to speak of them. Their `size` is of new sets. */
export function plansOf(job, covers) {
  const existing = new Set(job.config.existing?.map(String)).size;
  return covers.map((cover, position) => ({
    ...cover,
    ...(job.objective === "radius" && { radius: cover.objective_value, unit: job.unit }),
    number: position + 1,
    size: cover.sets.length - existing,
    noun: existing ? "new set" : "set",
    countsTargets: countsTargets(job),
  }));
}

export const limitText = (point) =>
  countsSets(point)
    ? counted(point.max_sets, point.noun)
    : `a budget of ${numberText(point.budget)}`;

export const planTitle = (plan) =>
  `Plan ${plan.number}${isPoint(plan) ? `, for ${limitText(plan)}` : ""}`;

/** The job as if it had asked only for this plan: with that question, and the plan's figures. */
export function asJob(job, plan) {
  const { cost, covered_value, objective_value, bound, status } = plan;
  const objective = isPoint(plan) && !hasRadius(plan) ? "coverage" : job.objective;
  const [lower_bound, upper_bound] =
    objective === "coverage" ? [objective_value, bound] : [bound, objective_value];
  const figures = { cost, covered_value, objective_value, lower_bound, upper_bound, status };
  const config = { ...job.config, ...rulesOf(plan) };
  return { ...job, ...figures, objective, config, plan, left_out: null, time_to_best: null };
}

/** How the question that a plan answers differs from its job's. */
export function rulesOf(plan) {
  if (!isPoint(plan)) return {};
  const limit = countsSets(plan) ? { max_sets: plan.max_sets } : { budget: plan.budget };
  const goal = hasRadius(plan) ? {} : { min_coverage: null, target_cost: null };
  return { ...limit, ...goal, curve: null, initial_covers: null };
}
