// What a job's bounds mean. Under `coverage` the best cover is the lower one, and is no cost.

import {
  boundText,
  excessText,
  numberText,
  radiusText,
  shortfallText,
  upperBoundText,
  withUnit,
} from "../text.js";
import { countsTargets } from "./amounts.js";

const OBJECTIVES = {
  cost: {
    title: "Cost",
    boundTitle: "Lower bound",
    best: (bounds) => bounds.upper_bound,
    bestText: (bounds) => numberText(bounds.upper_bound),
    boundText: (bounds) => boundText(bounds.lower_bound, bounds.upper_bound),
    gapText: (bounds) => excessText(bounds.upper_bound, bounds.lower_bound),
  },
  coverage: {
    title: "Covered value",
    boundTitle: "Upper bound",
    best: (bounds) => bounds.lower_bound,
    bestText: (bounds) => numberText(bounds.lower_bound),
    boundText: (bounds) => upperBoundText(bounds.upper_bound, bounds.lower_bound),
    gapText: (bounds) => shortfallText(bounds.lower_bound, bounds.upper_bound),
  },
};
OBJECTIVES.radius = {
  ...OBJECTIVES.cost,
  title: "Radius",
  bestText: ({ upper_bound: upper, unit }) => radiusText(upper, unit),
  boundText: ({ lower_bound: lower, upper_bound: upper, unit }) =>
    lower === upper ? radiusText(upper, unit) : withUnit(boundText(lower), unit),
};
const TARGETS = { ...OBJECTIVES.coverage, title: "Targets met" };
const TOTAL = { ...OBJECTIVES.cost, title: "Total" };

/** Its functions take the job, or a point of its progress. */
export function objectiveOf(job) {
  if (isMaximised(job)) return coverageOf(job);
  return chargesOf(job).length ? TOTAL : OBJECTIVES[job.objective];
}

/** Also of a job whose objective is another. */
export const coverageOf = (job) => (countsTargets(job) ? TARGETS : OBJECTIVES.coverage);

export const bestOf = (job) => objectiveOf(job).best(job);
export const bestText = (job) => objectiveOf(job).bestText(job);
/** The percentage of the job's verdict. The page shows no other gap. */
export const gapText = (job) => objectiveOf(job).gapText(job);
export const hasCover = (job) => bestOf(job) !== null;
export const isMaximised = (job) => job.objective === "coverage";

/** What the objective holds beside the sets' own cost. */
export function chargesOf({ config }) {
  return [config.penalty && "penalties", config.change_cost && "change costs"].filter(Boolean);
}

/** The objective's value in words, or null where it is just the cost. */
export function objectiveNote(job) {
  if (!hasCover(job)) return null;
  if (isMaximised(job)) return `covers ${bestText(job)}`;
  if (job.objective === "radius") return `radius ${bestText(job)}`;
  return chargesOf(job).length ? `total ${bestText(job)}` : null;
}
